"""The active joint's handle: a ring that turns a hinge, or an arrow that moves a slider."""

from typing import Any

import bpy
from bpy.types import Context, Object
import numpy as np

from ...core.geometry import Axis
from ...core.inputs import Array
from ...scene.joints.survey import rest_direction
from ...scene.records.joint_channel import value_of
from ...scene.records.joint_pose import axis_of_joint, frame_of
from ...scene.records.joint_record import is_slider, limits_of
from ..attention import joint_with_handle, shows_handle
from ..caches import cached
from ..overlay import drawing
from ..overlay.axis_drawing import ARC_RADIUS, draw_arc, draw_axis, draw_ring, ring_points

_GRIP = 9  # Pixels from the handle within which the mouse takes hold of it.
_STOP = (0.75, 1.3)  # From where to where a limit is marked, in radii of the ring.
_ARROW = 150  # Pixels, to the tip.
_MISSED = -1

# While a joint is dragged: the region → the words beside the mouse, and where that is.
labels: dict[int, tuple[str, int, int]] = {}


class ROTAXIS_GT_hinge_ring(bpy.types.Gizmo):
    bl_idname = "ROTAXIS_GT_hinge_ring"

    def draw(self, context: Context) -> None:
        joint = joint_with_handle(context)
        if joint is None:
            return
        axis = axis_of_joint(joint)
        label = labels.get(context.region.as_pointer())
        is_held = self.is_highlight or label is not None
        color = drawing.theme_color("gizmo_hi" if is_held else "gizmo_primary")
        with drawing.blended():
            draw_axis(context, axis)
            (_draw_arrow if is_slider(joint) else _draw_ring)(context, joint, axis, color)
            if label is not None:
                drawing.label_at_mouse(*label)

    def test_select(self, context: Context, location: Any) -> int:
        joint = joint_with_handle(context)
        if joint is None or context.region is None:
            return _MISSED
        path = (_arrow_points if is_slider(joint) else ring_points)(context, axis_of_joint(joint))
        pixels = drawing.view_of(context, context.region).pixels_to_path(path, location)
        return 0 if pixels <= _GRIP * drawing.ui_scale() else _MISSED


def _draw_ring(context: Context, hinge: Object, axis: Axis, color: tuple[float, ...]) -> None:
    zero = cached("hinge's rest direction", hinge.as_pointer(), lambda: rest_direction(hinge))
    draw_ring(context, axis, zero, color)
    draw_arc(context, axis, value_of(hinge), zero)
    limits = limits_of(hinge)
    if limits is not None and zero is not None:
        radius = ARC_RADIUS * drawing.pixel_size(context, axis.point)
        spokes = drawing.ring(zero, np.cross(axis.direction, zero), np.array(limits))
        ends = axis.point + spokes[:, None] * np.reshape(_STOP, (2, 1)) * radius
        drawing.lines(ends, drawing.theme_color("axis_x"), 4)


def _draw_arrow(context: Context, slider: Object, axis: Axis, color: tuple[float, ...]) -> None:
    """Thicken the axis's arrow, and mark where its foot will be at each limit."""
    for limit in limits_of(slider) or ():
        stop = axis.point + frame_of(slider)[:3, 2] * (limit - value_of(slider))
        drawing.dot(context, stop, drawing.theme_color("axis_x"), 8)
    drawing.lines(_arrow_points(context, axis)[:-5], color, 6, "LINE_STRIP")
    drawing.dot(context, axis.point, color, 5)


def _arrow_points(context: Context, axis: Axis) -> Array:
    along = axis.direction * drawing.pixel_size(context, axis.point)
    return axis.point + np.outer(np.arange(0, _ARROW, 4), along)


class ROTAXIS_GGT_hinge_ring(bpy.types.GizmoGroup):
    bl_label = "Rotaxis Joint"
    bl_space_type = "VIEW_3D"
    bl_region_type = "WINDOW"
    bl_options = {"3D", "PERSISTENT", "SHOW_MODAL_ALL"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return shows_handle(context)

    def setup(self, context: Context) -> None:
        handle = self.gizmos.new(ROTAXIS_GT_hinge_ring.bl_idname)
        handle.use_draw_modal = True
        handle.target_set_operator("rotaxis.turn_hinge")


classes = (ROTAXIS_GT_hinge_ring, ROTAXIS_GGT_hinge_ring)
