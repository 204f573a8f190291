"""`rotaxis rotate`: go through the files, and report on each."""

import json
import shutil
import sys
from argparse import Namespace
from dataclasses import asdict, dataclass, field
from pathlib import Path

from ...core.errors import collecting_warnings
from ..matrix_file import read_rigid_motion
from ..output import describe, silenced
from .editing import bounds_of, edit_file, editor_for
from .motions import fixed_motion, needs_objects, turn_through_center
from .targets import Job

_NAMES_SHOWN = 8


@dataclass
class Report:
    input: str
    output: str | None
    moved: list[str] = field(default_factory=list)
    error: str | None = None
    warnings: list[str] = field(default_factory=list)


def run(options: Namespace) -> int:
    if options.matrix is not None:
        options.rigid_motion = read_rigid_motion(options.matrix)
    reports = []
    for number, job in enumerate(options.jobs, 1):
        _show_progress(f"[{number}/{len(options.jobs)}] {job.source}")
        report = _attempt(job, options)
        reports.append(report)
        _show_progress("")
        for warning in report.warnings:
            print(f"rotaxis: {job.source}: warning: {warning}", file=sys.stderr)
        if report.error:
            print(f"rotaxis: {job.source}: {report.error}", file=sys.stderr)
        elif not options.json:
            print(_summary(report, options.dry_run), flush=True)
    if options.json:
        print(json.dumps({"dry_run": options.dry_run, "files": list(map(asdict, reports))}))
    return int(any(report.error for report in reports))


def _attempt(job: Job, options: Namespace) -> Report:
    report = Report(str(job.source), str(job.target) if job.target else None, error=job.problem)
    if job.problem:
        return report
    with silenced(), collecting_warnings() as warnings:
        try:
            report.moved = _rotate(job.source, job.target or job.source, options)
            report.warnings = warnings
        except Exception as error:  # noqa: BLE001  # Whatever it is, the other files go on.
            report.error = describe(error)
    return report


def _rotate(source: Path, target: Path, options: Namespace) -> list[str]:
    """Turn one file, without Blender if that can be done. Returns the names of what moved."""
    editor = editor_for(source, target)
    if editor and not needs_objects(options):
        motion = fixed_motion(options)
        if motion is None:
            box = bounds_of(editor, source)
            if box is not None:
                motion = turn_through_center(box, options)
        if motion is not None:
            return edit_file(
                editor, source, None if options.dry_run else target, motion.matrices[0]
            )
    from .blender_job import rotate_with_blender

    return rotate_with_blender(source, target, editor, options)


def _summary(report: Report, dry_run: bool) -> str:
    names = report.moved
    if dry_run and report.output is None:
        return f"{report.input}: would rotate {', '.join(names)}"
    if dry_run:
        return f"{report.input}: would rotate {', '.join(names)}, and write {report.output}"
    shown = ", ".join(names[:_NAMES_SHOWN])
    if len(names) > _NAMES_SHOWN:
        shown += f" and {len(names) - _NAMES_SHOWN:,} more"
    return f"{report.input}: rotated {shown}; wrote {report.output}"


def _show_progress(text: str) -> None:
    """Overwrite the terminal's last line. Spaces clear it, as cmd.exe may show an escape code."""
    if sys.stderr.isatty():
        width = shutil.get_terminal_size().columns - 1
        print(f"\r{text[:width]:{width}}\r", end="", file=sys.stderr, flush=True)
