"""The ring round the active hinge, which is a handle that turns it."""

from typing import Any

import bpy
from bpy.types import Context, Object
import numpy as np

from ...core.inputs import Array
from ...scene.joints.survey import active_joint, rest_direction
from ...scene.records.joint_pose import axis_of_joint
from ...scene.records.joint_record import is_hinge, limits_of
from ...scene.rigs.posing import why_it_cannot_move
from ..caches import cached
from ..running_picks import running
from ..settings import viewport_of
from . import drawing
from .axis_drawing import ARC_RADIUS, draw_arc, draw_axis, draw_ring, ring_points

_GRIP = 9  # Pixels from the ring within which the mouse takes hold of it.
_STOP = (0.75, 1.3)  # From where to where a limit is marked, in radii of the ring.
_MISSED = -1

# While the ring is dragged: the region → the words beside the mouse, and where that is.
labels: dict[int, tuple[str, int, int]] = {}


def hinge_with_ring(context: Context) -> Object | None:
    """Find the active hinge, if the user is working on it and can turn it."""
    active = context.view_layer.objects.active
    if context.mode != "OBJECT" or running or active is None or not active.select_get():
        return None
    hinge = active_joint()
    return None if hinge is None or not is_hinge(hinge) or why_it_cannot_move(hinge) else hinge


def is_shown(context: Context) -> bool:
    return viewport_of(context).show_gizmo and hinge_with_ring(context) is not None


class ROTAXIS_GT_hinge_ring(bpy.types.Gizmo):
    bl_idname = "ROTAXIS_GT_hinge_ring"

    def draw(self, context: Context) -> None:
        hinge = hinge_with_ring(context)
        if hinge is None:
            return
        axis = axis_of_joint(hinge)
        zero = cached("hinge's rest direction", hinge.as_pointer(), lambda: rest_direction(hinge))
        label = labels.get(context.region.as_pointer())
        is_held = self.is_highlight or label is not None
        with drawing.blended():
            draw_axis(context, axis)
            color = drawing.theme_color("gizmo_hi" if is_held else "gizmo_primary")
            draw_ring(context, axis, zero, color)
            draw_arc(context, axis, hinge.rotation_euler.z, zero)
            if zero is not None:
                _draw_limits(context, hinge, zero)
            if label is not None:
                drawing.label_at_mouse(*label)

    def test_select(self, context: Context, location: Any) -> int:
        hinge = hinge_with_ring(context)
        if hinge is None or context.region is None:
            return _MISSED
        ring = ring_points(context, axis_of_joint(hinge))
        pixels = drawing.view_of(context, context.region).pixels_to_path(ring, location)
        return 0 if pixels <= _GRIP * drawing.ui_scale() else _MISSED


def _draw_limits(context: Context, hinge: Object, zero: Array) -> None:
    limits = limits_of(hinge)
    if limits is None:
        return
    axis = axis_of_joint(hinge)
    radius = ARC_RADIUS * drawing.pixel_size(context, axis.point)
    spokes = drawing.ring(zero, np.cross(axis.direction, zero), np.array(limits))
    ends = axis.point + spokes[:, None] * np.reshape(_STOP, (2, 1)) * radius
    drawing.lines(ends, drawing.theme_color("axis_x"), 4)


class ROTAXIS_GGT_hinge_ring(bpy.types.GizmoGroup):
    bl_label = "Rotaxis Hinge"
    bl_space_type = "VIEW_3D"
    bl_region_type = "WINDOW"
    bl_options = {"3D", "PERSISTENT", "SHOW_MODAL_ALL"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return is_shown(context)

    def setup(self, context: Context) -> None:
        ring = self.gizmos.new(ROTAXIS_GT_hinge_ring.bl_idname)
        ring.use_draw_modal = True
        ring.target_set_operator("rotaxis.turn_hinge")


classes = (ROTAXIS_GT_hinge_ring, ROTAXIS_GGT_hinge_ring)
