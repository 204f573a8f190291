"""The bytes of a glTF's buffers and images, left where they lie until they are copied."""

import base64
import binascii
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote_to_bytes

from ..edit import damaged

_BLOCK = 3 << 18  # Bytes. A multiple of 3 and of 4, as base64 needs.
_MEDIA_TYPES = {
    b"\x89PNG": "image/png", b"\xff\xd8": "image/jpeg",
    b"RIFF": "image/webp", b"\xabKTX": "image/ktx2",
}  # fmt: skip
ANY_MEDIA = "application/octet-stream"


class Stretch(NamedTuple):
    """A part of a file."""

    path: Path
    start: int
    size: int

    def blocks(self) -> Iterator[bytes]:
        with self.path.open("rb") as file:
            file.seek(self.start)
            for done in range(0, self.size, _BLOCK):
                yield file.read(min(_BLOCK, self.size - done))


class Encoded(NamedTuple):
    """Bytes that a part of a file spells in base64."""

    text: Stretch
    size: int

    def blocks(self) -> Iterator[bytes]:
        return map(_decoded, self.text.blocks())


class Held(NamedTuple):
    """Bytes in memory."""

    data: bytes

    @property
    def size(self) -> int:
        return len(self.data)

    def blocks(self) -> Iterator[bytes]:
        yield self.data


Bulk = Stretch | Encoded | Held


class DataUri(NamedTuple):
    prefix: bytes  # Up to and with the comma.
    content: Bulk

    @property
    def size(self) -> int:
        if isinstance(self.content, Encoded):
            return len(self.prefix) + self.content.text.size
        return len(self.prefix) + 4 * ((self.content.size + 2) // 3)

    def blocks(self) -> Iterator[bytes]:
        yield self.prefix
        if isinstance(self.content, Encoded):
            yield from self.content.text.blocks()
        else:
            yield from map(base64.b64encode, self.content.blocks())


def content_of_data_uri(uri: str) -> Held:
    prefix, _, spelling = uri.partition(",")
    data = unquote_to_bytes(spelling.encode(errors="replace"))
    return Held(_decoded(data) if prefix.endswith(";base64") else data)


def media_type(image: Bulk) -> str:
    start = next(image.blocks(), b"")
    for magic, name in _MEDIA_TYPES.items():
        if start.startswith(magic):
            return name
    return ANY_MEDIA


def _decoded(text: bytes) -> bytes:
    try:
        return base64.b64decode(text + b"==")  # Some writers leave the padding out.
    except binascii.Error as error:
        raise damaged("some of its base64 cannot be decoded") from error
