"""Find how far a leader can turn before its mechanism comes apart."""

from collections.abc import Callable

import numpy as np

from ..inputs import Array

_STEPS = (
    4096  # Each way. A stretch out of reach that lies between two of them is too slight to see.
)
Slack = Callable[[Array], Array]  # From the leader's angles to how much room is left at each.


def sweep(start: float, distance: float) -> Array:
    """List evenly spaced angles, from `start` to `distance` further on."""
    return start + np.linspace(0, distance, _STEPS + 1)


def reach_of(
    slack: Slack, start: float, distance: float, tolerance: float
) -> tuple[float, float] | None:
    """Find the lowest and the highest angle in reach from `start`, looking `distance` each way.

    None if there is no end. Slack that falls below 0 by no more than the tolerance is no end.
    """
    low = _end(slack, sweep(start, -distance), tolerance)
    high = _end(slack, sweep(start, distance), tolerance)
    if low is None and high is None:
        return None
    if low is None:
        low = start - distance
    if high is None:
        high = start + distance
    return low, high


def _end(slack: Slack, angles: Array, tolerance: float) -> float | None:
    room = np.broadcast_to(slack(angles), angles.shape)
    apart = np.flatnonzero(room < -tolerance)
    if not len(apart):
        return None
    closed = np.flatnonzero(room[: apart[0]] >= 0)
    if not len(closed):  # It starts at a dead point.
        return float(angles[0])
    last = closed[-1]
    finer = np.linspace(angles[last], angles[last + 1], _STEPS + 1)
    return float(finer[np.argmax(slack(finer) < 0) - 1])
