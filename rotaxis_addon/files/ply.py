"""PLY, binary or text, with any further elements and properties."""

import re
import shutil
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Literal, NamedTuple, TextIO

import numpy as np

from ..core.errors import RotaxisError
from ..core.inputs import Array
from . import text
from .edit import TRUNCATED, Edit, Result, file_beside, require_storable
from .ply_header import Element, Header, Property, read_header
from .splats import splat_maps

_AT_ONCE = 16384  # Records.
_POSITION = ["x", "y", "z"]
_NORMALS = (["nx", "ny", "nz"], ["normal_x", "normal_y", "normal_z"])
_WHOLE = 1e-6  # How near a whole number the result must be, for an integer to hold it.
_TEXTURE = re.compile(r"(\s*comment\s+texturefile\s+)(.*\S)", re.IGNORECASE | re.ASCII)
_HEADER_LINE = re.compile(r"\n[ \t]*(?:ply|format|element|property|end_header)\b.*", re.IGNORECASE)


class _Group(NamedTuple):
    """Properties that turn together."""

    names: list[str]
    matrix: Array  # k×k.
    offset: Array | None = None  # Of positions.

    def turned(self, values: Array, kinds: dict[str, np.dtype]) -> Array:
        """n×k values, ready to be stored as their own kinds."""
        with np.errstate(all="ignore"):
            images = values @ self.matrix.T + (0 if self.offset is None else self.offset)
        images = np.where(np.isfinite(values).all(axis=1, keepdims=True), images, values)
        for column, name in enumerate(self.names):
            if kinds[name].kind == "f":
                require_storable(images[:, column], kinds[name])
            else:
                images[:, column] = self._as_integers(images[:, column], name, kinds[name])
        return images

    def _as_integers(self, values: Array, name: str, kind: np.dtype) -> Array:
        whole = np.clip(np.rint(values), np.iinfo(kind).min, np.iinfo(kind).max)
        # A signed direction is as good as it ever was when rounded. A position has moved.
        allowed = 1 if self.offset is None and kind.kind == "i" else _WHOLE
        if not (np.abs(whole - values) <= allowed).all():
            raise RotaxisError(
                f"Its {name} is stored as an integer, which cannot hold the result: "
                "save it with floats first"
            )
        return whole


def turn(edit: Edit) -> Result:
    with text.reading(edit.source) as file:
        header = read_header(iter(partial(file.readline, 1 << 20), ""), edit.source.stat().st_size)
        with text.writing(edit.scratch, edit.source) as sink:
            sink.writelines(_with_textures_in_reach(header.lines, edit))
            if header.is_text:
                for element in header.elements:
                    sink.writelines(_turn_lines(file, element, edit.matrix))
                shutil.copyfileobj(file, sink)
    if not header.is_text:
        _turn_binary(edit, header)
    return Result([edit.source.stem])


def write_for_blender(source: Path, copy: Path) -> None:
    if header_of(source).is_text:
        text.write_plainly(source, copy, partial(_HEADER_LINE.sub, lambda match: match[0].lower()))
    else:
        shutil.copyfile(source, copy)


def header_of(path: Path) -> Header:
    with text.reading(path) as file:
        return read_header(file, path.stat().st_size)


def _with_textures_in_reach(lines: list[str], edit: Edit) -> Iterator[str]:
    encoding = text.Encoding.of(edit.source)
    for line in lines:
        match = _TEXTURE.match(line) if edit.changes_folder else None
        if match and (path := file_beside(edit.source.parent, encoding.to_name(match[2]))):
            line = match[1] + encoding.from_name(edit.from_target(path)) + line[match.end() :]
        yield line


def _groups(element: Element, matrix: Array) -> list[_Group]:
    names, rotation = set(element.scalars), matrix[:3, :3]
    groups = [_Group(normal, rotation) for normal in _NORMALS if names.issuperset(normal)]
    if element.name == "vertex":
        groups.append(_Group(_POSITION, rotation, matrix[:3, 3]))
        groups += [_Group(*each) for each in splat_maps(names, rotation)]
    return groups


def _turn_lines(file: TextIO, element: Element, matrix: Array) -> Iterator[str]:
    groups, left = _groups(element, matrix), element.records if element.properties else 0
    while left:
        if not (lines := list(islice(file, min(left, _AT_ONCE)))):
            raise RotaxisError(TRUNCATED)
        rows = [row for row, line in enumerate(lines) if not line.isspace()]
        left -= len(rows)
        if groups and rows:
            records = _turn_records([lines[row].split() for row in rows], element, groups)
            for row, words in zip(rows, records, strict=True):
                lines[row] = " ".join(words) + lines[row][len(lines[row].rstrip()) :]
        elif rows:
            _places(lines[rows[-1]].split(), element)  # A cut would show in the last.
        yield from lines


