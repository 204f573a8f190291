"""Decide where each result goes, and refuse a plan that would harm an input."""

import os
import sys
from collections.abc import Hashable
from pathlib import Path
from typing import NamedTuple

from ...core.errors import RotaxisError
from ..memory_limit import why_blender_does_not_fit
from ..output import silenced
from .editing import has_openusd
from .formats import format_of, is_usd
from .model_search import find_inputs


class Job(NamedTuple):
    source: Path
    target: Path | None  # None for a dry run that names no output.
    problem: str | None = None  # Why it cannot start.


def plan_jobs(
    arguments: list[Path], output: Path | None, folder: Path | None, in_place: bool
) -> list[Job]:
    if output and not output.suffix:
        raise RotaxisError(f"{output} has no extension: for a folder, use --output-dir")
    if output:
        format_of(output)
    jobs = []
    for argument in arguments:
        for path, in_tree, problem in find_inputs(argument, folder):
            if problem:
                jobs.append(Job(path, None, problem))
            elif folder:
                jobs.append(Job(path, folder / in_tree))
            else:
                jobs.append(Job(path, path if in_place else output))
    jobs = list(dict.fromkeys(jobs))  # A wildcard can find a file twice.
    sources_by_target = _check_targets(jobs, in_place)
    _check_layers(jobs, sources_by_target)
    return jobs


def identity(path: Path) -> Hashable:
    """Return what all names of one file share. Case is ignored where file systems usually do."""
    if _exists(path):
        status = path.stat()
        if status.st_ino:  # Some network drives give 0 for every file.
            return status.st_dev, status.st_ino
    name = os.path.realpath(path)
    return name if sys.platform == "linux" else name.casefold()


def _check_targets(jobs: list[Job], in_place: bool) -> dict[Hashable, Path]:
    """Refuse a target that is an input or is shared. Returns the source of each target."""
    inputs = {identity(job.source) for job in jobs if _exists(job.source)}
    taken: dict[Hashable, Path] = {}
    for source, target, _ in jobs:
        if target is None:
            continue
        place = identity(target)
        if place in inputs and not in_place:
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
    return taken


def _check_layers(jobs: list[Job], sources_by_target: dict[Hashable, Path]) -> None:
    """Refuse to overwrite a USD layer that an input refers to, where it would then turn twice."""
    if not any(job.target and is_usd(job.target) and _exists(job.target) for job in jobs):
        return
    if why_blender_does_not_fit():  # Then no USD is written, and each job says why.
        return
    with silenced():
        if not has_openusd():
            return
        from ...files import usd

        for source, _, _ in jobs:
            if not is_usd(source):
                continue
            for layer in usd.layers_of(source):
                writer = sources_by_target.get(identity(layer))
                if writer and (not is_usd(writer) or usd.has_something_to_turn(writer)):
                    raise RotaxisError(
                        f"{source} refers to {layer}, which would be overwritten and so turn "
                        "twice in it: name only the scene, or use a new --output-dir"
                    )


def _exists(path: Path) -> bool:
    return os.path.exists(path)  # noqa: PTH110  # Path's raises on a name that is too long.
