"""What the viewport shows of the panel's turn: the axis, its arc, and a ghost of the result."""

import bpy
from bpy.types import Context
import numpy as np

from ...core.angles import spoke_toward
from ...core.geometry import Axis
from ...core.inputs import Array
from ...core.picking.outline import Outline
from ...core.rotation import rotation_matrix
from ...scene.meshes.mesh_arrays import middles
from ...scene.viewport.ghost import outline_of_bones, outline_of_geometry, outline_of_objects
from ...scene.what_counts import chosen_bones, chosen_objects
from .. import attention
from ..attention import Phase
from ..caches import cached
from ..running_picks import running
from ..settings import axis_of, has_axis, settings_of, viewport_of
from . import drawing
from .axis_drawing import draw_arc, draw_axis

_MOST_DOTS = 100  # Each lone vertex is drawn by itself, which is slow.
_handles: list[object] = []


def previews(context: Context) -> bool:
    """Say whether the panel's axis is in use, and may be drawn."""
    settings = settings_of(context)
    can_turn = context.mode in ("OBJECT", "POSE") or context.mode.startswith("EDIT")
    if not (can_turn and settings.show_preview and has_axis(settings)):
        return False
    if running or _is_busy(context):
        return False
    return attention.current_phase() is not Phase.AWAY


def spoke_to_selection(context: Context, axis: Axis) -> Array | None:
    """Return the way from the axis to what would turn, which is where the arc starts."""
    segments = _edited_or_posed(context, axis)
    if segments is None:
        return spoke_toward(axis, middles(chosen_objects()))
    return spoke_toward(axis, segments.reshape(-1, 3))


def _draw() -> None:
    context = bpy.context
    attention.watch_tab(context)
    if not (viewport_of(context).overlay.show_overlays and previews(context)):
        return
    settings = settings_of(context)
    axis, angle = axis_of(settings), settings.angle
    is_planning = attention.current_phase() is Phase.PLANNING
    with drawing.blended():
        if is_planning and angle and np.isfinite(angle):
            _draw_ghost(context, axis, angle)
            draw_arc(context, axis, angle, spoke_to_selection(context, axis))
        draw_axis(context, axis)


def _is_busy(context: Context) -> bool:
    """Say whether the scene changes at every redraw, as the ghost then would have to."""
    moving = any(each.bl_idname.startswith("TRANSFORM") for each in context.window.modal_operators)
    return moving or context.screen.is_animation_playing


def _draw_ghost(context: Context, axis: Axis, angle: float) -> None:
    matrix = rotation_matrix(axis, angle)
    segments = _edited_or_posed(context, axis)
    if segments is None and context.region:
        view = drawing.view_of(context, context.region)
        segments = _outline(context).seen_in(view.matrix @ matrix)
    if segments is None or not len(segments):
        return
    color = drawing.theme_color("gizmo_secondary", 0.8)
    is_dot = (segments[:, 0] == segments[:, 1]).all(axis=1)
    for point in segments[is_dot, 0][:_MOST_DOTS]:
        drawing.dot(context, matrix[:3] @ (*point, 1), color, 3)
    with drawing.transformed(matrix):
        drawing.lines(segments, color, 1.5)


def _outline(context: Context) -> Outline:
    objects, viewport = chosen_objects(), viewport_of(context)
    name = "ghost of objects", viewport.as_pointer()
    return cached(name, objects, lambda: outline_of_objects(objects, viewport))


def _edited_or_posed(context: Context, axis: Axis) -> Array | None:
    """Return the selected points or bones as segments, or None if whole objects would turn."""
    if context.mode == "OBJECT":
        return None

    def read() -> Array | None:
        if context.mode == "POSE":
            return outline_of_bones(chosen_bones())
        segments = outline_of_geometry()
        # If all that is selected is the axis itself, what Rotate moves is the objects.
        for point in segments.reshape(-1, 1, 3):
            if spoke_toward(axis, point) is not None:
                return segments
        return None

    state = chosen_objects(), [bone.name for bone in chosen_bones()], context.mode, axis
    return cached("ghost of points", state, read)


def register() -> None:
    _handles.append(bpy.types.SpaceView3D.draw_handler_add(_draw, (), "WINDOW", "POST_VIEW"))
    bpy.app.handlers.load_post.append(attention.forget)


def unregister() -> None:
    bpy.types.SpaceView3D.draw_handler_remove(_handles.pop(), "WINDOW")
    if attention.forget in bpy.app.handlers.load_post:
        bpy.app.handlers.load_post.remove(attention.forget)
