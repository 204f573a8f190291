"""Wavefront OBJ, and its material libraries."""

import hashlib
import os
import re
from functools import partial
from pathlib import Path

from ..core.errors import RotaxisError
from . import text
from .edit import NOTHING, TRUNCATED, Y_UP, Edit, Result, as_blender_names, file_beside

_CONTINUED = r"\\[ \t]*+(?:\r\n?|\n)"
_GAP = rf"(?:[ \t]|{_CONTINUED})"
_VERTEX, _NORMAL = text.triples_after("v", _GAP), text.triples_after("vn", _GAP)
_OBJECT = re.compile(r"[\r\n][ \t]*+[oO][ \t]++([^\r\n]*+)")
_LIBRARY = re.compile(r"([\r\n][ \t]*+mtllib[ \t]++)([^\r\n]*[^\s])", re.IGNORECASE | re.ASCII)
_TEXTURE = re.compile(rb"(?im)^([ \t]*(?:map_\w+|bump|disp|decal|refl|norm)[ \t]+)([^\r\n]*[^\s])")
_KEYWORD = re.compile(r"\n[ \t]*+(?=[a-z]*[A-Z])[A-Za-z]+")
_CORNER = re.compile(r"-?\d+(?:/-?\d*/-?\d+|/-?\d+)?")


def turn(edit: Edit) -> Result:
    matrix, encoding = edit.in_file(Y_UP), text.Encoding.of(edit.source)
    result, vertices, ending = Result([]), 0, ""

    def library(match: re.Match[str]) -> str:
        return match[1] + encoding.from_name(
            _bring_libraries(encoding.to_name(match[2]), edit, result)
        )

    with text.reading(edit.source) as file, text.writing(edit.scratch, edit.source) as sink:
        for block in text.blocks(file):
            ending, letters = (ending + block[-4096:][1:])[-4096:], block.lower()
            if "v" in letters:  # Most blocks are all faces, which this spares the patterns.
                block, count = text.turn_triples(block, _VERTEX, matrix, are_points=True)
                vertices += count
            if "vn" in letters:
                block, _ = text.turn_triples(block, _NORMAL, matrix, are_points=False)
            if "o" in letters:
                result.names += (encoding.to_name(name).strip() for name in _OBJECT.findall(block))
            if edit.changes_folder and "mtllib" in letters:
                block = _LIBRARY.sub(library, block)
            sink.write(block[1:])
    if not vertices:
        raise RotaxisError(NOTHING)
    with text.reading(edit.source) as file:
        is_from_blender = file.read(9) == "# Blender"
    if _is_cut_off(ending, is_from_blender):
        raise RotaxisError(TRUNCATED)
    result.names = as_blender_names(result.names or [edit.source.stem])
    return result


def write_for_blender(source: Path, copy: Path) -> None:
    encoding = text.Encoding.of(source)

    def library(match: re.Match[str]) -> str:
        paths = _library_paths(source.parent, encoding.to_name(match[2]))
        places = (os.path.relpath(path, copy.parent) for path in paths)
        return "".join(f"\nmtllib {encoding.from_name(place)}" for place in places) or "\n"

    def tidy(block: str) -> str:
        block = _KEYWORD.sub(lambda match: match[0].lower(), re.sub(_CONTINUED, " ", block))
        return _LIBRARY.sub(library, block)

    text.write_plainly(source, copy, tidy)


def group_count(path: Path) -> int:
    with text.reading(path) as file:
        found = (re.findall(r"[\r\n][gG] +(.*)", block) for block in text.blocks(file))
        return len({name for names in found for name in names})


def free_library_name(wanted: Path, content: bytes) -> Path:
    """Never that of a library with other materials, which another file may rely on."""
    if not wanted.exists() or wanted.read_bytes() == content:
        return wanted
    return wanted.with_stem(f"{wanted.stem}-{hashlib.sha256(content).hexdigest()[:8]}")


def _library_paths(folder: Path, names: str) -> list[Path]:
    """Blender reads the rest of the line as one name, and other programs as several."""
    if whole := file_beside(folder, names.strip('"')):
        return [whole]
    return [path for name in names.split() if (path := file_beside(folder, name))]


def _bring_libraries(names: str, edit: Edit, result: Result) -> str:
    """Copy them beside the result, their textures still in reach. Returns what to call them."""
    copies = []
    for path in _library_paths(edit.source.parent, names):
        content = _TEXTURE.sub(partial(_texture, path.parent, edit), path.read_bytes())
        if b"newmtl" in content.lower():
            copies.append(free_library_name(edit.target.with_name(path.name), content))
            result.companions[copies[-1]] = content
    return " ".join(copy.name for copy in copies) or names


def _texture(folder: Path, edit: Edit, match: re.Match[bytes]) -> bytes:
    """Options may come before the file's name, and that may hold spaces."""
    words = match[2].split(b" ")
    for start in range(len(words)):
        if path := file_beside(folder, os.fsdecode(b" ".join(words[start:])).strip('"')):
            return match[1] + b" ".join([*words[:start], os.fsencode(edit.from_target(path))])
    return match[0]


def _is_cut_off(ending: str, is_from_blender: bool) -> bool:
    """OBJ has no end mark, so a cut between two faces cannot be seen."""
    last = re.sub(_CONTINUED, " ", ending).strip().splitlines()[-1:]
    keyword, *words = "".join(last).partition("#")[0].lower().split() or [""]
    if keyword == "f":
        forms = {re.sub(r"-?\d+", "1", word) for word in words}
        return len(words) < 3 or len(forms) > 1 or not all(map(_CORNER.fullmatch, words))
    if keyword in ("v", "vn") and len(words) >= 3 and not ending.endswith(("\n", "\r")):
        x, y, z = (len(word.partition(".")[2]) for word in words[:3])
        is_padded = is_from_blender or words[1].endswith("0")  # Then z should be as long.
        return words[2] in "+-" or (is_padded and x == y > max(z, 1))
    return keyword in ("vt", "usemtl")
