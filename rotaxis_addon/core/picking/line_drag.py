"""Turn the way that the mouse goes into a distance along a line."""

import math
from collections.abc import Sequence

import numpy as np

from ..geometry import Axis
from .drag import EDGE_ON
from .view import View


class LineDrag:
    """Follows the mouse along a line. Seen end-on, the line runs up the screen."""

    def __init__(self) -> None:
        self._last: float | None = None

    def follow(self, view: View, mouse: Sequence[float], axis: Axis) -> float:
        """Return the distance that the mouse went along the axis since the last call."""
        last, self._last = self._last, _place_along(view, mouse, axis)
        return 0.0 if last is None or self._last is None else self._last - last


def _place_along(view: View, mouse: Sequence[float], axis: Axis) -> float | None:
    """Return where the line comes nearest to the mouse. None beyond where it vanishes."""
    sight = view.sight(axis.point, mouse)
    if sight is None:
        return None
    if abs(sight.away @ axis.direction) > math.cos(EDGE_ON) * np.linalg.norm(sight.away):
        return mouse[1] / float(np.linalg.norm(view.steps_on_screen(axis.point)[1]))
    to_clip = view.around(mouse)
    start, step = to_clip @ (*axis.point, 1), to_clip @ (*axis.direction, 0)
    on_screen = step[:2] * start[3] - start[:2] * step[3]
    nearing = step[:2] @ on_screen
    return float(-(start[:2] @ on_screen) / nearing) if nearing > 0 else None
