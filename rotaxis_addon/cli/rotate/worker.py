"""Run Blender in a second process, so that a file that crashes it is reported, and the rest go on.

The command sends the options, and then one job at a time. The worker answers each with a line.
"""

import json
import os
import pickle
import subprocess
import sys
from argparse import Namespace
from contextlib import suppress
from dataclasses import asdict
from importlib import import_module
from pathlib import Path
from typing import Any

from ...files.atomic import remove_scratch_of
from ..arguments import WORKER_FLAG
from ..memory_limit import is_blender_still_to_load, why_blender_does_not_fit
from .file_attempts import Report, attempt_with_blender
from .targets import Job

_MARK = "rotaxis answers: "  # Blender prints on the same stream.
_PATIENCE = 20  # Seconds.
_OWN_STATUSES = (0, 1, 2)  # Any other is that of a crash.
_CRASHED = "Blender crashed on it: it may be damaged, or too large for the memory"


class Worker:
    """It starts with the first job. Where it cannot, the jobs run in this process."""

    def __init__(self, options: Namespace) -> None:
        self._options = options
        # One file is not worth a second Blender, if this process is one.
        self._is_wanted = len(options.jobs) > 1 or is_blender_still_to_load()
        self._process: subprocess.Popen[bytes] | None = None
        self._process_id = 0  # On Windows, `_process` may only be the launcher of a Python.

    def attempt(self, job: Job) -> Report:
        if why_blender_does_not_fit():
            return Report.of(job, why_blender_does_not_fit())
        if self._is_wanted and self._process is None:
            self._start()
        if not self._is_wanted:
            return attempt_with_blender(job, self._options)
        answer = self._ask(job) if self._process else None
        if answer is not None:
            return Report(**answer)
        self.close()
        if job.target:
            remove_scratch_of(self._process_id, job.target.resolve().parent)
        return Report.of(job, _CRASHED)

    def close(self) -> None:
        if self._process:
            try:
                self._process.communicate(timeout=_PATIENCE)  # The end of its input stops it.
            except subprocess.TimeoutExpired:  # Blender's wheels can hang as they exit.
                self._process.kill()
                self._process.wait()
        self._process = None

    def _start(self) -> None:
        command, variables = _command()
        answer = None
        with suppress(OSError):  # Then there is no answer.
            pipe = subprocess.PIPE
            self._process = subprocess.Popen(
                [*command, WORKER_FLAG],
                stdin=pipe,
                stdout=pipe,
                stderr=subprocess.STDOUT,
                env=variables,
            )
            answer = self._ask(self._options)
        if answer is None:
            process = self._process
            self.close()
            # What crashed it as it started would crash this process too.
            self._is_wanted = process is not None and process.returncode not in _OWN_STATUSES
        else:
            self._process_id = answer["process_id"]

    def _ask(self, question: Namespace | Job) -> dict[str, Any] | None:
        """Return the answer, or None if the worker has ended."""
        assert self._process and self._process.stdin and self._process.stdout
        try:
            pickle.dump(question, self._process.stdin)
            self._process.stdin.flush()
        except OSError:
            return None
        for line in self._process.stdout:
            if line.startswith(_MARK.encode()):
                return json.loads(line[len(_MARK) :])
        return None


def run(_: Namespace) -> int:
    """Be the worker, until the input ends."""
    import_module("bpy")  # If this process has none, the command finds out before any job.
    options = pickle.load(sys.stdin.buffer)
    _answer({"process_id": os.getpid()})
    while True:
        try:
            job = pickle.load(sys.stdin.buffer)
        except EOFError:
            return 0
        _answer(asdict(attempt_with_blender(job, options)))


def _answer(fields: dict[str, Any]) -> None:
    print(f"\n{_MARK}{json.dumps(fields)}", flush=True)


def _command() -> tuple[list[str], dict[str, str]]:
    """Spell the command that runs this same program, and the variables that it needs."""
    variables = dict(os.environ)
    package = __name__.removesuffix(".cli.rotate.worker")
    if package.startswith("bl_ext."):
        import bpy

        return [bpy.app.binary_path, "--command", "rotaxis"], variables
    places = [str(Path(__file__).parents[3]), variables.get("PYTHONPATH", "")]
    variables["PYTHONPATH"] = os.pathsep.join(filter(None, places))
    return [sys.executable, "-P", "-m", package], variables  # -P: import nothing from the models.
