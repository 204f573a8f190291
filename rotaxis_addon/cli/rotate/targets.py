"""Decide where each result goes."""

import os
import sys
from collections.abc import Hashable
from pathlib import Path

from ...core.errors import RotaxisError
from .formats import format_of

NOT_IN_PLACE = (
    "--in-place is for edits that lose nothing, and this one must go through Blender's importer "
    "and exporter: use --output or --output-dir"
)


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
        if not (output or folder) and source.suffix.lower() == ".fbx":
            raise RotaxisError(f"{source}: {NOT_IN_PLACE}")
        if (output or folder) and place in inputs:
            raise RotaxisError(
                f"The output would overwrite the input {target}: "
                "choose another place, or --in-place"
            )
        if place in taken:
            raise RotaxisError(
                f"{taken[place]} and {source} would both be written to {target}: "
                "give each its own output"
            )
        taken[place] = source
    return jobs


def _identity(path: Path) -> Hashable:
    """The same for all names of one file. Case is ignored where file systems usually do."""
    status = path.stat() if os.path.exists(path) else None  # noqa: PTH110  # Path's can raise.
    if status and status.st_ino:  # Some network drives give 0 for every file.
        return status.st_dev, status.st_ino
    name = os.path.realpath(path)
    return name if sys.platform == "linux" else name.casefold()
