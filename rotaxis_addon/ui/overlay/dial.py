"""The ring round the panel's axis, which is a handle that turns the selection."""

from typing import Any

import bpy
from bpy.types import Context

from ...scene.what_counts import chosen_objects
from ..attention import shows_handle
from ..settings import axis_of, has_axis, settings_of, viewport_of
from . import drawing
from .axis_drawing import draw_ring, ring_points
from .preview import previews, spoke_to_selection

_GRIP = 9  # Pixels from the ring within which the mouse takes hold of it.
_MISSED = -1


def _is_shown(context: Context) -> bool:
    if not (viewport_of(context).show_gizmo and previews(context)):
        return False
    can_turn = context.mode != "EDIT_TEXT" and bool(chosen_objects())
    return can_turn and not shows_handle(context)


class ROTAXIS_GT_dial(bpy.types.Gizmo):
    bl_idname = "ROTAXIS_GT_dial"

    def draw(self, context: Context) -> None:
        if not _is_shown(context):
            return
        axis = axis_of(settings_of(context))
        color = drawing.theme_color("gizmo_hi" if self.is_highlight else "gizmo_primary", 0.8)
        with drawing.blended():
            draw_ring(context, axis, spoke_to_selection(context, axis), color)

    def test_select(self, context: Context, location: Any) -> int:
        if context.region is None or not _is_shown(context):
            return _MISSED
        ring = ring_points(context, axis_of(settings_of(context)))
        pixels = drawing.view_of(context, context.region).pixels_to_path(ring, location)
        return 0 if pixels <= _GRIP * drawing.ui_scale() else _MISSED


class ROTAXIS_GGT_dial(bpy.types.GizmoGroup):
    bl_label = "Rotaxis Angle"
    bl_space_type = "VIEW_3D"
    bl_region_type = "WINDOW"
    bl_options = {"3D", "PERSISTENT"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return has_axis(settings_of(context))

    def setup(self, context: Context) -> None:
        ring = self.gizmos.new(ROTAXIS_GT_dial.bl_idname)
        turn: Any = ring.target_set_operator("rotaxis.pick_and_rotate")
        turn.on_ring = True


classes = (ROTAXIS_GT_dial, ROTAXIS_GGT_dial)
