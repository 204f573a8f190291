"""Notice the damaged files that Blender's importers would read in part without a word."""

import re
from pathlib import Path

from ..core.errors import RotaxisError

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
    check = _CHECKS.get(path.suffix.lower())
    if check and not check(head, tail, size):
        raise RotaxisError("The file is truncated, or is not what its extension says")


def _stl_is_whole(head: bytes, tail: bytes, size: int) -> bool:
    return size == 84 + 50 * int.from_bytes(head[80:84], "little") or b"endsolid" in tail.lower()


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
