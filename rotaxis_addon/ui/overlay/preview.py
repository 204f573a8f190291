"""What the viewport shows: the axis, its arc, a ghost of the result, and the active hinge."""

import bpy
from bpy.types import Context
import numpy as np
from gpu.types import GPUBatch

from ...core.angles import spoke_toward
from ...core.geometry import Axis
from ...core.inputs import Array
from ...core.rotation import rotation_matrix
from ...scene.viewport.ghost import outline_of_bones, outline_of_geometry, outline_of_objects
from ...scene.what_counts import chosen_bones, chosen_objects
from ..caches import cached
from ..running_picks import running
from ..settings import axis_of, has_axis, settings_of, viewport_of
from . import drawing
from .axis_drawing import draw_arc, draw_axis

_MOST_DOTS = 100  # Each lone vertex is drawn by itself, which is slow.
_handles: list[object] = []


def previews(context: Context) -> bool:
    in_use = context.mode in ("OBJECT", "POSE") or context.mode.startswith("EDIT")
    return in_use and settings_of(context).show_preview and not running


def _draw() -> None:
    context = bpy.context
    settings = settings_of(context)
    if not (viewport_of(context).overlay.show_overlays and previews(context)):
        return
    with drawing.blended():
        if has_axis(settings):
            axis, zero = axis_of(settings), None
            if settings.angle and np.isfinite(settings.angle):
                zero = None if _is_busy(context) else _draw_ghost(context, axis, settings.angle)
                draw_arc(context, axis, settings.angle, zero)
            draw_axis(context, axis)


def _is_busy(context: Context) -> bool:
    """While the scene changes at every redraw, so would the ghost have to be rebuilt."""
    moving = any(each.bl_idname.startswith("TRANSFORM") for each in context.window.modal_operators)
    return moving or context.screen.is_animation_playing


def _draw_ghost(context: Context, axis: Axis, angle: float) -> Array | None:
    """Returns the way from the axis to the selection, where the arc should start."""
    objects = chosen_objects(), [bone.name for bone in chosen_bones()]
    name = "ghost", context.space_data.as_pointer()
    batch, dots, zero = cached(name, (objects, context.mode, axis), lambda: _ghost(context, axis))
    matrix = rotation_matrix(axis, angle)
    color = drawing.theme_color("gizmo_secondary", 0.8)
    for point in dots:
        drawing.dot(context, matrix[:3] @ (*point, 1), color, 3)
    if batch:
        with drawing.transformed(matrix):
            drawing.draw_line_batch(batch, color, 1.5)
    return zero


def _ghost(context: Context, axis: Axis) -> tuple[GPUBatch | None, Array, Array | None]:
    segments = outline_of_bones(chosen_bones()) if context.mode == "POSE" else outline_of_geometry()
    # If all that is selected is the axis itself, what Rotate moves is the objects.
    points = segments.reshape(-1, 3)
    if context.mode != "POSE" and all(spoke_toward(axis, point[None]) is None for point in points):
        segments = outline_of_objects(chosen_objects(), viewport_of(context))
    dots = segments[(segments[:, 0] == segments[:, 1]).all(axis=1), 0][:_MOST_DOTS]
    batch = drawing.line_batch(segments) if len(segments) else None
    return batch, dots, spoke_toward(axis, segments.reshape(-1, 3))


def register() -> None:
    _handles.append(bpy.types.SpaceView3D.draw_handler_add(_draw, (), "WINDOW", "POST_VIEW"))


def unregister() -> None:
    bpy.types.SpaceView3D.draw_handler_remove(_handles.pop(), "WINDOW")
