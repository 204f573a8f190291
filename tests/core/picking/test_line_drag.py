"""The mouse along a line, against points that are projected here."""

import numpy as np
import pytest

from rotaxis_addon.core.geometry import Axis
from rotaxis_addon.core.picking.line_drag import LineDrag
from rotaxis_addon.core.picking.view import View

# From the origin down -Z, with a point at (x, y, -1) on the pixel 100 (x + 1, y + 1).
VIEW = View(np.array([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, -1, -0.2], [0, 0, -1, 0]]), (200, 200))


def dragged(axis, *spots):
    drag = LineDrag()
    return sum(drag.follow(VIEW, spot, axis) for spot in spots)


def test_the_point_under_the_mouse_stays_there_in_perspective():
    axis = Axis((-1, 0.5, -4), (2, 1, -2))
    points = axis.point + np.outer((0.5, 2, 7), axis.direction)
    assert dragged(axis, *100 * (1 + points[:, :2] / -points[:, 2:])) == pytest.approx(6.5)


def test_beyond_where_the_line_vanishes_nothing_moves():
    assert dragged(Axis((0, 0, -4), (1, 0, -2)), (100, 100), (190, 100)) == 0


def test_seen_end_on_it_runs_up_the_screen():
    assert dragged(Axis((0, 0, -4), (0, 0, 1)), (100, 100), (130, 125)) == pytest.approx(1)
