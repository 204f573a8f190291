"""Turn the way that the mouse goes into an angle about an axis."""

import math
from collections.abc import Sequence

import numpy as np

from ..geometry import Axis, perpendiculars
from ..inputs import Array
from .view import View

DEAD_ZONE = 15  # Pixels round the pivot in which the mouse has no bearing.
EDGE_ON = math.radians(8)  # A ring that is seen flatter than this is too thin to follow.
_THINNEST = 6  # Pixels. On a thinner ellipse, one pixel would count for many degrees.
_ROLLING_RADIUS = 100  # Pixels that the mouse goes for one radian, when seen edge-on.


class Drag:
    """Follows the mouse in the plane of a turn, so that the part goes where the mouse goes.

    Seen edge-on, that plane is a line. The turn then rolls, as a wheel does under a finger.
    """

    def __init__(self, edge_on: float = EDGE_ON) -> None:
        self.edge_on = edge_on
        self._last: Array | None = None  # Where the mouse was, in pixels from the pivot,
        self._view_matrix = np.zeros((4, 4))  # and in which view.

    def follow(self, view: View, mouse: Sequence[float], axis: Axis) -> float:
        """Return the angle that the mouse went about the axis since the last call.

        The plane of the turn goes through `axis.point`. The mouse is in the region's pixels.
        """
        if not np.array_equal(view.matrix, self._view_matrix):
            self._view_matrix = view.matrix
            self.let_go()
        sight = view.sight(axis.point, mouse)
        if sight is None:
            self.let_go()
            return 0.0

        offset = np.array(sight.mouse_offset)
        last, self._last = self._last, offset
        if last is None:
            return 0.0
        to_screen = view.steps_on_screen(axis.point)
        away = sight.away / np.linalg.norm(sight.away)
        tilt = abs(away @ axis.direction)  # The sine of the angle from the sight line to the plane.
        if tilt < math.sin(self.edge_on):
            near_side_moves = to_screen @ np.cross(away, axis.direction)
            rolled = (offset - last) @ near_side_moves / np.linalg.norm(near_side_moves)
            return float(rolled / _ROLLING_RADIUS)

        plane_to_screen = to_screen @ np.transpose(perpendiculars(axis.direction))
        before = _bearing(plane_to_screen, last)
        now = _bearing(plane_to_screen, offset)
        if before is None or now is None:
            return 0.0
        return math.remainder(now - before, math.tau)

    def let_go(self) -> None:
        """Forget where the mouse was, so that its next move counts for nothing."""
        self._last = None


def _bearing(plane_to_screen: Array, offset: Array) -> float | None:
    """Return the angle of the spoke that points at the mouse, or None if that is too near to tell.

    Perspective keeps a spoke straight, so its first step from the pivot says where it points.
    """
    spoke = np.linalg.solve(plane_to_screen, offset)
    least_scale = np.linalg.svd(plane_to_screen, compute_uv=False)[-1]
    half_thickness = least_scale * math.hypot(*spoke)  # Of the ellipse through the mouse.
    if math.hypot(*offset) < DEAD_ZONE or half_thickness < _THINNEST:
        return None
    return math.atan2(spoke[1], spoke[0])
