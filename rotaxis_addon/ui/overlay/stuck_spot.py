"""A mark in the viewport on the spot where a part is stuck. It goes when the scene changes."""

import bpy
from bpy.types import Context
import numpy as np

from ...core.inputs import Array
from ..caches import cached
from . import drawing

_RADIUS = 14  # Pixels.
_handles: list[object] = []


def show_spot(spot: Array) -> None:
    """Mark this world position, in place of any earlier one."""
    shown_spots()[:] = [spot]
    for window in bpy.context.window_manager.windows:
        for area in window.screen.areas:
            area.tag_redraw()


def shown_spots() -> list[Array]:
    """Return the list that holds the marked position, or nothing."""
    return cached("stuck spot", None, list)


def _draw() -> None:
    for spot in shown_spots():
        with drawing.blended():
            _draw_target(bpy.context, spot)


def _draw_target(context: Context, spot: Array) -> None:
    red = drawing.theme_color("axis_x")
    right, up = np.array(context.region_data.view_matrix)[:2, :3]
    rim = drawing.ring(right, up, np.linspace(0, 2 * np.pi, 33))
    rim = spot + rim * _RADIUS * drawing.pixel_size(context, spot)
    drawing.lines(rim, (1, 1, 1, 1), 6, "LINE_STRIP")
    drawing.lines(rim, red, 3, "LINE_STRIP")
    drawing.dot(context, spot, red, 4)


def register() -> None:
    _handles.append(bpy.types.SpaceView3D.draw_handler_add(_draw, (), "WINDOW", "POST_VIEW"))


def unregister() -> None:
    bpy.types.SpaceView3D.draw_handler_remove(_handles.pop(), "WINDOW")
