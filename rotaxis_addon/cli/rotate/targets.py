"""Decide where each result goes, and put it there without ever leaving half a file."""

import os
import shutil
import sys
import uuid
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ...core.errors import RotaxisError
from .formats import format_of

SCRATCH_PREFIX = ".rotaxis-"


def plan_targets(
    sources: list[Path], output: Path | None, folder: Path | None
) -> list[tuple[Path, Path]]:
    """With neither `output` nor `folder`, each source is its own target."""
    if output:
        format_of(output)
    jobs = [(source, output or (folder / source.name if folder else source)) for source in sources]
    inputs = {_identity(source) for source in sources if os.path.exists(source)}  # noqa: PTH110
    taken: dict[Hashable, Path] = {}
    for source, target in jobs:
        place = _identity(target)
        if not (output or folder) and source.suffix.lower() != ".blend":
            raise RotaxisError(
                f"--in-place is for .blend alone, as {source} could lose things on the way through "
                "Blender: use --output or --output-dir"
            )
        if (output or folder) and place in inputs:
            raise RotaxisError(
                f"The output would overwrite the input {target}: "
                "choose another place, or --in-place for a .blend"
            )
        if place in taken:
            raise RotaxisError(
                f"{taken[place]} and {source} would both be written to {target}: "
                "give each its own output"
            )
        taken[place] = source
    return jobs


@contextmanager
def scratch_beside(target: Path, suffix: str) -> Iterator[Path]:
    """A free name in the same folder, where relative paths mean what they will in the target."""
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


def _identity(path: Path) -> Hashable:
    """The same for all names of one file. Case is ignored where file systems usually do."""
    try:
        status = path.stat()
    except OSError:
        name = os.path.realpath(path)
        return name if sys.platform == "linux" else name.casefold()
    return status.st_dev, status.st_ino
