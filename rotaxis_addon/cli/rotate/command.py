"""`rotaxis rotate`: go through the files, and report on each."""

import json
import shutil
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from ...core.errors import RotaxisError
from ..output import describe, silenced

_NAMES_SHOWN = 8


def run(options: Namespace) -> int:
    reports = []
    for number, (source, target) in enumerate(options.jobs, 1):
        _show_progress(f"[{number}/{len(options.jobs)}] {source}")
        reports.append(report := _attempt(source, target, options))
        _show_progress("")
        if report["error"]:
            print(f"rotaxis: {source}: {report['error']}", file=sys.stderr)
        elif not options.json:
            print(_summary(report, options.dry_run), flush=True)
    if options.json:
        print(json.dumps({"dry_run": options.dry_run, "files": reports}))
    return int(any(report["error"] for report in reports))


def _attempt(source: Path, target: Path, options: Namespace) -> dict[str, Any]:
    report: dict[str, Any] = {
        "input": str(source),
        "output": str(target),
        "moved": [],
        "error": None,
    }
    with silenced():
        from .job import rotate_file  # Blender chatters as it loads, too.

        try:
            report["moved"] = rotate_file(source, target, options)
        except (RotaxisError, OSError) as error:
            report["error"] = describe(error)
    return report


def _summary(report: dict[str, Any], dry_run: bool) -> str:
    names = report["moved"]
    if dry_run:
        return f"{report['input']}: would rotate {', '.join(names)}, and write {report['output']}"
    more = f" and {len(names) - _NAMES_SHOWN:,} more" * (len(names) > _NAMES_SHOWN)
    shown = ", ".join(names[:_NAMES_SHOWN]) + more
    return f"{report['input']}: rotated {shown}; wrote {report['output']}"


def _show_progress(text: str) -> None:
    if sys.stderr.isatty():
        width = shutil.get_terminal_size().columns - 1
        print(f"\r\033[K{text[:width]}", end="", file=sys.stderr, flush=True)
