"""`rotaxis rotate`: go through the files, and report on each."""

import json
import shutil
import sys
from argparse import Namespace
from contextlib import closing
from dataclasses import asdict

from ..matrix_file import read_rigid_motion
from .file_attempts import Report, attempt_alone
from .worker import Worker

_NAMES_SHOWN = 8


def run(options: Namespace) -> int:
    if options.matrix is not None:
        options.rigid_motion = read_rigid_motion(options.matrix)
    reports = []
    with closing(Worker(options)) as worker:
        for number, job in enumerate(options.jobs, 1):
            _show_progress(f"[{number}/{len(options.jobs)}] {job.source}")
            report = attempt_alone(job, options) or worker.attempt(job)
            _show_progress("")
            _tell(report, options)
            reports.append(report)
    if options.json:
        print(json.dumps({"dry_run": options.dry_run, "files": list(map(asdict, reports))}))
    return int(any(report.error for report in reports))


def _tell(report: Report, options: Namespace) -> None:
    for warning in report.warnings:
        print(f"rotaxis: {report.input}: warning: {warning}", file=sys.stderr)
    if report.error:
        print(f"rotaxis: {report.input}: {report.error}", file=sys.stderr)
    elif not options.json:
        print(_summary(report, options.dry_run), flush=True)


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
