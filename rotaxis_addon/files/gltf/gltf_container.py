"""Read the JSON of a .gltf or a .glb, and find its bulk data."""

import json
import os
import re
import struct
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from ...core.errors import RotaxisError
from ..edit import TRUNCATED, damaged, file_beside, is_foreign
from .gltf_bulk import Bulk, DataUri, Encoded, Stretch, content_of_data_uri

Json = dict[str, Any]
GLB_HEADER = struct.Struct("<4sII")  # "glTF", the version and the file's size.
CHUNK_HEADER = struct.Struct("<I4s")  # The size and the kind.
_LONG_DATA = re.compile(rb'(?<!\\)"(data:[\w/.+-]*;base64,)([A-Za-z0-9+/]{1000,}+)={0,2}(")')
# The specification lets an integer be written as 3.0, and some programs write all numbers so.
_INTEGER_WITH_POINT = re.compile(rb'"(?:byteLength|componentType|mesh|scene)"\s*:\s*\d+\.0+\b')


class Gltf:
    """A long data URI is set aside, and a short token stands for it in `document`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.token = f"data:{os.urandom(16).hex()};"
        self.set_aside: list[DataUri] = []
        self.is_binary = False
        self.has_integers_with_points = False
        self.binary: Stretch | None = None  # What a .glb's binary chunk holds.
        self.further_chunks = Stretch(path, 0, 0)  # With their headers.
        self.document = self._parse(self._find_json())
        self._check_buffers()

    def items(self, name: str) -> list[Json]:
        """Return one of the document's lists, such as its nodes."""
        return objects_in(self.document, name)

    def token_for(self, uri: DataUri) -> str:
        self.set_aside.append(uri)
        return f"{self.token}{len(self.set_aside) - 1}"

    def content_of(self, item: Json) -> Bulk | None:
        """Find the bytes of a buffer or of an image with a URI. None if they are out of reach."""
        uri = item.get("uri")
        if uri is None:
            return self.binary if item is next(iter(self.items("buffers")), None) else None
        if uri.startswith(self.token):
            return self.set_aside[int(uri.removeprefix(self.token))].content
        if uri.startswith("data:"):
            return content_of_data_uri(uri)
        path = self.file_for(uri)
        return Stretch(path, 0, path.stat().st_size) if path else None

    def file_for(self, uri: str) -> Path | None:
        return file_beside(self.path, unquote(uri)) or file_beside(self.path, uri)

    def require_no_foreign(self, name: str) -> None:
        for item in self.items(name):
            uri = item.get("uri", "data:")
            if not uri.startswith("data:") and is_foreign(unquote(uri)):
                raise RotaxisError(
                    f"It refers to {uri[:200]}, and Rotaxis follows no URL or absolute path: "
                    "put that beside the file, and refer to it by its name"
                )

    def _find_json(self) -> Stretch:
        size = self.path.stat().st_size
        start = GLB_HEADER.size + CHUNK_HEADER.size
        with self.path.open("rb") as file:
            head = file.read(start)
            if not head.startswith(b"glTF"):
                return Stretch(self.path, 0, size)
            self.is_binary = True
            if len(head) < start:
                raise RotaxisError(TRUNCATED)
            _, version, total = GLB_HEADER.unpack_from(head)
            json_size, kind = CHUNK_HEADER.unpack_from(head, GLB_HEADER.size)
            if version == 1:
                raise RotaxisError("It is glTF 1, and Rotaxis needs glTF 2: convert it first")
            end = start + json_size
            if kind != b"JSON" or not end <= total <= size:
                raise RotaxisError(TRUNCATED)
            if total - end >= CHUNK_HEADER.size:
                file.seek(end)
                chunk_size, kind = CHUNK_HEADER.unpack(file.read(CHUNK_HEADER.size))
                if end + CHUNK_HEADER.size + chunk_size > total:
                    raise RotaxisError(TRUNCATED)
                if kind == b"BIN\0":
                    self.binary = Stretch(self.path, end + CHUNK_HEADER.size, chunk_size)
                    end += CHUNK_HEADER.size + chunk_size
        self.further_chunks = Stretch(self.path, end, total - end)
        return Stretch(self.path, start, json_size)

    def _parse(self, stretch: Stretch) -> Json:
        def set_aside(match: re.Match[bytes]) -> bytes:
            start = match.start(2)
            text = Stretch(self.path, stretch.start + start, match.start(3) - start)
            content = Encoded(text, (match.end(2) - start) * 3 // 4)
            return f'"{self.token_for(DataUri(match[1], content))}"'.encode()

        with self.path.open("rb") as file:
            file.seek(stretch.start)
            data = file.read(stretch.size)
        if b'"asset"' in data:  # Then it is UTF-8, and not UTF-16.
            data = _LONG_DATA.sub(set_aside, data).rstrip(b"\0")
        self.has_integers_with_points = bool(_INTEGER_WITH_POINT.search(data))
        try:
            document = json.loads(
                data, parse_float=_whole if self.has_integers_with_points else None
            )
        except (ValueError, RecursionError) as error:
            raise RotaxisError(f"{TRUNCATED} ({error})") from error
        asset = document.get("asset") if isinstance(document, dict) else None
        if not isinstance(asset, dict) or not str(asset.get("version")).startswith("2"):
            raise RotaxisError("It is not a glTF 2 file")
        return document

    def _check_buffers(self) -> None:
        for item in self.items("buffers") + self.items("images"):
            if not isinstance(item.get("uri", ""), str):
                raise damaged("a uri is no text")
        for number, buffer in enumerate(self.items("buffers")):
            claimed = buffer.get("byteLength")
            if not isinstance(claimed, int) or claimed < 0:
                raise damaged("a buffer has no length")
            uri = buffer.get("uri")
            content = self.content_of(buffer)
            if content is None and uri is not None and not is_foreign(unquote(uri)):
                raise RotaxisError(f"Its buffer {uri[:200]} is missing: put it beside the file")
            # Extensions may have buffers that hold nothing.
            needs_chunk = uri is None and number == 0 and "extensions" not in buffer
            is_short = claimed > content.size if content else needs_chunk and claimed > 0
            if is_short:
                raise RotaxisError("A buffer is shorter than the file claims: it is truncated")


def _whole(spelling: str) -> int | float:
    number = float(spelling)
    return int(number) if number.is_integer() and abs(number) < 1 << 53 else number


def objects_in(owner: Json, name: str) -> list[Json]:
    items = owner.get(name, [])
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise damaged(f"its {name} are no list of objects")
    return items


def extensions_of(owner: Json) -> dict[str, Json]:
    extensions = owner.get("extensions")
    if not isinstance(extensions, dict):
        return {}
    return {name: each for name, each in extensions.items() if isinstance(each, dict)}


def extension(owner: Json, name: str) -> Json:
    return extensions_of(owner).get(name, {})


def whole_number(owner: Json, name: str, default: int | None = None) -> int:
    number = owner.get(name, default)
    if not isinstance(number, int) or number < 0:
        raise damaged(f"a {name} is no whole number")
    return number
