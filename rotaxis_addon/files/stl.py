"""STL, binary or text."""

import re
import shutil
from functools import partial
from pathlib import Path

import numpy as np

from ..core.errors import RotaxisError
from . import text
from .edit import NOTHING, TRUNCATED, Edit, Result, require_storable, turned

_HEADER = 84
_TRIANGLE = np.dtype([("vectors", "<f4", (4, 3)), ("attributes", "<u2")])
_AT_ONCE = 8192  # Triangles.
_VERTEX, _NORMAL = text.triples_after("vertex"), text.triples_after(r"facet[ \t]++normal")
_KEYWORDS = re.compile(
    r"\n[ \t]*(?:solid|facet\s+normal|outer\s+loop|vertex|end(?:loop|facet|solid))", re.IGNORECASE
)


def turn(edit: Edit) -> Result:
    (_turn_text if _is_text(edit.source) else _turn_binary)(edit)
    return Result([edit.source.stem])


def write_for_blender(source: Path, copy: Path) -> None:
    if _is_text(source):
        text.write_plainly(source, copy, partial(_KEYWORDS.sub, lambda match: match[0].lower()))
    else:
        with source.open("rb") as file, copy.open("wb") as sink:
            sink.write(file.read(_HEADER + _TRIANGLE.itemsize * _claimed_count(source)))


def _claimed_count(path: Path) -> int:
    with path.open("rb") as file:
        return int.from_bytes(file.read(_HEADER)[80:], "little")


def _is_text(path: Path) -> bool:
    """A binary file's header may start with "solid" too."""
    if path.stat().st_size == _HEADER + _TRIANGLE.itemsize * _claimed_count(path):
        return False
    with path.open("rb") as file:
        encoding = text.Encoding.of(path)
        head = file.read(1024)[len(encoding.mark) :].decode(encoding.name, "replace").lower()
    return "\0" not in head and re.match(r"\s*(solid|facet)", head) is not None


def _turn_binary(edit: Edit) -> None:
    count = _claimed_count(edit.source)
    if edit.source.stat().st_size < _HEADER + _TRIANGLE.itemsize * count:
        raise RotaxisError(TRUNCATED)
    if not count:
        raise RotaxisError(NOTHING)
    with edit.source.open("rb") as file, edit.scratch.open("wb") as sink:
        sink.write(file.read(_HEADER))
        for start in range(0, count, _AT_ONCE):
            data = bytearray(file.read(_TRIANGLE.itemsize * min(_AT_ONCE, count - start)))
            vectors = np.frombuffer(data, _TRIANGLE)["vectors"]
            corners = turned(vectors[:, 1:].reshape(-1, 3), edit.matrix)
            require_storable(corners, vectors.dtype)
            with np.errstate(over="ignore"):  # A normal that was no unit vector is nobody's loss.
                vectors[:, 0] = turned(vectors[:, 0], edit.matrix, are_points=False)
            vectors[:, 1:] = corners.reshape(-1, 3, 3)
            sink.write(data)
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
    if "endsolid" not in ending.lower().rpartition("endloop")[2] or vertices < 3 * facets:
        raise RotaxisError(TRUNCATED)
    if not vertices:
        raise RotaxisError(NOTHING)
