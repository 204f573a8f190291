"""F-curves in both the older and the slotted actions, and auto keying."""

from collections.abc import Iterable, Sequence
from typing import Any

import bpy
from bpy.types import FCurve, Object

TRANSFORM_PATHS = frozenset({
    "location", "rotation_euler", "rotation_quaternion", "rotation_axis_angle", "scale",
    "delta_location", "delta_rotation_euler", "delta_rotation_quaternion", "delta_scale",
})  # fmt: skip


def rotation_path(mode: str) -> str:
    return f"rotation_{mode.lower()}" if len(mode) > 3 else "rotation_euler"


def curves_of(user: Any) -> Any:
    """The F-curves that an AnimData or an NLA strip plays."""
    if user is None or user.action is None:
        return ()
    if not hasattr(user, "action_slot"):
        return user.action.fcurves
    for layer in user.action.layers:
        for strip in layer.strips:
            if user.action_slot and (bag := strip.channelbag(user.action_slot)):
                return bag.fcurves
    return ()


def transform_keys(obj: Object) -> list[FCurve]:
    """The curves, in its action and its NLA strips, that play on the object's transform."""
    if (data := obj.animation_data) is None:
        return []
    strips = [strip for track in data.nla_tracks if not track.mute for strip in track.strips]
    return _live(curve for user in (data, *strips) for curve in curves_of(user))


def transform_drivers(obj: Object) -> list[FCurve]:
    return _live(obj.animation_data.drivers) if obj.animation_data else []


def driving_objects(obj: Object) -> list[Object]:
    """The objects whose transforms this one's transform drivers read."""
    drivers: list[Any] = [curve.driver for curve in transform_drivers(obj)]
    return [
        target.id
        for driver in drivers
        for variable in driver.variables
        for target in variable.targets
        if isinstance(target.id, Object)
        and (
            variable.type != "SINGLE_PROP"
            or target.data_path.startswith(("matrix_", *TRANSFORM_PATHS))
        )
    ]


def auto_key(obj: Object, paths: Sequence[str]) -> bool:
    """Key the object as Blender's Auto Keying settings ask. False if it got no key."""
    options: Any = set()
    if bpy.context.scene.tool_settings.auto_keying_mode == "REPLACE_KEYS":
        options.add("INSERTKEY_REPLACE")
    if bpy.context.preferences.edit.use_keyframe_insert_available:
        options.add("INSERTKEY_AVAILABLE")
    if options:
        animated = {curve.data_path for curve in curves_of(obj.animation_data)}
        paths = [path for path in paths if path in animated]
    done = [obj.keyframe_insert(path, group="Object Transforms", options=options) for path in paths]
    return any(done)


def _live(curves: Iterable[FCurve]) -> list[FCurve]:
    return [curve for curve in curves if curve.data_path in TRANSFORM_PATHS and not curve.mute]
