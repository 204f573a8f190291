"""Try to turn one file, and report how it went."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from ...core.errors import collecting_warnings
from ..output import describe, silenced
from .editing import bounds_of, edit_file, editor_for
from .formats import is_usd
from .motions import fixed_motion, needs_objects, turn_through_center
from .targets import Job

# Takes a source and a target. Gives the names of what moved, or None if it cannot do that job.
Way = Callable[[Path, Path, Namespace], list[str] | None]


@dataclass
class Report:
    input: str
    output: str | None
    moved: list[str] = field(default_factory=list)
    error: str | None = None
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, job: Job, error: str | None = None) -> "Report":
        return cls(str(job.source), str(job.target) if job.target else None, error=error)


def attempt_alone(job: Job, options: Namespace) -> Report | None:
    """Do the job if it needs neither Blender nor OpenUSD, and so cannot crash. Else return None."""
    if job.problem:
        return Report.of(job, job.problem)
    if is_usd(job.source):
        return None
    return _attempt(_edit, job, options)


def attempt_with_blender(job: Job, options: Namespace) -> Report:
    report = _attempt(_edit_usd_or_load, job, options)
    assert report
    return report


def _attempt(way: Way, job: Job, options: Namespace) -> Report | None:
    report = Report.of(job)
    with silenced(), collecting_warnings() as warnings:
        try:
            moved = way(job.source, job.target or job.source, options)
        except Exception as error:  # noqa: BLE001  # Whatever it is, the other files go on.
            return Report.of(job, describe(error))
    if moved is None:
        return None
    report.moved = moved
    report.warnings = warnings
    return report


def _edit(source: Path, target: Path, options: Namespace) -> list[str] | None:
    editor = editor_for(source, target)
    if editor is None or needs_objects(options):
        return None
    motion = fixed_motion(options)
    if motion is None:
        box = bounds_of(editor, source)
        if box is None:
            return None
        motion = turn_through_center(box, options)
    return edit_file(editor, source, None if options.dry_run else target, motion.matrices[0])


def _edit_usd_or_load(source: Path, target: Path, options: Namespace) -> list[str]:
    if is_usd(source):
        moved = _edit(source, target, options)
        if moved is not None:
            return moved
    from .blender_job import rotate_with_blender

    return rotate_with_blender(source, target, editor_for(source, target), options)
