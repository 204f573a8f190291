"""Read and write binary FBX.

Each record starts with the absolute offset of its end, so one new byte changes every record after
it. Those offsets are worked out again, and all other bytes are copied.
"""

import re
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ...core.errors import RotaxisError
from ...core.inputs import Array
from ..edit import TRUNCATED, damaged
from .fbx_records import (
    Blob,
    Document,
    Long,
    PackedArray,
    Record,
    Value,
    require_depth,
    require_version,
)

MAGIC = b"Kaydara FBX Binary  \0\x1a"
_START = len(MAGIC) + 5  # After the byte order and the version.
_WIDE_FROM = 7500  # The version from which offsets have 64 bits.
_SCALARS = {b"B": "?", b"C": "B", b"Z": "b", b"Y": "h", b"I": "i", b"L": "q", b"F": "f", b"D": "d"}
_ARRAYS = {b"b": "u1", b"c": "u1", b"i": "i4", b"l": "i8", b"f": "f4", b"d": "f8"}
_NAME_GAP = b"\0\1"
# An id, zeros that align what follows, then the version, more zeros and a constant.
_FOOTER = re.compile(rb"(.{16})\0{1,20}(.{4}\0{120}.{16})", re.DOTALL)
_LEAST_PADDING, _ALIGNMENT = 5, 16
_BEST_COMPRESSION = 1032  # The most by which zlib can shrink anything.


class _BinaryArray(PackedArray):
    def __init__(self, kind: np.dtype, count: int, is_compressed: bool, data: memoryview) -> None:
        self._kind = kind
        self._size = count * kind.itemsize
        self._is_compressed = is_compressed
        self._data = data
        room = len(data) * _BEST_COMPRESSION if is_compressed else len(data)
        if self._size > room:
            raise damaged("an array claims more numbers than it holds")

    def unpack(self) -> Array:
        data: bytes | memoryview = self._data
        if self._is_compressed and self._size:
            try:
                data = zlib.decompressobj().decompress(data, self._size)
            except zlib.error as error:
                raise damaged("an array cannot be unpacked") from error
        if len(data) < self._size:
            raise damaged("an array claims more numbers than it holds")
        return np.frombuffer(data[: self._size], self._kind)


class _BinaryRecord(Record):
    __slots__ = ("_order", "count", "ending", "payload")

    def __init__(self, name: bytes, count: int, payload: memoryview, order: str) -> None:
        super().__init__(name)
        self.count = count
        self.payload = payload
        self.ending = b""  # The record of zeros that closes a list of children.
        self._order = order

    def values(self) -> list[Value]:
        return [self._decode(piece) for piece in self._pieces()]

    def set_value(self, place: int, value: Value) -> None:
        pieces: list[bytes | memoryview] = list(self._pieces())
        pieces[place] = _encode(value, self._order)
        self.payload = memoryview(b"".join(pieces))

    def _pieces(self) -> Iterator[memoryview]:
        """Yield the bytes of each value, which start with the letter of its type."""
        start = 0
        for _ in range(self.count):
            letter = bytes(self.payload[start : start + 1])
            if letter in _SCALARS:
                end = start + 1 + struct.calcsize(self._order + _SCALARS[letter])
            elif letter in _ARRAYS:
                end = start + 13 + self._length_at(start + 9)
            elif letter in (b"S", b"R"):
                end = start + 5 + self._length_at(start + 1)
            else:
                raise damaged("a value is of no known type")
            if end > len(self.payload):
                raise damaged("a value is longer than its record")
            yield self.payload[start:end]
            start = end

    def _length_at(self, start: int) -> int:
        data = self.payload[start : start + 4]
        return int.from_bytes(data, "little" if self._order == "<" else "big")

    def _decode(self, piece: memoryview) -> Value:
        letter = bytes(piece[:1])
        if letter == b"S":
            return bytes(piece[5:])
        if letter == b"R":
            return Blob(piece[5:])
        if letter in _ARRAYS:
            count, encoding = struct.unpack_from(self._order + "II", piece, 1)
            kind = np.dtype(self._order + _ARRAYS[letter])
            return _BinaryArray(kind, count, bool(encoding), piece[13:])
        (number,) = struct.unpack_from(self._order + _SCALARS[letter], piece, 1)
        return Long(number) if letter == b"L" else number

    def check(self) -> None:
        """Refuse lengths that do not fit, without decoding any text or image."""
        for piece in self._pieces():
            if bytes(piece[:1]) in _ARRAYS:
                self._decode(piece)


