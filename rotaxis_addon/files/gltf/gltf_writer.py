"""Write a .gltf or a .glb that holds its own buffers and images."""

import json
import re
from pathlib import Path
from urllib.parse import unquote

from ...core.errors import RotaxisError, warn
from ..edit import damaged, is_foreign
from .gltf_bulk import ANY_MEDIA, Bulk, DataUri, Held, Stretch, media_type
from .gltf_container import CHUNK_HEADER, GLB_HEADER, Gltf, Json, extensions_of, whole_number

_ALIGNMENT = 4  # Bytes.
_Piece = Bulk | DataUri


def write(gltf: Gltf, path: Path, as_binary: bool, takes_files_in: bool = True) -> None:
    """Write the document as it now is. Without `takes_files_in`, every URI stays as it is."""
    chunk: list[_Piece] = [gltf.binary] if gltf.binary else []
    if takes_files_in:
        _name_what_is_out_of_reach(gltf)
        if as_binary:
            chunk = _pack(gltf)
        _embed_files(gltf)
    if not as_binary:
        _embed_chunk(gltf)
    pieces = _json_pieces(gltf, indent=None if as_binary else 2)
    if as_binary:
        pieces = _as_chunk(pieces, b"JSON", b" ")
        if chunk:
            pieces += _as_chunk(chunk, b"BIN\0", b"\0")
        pieces.append(gltf.further_chunks)
        pieces.insert(0, Held(GLB_HEADER.pack(b"glTF", 2, _size_of(pieces) + GLB_HEADER.size)))
    with path.open("wb") as file:
        for piece in pieces:
            file.writelines(piece.blocks())


def _is_external(item: Json) -> bool:
    return not item.get("uri", "data:").startswith("data:")


def _name_what_is_out_of_reach(gltf: Gltf) -> None:
    for item in gltf.items("buffers") + gltf.items("images"):
        if _is_external(item) and gltf.content_of(item) is None:
            why = "is not followed" if is_foreign(unquote(item["uri"])) else "was not found"
            warn(f"It does not hold {item['uri'][:200]}, which {why}")


def _embed_files(gltf: Gltf) -> None:
    for name in ("buffers", "images"):
        for item in filter(_is_external, gltf.items(name)):
            content = gltf.content_of(item)
            if content:
                _embed(gltf, item, content, media_type(content) if name == "images" else ANY_MEDIA)


def _embed_chunk(gltf: Gltf) -> None:
    buffers = gltf.items("buffers")
    if gltf.binary and buffers and "uri" not in buffers[0]:
        _embed(gltf, buffers[0], gltf.binary._replace(size=buffers[0]["byteLength"]), ANY_MEDIA)
    if gltf.further_chunks.size >= CHUNK_HEADER.size:
        warn("A .gltf cannot hold its further chunks, so they are lost: write a .glb to keep them")


def _embed(gltf: Gltf, item: Json, content: Bulk, media: str) -> None:
    item["uri"] = gltf.token_for(DataUri(f"data:{media};base64,".encode(), content))


def _pack(gltf: Gltf) -> list[_Piece]:
    """Join the buffers and images into the first buffer, and return its bytes."""
    buffers = gltf.items("buffers")
    if gltf.is_binary and not any(map(_is_external, buffers + gltf.items("images"))):
        return [gltf.binary] if gltf.binary else []
    chunk: list[_Piece] = []
    joined: Json = {}
    kept = [joined]
    places = []  # For each old buffer: the new one, and the offset in that.
    for buffer in buffers:
        content = gltf.content_of(buffer)
        if content is None:
            places.append((len(kept), 0))
            kept.append(buffer)
            continue
        if not chunk:  # The first keeps its name and extras.
            joined.update(buffer)
            joined.pop("uri", None)
        if isinstance(content, Stretch):
            content = content._replace(size=buffer["byteLength"])
        places.append((0, _append(chunk, content)))
    old_views = list(gltf.items("bufferViews"))
    _pack_images(gltf, chunk)
    if not chunk:
        return []
    for view in old_views:
        # A compressed view names a second buffer, in its extension.
        for part in (view, *extensions_of(view).values()):
            if "buffer" in part:
                _move_view(part, places)
    joined["byteLength"] = _size_of(chunk)
    gltf.document["buffers"] = kept
    return chunk


def _pack_images(gltf: Gltf, chunk: list[_Piece]) -> None:
    for image in gltf.items("images"):
        content = gltf.content_of(image)
        if content is None or media_type(content) == ANY_MEDIA:
            continue
        views = gltf.document.setdefault("bufferViews", [])
        del image["uri"]
        image.update(bufferView=len(views), mimeType=media_type(content))
        offset = _append(chunk, content)
        views.append({"buffer": 0, "byteOffset": offset, "byteLength": content.size})


def _move_view(view: Json, places: list[tuple[int, int]]) -> None:
    number = whole_number(view, "buffer")
    if number >= len(places):
        raise damaged("a view names a buffer that is not there")
    view["buffer"], shift = places[number]
    if shift:
        view["byteOffset"] = whole_number(view, "byteOffset", 0) + shift


def _append(chunk: list[_Piece], content: Bulk) -> int:
    """Add the bytes at the next aligned offset, and return that."""
    size = _size_of(chunk)
    padding = -size % _ALIGNMENT
    chunk += [Held(bytes(padding)), content]
    return size + padding


def _json_pieces(gltf: Gltf, indent: int | None) -> list[_Piece]:
    text = json.dumps(gltf.document, indent=indent).encode()
    first, *rest = re.split(gltf.token.encode() + rb"(\d+)", text)
    pieces: list[_Piece] = [Held(first)]
    for number, after in zip(rest[::2], rest[1::2], strict=True):
        pieces += [gltf.set_aside[int(number)], Held(after)]
    return pieces


def _as_chunk(pieces: list[_Piece], kind: bytes, filler: bytes) -> list[_Piece]:
    padded = [*pieces, Held(filler * (-_size_of(pieces) % _ALIGNMENT))]
    return [Held(CHUNK_HEADER.pack(_size_of(padded), kind)), *padded]


def _size_of(pieces: list[_Piece]) -> int:
    size = sum(piece.size for piece in pieces)
    if size + GLB_HEADER.size >= 1 << 32:
        raise RotaxisError("It is too large for a .glb: write a .gltf")
    return size
