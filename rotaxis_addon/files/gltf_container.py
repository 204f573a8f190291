"""Read and write the JSON of a .gltf or a .glb, leaving its bulk data where it lies."""

import base64
import json
import re
import struct
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote

from ..core.errors import RotaxisError, warn
from .edit import TRUNCATED, file_beside, is_foreign

Json = dict[str, Any]
_GLB_HEADER, _CHUNK_HEADER = struct.Struct("<4sII"), struct.Struct("<I4s")
_BLOCK = 3 << 18  # Bytes. A multiple of 3, as base64 needs.
_LONG_DATA = re.compile(rb'(?<!\\)"(data:[\w/.+-]*;base64,[\w+/=]{1000,}+)"')
_MEDIA_TYPES = {
    b"\x89PNG": "image/png", b"\xff\xd8": "image/jpeg",
    b"RIFF": "image/webp", b"\xabKTX": "image/ktx2",
}  # fmt: skip
_ANY_MEDIA = "application/octet-stream"


class _Stretch(NamedTuple):
    """Of a file."""

    path: Path
    start: int
    size: int

    def blocks(self) -> Iterator[bytes]:
        with self.path.open("rb") as file:
            file.seek(self.start)
            for done in range(0, self.size, _BLOCK):
                yield file.read(min(_BLOCK, self.size - done))


