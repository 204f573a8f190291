"""STL, binary or text."""

import re
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ..core.errors import RotaxisError, warn
from ..core.inputs import Array
from . import text
from .edit import NOTHING_TO_TURN, TRUNCATED, Box, Edit, Result, require_storable, turned

_TITLE, _HEADER = 80, 84  # Bytes. The count of triangles lies between them.
_TRIANGLE = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attributes", "<u2")])
_AT_ONCE = 8192  # Triangles.
_UNIT = 0.01  # How far from 1 the length of a normal may be.
_VERTEX = text.triples_after("vertex")
_NORMAL = text.triples_after(r"facet[ \t]++normal")
_KEYWORDS = re.compile(
    r"\n[ \t]*(?:solid|facet\s+normal|outer\s+loop|vertex|end(?:loop|facet|solid))", re.IGNORECASE
)


def turn(edit: Edit) -> Result:
    if _is_text(edit.source):
        _turn_text(edit)
    else:
        _turn_binary(edit)
    return Result([edit.source.stem])


def bounds(path: Path) -> Array | None:
    box = Box()
    if _is_text(path):
        for points in text.points_in(path, _VERTEX):
            box.add(points)
    else:
        with path.open("rb") as file:
            for triangles in _triangles(file, _true_count(path)):
                box.add(triangles["corners"].reshape(-1, 3))
    return box.corners


def write_for_blender(source: Path, copy: Path) -> None:
    if _is_text(source):
        text.write_plainly(source, copy, _with_lower_case_keywords)
        return
    count = _true_count(source)
    with source.open("rb") as file, copy.open("wb") as sink:
        sink.write(file.read(_TITLE) + count.to_bytes(4, "little"))
        for triangles in _triangles(file, count):
            sink.write(triangles.tobytes())


def _with_lower_case_keywords(block: str) -> str:
    return _KEYWORDS.sub(lambda match: match[0].lower(), block)


def _claimed_count(path: Path) -> int:
    with path.open("rb") as file:
        return int.from_bytes(file.read(_HEADER)[_TITLE:], "little")


def _is_text(path: Path) -> bool:
    """Tell by the size first, as a binary file's title may start with "solid" too."""
    if path.stat().st_size == _HEADER + _TRIANGLE.itemsize * _claimed_count(path):
        return False
    encoding = text.Encoding.of(path)
    with path.open("rb") as file:
        file.seek(len(encoding.mark))
        head = file.read(1024).decode(encoding.name, "replace")
    return "\0" not in head


def _true_count(path: Path) -> int:
    """Count a binary file's triangles. Some writers put too few in the header, or none."""
    claimed = _claimed_count(path)
    room = (path.stat().st_size - _HEADER) // _TRIANGLE.itemsize
    if room < claimed:
        raise RotaxisError(TRUNCATED)
    with path.open("rb") as file:
        further = _triangles(file, room - claimed, first=claimed)
        if room > claimed and all(map(_look_like_triangles, further)):
            warn(f"Its header counts {claimed:,} of its {room:,} triangles; all were turned")
            return room
        file.seek(_HEADER + _TRIANGLE.itemsize * claimed)
        if room > claimed and claimed and any(file.read(1 << 16)):
            warn("What follows its last triangle is of no known kind, and is not turned")
    if not claimed:
        raise RotaxisError(TRUNCATED if room else NOTHING_TO_TURN)
    return claimed


def _look_like_triangles(triangles: Array) -> bool:
    """Tell triangles from padding or from a note: their normals are of length 1, or left out."""
    with np.errstate(all="ignore"):
        lengths = np.linalg.norm(triangles["normal"].astype(float), axis=1)
        has_normal = (lengths == 0) | (np.abs(lengths - 1) < _UNIT) | np.isnan(lengths)
    corners = triangles["corners"]
    return bool(has_normal.all() and np.isfinite(corners).all() and corners.any())


def _triangles(file: BinaryIO, count: int, first: int = 0) -> Iterator[Array]:
    file.seek(_HEADER + _TRIANGLE.itemsize * first)
    for done in range(0, count, _AT_ONCE):
        size = _TRIANGLE.itemsize * min(_AT_ONCE, count - done)
        yield np.frombuffer(bytearray(file.read(size)), _TRIANGLE)


def _turn_binary(edit: Edit) -> None:
    count = _true_count(edit.source)
    with edit.source.open("rb") as file, edit.scratch.open("wb") as sink:
        sink.write(file.read(_HEADER))
        for triangles in _triangles(file, count):
            corners = turned(triangles["corners"].reshape(-1, 3), edit.matrix)
            require_storable(corners, np.dtype(np.float32))
            triangles["corners"] = corners.reshape(-1, 3, 3)
            with np.errstate(over="ignore"):  # A normal that was no unit vector is nobody's loss.
                triangles["normal"] = turned(triangles["normal"], edit.matrix, are_points=False)
            sink.write(triangles.view(np.uint8).data)
        shutil.copyfileobj(file, sink)


def _turn_text(edit: Edit) -> None:
    vertices = facets = 0
    ending = ""
    with text.reading(edit.source) as file, text.writing(edit.scratch, edit.source) as sink:
        for block in text.blocks(file):
            block, count = text.turn_triples(block, _VERTEX, edit.matrix, are_points=True)
            vertices += count
            block, _ = text.turn_triples(block, _NORMAL, edit.matrix, are_points=False)
            facets += block.lower().count("endloop")
            ending = (ending + block)[-4096:]
            sink.write(block[1:])
    after_last_facet = ending.lower().rpartition("endloop")[2]
    if not re.search(r"end\s*solid", after_last_facet) or vertices < 3 * facets:
        raise RotaxisError(TRUNCATED)
    if not vertices:
        raise RotaxisError(NOTHING_TO_TURN)
