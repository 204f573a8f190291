"""Blender's Rotate key, on hinge bones.

Left alone, it turns about the line of sight, and the locks keep only a part of that angle.
"""

import bpy
from bpy.types import Context, Event, KeyMap, KeyMapItem

from ...scene.armatures.bone_building import is_hinge_bone
from ...scene.what_counts import chosen_bones
from .base import Status

_KEYMAP = "Pose"
_shortcuts: list[tuple[KeyMap, KeyMapItem]] = []


class ROTAXIS_OT_turn_hinge_bone(bpy.types.Operator):
    """Start Blender's Rotate about the selected hinge bones' own axes"""

    bl_idname = "rotaxis.turn_hinge_bone"
    bl_label = "Turn Hinge Bone"
    bl_options = {"INTERNAL"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        bones = chosen_bones()
        return bool(bones) and all(map(is_hinge_bone, bones))

    def invoke(self, context: Context, event: Event) -> Status:
        items = context.window_manager.keyconfigs.user.keymaps[_KEYMAP].keymap_items
        rotating = [
            each.type for each in items if each.active and each.idname == "transform.rotate"
        ]
        if event.type not in rotating:  # The user's keymap has another use for this key.
            return {"PASS_THROUGH"}
        only_y = False, True, False
        bpy.ops.transform.rotate("INVOKE_DEFAULT", orient_type="LOCAL", constraint_axis=only_y)
        return {"FINISHED"}


classes = (ROTAXIS_OT_turn_hinge_bone,)


def register() -> None:
    config = bpy.context.window_manager.keyconfigs.addon
    if config:
        keymap = config.keymaps.new(_KEYMAP)
        item = keymap.keymap_items.new(ROTAXIS_OT_turn_hinge_bone.bl_idname, "R", "PRESS")
        _shortcuts.append((keymap, item))


def unregister() -> None:
    while _shortcuts:
        keymap, item = _shortcuts.pop()
        keymap.keymap_items.remove(item)
