"""The buttons for a found joint that the user has yet to review."""

import bpy
from bpy.types import Context, Object, UILayout

from ...scene.assemblies.loop_leading import replaced_leader
from ...scene.joints.survey import active_joint
from ...scene.records.joint_record import is_slider
from ..buttons import button


def draw_review(row: UILayout, joint: Object) -> None:
    """Fill one row."""
    kind = "HINGE" if is_slider(joint) else "SLIDER"
    change = row.operator("rotaxis.correct_joint_kind", text=kind.title())
    change.name, change.kind = joint.name, kind
    row.operator("rotaxis.make_rigid", text="Rigid").name = joint.name
    row.operator("rotaxis.next_hinge_axis", text="Next").name = joint.name
    row.operator("rotaxis.keep_hinge", text="", icon="CHECKMARK").name = joint.name
    row.prop(bpy.context.window_manager, "rotaxis_body_colors", text="", icon="COLOR")


def draw_corrections(layout: UILayout, context: Context) -> None:
    """Add the entries of a menu, which are of use after the review too."""
    joint = active_joint()
    button(layout, context, "move_to_body")
    row = layout.column()
    row.enabled = joint is not None and replaced_leader(joint) is not None
    row.operator("rotaxis.lead_loop").name = joint.name if joint else ""