class _Bulk(NamedTuple):
    """What a short token stands for in the document: a data URI, or the file to make one of."""

    stretch: _Stretch
    prefix: bytes = b""  # Empty if the stretch is the URI itself.

    @property
    def size(self) -> int:
        size = self.stretch.size
        return len(self.prefix) + (4 * -(-size // 3) if self.prefix else size)

    def blocks(self) -> Iterator[bytes]:
        yield self.prefix
        yield from (
            map(base64.b64encode, self.stretch.blocks()) if self.prefix else self.stretch.blocks()
        )


class Gltf:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._token = f"data:{uuid.uuid4().hex};"
        self._bulk: list[_Bulk] = []
        self._chunks = _Stretch(path, 0, 0)  # Those of a .glb that follow its JSON.
        self._binary: _Stretch | None = None
        self.document = self._parse(self._find_json())
        self._check_buffers()

    def items(self, name: str) -> list[Json]:
        """One of the document's lists, such as its nodes."""
        return objects_in(self.document, name)

    def take_in_files(self) -> None:
        """So that it holds its own buffers and images."""
        for name in ("buffers", "images"):
            for item in self.items(name):
                uri = item.get("uri", "data:")
                if uri.startswith("data:"):
                    continue
                if path := self._file_for(uri):
                    self._embed(item, _Stretch(path, 0, path.stat().st_size), name == "images")
                else:
                    why = "is not followed" if is_foreign(unquote(uri)) else "was not found"
                    warn(f"It does not hold {uri[:200]}, which {why}")

    def foreign_uris(self, name: str) -> list[str]:
        uris = (item.get("uri", "data:") for item in self.items(name))
        return [uri for uri in uris if not uri.startswith("data:") and is_foreign(unquote(uri))]

    def write(self, path: Path, as_binary: bool) -> None:
        if self._binary and not as_binary and self.items("buffers"):
            buffer = self.items("buffers")[0]
            if "uri" not in buffer:
                self._embed(
                    buffer, self._binary._replace(size=buffer["byteLength"]), is_image=False
                )
        text = json.dumps(self.document, indent=None if as_binary else 2).encode()
        pieces = re.split(self._token.encode() + rb"(\d+)", text)
        bulk = [self._bulk[int(number)] for number in pieces[1::2]]
        size = sum(map(len, pieces[::2])) + sum(each.size for each in bulk)
        padding = -size % 4
        with path.open("wb") as file:
            if as_binary:
                total = _GLB_HEADER.size + _CHUNK_HEADER.size + size + padding + self._chunks.size
                if total >= 1 << 32:
                    raise RotaxisError("It is too large for a .glb: write a .gltf")
                file.write(_GLB_HEADER.pack(b"glTF", 2, total))
                file.write(_CHUNK_HEADER.pack(size + padding, b"JSON"))
            for piece, data in zip(pieces[::2], [*bulk, None], strict=True):
                file.write(piece)
                file.writelines(data.blocks() if data else ())
            if as_binary:
                file.write(b" " * padding)
                file.writelines(self._chunks.blocks())

    def _find_json(self) -> _Stretch:
        size, start = self._path.stat().st_size, _GLB_HEADER.size + _CHUNK_HEADER.size
        with self._path.open("rb") as file:
            head = file.read(start)
            if not head.startswith(b"glTF"):
                return _Stretch(self._path, 0, size)
            if len(head) < start or (total := _GLB_HEADER.unpack_from(head)[2]) > size:
                raise RotaxisError(TRUNCATED)
            json_size, kind = _CHUNK_HEADER.unpack_from(head, _GLB_HEADER.size)
            if kind != b"JSON" or (end := start + json_size) > total:
                raise RotaxisError(f"{TRUNCATED}, or is older than glTF 2")
            self._chunks = _Stretch(self._path, end, total - end)
            if total - end >= _CHUNK_HEADER.size:
                file.seek(end)
                binary_size, kind = _CHUNK_HEADER.unpack(file.read(_CHUNK_HEADER.size))
                if end + _CHUNK_HEADER.size + binary_size > total:
                    raise RotaxisError(TRUNCATED)
                if kind == b"BIN\0":
                    self._binary = _Stretch(self._path, end + _CHUNK_HEADER.size, binary_size)
        return _Stretch(self._path, start, json_size)

    def _parse(self, stretch: _Stretch) -> Json:
        with self._path.open("rb") as file:
            file.seek(stretch.start)
            data = file.read(stretch.size)

        def set_aside(match: re.Match[bytes]) -> bytes:
            start, end = match.span(1)
            token = self._token_for(_Bulk(_Stretch(self._path, stretch.start + start, end - start)))
            return f'"{token}"'.encode()

        try:
            document = json.loads(
                _LONG_DATA.sub(set_aside, data).rstrip(b"\0") if b'"asset"' in data else data
            )
        except (ValueError, RecursionError) as error:
            raise RotaxisError(f"{TRUNCATED} ({error})") from error
        asset = document.get("asset") if isinstance(document, dict) else None
        if not isinstance(asset, dict) or not str(asset.get("version")).startswith("2"):
            raise RotaxisError("It is not a glTF 2 file")
        return document

    def _check_buffers(self) -> None:
        if not all(
            isinstance(item.get("uri", ""), str)
            for item in self.items("buffers") + self.items("images")
        ):
            raise damaged("a uri is no text")
        for number, buffer in enumerate(self.items("buffers")):
            uri, claimed = buffer.get("uri"), buffer.get("byteLength")
            if not isinstance(claimed, int) or claimed < 0:
                raise damaged("a buffer has no length")
            if uri is None:  # Extensions may have further ones that hold nothing.
                is_stored = number == 0 and "extensions" not in buffer
                size = (self._binary.size if self._binary else 0) if is_stored else claimed
            elif uri.startswith(self._token):
                size = self._bulk[int(uri.removeprefix(self._token))].size * 3 // 4
            elif is_foreign(unquote(uri)):
                size = len(uri) if uri.startswith("data:") else claimed
            elif path := self._file_for(uri):
                size = path.stat().st_size
            else:
                raise RotaxisError(f"Its buffer {uri[:200]} is missing: put it beside the file")
            if size < claimed:
                raise RotaxisError("A buffer is shorter than the file claims: it is truncated")

    def _file_for(self, uri: str) -> Path | None:
        return file_beside(self._path.parent, unquote(uri))

    def _embed(self, item: Json, stretch: _Stretch, is_image: bool) -> None:
        start = next(stretch.blocks(), b"") if is_image else b""
        media = next(
            (m for magic, m in _MEDIA_TYPES.items() if start.startswith(magic)), _ANY_MEDIA
        )
        item["uri"] = self._token_for(_Bulk(stretch, f"data:{media};base64,".encode()))

    def _token_for(self, bulk: _Bulk) -> str:
        self._bulk.append(bulk)
        return f"{self._token}{len(self._bulk) - 1}"


def objects_in(owner: Json, name: str) -> list[Json]:
    items = owner.get(name, [])
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise damaged(f"its {name} are no list of objects")
    return items


def damaged(how: str) -> RotaxisError:
    return RotaxisError(f"The file is damaged: {how}")
