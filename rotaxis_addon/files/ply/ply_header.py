"""What a PLY file's header says it holds."""

import re
from functools import partial
from pathlib import Path
from typing import NamedTuple, TextIO

import numpy as np

from ...core.errors import RotaxisError
from .. import text
from ..edit import NOTHING_TO_TURN, TRUNCATED, legible

_TYPES = {
    "char": "i1", "uchar": "u1", "short": "i2", "ushort": "u2", "int": "i4", "uint": "u4",
    "float": "f4", "double": "f8", "half": "f2",
    **{f"int{8 * size}": f"i{size}" for size in (1, 2, 4, 8)},
    **{f"uint{8 * size}": f"u{size}" for size in (1, 2, 4, 8)},
    **{f"float{8 * size}": f"f{size}" for size in (2, 4, 8)},
}  # fmt: skip
_BYTE_ORDERS = {"ascii": "=", "binary_little_endian": "<", "binary_big_endian": ">"}
_LONGEST = 1 << 20  # Letters.
TEXTURE = re.compile(r"(\s*comment\s+texturefile\s+)(.*\S)", re.IGNORECASE | re.ASCII)


class Property(NamedTuple):
    name: str
    kind: np.dtype
    count_kind: np.dtype | None = None  # If it is a list.


class Element(NamedTuple):
    name: str
    records: int
    properties: list[Property]

    @property
    def scalars(self) -> dict[str, np.dtype]:
        return {each.name: each.kind for each in self.properties if each.count_kind is None}


class Header(NamedTuple):
    lines: list[str]  # As they are, with their ends.
    is_text: bool
    elements: list[Element]

    @property
    def textures(self) -> list[str]:
        return [match[2] for match in map(TEXTURE.match, self.lines) if match]


def header_of(path: Path) -> Header:
    with text.reading(path) as file:
        return read_header(file, path.stat().st_size)


def read_header(file: TextIO, file_size: int) -> Header:
    lines: list[str] = []
    elements: list[Element] = []
    form = ""
    size = 0
    for line in iter(partial(file.readline, _LONGEST), ""):
        lines.append(line)
        size += len(line)
        keyword, *words = _words_of(line) or [""]
        if size > _LONGEST or (len(lines) == 1 and keyword != "ply"):
            break
        if keyword == "format" and words and words[0] in _BYTE_ORDERS:
            form = words[0]
        elif keyword == "element" and len(words) == 2 and re.fullmatch("[0-9]{1,18}", words[1]):
            elements.append(Element(words[0], int(words[1]), []))
        elif keyword == "property" and elements and form:
            _add_property(elements[-1], _property(words, _BYTE_ORDERS[form]))
        elif keyword == "end_header" and form:
            header = Header(lines, form == "ascii", elements)
            _check_claims(header, file_size - size)
            return header
        elif keyword in ("format", "element", "property"):
            raise RotaxisError(f"The header's line {line.strip()[:60]!r} is damaged")
    raise RotaxisError(TRUNCATED)


def _words_of(line: str) -> list[str]:
    """Split a line that was read byte by byte. Some bytes of UTF-8 would pass for spaces."""
    if not line.isascii():
        line = legible(line.encode("latin-1", "replace").decode(errors="surrogateescape"))
    return line.lower().split()


def _property(words: list[str], order: str) -> Property:
    match words:
        case [kind, name] if kind in _TYPES:
            return Property(name, np.dtype(order + _TYPES[kind]))
        case ["list", count, kind, name] if kind in _TYPES and _TYPES.get(count, "f")[0] != "f":
            return Property(name, np.dtype(order + _TYPES[kind]), np.dtype(order + _TYPES[count]))
    raise RotaxisError(f"The header's property {' '.join(words)[:60]!r} is damaged")


def _add_property(element: Element, new: Property) -> None:
    """Add it under a name of its own. Names are read in lower case, so two may coincide."""
    if any(each.name == new.name for each in element.properties):
        if new.name in ("x", "y", "z"):
            raise RotaxisError(f"It has two properties named {new.name}: rename one")
        new = new._replace(name=f"{new.name} {len(element.properties)}")
    element.properties.append(new)


def _check_claims(header: Header, room: int) -> None:
    least_size = 0
    for element in header.elements:
        for each in element.properties:
            first_kind = each.kind if each.count_kind is None else each.count_kind
            least_size += element.records * (1 if header.is_text else first_kind.itemsize)
    if least_size > room:
        raise RotaxisError("The header claims more data than the file has: it is truncated")
    vertices = [each for each in header.elements if each.name == "vertex" and each.records]
    if not vertices:
        raise RotaxisError(NOTHING_TO_TURN)
    if not all({"x", "y", "z"} <= set(each.scalars) for each in vertices):
        raise RotaxisError("Its vertices have no x, y and z. If it is compressed, unpack it first")
