"""What a PLY file's header says it holds."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..core.errors import RotaxisError
from .edit import NOTHING, TRUNCATED

_TYPES = {
    "char": "i1", "uchar": "u1", "short": "i2", "ushort": "u2", "int": "i4", "uint": "u4",
    "float": "f4", "double": "f8", "half": "f2",
    **{f"int{8 * size}": f"i{size}" for size in (1, 2, 4, 8)},
    **{f"uint{8 * size}": f"u{size}" for size in (1, 2, 4, 8)},
    **{f"float{8 * size}": f"f{size}" for size in (2, 4, 8)},
}  # fmt: skip
_BYTE_ORDERS = {"ascii": "=", "binary_little_endian": "<", "binary_big_endian": ">"}
_LONGEST = 1 << 20  # Letters.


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


def read_header(lines: Iterable[str], file_size: int) -> Header:
    kept: list[str] = []
    elements: list[Element] = []
    form, size = "", 0
    for line in lines:
        kept.append(line)
        size += len(line)
        keyword, *words = line.lower().split() or [""]
        if size > _LONGEST or (len(kept) == 1 and keyword != "ply"):
            break
        if keyword == "format" and words and words[0] in _BYTE_ORDERS:
            form = words[0]
        elif keyword == "element" and len(words) == 2 and re.fullmatch("[0-9]{1,18}", words[1]):
            elements.append(Element(words[0], int(words[1]), []))
        elif keyword == "property" and elements and form:
            elements[-1].properties.append(_property(words, _BYTE_ORDERS[form]))
        elif keyword == "end_header" and form:
            header = Header(kept, form == "ascii", elements)
            _check_claims(header, file_size - size)
            return header
        elif keyword in ("format", "element", "property"):
            raise RotaxisError(f"The header's line {line.strip()[:60]!r} is damaged")
    raise RotaxisError(TRUNCATED)


def _property(words: list[str], order: str) -> Property:
    is_list = words[:1] == ["list"]
    kinds = words[1:-1] if is_list else words[:-1]
    if len(kinds) != (2 if is_list else 1) or not set(kinds) <= set(_TYPES):
        raise RotaxisError(f"The header's property {' '.join(words)[:60]!r} is damaged")
    first, last = (np.dtype(order + _TYPES[kinds[end]]) for end in (0, -1))
    if is_list and first.kind == "f":
        raise RotaxisError(f"The header's list {words[-1][:60]!r} is damaged")
    return Property(words[-1], last, first if is_list else None)


def _check_claims(header: Header, room: int) -> None:
    def least_size(each: Property) -> int:
        return (
            1
            if header.is_text
            else (each.kind if each.count_kind is None else each.count_kind).itemsize
        )

    if sum(e.records * max(sum(map(least_size, e.properties)), 1) for e in header.elements) > room:
        raise RotaxisError("The header claims more data than the file has: it is truncated")
    if any(len({p.name for p in e.properties}) < len(e.properties) for e in header.elements):
        raise RotaxisError("The header is damaged: it names a property twice")
    vertices = [each for each in header.elements if each.name == "vertex" and each.records]
    if not vertices:
        raise RotaxisError(NOTHING)
    if not all({"x", "y", "z"} <= set(each.scalars) for each in vertices):
        raise RotaxisError("Its vertices have no x, y and z. If it is compressed, unpack it first")
