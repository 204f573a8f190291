"""Put a result in its place without ever leaving half a file."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

SCRATCH_PREFIX = ".rotaxis-"


@contextmanager
def scratch_beside(target: Path, suffix: str) -> Iterator[Path]:
    """A free name in the same folder, where relative paths mean what they will in the target."""
    target.parent.mkdir(parents=True, exist_ok=True)
    stem = SCRATCH_PREFIX + uuid.uuid4().hex[:12]
    try:
        yield target.with_name(stem + suffix)
    finally:
        for leftover in target.parent.glob(f"{stem}*"):
            (shutil.rmtree if leftover.is_dir() else os.unlink)(leftover)


def commit(scratch: Path, target: Path) -> None:
    with scratch.open("ab", buffering=0) as file:
        # Some exporters ignore a full disk. Then one more byte does not fit either.
        size = file.tell()
        file.write(b"\0")
        file.truncate(size)
        os.fsync(file.fileno())
    if target.exists():
        shutil.copymode(target, scratch)
    scratch.replace(target)


def write_whole(target: Path, content: bytes) -> None:
    with scratch_beside(target, target.suffix) as scratch:
        scratch.write_bytes(content)
        commit(scratch, target)
