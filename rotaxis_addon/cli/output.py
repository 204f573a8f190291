"""What the commands print, and what they keep Blender from printing."""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path

from ..core.errors import RotaxisError
from ..core.inputs import Array
from ..files.atomic import SCRATCH_PREFIX

NEEDS_BLENDER = "This needs Blender's bpy module, which exists for Python 3.11 and 3.13: use one"


def format_matrix(matrix: Array) -> str:
    cells = [[repr(value + 0.0).removesuffix(".0") for value in row] for row in matrix.tolist()]
    width = max(len(cell) for row in cells for cell in row)
    return "\n".join("  ".join(cell.rjust(width) for cell in row) for row in cells)


def describe(error: Exception) -> str:
    """Say what went wrong, in one line for the user."""
    if isinstance(error, ModuleNotFoundError) and error.name == "bpy":
        return NEEDS_BLENDER
    if isinstance(error, MemoryError):
        return "There is not enough memory for it"
    if not isinstance(error, RotaxisError | OSError):
        return f"A fault in Rotaxis or Blender; please report it: {error!r}"
    if not (isinstance(error, OSError) and error.strerror):
        return str(error)
    place = error.filename2 or error.filename
    if not place:
        return error.strerror
    if SCRATCH_PREFIX in str(place):  # The name of a scratch file would mean nothing to the user.
        place = Path(place).parent
    return f"{error.strerror}: {place}"


@contextmanager
def silenced() -> Iterator[None]:
    """Drop all that Blender prints, from C or from Python. Its errors arrive as exceptions."""
    with Path(os.devnull).open("w", encoding="utf-8", errors="replace") as log:
        flush_all()
        originals = {descriptor: os.dup(descriptor) for descriptor in (1, 2)}
        try:
            for descriptor in originals:
                os.dup2(log.fileno(), descriptor)
            with redirect_stdout(log), redirect_stderr(log):
                yield
        finally:
            flush_all()
            for descriptor, original in originals.items():
                os.dup2(original, descriptor)
                os.close(original)


def flush_all() -> None:
    """Write out what Python and C still hold back, as C does unless it prints to a terminal."""
    sys.stdout.flush()
    sys.stderr.flush()
    ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush(None)
