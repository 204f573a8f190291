"""Turn the vertices and normals of an OBJ, and leave every other letter as it is."""

import re
from pathlib import Path

from ...core.errors import RotaxisError, warn
from ...core.inputs import Array
from .. import text
from ..edit import NOTHING_TO_TURN, TRUNCATED, Y_UP, Box, Edit, Result, as_blender_names, legible
from .obj_materials import bring_libraries, copy_libraries_for_blender

_CONTINUED = r"\\[ \t]*+(?:\r\n?|\n)"
_GAP = rf"(?:[ \t]|{_CONTINUED})"
_VERTEX = text.triples_after("v", _GAP)
_NORMAL = text.triples_after("vn", _GAP)
_OBJECT = re.compile(r"[\r\n][ \t]*+[oO][ \t]++([^\r\n]*+)")
_LIBRARY = re.compile(r"([\r\n][ \t]*+mtllib[ \t]++)([^\r\n]*[^\s])", re.IGNORECASE | re.ASCII)
# Statements that bring in the geometry of another file.
_OTHER_MODEL = re.compile(r"[\r\n][ \t]*+(?:call|shadow_obj|trace_obj)[ \t]++(\S+)", re.IGNORECASE)
_KEYWORD = re.compile(r"\n[ \t]*+(?=[a-z]*[A-Z])[A-Za-z]+")
_ENDING = 4096  # Letters kept, in which to find the last line.
_BLENDERS_DECIMALS = {"v": (3, 6), "vt": (2, 6), "vn": (3, 4)}  # Of how many numbers, how many.


def turn(edit: Edit) -> Result:
    matrix = edit.in_file(Y_UP)
    encoding = text.Encoding.of(edit.source)
    result = Result([])
    vertices = 0
    ending = ""

    def new_library_line(match: re.Match[str]) -> str:
        names = bring_libraries(encoding.to_name(match[2]), edit, result)
        return match[1] + encoding.from_name(names)

    with text.reading(edit.source) as file, text.writing(edit.scratch, edit.source) as sink:
        for block in text.blocks(file):
            ending = (ending + block[-_ENDING:][1:])[-_ENDING:]
            letters = block.lower()  # Most blocks are all faces, which this spares the patterns.
            if "v" in letters:
                block, count = text.turn_triples(block, _VERTEX, matrix, are_points=True)
                vertices += count
            if "vn" in letters:
                block, _ = text.turn_triples(block, _NORMAL, matrix, are_points=False)
            if "o" in letters:
                for name in _OBJECT.findall(block):
                    result.names.append(legible(encoding.to_name(name)).strip())
            if "call" in letters or "_obj" in letters:
                for name in _OTHER_MODEL.findall(block):
                    warn(f"It brings in {legible(encoding.to_name(name))}, which is not turned")
            if edit.changes_folder and "mtllib" in letters:
                block = _LIBRARY.sub(new_library_line, block)
            sink.write(block[1:])
    if not vertices:
        raise RotaxisError(NOTHING_TO_TURN)
    if _is_cut_off(ending, edit.source):
        raise RotaxisError(TRUNCATED)
    result.names = as_blender_names(result.names or [edit.source.stem])
    return result


def bounds(path: Path) -> Array | None:
    box = Box()
    for points in text.points_in(path, _VERTEX):
        box.add(points, Y_UP)
    return box.corners


def write_for_blender(source: Path, copy: Path) -> None:
    def new_library_lines(match: re.Match[str]) -> str:
        names = copy_libraries_for_blender(match[2], source, copy.parent)
        return "".join(f"\nmtllib {name}" for name in names) or "\n"

    def tidy(block: str) -> str:
        block = re.sub(_CONTINUED, " ", block)
        block = _KEYWORD.sub(lambda match: match[0].lower(), block)
        return _LIBRARY.sub(new_library_lines, block)

    text.write_plainly(source, copy, tidy)


def group_count(path: Path) -> int:
    names = set()
    with text.reading(path) as file:
        for block in text.blocks(file):
            names.update(re.findall(r"[\r\n][gG] +([^\r\n]*)", block))
    return len(names)


def _is_cut_off(ending: str, path: Path) -> bool:
    """Tell whether the file stops within a statement. A cut between two cannot be seen."""
    last_line = re.split(r"[\r\n]", re.sub(_CONTINUED, " ", ending))[-1]
    keyword, *words = last_line.partition("#")[0].lower().split() or [""]
    if keyword == "f":  # All corners of a face have the same form, such as 1/2/3 or 1//3.
        forms = {re.sub(r"-?\d+", "1", word) for word in words}
        return len(words) < 3 or len(forms) > 1
    if keyword in _BLENDERS_DECIMALS and _is_from_blender(path):
        count, decimals = _BLENDERS_DECIMALS[keyword]
        lengths = [len(word.partition(".")[2]) for word in words[:count]]
        is_as_blender_wrote = lengths[:1] == [decimals] or len(words) < count
        return is_as_blender_wrote and lengths != [decimals] * count
    return keyword == "vt" and not words


def _is_from_blender(path: Path) -> bool:
    with text.reading(path) as file:
        return file.read(9) == "# Blender"
