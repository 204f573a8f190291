"""What the panel's axis and angle look like in the viewport."""

from typing import Any

import bpy

from . import drawing
from .axis_drawing import draw_arc, draw_axis
from .settings import axis_of, has_axis

_handles: list[Any] = []


def _draw() -> None:
    context: Any = bpy.context
    settings = context.scene.rotaxis
    if not (context.space_data.overlay.show_overlays and settings.show_preview):
        return
    if has_axis(settings):
        with drawing.blended():
            draw_axis(context, axis_of(settings))
            draw_arc(context, axis_of(settings), 0, settings.angle)


def register() -> None:
    if not bpy.app.background:  # The 4.x wheels crash on exit with a handler left.
        _handles.append(bpy.types.SpaceView3D.draw_handler_add(_draw, (), "WINDOW", "POST_VIEW"))


def unregister() -> None:
    while _handles:
        bpy.types.SpaceView3D.draw_handler_remove(_handles.pop(), "WINDOW")
