"""`rotaxis rotate`: go through the files, and report on each."""

import json
import math
import shutil
import sys
from argparse import Namespace
from dataclasses import asdict, dataclass, field
from pathlib import Path

from ...core.errors import RotaxisError, collecting_warnings
from ...core.rotation import rotation_matrix
from ..output import NEEDS_BLENDER, describe, silenced
from .editing import edit_file, editor_for

_NAMES_SHOWN = 8


@dataclass
class Report:
    input: str
    output: str
    moved: list[str] = field(default_factory=list)
    error: str | None = None
    warnings: list[str] = field(default_factory=list)


def run(options: Namespace) -> int:
    reports = []
    for number, (source, target) in enumerate(options.jobs, 1):
        _show_progress(f"[{number}/{len(options.jobs)}] {source}")
        reports.append(report := _attempt(source, target, options))
        _show_progress("")
        for warning in report.warnings:
            print(f"rotaxis: {source}: warning: {warning}", file=sys.stderr)
        if report.error:
            print(f"rotaxis: {source}: {report.error}", file=sys.stderr)
        elif not options.json:
            print(_summary(report, options.dry_run), flush=True)
    if options.json:
        print(json.dumps({"dry_run": options.dry_run, "files": list(map(asdict, reports))}))
    return int(any(report.error for report in reports))


def _attempt(source: Path, target: Path, options: Namespace) -> Report:
    report = Report(str(source), str(target))
    with silenced(), collecting_warnings() as warnings:
        try:
            report.moved, report.warnings = _rotate(source, target, options), warnings
        except (RotaxisError, OSError) as error:
            report.error = describe(error)
        except ModuleNotFoundError as error:
            if error.name != "bpy":
                raise
            report.error = NEEDS_BLENDER
    return report


def _rotate(source: Path, target: Path, options: Namespace) -> list[str]:
    editor = editor_for(source, target)
    if editor and options.points and not (options.objects or options.collection is not None):
        matrix = rotation_matrix(options.axis, math.radians(options.angle))
        return edit_file(editor, source, None if options.dry_run else target, matrix)
    from .job import rotate_with_blender

    return rotate_with_blender(source, target, editor, options)


def _summary(report: Report, dry_run: bool) -> str:
    names = report.moved
    if dry_run:
        return f"{report.input}: would rotate {', '.join(names)}, and write {report.output}"
    shown = ", ".join(names[:_NAMES_SHOWN])
    if len(names) > _NAMES_SHOWN:
        shown += f" and {len(names) - _NAMES_SHOWN:,} more"
    return f"{report.input}: rotated {shown}; wrote {report.output}"


def _show_progress(text: str) -> None:
    if sys.stderr.isatty():
        width = shutil.get_terminal_size().columns - 1
        print(f"\r\033[K{text[:width]}", end="", file=sys.stderr, flush=True)
