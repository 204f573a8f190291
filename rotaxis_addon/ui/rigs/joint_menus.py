"""The menus of the Joints panel."""

import bpy
from bpy.types import Context, UILayout

from ...core.wording import distance
from ...scene.joints.survey import active_joint
from ...scene.rigs.joint_changes import pitch_of
from ...scene.units import scene_units
from ..buttons import button
from .review_panel import draw_corrections


class _Menu(bpy.types.Menu):
    layout: UILayout


class ROTAXIS_MT_motions(_Menu):
    """Key a motion"""

    bl_label = "Animate"

    def draw(self, context: Context) -> None:
        layout = self.layout
        button(layout, context, "animate_hinge", text="Swing").kind = "SWING"
        button(layout, context, "animate_hinge", text="Spin").kind = "SPIN"
        layout.separator()
        for name in ("reach", "key_reach", "key_rolling"):
            button(layout, context, name)
        layout.separator()
        for name in ("key_hinge", "key_turn"):
            button(layout, context, name)


class ROTAXIS_MT_couple(_Menu):
    """Tie the selected joints together"""

    bl_label = "Couple"

    def draw(self, context: Context) -> None:
        layout = self.layout
        button(layout, context, "follow_hinge", icon="DRIVER")
        layout.separator()
        for text, kind, use_axis in (
            ("Link at Their Pin", "PIN", False),
            ("Link as a Strut", "STRUT", False),
            ("Link as a Piston", "SLIDE", False),
            ("Link at the Panel's Axis", "PIN", True),
            ("Link as a Piston along the Panel's Axis", "SLIDE", True),
        ):
            link = button(layout, context, "link_hinges", text=text)
            link.kind, link.use_axis = kind, use_axis
        layout.separator()
        button(layout, context, "unlink_hinge", icon="UNLINKED")


class ROTAXIS_MT_active_joint(_Menu):
    """More for the active joint"""

    bl_label = "Joint"

    def draw(self, context: Context) -> None:
        layout, joint = self.layout, active_joint()
        button(layout, context, "rest_joint", icon="LOOP_BACK")
        button(layout, context, "rest_joint", text="Whole Rig Back to Rest").whole_rig = True
        layout.separator()
        layout.operator_menu_enum("rotaxis.set_joint_kind", "kind")
        pitch = pitch_of(joint) if joint else 0
        if pitch:
            with scene_units():
                text = f"Pitch: {distance(pitch)}..."
            button(layout, context, "set_joint_kind", text=text).kind = "SCREW"
        layout.separator()
        button(layout, context, "axis_from_hinge", text="Use as Axis")
        button(layout, context, "set_hinge_axis", text="Move to Axis")
        button(layout, context, "select_hinge", text="Select", icon="RESTRICT_SELECT_OFF")
        layout.separator()
        draw_corrections(layout, context)
        button(layout, context, "keep_hinge", text="Keep All Found Joints", icon="CHECKMARK")
        layout.operator_menu_enum("rotaxis.repair_hinge", "axis", text="Repair")
        layout.operator_menu_enum("rotaxis.remove_hinge", "pose", text="Remove")


classes = (ROTAXIS_MT_motions, ROTAXIS_MT_couple, ROTAXIS_MT_active_joint)
