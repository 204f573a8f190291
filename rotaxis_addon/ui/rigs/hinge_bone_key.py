"""Blender's Rotate key, on hinge bones.

Left alone, it turns about the line of sight, and the locks keep only a part of that angle.
"""

import bpy
from bpy.types import Context, Event, KeyMapItem

from ...scene.armatures.bone_building import is_hinge_bone
from ...scene.what_counts import chosen_bones
from ..operators.base import Status
from .shortcuts import OnShortcut, keys_are_on


def _only_hinge_bones(context: Context) -> str:
    bones = chosen_bones()
    return "" if bones and all(map(is_hinge_bone, bones)) else "Select only hinge bones"


class ROTAXIS_OT_turn_hinge_bone(OnShortcut):
    """Start Blender's Rotate about the selected hinge bones' own axes"""

    bl_idname = "rotaxis.turn_hinge_bone"
    bl_label = "Turn Hinge Bone"
    bl_options = {"INTERNAL"}
    needs = (keys_are_on, _only_hinge_bones)

    def pressed(self, context: Context, event: Event, blenders: KeyMapItem) -> Status:
        only_y = False, True, False
        bpy.ops.transform.rotate("INVOKE_DEFAULT", orient_type="LOCAL", constraint_axis=only_y)
        return {"FINISHED"}


classes = (ROTAXIS_OT_turn_hinge_bone,)
