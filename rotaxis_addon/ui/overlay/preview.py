"""What the viewport shows: the axis, its arc, a ghost of the result, and the active hinge."""

from typing import Any

import bpy
import numpy as np

from ...core.angles import spoke_toward
from ...core.geometry import Axis
from ...core.inputs import Array
from ...core.rotation import rotation_matrix
from ...scene.geometry.selection import chosen_objects
from ...scene.hinges.hinge import axis_of_pose
from ...scene.hinges.survey import rest_direction
from ...scene.viewport.ghost import outline_of_geometry, outline_of_objects
from ..caches import cached
from ..operators.hinges import active_hinge
from ..panels.hinge_fields import limits_of
from ..pick.session import running
from ..settings import axis_of, has_axis
from . import drawing
from .axis_drawing import draw_arc, draw_axis, draw_swing

_handles: list[Any] = []


def previews(context: Any) -> bool:
    in_use = context.mode == "OBJECT" or context.mode.startswith("EDIT")
    return in_use and context.scene.rotaxis.show_preview and not running


def _draw() -> None:
    context: Any = bpy.context
    settings = context.scene.rotaxis
    if not (context.space_data.overlay.show_overlays and previews(context)):
        return
    with drawing.blended():
        if has_axis(settings):
            axis, zero = axis_of(settings), None
            if settings.angle and np.isfinite(settings.angle):
                zero = None if _is_busy(context) else _draw_ghost(context, axis, settings.angle)
                draw_arc(context, axis, settings.angle, zero)
            draw_axis(context, axis)
        if hinge := active_hinge(context):
            zero = cached("hinge", hinge, lambda: rest_direction(hinge))
            axis = axis_of_pose(hinge.matrix_world)
            draw_swing(context, axis, limits_of(hinge), hinge.rotation_euler.z, zero)


def _is_busy(context: Any) -> bool:
    """While the scene changes at every redraw, so would the ghost have to be rebuilt."""
    moving = any(each.bl_idname.startswith("TRANSFORM") for each in context.window.modal_operators)
    return moving or context.screen.is_animation_playing


def _draw_ghost(context: Any, axis: Axis, angle: float) -> Array | None:
    """Returns the way from the axis to the selection, where the arc should start."""
    objects = chosen_objects()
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


def _ghost(context: Any, axis: Axis) -> tuple[Any, Array, Array | None]:
    segments = outline_of_geometry() if context.mode == "EDIT_MESH" else np.empty((0, 2, 3))
    # If all that is selected is the axis itself, what Rotate moves is the objects.
    points = segments.reshape(-1, 3)
    if all(spoke_toward(axis, point[None]) is None for point in points):
        segments = outline_of_objects(chosen_objects(), context.space_data)
    dots = segments[(segments[:, 0] == segments[:, 1]).all(axis=1), 0][:100]
    batch = drawing.line_batch(segments) if len(segments) else None
    return batch, dots, spoke_toward(axis, segments.reshape(-1, 3))


def register() -> None:
    _handles.append(bpy.types.SpaceView3D.draw_handler_add(_draw, (), "WINDOW", "POST_VIEW"))


def unregister() -> None:
    bpy.types.SpaceView3D.draw_handler_remove(_handles.pop(), "WINDOW")