class BinaryDocument(Document):
    def __init__(self, data: bytes) -> None:
        if len(data) < _START:
            raise RotaxisError(TRUNCATED)
        self._data = memoryview(data)
        self.is_big_endian = bool(data[len(MAGIC)])
        self._order = ">" if self.is_big_endian else "<"
        (self.version,) = struct.unpack_from(self._order + "I", data, len(MAGIC) + 1)
        require_version(self.version)
        # The end's offset, how many values there are, their size, and the name's.
        self._header = struct.Struct(
            self._order + ("QQQB" if self.version >= _WIDE_FROM else "IIIB")
        )
        self.root = self.new(b"")
        self._sections_end = self._read_children(self.root, _START, len(data), depth=1)

    @classmethod
    def empty(cls, version: int) -> "BinaryDocument":
        return cls(MAGIC + b"\0" + struct.pack("<I", version) + bytes(64))

    def new(self, name: bytes, *values: Value, children: list[Record] | None = None) -> Record:
        payload = b"".join(_encode(value, self._order) for value in values)
        record = _BinaryRecord(name, len(values), memoryview(payload), self._order)
        record.children = children or []
        return record

    def object_name(self, kind: bytes, name: bytes) -> bytes:
        return name + _NAME_GAP + kind

    def plain_name(self, joined: bytes) -> bytes:
        return joined.partition(_NAME_GAP)[0]

    def write(self, path: Path) -> None:
        pieces: list[bytes | memoryview] = [self._data[:_START]]
        end = _START
        for section in self.root.children:
            end = self._lay_out(section, end, pieces)
        with path.open("wb") as file:
            file.writelines(pieces)
            self._write_footer(file)

    def _read_children(self, parent: Record, start: int, limit: int, depth: int) -> int:
        """Read records up to `limit` or a record of zeros, and return where the last one ends."""
        require_depth(depth)
        while start < limit:
            name_start = start + self._header.size
            if name_start > limit:
                raise RotaxisError(TRUNCATED)
            end, count, size, name_size = self._header.unpack_from(self._data, start)
            if end == 0:
                break
            values_start = name_start + name_size
            values_end = values_start + size
            if not values_end <= end <= limit:
                raise RotaxisError(f"A record claims more data than there is. {TRUNCATED}")
            name = bytes(self._data[name_start:values_start])
            record = _BinaryRecord(name, count, self._data[values_start:values_end], self._order)
            record.check()
            if values_end < end:
                children_end = self._read_children(record, values_end, end, depth + 1)
                record.ending = bytes(self._data[children_end:end])
                if any(record.ending):
                    raise damaged("a record goes on after its end")
            parent.children.append(record)
            start = end
        return start

    def _lay_out(self, record: Record, start: int, pieces: list[bytes | memoryview]) -> int:
        """Add the record's bytes to `pieces`, and return the offset of its end."""
        assert isinstance(record, _BinaryRecord)
        header_place = len(pieces)
        pieces += [b"", record.name, record.payload]
        end = start + self._header.size + len(record.name) + len(record.payload)
        for child in record.children:
            end = self._lay_out(child, end, pieces)
        ending = record.ending
        if record.children and not ending:
            ending = bytes(self._header.size)
        pieces.append(ending)
        end += len(ending)
        if end >= 1 << 32 and self.version < _WIDE_FROM:
            raise RotaxisError("It would pass 4 GiB: export it again as FBX 2016 or newer")
        sizes = record.count, len(record.payload), len(record.name)
        pieces[header_place] = self._header.pack(end, *sizes)
        return end

    def _write_footer(self, file: BinaryIO) -> None:
        """Copy what follows the sections, with its last part aligned as it was."""
        footer_start = self._sections_end + self._header.size
        file.write(self._data[self._sections_end : footer_start])
        footer = _FOOTER.fullmatch(self._data, footer_start)
        if footer is None:
            file.write(self._data[footer_start:])
            return
        file.write(footer[1])
        more = (footer.start(2) - file.tell() - _LEAST_PADDING) % _ALIGNMENT
        file.write(bytes(_LEAST_PADDING + more))
        file.write(footer[2])


def _encode(value: Value, order: str) -> bytes:
    if isinstance(value, bytes):
        letter = b"R" if isinstance(value, Blob) else b"S"
        return letter + struct.pack(order + "I", len(value)) + value
    if isinstance(value, PackedArray):
        value = value.unpack()
    if isinstance(value, np.ndarray):
        code = value.dtype.str[1:]
        letter = next(letter for letter, each in _ARRAYS.items() if each == code)
        data = value.astype(order + code).tobytes()
        return letter + struct.pack(order + "III", value.size, 0, len(data)) + data
    if isinstance(value, bool):
        letter = b"C"
    elif isinstance(value, float):
        letter = b"D"
    elif isinstance(value, Long) or abs(value) >= 1 << 31:
        letter = b"L"
    else:
        letter = b"I"
    return letter + struct.pack(order + _SCALARS[letter], value)
