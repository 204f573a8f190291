"""Turn the points and directions of a PLY file, and copy the rest."""

import re
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ...core.errors import RotaxisError, warn
from ...core.inputs import Array
from .. import text
from ..edit import Box, Edit, Result, file_beside
from .ply_batches import BinaryBatch, TextBatch, binary_batches, text_batches
from .ply_groups import POSITION, Group, groups_of, unknown_vectors
from .ply_header import TEXTURE, Element, Header, header_of, read_header

_HEADER_LINE = re.compile(r"\n[ \t]*(?:ply|format|element|property|end_header)\b.*", re.IGNORECASE)


def turn(edit: Edit) -> Result:
    with text.reading(edit.source) as file, text.writing(edit.scratch, edit.source) as sink:
        header = read_header(file, edit.source.stat().st_size)
        sink.writelines(_with_textures_in_reach(header.lines, edit))
        if header.is_text:
            for element in header.elements:
                groups = _groups_naming_the_rest(element, edit.matrix)
                for lines in text_batches(file, element):
                    _turn_batch(lines, element, groups)
                    sink.write(lines.content())
            shutil.copyfileobj(file, sink)
    if not header.is_text:
        _turn_binary(edit, header)
    return Result([edit.source.stem])


def bounds(path: Path) -> Array | None:
    box = Box()
    with text.reading(path) as lines, path.open("rb") as data:
        header = read_header(lines, path.stat().st_size)
        if not header.is_text:
            _skip_header(data, header, path)
        for element in header.elements:
            batches = (
                text_batches(lines, element) if header.is_text else binary_batches(data, element)
            )
            for batch in batches:
                if element.name == "vertex":
                    box.add(np.column_stack([batch.get(name) for name in POSITION]))
    return box.corners


def write_for_blender(source: Path, copy: Path) -> None:
    if header_of(source).is_text:
        text.write_plainly(source, copy, _with_lower_case_header)
    else:
        shutil.copyfile(source, copy)


def _with_lower_case_header(block: str) -> str:
    return _HEADER_LINE.sub(lambda match: match[0].lower(), block)


def _with_textures_in_reach(lines: list[str], edit: Edit) -> Iterator[str]:
    encoding = text.Encoding.of(edit.source)
    for line in lines:
        match = TEXTURE.match(line)
        if match and edit.changes_folder:
            path = file_beside(edit.source, encoding.to_name(match[2]))
            if path:
                line = match[1] + encoding.from_name(edit.from_target(path)) + line[match.end() :]
        yield line


def _turn_binary(edit: Edit, header: Header) -> None:
    with edit.source.open("rb") as file, edit.scratch.open("ab") as sink:
        _skip_header(file, header, edit.source)
        for element in header.elements:
            groups = _groups_naming_the_rest(element, edit.matrix)
            for batch in binary_batches(file, element):
                _turn_batch(batch, element, groups)
                sink.write(batch.content())
        shutil.copyfileobj(file, sink)


def _skip_header(file: BinaryIO, header: Header, path: Path) -> None:
    if header.lines[0].endswith("\r") and header.lines[-1].endswith("\r\n"):
        raise RotaxisError("Its header ends in a carriage return alone: save it with line feeds")
    file.seek(len(text.Encoding.of(path).mark) + sum(map(len, header.lines)))


def _groups_naming_the_rest(element: Element, matrix: Array) -> list[Group]:
    groups = groups_of(element, matrix)
    unknown = unknown_vectors(element, groups)
    if unknown and element.records:
        warn(
            f"Not turned, as Rotaxis cannot tell whether they are points or directions: "
            f"{', '.join(unknown)} of each {element.name}"
        )
    return groups


def _turn_batch(batch: TextBatch | BinaryBatch, element: Element, groups: list[Group]) -> None:
    for group in groups:
        are_points = group.offset is not None
        values = np.column_stack([batch.get(name, strictly=are_points) for name in group.names])
        images = group.turned(values, element.scalars)
        for name, column in zip(group.names, images.T, strict=True):
            batch.set(name, column)
