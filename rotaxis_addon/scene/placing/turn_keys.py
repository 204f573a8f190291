"""Write a sampled turn into F-curves, and say where keys would not play as they were written."""

from collections.abc import Iterator
from typing import cast

from bpy.types import Action, FCurve, Keyframe, Object
import numpy as np

from ...core.inputs import Array
from ...core.poses.motion import NOISE
from ..animation import (
    SAME_FRAME,
    Player,
    animation_data_of,
    curve_collection,
    curves_of,
    players_of,
)
from ..meshes.mesh_arrays import read
from ..solver.property_table import Posed
from .gimbal_lock import LEAD, lead_out_of_lock
from .turn_samples import Track, paths_of

_CONSTANT, _LINEAR = 0, 1  # Blender's numbers for a key's interpolation.


def owner_of(item: Posed) -> Object:
    """Give the object whose action holds the item's keys."""
    return cast(Object, item.id_data)


def why_unkeyable(item: Posed) -> str:
    """Say why new keys would not play as written, or would change other frames. Empty if fine."""
    owner = owner_of(item)
    data = owner.animation_data
    if data is None:
        return ""
    if data.use_tweak_mode:
        return "one of its NLA strips is being tweaked; leave Tweak Mode"
    if data.use_nla and any(track.is_solo for track in data.nla_tracks):
        return "an NLA track plays solo, so new keys would not play; turn Solo off"
    if data.action_blend_type != "REPLACE" or data.action_influence != 1:
        return "its action is blended; in the NLA editor, set it to Replace with Influence 1"
    own = _curves(item, data)
    if any(curve.lock or curve.mute or _is_in_closed_group(curve) for curve in own.values()):
        return "one of its curves is locked or muted; unlock or unmute it"
    if any(not modifier.mute for curve in own.values() for modifier in curve.modifiers):
        return "a modifier on its curves would bend the turn; remove or mute that"
    strips = players_of(owner, muted_too=False)[1:] if data.use_nla else []
    if any(_curves(item, strip).keys() - own.keys() for strip in strips):
        return "new keys would hide its NLA strips at every frame; mute their tracks"
    return ""


def write_track(item: Posed, track: Track, frames: Array) -> bool:
    """Replace the item's keys within the frames. Say whether a later turn starts elsewhere."""
    owner = owner_of(item)
    data = animation_data_of(owner)
    group = "Object Transforms" if item == owner else item.name
    jumps = False
    lead = lead_out_of_lock(item.rotation_mode, track.rotation)
    for path, index, values in _channels(item, track):
        data_path = item.path_from_id(path)
        if data.drivers.find(data_path, index=index):
            continue
        curve = _find(data, data_path, index)
        if curve is None:
            item.keyframe_insert(path, index=index, frame=float(frames[0]), group=group)
            curve = cast(FCurve, _find(data, data_path, index))
        times = frames
        if lead is not None and path == paths_of(item).rotation:
            times, values = (
                np.insert(frames, 1, frames[0] + LEAD),
                np.insert(values, 1, lead[index]),
            )
        jumps |= _replace_keys(curve, times, values)
    cast(Action, data.action).update_tag()
    owner.update_tag(refresh={"OBJECT"})  # Or a first action over NLA strips would not play yet.
    return jumps


def _channels(item: Posed, track: Track) -> Iterator[tuple[str, int, Array]]:
    paths = paths_of(item)
    if isinstance(item, Object) or not item.bone.use_connect:
        for index, values in enumerate(track.location.T):
            yield paths.location, index, values
    for index, values in enumerate(track.rotation.T):
        yield paths.rotation, index, values


def _find(player: Player, data_path: str, index: int) -> FCurve | None:
    curves = curve_collection(player)
    return curves.find(data_path, index=index) if curves else None


def _curves(item: Posed, player: Player) -> dict[tuple[str, int], FCurve]:
    """Find the curves that play on the properties which a turn writes."""
    paths = paths_of(item)
    wanted = item.path_from_id(paths.location), item.path_from_id(paths.rotation)
    found = [curve for curve in curves_of(player) if curve.data_path in wanted]
    return {(curve.data_path, curve.array_index): curve for curve in found}


def _is_in_closed_group(curve: FCurve) -> bool:
    return curve.group is not None and (curve.group.lock or curve.group.mute)


def _replace_keys(curve: FCurve, frames: Array, values: Array) -> bool:
    keys = curve.keyframe_points
    old_frames = read(keys, "co", 2)[:, 0]
    is_inside = (old_frames > frames[0] - SAME_FRAME) & (old_frames < frames[-1] + SAME_FRAME)
    later = np.flatnonzero(old_frames >= frames[-1] + SAME_FRAME)[:2].tolist()
    next_turn = _start_of_turn([keys[index] for index in later])
    jumps = next_turn is not None and not np.isclose(next_turn, values[-1], NOISE, NOISE)
    for index in np.flatnonzero(is_inside)[::-1].tolist():
        keys.remove(keys[index], fast=True)

    kept = len(keys)
    keys.add(len(frames))
    for name in ("co", "handle_left", "handle_right"):
        points = read(keys, name, 2)
        points[kept:] = np.column_stack([frames, values])
        keys.foreach_set(name, points.ravel())
    interpolations = read(keys, "interpolation", 1, np.int32)
    interpolations[kept:] = _LINEAR
    if jumps:  # The pose holds until that turn starts.
        interpolations[-1] = _CONSTANT
    keys.foreach_set("interpolation", interpolations)
    curve.update()
    return bool(jumps)


def _start_of_turn(keys: list[Keyframe]) -> float | None:
    """Give the value of the first of two keys, if they look like the start of a keyed turn."""
    if (
        len(keys) < 2
        or keys[0].interpolation != "LINEAR"
        or keys[1].co.x - keys[0].co.x not in (1, LEAD)
    ):
        return None
    return keys[0].co.y
