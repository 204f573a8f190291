"""The .mtl files of an OBJ, which must still find their textures from a new place."""

import hashlib
import re
from collections.abc import Callable
from pathlib import Path

from ..edit import Edit, Result, file_as_importers_find_it, file_beside, legible
from ..text import Encoding

_TEXTURE = re.compile(
    r"(?ima)((?:^|(?<=\r))[ \t]*(?:map_\w+|bump|disp|decal|refl|norm)[ \t]+)([^\r\n]*[^\s])"
)


def bring_libraries(names: str, edit: Edit, result: Result) -> str:
    """Have the libraries of one `mtllib` line copied beside the result. Returns their new names."""
    copies = []
    for path in _library_paths(edit.source, names):
        library = _with_textures_at(path, edit.from_target)
        if "newmtl" not in library.lower():
            continue
        encoding = Encoding.of(path)
        content = encoding.mark + encoding.from_utf8(library.encode(errors="surrogateescape"))
        copy = free_library_name(edit.target.with_name(path.name), content)
        result.companions[copy] = content
        copies.append(copy.name)
    new_names = " ".join(copies)
    if new_names in ("", legible(names)):
        return names  # As the file spells them.
    return new_names


def copy_libraries_for_blender(names: str, source: Path, copy_folder: Path) -> list[str]:
    """Copy the libraries of one `mtllib` line, with absolute paths. Returns the copies' names.

    No relative path leads out of a temporary folder that is on another drive.
    """
    copies = []
    for path in _library_paths(source, names):
        library = legible(_with_textures_at(path, Path.as_posix))
        content = "\n".join(library.splitlines()).encode()
        copy = free_library_name(copy_folder / "materials.mtl", content)
        copy.write_bytes(content)
        copies.append(copy.name)
    return copies


def free_library_name(wanted: Path, content: bytes) -> Path:
    """Avoid the name of a library with other materials, which another file may rely on."""
    if not wanted.exists() or wanted.read_bytes() == content:
        return wanted
    return wanted.with_stem(f"{wanted.stem}-{hashlib.sha256(content).hexdigest()[:8]}")


def _library_paths(source: Path, names: str) -> list[Path]:
    """Find the files. Blender reads the rest of the line as one name, other programs as several."""
    whole = file_beside(source, names.strip('"'))
    if whole:
        return [whole]
    paths = (file_beside(source, name) for name in names.split())
    return [path for path in paths if path]


def _with_textures_at(library: Path, spell: Callable[[Path], str]) -> str:
    """Read a library, with the path of each texture that exists spelled anew."""

    def respelled(match: re.Match[str]) -> str:
        # Options may come before the file's name, and that may hold spaces.
        words = match[2].split(" ")
        for start in range(len(words)):
            reference = " ".join(words[start:]).strip('"')
            path = file_beside(library, reference)
            if path:
                return match[1] + " ".join([*words[:start], spell(path)])
        path = file_as_importers_find_it(library, match[2])
        if path and not match[2].startswith("-"):
            return match[1] + spell(path)
        return match[0]

    data = Encoding.of(library).without_mark(library.read_bytes())
    return _TEXTURE.sub(respelled, data.decode(errors="surrogateescape"))
