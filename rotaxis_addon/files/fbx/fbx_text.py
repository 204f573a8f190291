"""Read and write text FBX. Each record keeps its own text, with the comments before it."""

import re
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ...core.errors import RotaxisError
from ...core.inputs import Array
from .. import text
from ..edit import TRUNCATED, damaged
from .fbx_records import (
    OLDEST,
    Document,
    PackedArray,
    Record,
    Value,
    require_depth,
    require_version,
)

_COMMENT = rb";[^\r\n]*+"
_GAP = rb"(?:\s++|" + _COMMENT + rb")*+"
_WORD = rb'[^\s,{}":;\0]++'
_ARRAY = rb"\*[0-9]{1,18}" + _GAP + rb"\{(?:[^{};]++|" + _COMMENT + rb")*+\}"
# A word before a colon is no value, but the name of the next record.
_VALUE = rb'"[^"]*+"|' + _ARRAY + rb"|" + _WORD + rb"(?![ \t]*+:)"
_NAME = re.compile(_GAP + rb"(" + _WORD + rb")[ \t]*+:")
_NEXT_VALUE = re.compile(rb"(?:[\s,]++|" + _COMMENT + rb")*+(" + _VALUE + rb")")
_OPENING = re.compile(rb"(?:" + _GAP + rb",)?(" + _GAP + rb"\{)?")
_CLOSING = re.compile(_GAP + rb"\}")
_END = re.compile(_GAP + rb"[\0\x1a]*+\Z")
_VERSION = re.compile(rb"FBXVersion:\s*([0-9]{4})")
_TITLE = re.compile(rb"\s*; FBX ([0-9])\.([0-9])")
_INTEGER = re.compile(rb"[-+]?[0-9]{1,20}")
_REAL = re.compile(rb"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_HEAD = 1 << 16  # Bytes in which to look for the version.


class _TextArray(PackedArray):
    """Spelled `*3 { a: 1,2,3 }`."""

    def __init__(self, spelling: memoryview) -> None:
        self._spelling = spelling

    def unpack(self) -> Array:
        spelling = re.sub(_COMMENT, b"", self._spelling)
        claim, _, body = spelling.partition(b"{")
        words = body.partition(b":")[2][:-1].replace(b",", b" ").decode("latin-1").split()
        if len(words) != int(claim[1:]):
            raise damaged("an array does not have as many numbers as it claims")
        try:
            return np.array(words, np.int64)  # A time has more digits than a float holds.
        except (ValueError, OverflowError):
            return text.as_numbers(words, strictly=False)


class _TextRecord(Record):
    __slots__ = ("closing", "head", "is_new")

    def __init__(self, name: bytes, head: memoryview, is_new: bool = False) -> None:
        super().__init__(name)
        self.head = head  # All from the end of the record before, to the last value or a brace.
        self.closing: bytes | memoryview = b""
        self.is_new = is_new  # Then it has no line break, indent or braces yet.

    def values(self) -> list[Value]:
        return [_decode(self.head[start:end]) for start, end in self._spans()]

    def set_value(self, place: int, value: Value) -> None:
        start, end = self._spans()[place]
        self.head = memoryview(b"".join([self.head[:start], _encode(value), self.head[end:]]))

    def _spans(self) -> list[tuple[int, int]]:
        name = _NAME.match(self.head)
        assert name
        return _value_spans(self.head, name.end())


class TextDocument(Document):
    def __init__(self, path: Path) -> None:
        self._encoding = text.Encoding.of(path)
        data = self._encoding.without_mark(path.read_bytes())
        self._data = memoryview(data)
        self.version = _version_in(data[:_HEAD])
        line_end = re.search(rb"\r\n?|\n", data)
        self._line_end = line_end[0] if line_end else b"\n"
        self.root = self.new(b"")
        self._sections_end = self._read_children(self.root, 0, depth=1)
        if not _END.match(data, self._sections_end):
            raise self._stuck_at(self._sections_end)

    def new(self, name: bytes, *values: Value, children: list[Record] | None = None) -> Record:
        head = name + b": " + b", ".join(map(_encode, values))
        record = _TextRecord(name, memoryview(head), is_new=True)
        record.children = children or []
        return record

    def object_name(self, kind: bytes, name: bytes) -> bytes:
        return kind + b"::" + name

    def plain_name(self, joined: bytes) -> bytes:
        return joined.split(b"::", 1)[-1]

    def write(self, path: Path) -> None:
        with path.open("wb") as file:
            file.write(self._encoding.mark)
            for section in self.root.children:
                self._write_record(file, section, depth=0)
            self._put(file, self._data[self._sections_end :])

    def _read_children(self, parent: Record, start: int, depth: int) -> int:
        """Read records for as long as there are any, and return where the last one ends."""
        require_depth(depth)
        while True:
            name = _NAME.match(self._data, start)
            if name is None:
                return start
            spans = _value_spans(self._data, name.end())
            opening = _OPENING.match(self._data, spans[-1][1] if spans else name.end())
            assert opening  # All of it is optional.
            record = _TextRecord(name[1], self._data[start : opening.end()])
            parent.children.append(record)
            start = opening.end()
            if opening[1]:
                start = self._read_children(record, start, depth + 1)
                closing = _CLOSING.match(self._data, start)
                if closing is None:
                    raise self._stuck_at(start)
                record.closing = self._data[start : closing.end()]
                start = closing.end()

    def _stuck_at(self, place: int) -> RotaxisError:
        line = bytes(self._data[:place]).count(self._line_end) + 1
        return RotaxisError(f"{TRUNCATED} (after line {line:,})")

    def _write_record(self, file: BinaryIO, record: Record, depth: int) -> None:
        assert isinstance(record, _TextRecord)
        new_line = self._line_end + b"\t" * depth
        if record.is_new:
            self._put(file, new_line)
        self._put(file, record.head)
        needs_braces = record.children and not record.closing
        if needs_braces:
            self._put(file, b" {")
        for child in record.children:
            self._write_record(file, child, depth + 1)
        self._put(file, new_line + b"}" if needs_braces else record.closing)

    def _put(self, file: BinaryIO, piece: bytes | memoryview) -> None:
        file.write(self._encoding.from_utf8(piece))


def _version_in(head: bytes) -> int:
    """Find the version before parsing, so that an old file is named and not called damaged."""
    stated = _VERSION.search(head)
    title = _TITLE.match(head)
    if stated:
        version = int(stated[1])
    elif title:
        version = 1000 * int(title[1]) + 100 * int(title[2])
    else:
        version = OLDEST
    require_version(version)
    return version


def _value_spans(data: memoryview, start: int) -> list[tuple[int, int]]:
    spans = []
    match = _NEXT_VALUE.match(data, start)
    while match:
        spans.append(match.span(1))
        match = _NEXT_VALUE.match(data, match.end())
    return spans


def _decode(spelling: memoryview) -> Value:
    if spelling[:1] == b'"':
        return bytes(spelling[1:-1]).replace(b"&quot;", b'"')
    if spelling[-1:] == b"}":
        return _TextArray(spelling)
    word = bytes(spelling)
    if _INTEGER.fullmatch(word):
        return int(word)
    if _REAL.fullmatch(word):
        return float(word)
    if word in (b"T", b"Y", b"F", b"N"):
        return word in (b"T", b"Y")
    return word


def _encode(value: Value) -> bytes:
    if isinstance(value, bytes):
        return b'"' + value.replace(b'"', b"&quot;") + b'"'
    if isinstance(value, bool):
        return b"T" if value else b"F"
    if isinstance(value, np.ndarray):
        numbers = ",".join(text.as_words(value))
        return f"*{value.size} {{ a: {numbers} }}".encode()
    return repr(value).encode()