def _turn_records(
    records: list[list[str]], element: Element, groups: list[_Group]
) -> list[list[str]]:
    kinds, count = element.scalars, len(element.properties)
    if len(kinds) == count and set(map(len, records)) == {count}:
        places = [_places(records[0], element)] * len(records)
    else:
        places = [_places(words, element) for words in records]
    pairs = list(zip(records, places, strict=True))
    for group in groups:
        columns = [[words[at[name]] for words, at in pairs] for name in group.names]
        values = np.transpose([text.as_numbers(each, group.offset is not None) for each in columns])
        for name, images in zip(group.names, group.turned(values, kinds).T, strict=True):
            is_float = kinds[name].kind == "f"
            written = text.as_words(images) if is_float else map(str, map(int, images))
            for (words, at), word in zip(pairs, written, strict=True):
                words[at[name]] = word
    return records


def _places(words: list[str], element: Element) -> dict[str, int]:
    """Where each property starts among the words of one record."""
    places, at = {}, 0
    for each in element.properties:
        places[each.name] = at
        if each.count_kind is not None and at < len(words):
            at += int(words[at]) if re.fullmatch("[0-9]{1,9}", words[at]) else len(words)
        at += 1
    if at > len(words) or (at < len(words) and element.name == "vertex"):
        raise RotaxisError(f"A line does not have the numbers that the header lists. {TRUNCATED}")
    return places


def _turn_binary(edit: Edit, header: Header) -> None:
    start = len(text.Encoding.of(edit.source).mark) + sum(map(len, header.lines))
    if header.lines[0].endswith("\r") and header.lines[-1].endswith("\r\n"):
        raise RotaxisError("Its header ends in a carriage return alone: save it with line feeds")
    data, at = np.fromfile(edit.source, np.uint8, offset=start), 0
    for element in header.elements:
        groups, kinds = _groups(element, edit.matrix), element.scalars
        for done in range(0, element.records if element.properties else 0, _AT_ONCE):
            offsets, at = _offsets(data, at, element, min(_AT_ONCE, element.records - done))
            for group in groups:
                columns = [(_viewed_as(data, kinds[name]), offsets[name]) for name in group.names]
                with np.errstate(invalid="ignore"):  # A signalling NaN.
                    values = np.transpose([view[where].astype(float) for view, where in columns])
                for (view, where), images in zip(
                    columns, group.turned(values, kinds).T, strict=True
                ):
                    view[where] = images
    with edit.scratch.open("ab") as sink:
        sink.write(data.data)


def _viewed_as(data: Array, kind: np.dtype) -> Array:
    """The number of that kind that starts at each byte."""
    return np.ndarray(max(len(data) - kind.itemsize + 1, 0), kind, data, strides=(1,))


def _offsets(data: Array, at: int, element: Element, count: int) -> tuple[dict[str, Array], int]:
    """Where each property starts in the next `count` records, and where those end."""
    first, end = _one_record(data.data, at, element.properties)
    steps = (end - at) * np.arange(count)
    offsets = {
        each.name: start + steps for each, start in zip(element.properties, first, strict=True)
    }
    if (all_end := at + (end - at) * count) <= len(data):
        lists = [
            (each.name, each.count_kind)
            for each in element.properties
            if each.count_kind is not None
        ]
        if all(np.ptp(_viewed_as(data, kind)[offsets[name]]) == 0 for name, kind in lists):
            return offsets, all_end
    records = []  # Their lists differ in length.
    for _ in range(count):
        starts, at = _one_record(data.data, at, element.properties)
        records.append(starts)
    return dict(zip(offsets, np.transpose(records), strict=True)), at


def _one_record(data: memoryview, at: int, properties: list[Property]) -> tuple[list[int], int]:
    starts = []
    for _, kind, count_kind in properties:
        starts.append(at)
        if count_kind is None:
            at += kind.itemsize
        else:
            order: Literal["big", "little"] = "big" if count_kind.str[0] == ">" else "little"
            count = int.from_bytes(data[at : at + count_kind.itemsize], order)
            at += count_kind.itemsize + count * kind.itemsize
    if at > len(data):
        raise RotaxisError(TRUNCATED)
    return starts, at
