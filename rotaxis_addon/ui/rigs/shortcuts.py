"""Blender's own keys act on the joints, while only jointed parts are selected."""

from typing import NamedTuple

import bpy
from bpy.types import Context, Event, KeyMap, KeyMapItem, Object

from ...scene.joints.survey import joint_under
from ...scene.records.joint_record import is_joint, is_socket
from ..operators.base import Need, Operator, Status

PACKAGE = __name__.removesuffix(".ui.rigs.shortcuts")


class Shortcut(NamedTuple):
    """One of our operators, in place of Blender's, on those of the keys that run Blender's."""

    ours: str
    blenders: str  # The start of its name.
    keys: tuple[str, ...]
    keymap: str = "Object Mode"


SHORTCUTS = (
    Shortcut("rotaxis.turn_parts", "transform.rotate", ("R",)),
    Shortcut("rotaxis.drag_parts", "transform.translate", ("G",)),
    Shortcut("rotaxis.turn_hinge_bone", "transform.rotate", ("R",), "Pose"),
    # Industry Compatible keys with S.
    Shortcut("rotaxis.key_parts", "anim.keyframe_insert", ("I", "S", "shift S", "shift E")),
    Shortcut("rotaxis.jump_to_key", "screen.keyframe_jump", ("UP_ARROW", "DOWN_ARROW"), "Frames"),
)
_added: list[tuple[KeyMap, KeyMapItem]] = []


def keys_are_on(context: Context) -> str:
    addon = context.preferences.addons.get(PACKAGE)  # None as a pip package.
    if getattr(addon and addon.preferences, "use_joint_keys", True):
        return ""
    return "Switch on Keys Act on Joints in the add-on's preferences"


def only_jointed_parts(context: Context) -> str:
    """Say why the keys are Blender's own just now. Empty if they act on the joints."""
    if reason := keys_are_on(context):
        return reason
    selected = context.view_layer.objects.selected
    if context.mode == "OBJECT" and len(selected) and all(map(_is_jointed, selected)):
        return ""
    return "Select only parts that are on joints, in Object Mode"


def selected_parts(context: Context) -> list[Object]:
    """List the selected parts, the active one first.

    Joints' Empties are often selected only for their keys, so they count where no part does.
    """
    objects = context.view_layer.objects
    selected = sorted(objects.selected, key=lambda obj: obj != objects.active)
    return [obj for obj in selected if not is_joint(obj)] or selected


def joints_of_parts(context: Context) -> list[Object]:
    """List the own joint of each selected part, the active one's first."""
    return list(dict.fromkeys(filter(None, map(joint_under, selected_parts(context)))))


class OnShortcut(Operator):
    """An operator in `SHORTCUTS`. Name it first among the bases, or write `pressed`."""

    bl_options = {"REGISTER", "UNDO", "INTERNAL"}
    needs: tuple[Need, ...] = (only_jointed_parts,)

    def invoke(self, context: Context, event: Event) -> Status:
        (shortcut,) = (each for each in SHORTCUTS if each.ours == type(self).bl_idname)
        for item in _items_on_key(context, event, shortcut.keymap):
            if item.idname.startswith(shortcut.blenders):
                return self.pressed(context, event, item)
        return {"PASS_THROUGH"}  # In this user's keymap, the key is for something else.

    def pressed(self, context: Context, event: Event, blenders: KeyMapItem) -> Status:
        return super().invoke(context, event)


def _is_jointed(obj: Object) -> bool:
    """A socket moves its whole joint, and a camera or a lamp that rides on a part is aimed."""
    is_aimed = obj.type in ("CAMERA", "LIGHT") and not is_joint(obj.parent)
    return not is_aimed and not is_socket(obj) and joint_under(obj) is not None


def _items_on_key(context: Context, event: Event, keymap: str) -> list[KeyMapItem]:
    held = event.type, event.shift, event.ctrl, event.alt, event.oskey
    return [
        item
        for item in context.window_manager.keyconfigs.user.keymaps[keymap].keymap_items
        if item.active and (item.type, item.shift, item.ctrl, item.alt, item.oskey) == held
    ]


def register() -> None:
    config = bpy.context.window_manager.keyconfigs.addon
    for shortcut in SHORTCUTS if config else ():
        keymap = config.keymaps.new(shortcut.keymap)
        for key in shortcut.keys:
            *held, letter = key.split()
            item = keymap.keymap_items.new(shortcut.ours, letter, "PRESS", shift=bool(held))  # type: ignore[arg-type]
            item.repeat = letter.endswith("ARROW")
            _added.append((keymap, item))


def unregister() -> None:
    while _added:
        keymap, item = _added.pop()
        keymap.keymap_items.remove(item)
