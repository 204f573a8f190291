"""Buttons that are greyed out while they could only give an error.

An operator's poll cannot ask for these things, since a script may pass its own axis or plane.
"""

from typing import Any, cast

import bpy
from bpy.types import Context, Mesh, Object, UILayout

from ..scene.records.joint_pose import axis_of_joint
from ..scene.what_counts import chosen_objects
from . import attention
from .settings import NO_AXIS, has_axis, settings_of, store_axis

_ABOUT_THE_AXIS = ("rotate", "rotate_selection", "copy_around", "key_turn")
_ABOUT_THE_DRAWN_LINE = (*_ABOUT_THE_AXIS, "angle_to_contact", "origin_to_axis", "cursor_to_axis")
# In Edit Mode: the least that must be selected, as a count and a kind.
_ELEMENTS = {
    "axis_from_selection": (2, "vertices"),
    "axis_from_vertices": (2, "vertices"),
    "axis_from_faces": (2, "faces"),
    "axis_from_surface": (1, "edges"),
    "angle_to_point": (2, "vertices"),
    "angle_to_plane": (1, "faces"),
    "angle_to_flush": (2, "faces"),
    "plane_from_face": (1, "faces"),
    "rotate_selection": (1, "vertices"),
    "transform_by_plane": (1, "vertices"),
    "apply_matrix": (1, "vertices"),
    "fold": (1, "edges"),
}
_TOTALS = {"vertices": "total_vert_sel", "edges": "total_edge_sel", "faces": "total_face_sel"}


def button(layout: UILayout, context: Context, name: str, **options: Any) -> Any:
    """Draw the button of one of our operators, and return its properties."""
    return _row_for(layout, context, name).operator(f"rotaxis.{name}", **options)


def choices(layout: UILayout, context: Context, name: str, enum: str, **options: Any) -> None:
    """Draw one of our operators as a menu of the choices of one of its properties."""
    _row_for(layout, context, name).operator_menu_enum(f"rotaxis.{name}", enum, **options)


def why_greyed_out(context: Context, name: str) -> str:
    """Say what the button of this operator lacks, beyond what its poll asks for."""
    settings = settings_of(context)
    if name in _ABOUT_THE_AXIS and not (has_axis(settings) or attention.shows_handle(context)):
        return NO_AXIS
    if name == "transform_by_plane" and not any(settings.plane_normal):
        return "There is no plane yet: select a face and press Plane from Face"
    if context.mode == "EDIT_MESH" and name in _ELEMENTS:
        least, kind = _ELEMENTS[name]
        meshes = [cast(Mesh, obj.data) for obj in context.objects_in_mode]
        if sum(getattr(mesh, _TOTALS[kind]) for mesh in meshes) < least:
            return f"Select {least} or more {kind}"
    needs_two = context.mode == "OBJECT" and name in ("axis_from_poses", "axis_from_selection")
    if needs_two and len(chosen_objects()) != 2:
        return "Select two objects, or press Tab and select an edge, two vertices or faces"
    return ""


def joint_drawn_alone(context: Context) -> Object | None:
    """Find the joint whose line the viewport shows in place of the panel's axis."""
    is_hidden = attention.current_phase() is attention.Phase.AWAY
    if attention.shows_handle(context) and (is_hidden or not has_axis(settings_of(context))):
        return attention.joint_with_handle(context)
    return None


def take_drawn_line(context: Context, name: str) -> None:
    """Before this operator's button runs, make the line that the user sees the panel's axis."""
    joint = joint_drawn_alone(context) if name in _ABOUT_THE_DRAWN_LINE else None
    if joint is not None:
        store_axis(settings_of(context), axis_of_joint(joint))
        bpy.ops.ed.undo_push(message="Use Joint as Axis")  # Or a redo would have the older axis.


def _row_for(layout: UILayout, context: Context, name: str) -> UILayout:
    row = layout.column(align=True)
    row.operator_context = "INVOKE_REGION_WIN"
    row.enabled = not why_greyed_out(context, name)
    return row
