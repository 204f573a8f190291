"""F-curves, in both the older and the slotted actions."""

from collections import defaultdict
from collections.abc import Iterable
from typing import TYPE_CHECKING

import bpy
from bpy.types import Action, AnimData, FCurve, NlaStrip, Object

from ..core.poses.rotation_modes import is_euler

if TYPE_CHECKING:  # No one Blender version has both.
    from bpy.types import ActionChannelbagFCurves, ActionFCurves, ActionSlot

TRANSFORM_PATHS = frozenset({
    "location", "rotation_euler", "rotation_quaternion", "rotation_axis_angle", "scale",
    "delta_location", "delta_rotation_euler", "delta_rotation_quaternion", "delta_scale",
})  # fmt: skip
LAST_FRAME = 1_048_574  # Of Blender's timeline.
SAME_FRAME = 0.01  # Blender takes keys this close for one.
Player = AnimData | NlaStrip  # What plays an action.


def rotation_path(mode: str) -> str:
    return "rotation_euler" if is_euler(mode) else f"rotation_{mode.lower()}"


def animation_data_of(obj: Object) -> AnimData:
    return obj.animation_data or obj.animation_data_create()


def has_slots(player: Player) -> bool:
    """Say whether an action can hold the curves of several objects, as from Blender 4.4."""
    return hasattr(player, "action_slot")


def curve_collection(player: Player | None) -> "ActionFCurves | ActionChannelbagFCurves | None":
    if player is None or player.action is None:
        return None
    if not has_slots(player):
        return player.action.fcurves
    return _curves_in_slot(player.action, player.action_slot)


def curves_of(player: Player | None) -> list[FCurve]:
    return list(curve_collection(player) or ())


def all_curves(action: Action) -> list[FCurve]:
    if not hasattr(action, "slots"):
        return list(action.fcurves)
    return [curve for slot in action.slots for curve in _curves_in_slot(action, slot) or ()]


def players_of(obj: Object, muted_too: bool = True) -> list[Player]:
    """List the object's AnimData and its NLA strips, also those inside meta strips."""
    data = obj.animation_data
    if data is None:
        return []
    tracks = [track for track in data.nla_tracks if muted_too or track.is_solo or not track.mute]
    strips = [strip for track in tracks for strip in track.strips]
    for strip in strips:  # The loop goes on into what it adds.
        strips += strip.strips
    return [data, *strips]


def transform_keys(obj: Object, muted_too: bool = False) -> list[FCurve]:
    """List the curves, in its action and its NLA strips, that play on the object's transform."""
    curves = [curve for player in players_of(obj, muted_too) for curve in curves_of(player)]
    return _on_transform(curves + _set_aside_curves(obj.animation_data))


def action_frame(data: AnimData, frame: float) -> float:
    """Convert a frame of the scene to the action's time. They differ while a strip is tweaked."""
    return data.nla_tweak_strip_time_to_scene(frame, invert=True)


def key_at(curve: FCurve, frame: float) -> bpy.types.Keyframe | None:
    return next((key for key in curve.keyframe_points if abs(key.co.x - frame) < SAME_FRAME), None)


def _set_aside_curves(data: AnimData | None) -> list[FCurve]:
    """List the curves of the action that comes back when tweak mode ends."""
    if data is None or not data.use_tweak_mode:
        return []
    action = data.action_tweak_storage
    if action is None:
        return []
    if not has_slots(data):
        return list(action.fcurves)
    handle = data.action_slot_handle_tweak_storage
    slot = next((each for each in action.slots if each.handle == handle), None)
    return list(_curves_in_slot(action, slot) or ())


def _curves_in_slot(action: Action, slot: "ActionSlot | None") -> "ActionChannelbagFCurves | None":
    if slot is None:
        return None
    for layer in action.layers:
        for strip in layer.strips:
            bag = strip.channelbag(slot)  # type: ignore[attr-defined]
            if bag is not None:
                return bag.fcurves
    return None


def transform_drivers(obj: Object) -> list[FCurve]:
    data = obj.animation_data
    return _on_transform(data.drivers) if data and data.drivers else []


def driving_objects(drivers: Iterable[FCurve]) -> list[Object]:
    """List the objects whose transforms the drivers read."""
    found = []
    for curve in drivers:
        for variable in curve.driver.variables if curve.driver else ():
            for target in variable.targets:
                names_a_transform = target.data_path.startswith(("matrix_", *TRANSFORM_PATHS))
                reads_a_transform = names_a_transform or variable.type != "SINGLE_PROP"
                if reads_a_transform and isinstance(target.id, Object):
                    found.append(target.id)
    return found


def _on_transform(curves: Iterable[FCurve]) -> list[FCurve]:
    return [curve for curve in curves if curve.data_path in TRANSFORM_PATHS and not curve.mute]


def by_channel_owner(curves: Iterable[FCurve]) -> dict[str, list[tuple[str, FCurve]]]:
    """Group the live transform curves by the path of their bone, which is "" for the object."""
    found = defaultdict(list)
    for curve in curves:
        owner, _, path = curve.data_path.rpartition(".")
        if path in TRANSFORM_PATHS and not curve.mute:
            found[owner].append((path, curve))
    return found


def playing_curves(obj: Object) -> list[FCurve]:
    return [curve for player in players_of(obj, muted_too=False) for curve in curves_of(player)]
