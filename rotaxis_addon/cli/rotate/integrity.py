"""Notice the damaged files that Blender's importers would read in part without a word."""

import codecs
import re
from pathlib import Path

from ...core.errors import RotaxisError

_WHOLE_OBJ_LINE = re.compile(
    rb"(v|vn)(\s+\S*[\d.]){3,}\s*|f(\s+-?\d+(/\d*/-?\d+|/-?\d+)?){3,}\s*|(?!(v|vn|f)\b).*"
)


def require_whole(path: Path) -> None:
    with path.open("rb") as file:
        head, size = file.read(4096), file.seek(0, 2)
        file.seek(max(size - 4096, 0))
        tail = file.read()
    if not size:
        raise RotaxisError("The file is empty")
    suffix = path.suffix.lower()
    if suffix in _CHECKS and not (suffix == ".stl" and _is_binary_stl(head, size)):
        if form := _misread_form(head):
            raise RotaxisError(f"Blender misreads {form}: save it as plain UTF-8, with line feeds")
        if not _CHECKS[suffix](head, tail, size):
            raise RotaxisError("The file is truncated, or is not what its extension says")


def _misread_form(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "UTF-16 text"
    # Before a comment or a name, the mark does no harm.
    if re.match(codecs.BOM_UTF8 + rb"(v|ply|mtllib)", head):
        return "text that starts with a byte order mark"
    if b"\r" in head and b"\n" not in head and b"\0" not in head:
        return "lines that end in a carriage return alone"
    return "decimal commas" if re.search(rb"(?m)^\s*(v|vertex) +-?\d+,\d", head) else ""


def _is_binary_stl(head: bytes, size: int) -> bool:
    return size == 84 + 50 * int.from_bytes(head[80:84], "little")


def _stl_is_whole(head: bytes, tail: bytes, size: int) -> bool:
    return b"endsolid" in tail.lower()


def _obj_is_whole(head: bytes, tail: bytes, size: int) -> bool:
    """OBJ has no end mark, so a cut between two faces cannot be seen."""
    last = tail.rstrip().rpartition(b"\n")[2]
    if b"\0" in head or last.startswith((b"vt ", b"usemtl ")):
        return False
    if tail.endswith((b"\n", b"\r")):
        return True
    return not head.startswith(b"# Blender") and bool(
        _WHOLE_OBJ_LINE.fullmatch(last.partition(b"#")[0])
    )


def _ply_is_whole(head: bytes, tail: bytes, size: int) -> bool:
    return head.startswith(b"ply") and (b"end_header" in head or size > len(head))


_CHECKS = {".stl": _stl_is_whole, ".obj": _obj_is_whole, ".ply": _ply_is_whole}
