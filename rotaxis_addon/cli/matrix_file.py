"""Read a matrix that the command line names, and find out what it does."""

import sys
from pathlib import Path

from ..core.errors import RotaxisError, collecting_warnings
from ..core.identify.classify import identify_printed
from ..core.identify.matrix_text import MAX_BYTES, decode, read_cells
from ..core.identify.meaning import Meaning
from ..core.inputs import Array

_RIGID_KINDS = ("identity", "rotation", "screw", "translation")


def read_meaning(name: str) -> Meaning:
    """Identify the matrix in a file, or on standard input if the name is "-"."""
    if name == "-":
        data = sys.stdin.buffer.read(MAX_BYTES + 1)
    else:
        with Path(name).open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    try:
        with collecting_warnings() as warnings:
            meaning = identify_printed(read_cells(decode(data)))
    except RotaxisError as error:
        raise RotaxisError(f"{_label(name)}: {error}") from error
    for warning in warnings:
        print(f"rotaxis: warning: {warning}", file=sys.stderr)
    return meaning


def read_rigid_motion(name: str) -> Array:
    """Return the rigid motion that the digits stand for, so that rounding distorts nothing."""
    meaning = read_meaning(name)
    if meaning.kind not in _RIGID_KINDS:
        raise RotaxisError(
            f"{_label(name)}: {meaning}. --matrix takes a rigid motion: a turn, a shift or both"
        )
    matrix = meaning.matrix()
    return matrix / matrix[3, 3]


def _label(name: str) -> str:
    return "standard input" if name == "-" else name
