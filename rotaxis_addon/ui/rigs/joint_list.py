"""The list of the scene's joints."""

from typing import TYPE_CHECKING

import bpy
from bpy.props import BoolProperty, IntProperty
from bpy.types import Context, Object, Scene, UILayout

from ...scene.animation import action_frame, animation_data_of, key_at
from ...scene.assemblies.review_marks import is_unsure
from ...scene.hierarchy import children_by_parent
from ...scene.joints.keys import has_unkeyed_pose
from ...scene.joints.survey import active_joint, parts_of
from ...scene.records.joint_channel import channel_of, is_driven, value_curve
from ...scene.records.joint_record import is_joint, kind_of
from ...scene.records.relation_record import is_follower, leaders_of
from .joint_fields import FIELDS, can_set_value, fields_of
from .overview import overview

if TYPE_CHECKING:
    from bpy.stub_internal.rna_enums import IconItems

_INDENT = 1.0
_DEEPEST = 4  # Levels. Further in, a name would have no room.


class ROTAXIS_UL_hinges(bpy.types.UIList):
    def draw_item(  # type: ignore[override]
        self,
        context: Context,
        layout: UILayout,
        data: Scene,
        item: Object,
        icon: int,
        active: Scene,
        name: str,
    ) -> None:
        known = overview().rows.get(item.name_full)
        if not is_joint(item):
            return  # The overview is a moment behind.
        split = layout.split(factor=0.56)
        split.alert = bool(known and known.fault)
        label = split.row(align=True)
        for _ in range(min(known.depth if known else 0, _DEEPEST)):
            label.separator(factor=_INDENT)  # One wide gap would make the row taller too.
        mark: IconItems = "MOD_SCREW" if known and known.is_screw else "NONE"
        label.prop(
            item, "name", text="", emboss=False, icon="QUESTION" if is_unsure(item) else mark
        )
        row = split.row(align=True)
        if is_follower(item):
            row.label(text=f"← {short_names(leaders_of(item))}")
        elif can_set_value(item) and not is_driven(item):
            row.prop(fields_of(item), FIELDS[kind_of(item)][0], text="")
            diamond = row.row(align=True)
            diamond.alert = has_unkeyed_pose(item)
            diamond.operator("rotaxis.key_hinge", text="", icon=_key_icon(item)).name = item.name
        else:
            row.enabled = False
            row.prop(item, channel_of(item).path, index=channel_of(item).index, text="")

    def filter_items(self, context: Context, data: Scene, name: str) -> tuple[list[int], list[int]]:  # type: ignore[override]
        """Show the joints among the scene's objects. A follower shows when it is asked for."""
        known, wanted, shown = overview(), self.filter_name.casefold(), self.bitflag_filter_item
        unfolds = wanted or context.window_manager.rotaxis_show_followers
        active = getattr(active_joint(), "name_full", None)
        flags = [0] * len(known.order)
        for joint, row in known.rows.items():
            if (unfolds or not row.is_folded or joint == active) and wanted in joint.casefold():
                flags[row.place] = shown
        return flags, known.order


def short_names(joints: list[Object]) -> str:
    names = [joint.name.removesuffix(" Hinge").removesuffix(" Slider") for joint in joints]
    return ", ".join(names) or "Nothing"


def select_with_parts(joint: Object) -> None:
    """Select the joint with its parts, so that Key and Rotate act on that one alone."""
    objects = bpy.context.view_layer.objects
    if bpy.context.mode != "OBJECT" or joint.name not in objects:
        return
    wanted = {joint, *parts_of(joint, children_by_parent())}
    for obj in objects:
        obj.select_set(obj in wanted)
    objects.active = joint


def _key_icon(joint: Object) -> "IconItems":
    """Choose the icon that Blender shows beside any property that can be keyed."""
    curve = value_curve(joint)
    if curve is None:
        return "DECORATE"
    now = action_frame(animation_data_of(joint), bpy.context.scene.frame_current_final)
    return "DECORATE_KEYFRAME" if key_at(curve, now) else "DECORATE_ANIMATE"


def _row_of_active(scene: Scene) -> int:
    joint = active_joint()
    if joint is None:
        return -1
    known = overview().rows.get(joint.name_full) if bpy.context.region else None
    return known.place if known else scene.objects.find(joint.name)  # Slow, but never behind.


classes = (ROTAXIS_UL_hinges,)
properties = {
    (bpy.types.Scene, "rotaxis_hinge_row"): IntProperty(
        name="Joint",
        get=_row_of_active,
        set=lambda scene, row: select_with_parts(scene.objects[row]),
        options={"HIDDEN"},
    ),
    (bpy.types.WindowManager, "rotaxis_show_followers"): BoolProperty(
        name="Followers", description="Also list the joints that follow others"
    ),
}
