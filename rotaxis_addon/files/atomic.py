"""Put a result in its place without ever leaving half a file."""

import os
import shutil
import stat
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..core.errors import RotaxisError

SCRATCH_PREFIX = ".rotaxis-"


@contextmanager
def scratch_beside(target: Path, suffix: str) -> Iterator[Path]:
    """Lend a free name in the target's folder, where relative paths mean what they will there."""
    target.parent.mkdir(parents=True, exist_ok=True)
    stem = f"{SCRATCH_PREFIX}{os.getpid()}-{uuid.uuid4().hex[:8]}"
    try:
        yield target.with_name(stem + suffix)
    finally:
        _remove_all(target.parent, stem)


def remove_scratch_of(process_id: int, folder: Path) -> None:
    """Tidy up after a process that has crashed."""
    _remove_all(folder, f"{SCRATCH_PREFIX}{process_id}-")


def _remove_all(folder: Path, start_of_name: str) -> None:
    for leftover in folder.glob(f"{start_of_name}*"):
        if leftover.is_dir():
            shutil.rmtree(leftover)
        else:
            leftover.unlink()


def commit(scratch: Path, target: Path) -> None:
    """Give a finished scratch file the target's name, in one step."""
    with scratch.open("ab", buffering=0) as file:
        # Some exporters ignore a full disk. Then one more byte does not fit either.
        size = file.tell()
        file.write(b"\0")
        file.truncate(size)
        os.fsync(file.fileno())
    if target.is_file():
        shutil.copymode(target, scratch)
    try:
        scratch.replace(target)
    except PermissionError as error:
        scratch.chmod(stat.S_IREAD | stat.S_IWRITE)  # Windows deletes no read-only file.
        raise RotaxisError(f"Cannot replace {target}: {_why_refused(target)}") from error


def _why_refused(target: Path) -> str:
    if target.is_dir():
        return "it is a folder; choose another name"
    if not target.exists() or target.stat().st_mode & stat.S_IWRITE:
        return "it is protected, or open in another program; close it there, or write elsewhere"
    return "it is read-only; make it writable, or write elsewhere"


def write_whole(target: Path, content: bytes) -> None:
    with scratch_beside(target, target.suffix) as scratch:
        scratch.write_bytes(content)
        commit(scratch, target)
