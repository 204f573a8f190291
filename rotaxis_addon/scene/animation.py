"""F-curves, in both the older and the slotted actions."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from bpy.types import AnimData, FCurve, NlaStrip, Object

from ..core.poses.rotation_modes import is_euler

if TYPE_CHECKING:  # No one Blender version has both.
    from bpy.types import ActionChannelbagFCurves, ActionFCurves

TRANSFORM_PATHS = frozenset({
    "location", "rotation_euler", "rotation_quaternion", "rotation_axis_angle", "scale",
    "delta_location", "delta_rotation_euler", "delta_rotation_quaternion", "delta_scale",
})  # fmt: skip
Player = AnimData | NlaStrip  # What plays an action.


def rotation_path(mode: str) -> str:
    return "rotation_euler" if is_euler(mode) else f"rotation_{mode.lower()}"


def animation_data_of(obj: Object) -> AnimData:
    return obj.animation_data or obj.animation_data_create()


def has_slots(player: Player) -> bool:
    """From Blender 4.4, one action can hold the curves of several objects, each in a slot."""
    return hasattr(player, "action_slot")


def curve_collection(player: Player | None) -> "ActionFCurves | ActionChannelbagFCurves | None":
    if player is None or player.action is None:
        return None
    if not has_slots(player):
        return player.action.fcurves
    if player.action_slot is None:
        return None
    strips = (strip for layer in player.action.layers for strip in layer.strips)
    bags = (strip.channelbag(player.action_slot) for strip in strips)  # type: ignore[attr-defined]
    return next((bag.fcurves for bag in bags if bag), None)


def curves_of(player: Player | None) -> list[FCurve]:
    return list(curve_collection(player) or ())


def transform_keys(obj: Object) -> list[FCurve]:
    """The curves, in its action and its NLA strips, that play on the object's transform."""
    if (data := obj.animation_data) is None:
        return []
    strips = [strip for track in data.nla_tracks if not track.mute for strip in track.strips]
    players: list[Player] = [data, *strips]
    return _on_transform(curve for player in players for curve in curves_of(player))


def transform_drivers(obj: Object) -> list[FCurve]:
    data = obj.animation_data
    return _on_transform(data.drivers) if data and data.drivers else []


def driving_objects(drivers: Iterable[FCurve]) -> list[Object]:
    """The objects whose transforms the drivers read."""
    return [
        target.id
        for curve in drivers
        for variable in (curve.driver.variables if curve.driver else ())
        for target in variable.targets
        if isinstance(target.id, Object)
        and (
            variable.type != "SINGLE_PROP"
            or target.data_path.startswith(("matrix_", *TRANSFORM_PATHS))
        )
    ]


def _on_transform(curves: Iterable[FCurve]) -> list[FCurve]:
    return [curve for curve in curves if curve.data_path in TRANSFORM_PATHS and not curve.mute]
