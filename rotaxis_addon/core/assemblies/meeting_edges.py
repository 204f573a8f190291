"""The straight edges along which two bodies meet. A door or a lid swings about one of them."""

from collections.abc import Iterator

import numpy as np

from ..geometry import Axis
from ..inputs import Array
from ..vectors import length
from .shell import Shell
from .touch import REACH, Touch

# These are shares of the smaller body's size.
_SHORTEST = 0.1
_STRAIGHT = 0.001  # How far from a line the ends of its creases may lie.
_CLOSE = 0.02  # An edge this far from the other body counts about a third.

_MOST_CREASES, _MOST_LINES = 4000, 40
_STATIONS = (np.arange(16) + 0.5) / 16  # Where along an edge its distance is measured.


def meeting_edges(shell: Shell, touch: Touch, side: int) -> Iterator[tuple[Axis, float]]:
    """Yield the edges of the moving (0) or the fixed (1) body that run along the other one.

    Each comes with the length over which it does, as a share of the smaller body's size.
    """
    near_points = touch.sides[1 - side].points
    margin = REACH * touch.size
    box = np.array([near_points.min(axis=0) - margin, near_points.max(axis=0) + margin])
    for start, direction, span, sharpness in _straight_edges(shell, box, touch.size):
        # Only the stretch beside the other body counts: a post may be far taller than its gate.
        heights = (near_points - start) @ direction
        low, high = max(span[0], heights.min()), min(span[1], heights.max())
        if high - low < _SHORTEST * touch.size:
            continue
        stations = start + np.outer(low + _STATIONS * (high - low), direction)
        closeness = np.exp(-touch.distances(stations, 1 - side) / (_CLOSE * touch.size))
        beside = closeness.mean() * (high - low) / touch.size
        if beside >= _SHORTEST / 2:
            yield Axis(stations.mean(axis=0), direction), float(beside * sharpness)


def _straight_edges(
    shell: Shell, box: Array, size: float
) -> Iterator[tuple[Array, Array, tuple[float, float], float]]:
    """Join the creases in a box into lines: a point, a direction, the span, and a sharpness."""
    ends = shell.points[shell.creases.ends]
    reaches = ((ends.max(axis=1) >= box[0]) & (ends.min(axis=1) <= box[1])).all(axis=1)
    ends, cosines = ends[reaches], shell.creases.cosines[reaches]
    lengths = length(ends[:, 1] - ends[:, 0])
    # A rounded edge has only gentle creases, so those count too, though a little less.
    sharpness = np.minimum(np.arccos(cosines.clip(-1, 1)), 1) ** 0.1
    left = np.argsort(-lengths * sharpness**10, kind="stable")[:_MOST_CREASES]

    for _ in range(_MOST_LINES):
        if not len(left):
            return
        first = left[0]
        start, direction = ends[first, 0], (ends[first, 1] - ends[first, 0]) / lengths[first]
        offsets = ends[left] - start
        heights = offsets @ direction
        strays = length(offsets - heights[..., None] * direction).max(axis=1)
        is_on_line = strays <= _STRAIGHT * size + shell.noise
        is_on_line[0] = True
        span = heights[is_on_line].min(), heights[is_on_line].max()
        if lengths[left[is_on_line]].sum() >= _SHORTEST * size:
            yield start, direction, span, sharpness[first]
        left = left[~is_on_line]
