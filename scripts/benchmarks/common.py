"""What the cases share."""

import gc
import time
from collections.abc import Callable
from typing import NamedTuple

import bpy
import numpy as np

import rotaxis_addon as rx

AXIS = rx.Axis.from_points((2, 1, 5), (4, 7, 2))
ANGLE = 0.3
MATRIX = rx.rotation_matrix(AXIS, ANGLE)
Work = Callable[[], object]


class Row(NamedTuple):
    work: str
    peer: str
    ours: float
    theirs: float
    target: float | None = None
    unit: str = "s"


def race(*entrants: Work, rounds: int = 5) -> list[float]:
    """The best time of each. They take turns, so that a busy moment harms all alike."""
    times = np.empty((rounds, len(entrants)))
    for round_, entrant in np.ndindex(times.shape):
        gc.collect()
        start = time.perf_counter()
        entrants[entrant]()
        times[round_, entrant] = time.perf_counter() - start
    return times.min(axis=0).tolist()


def clear() -> None:
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
