"""Key the true arc of a turn on every frame, with no hinge and no new parent."""

from collections.abc import Iterable, Sequence
from typing import cast

import bpy
from bpy.types import Armature, Object, PoseBone
import numpy as np

from ...core.errors import RotaxisError, warn
from ...core.geometry import Axis
from ...core.inputs import Array, as_number, require_type
from ...core.poses.motion import on_target
from ...core.rotation import rotation_matrix
from ...core.wording import by_reason, quoted
from .. import current
from ..animation import animation_data_of
from ..clips.shared_actions import own_actions
from ..data_blocks import as_objects
from ..evaluation import evaluated, from_blender
from ..objects.off_pin import off_pin_warnings
from ..objects.shape_warnings import shape_warnings
from ..rigs.posing import checked_frame
from ..solver.move import Outcome
from ..solver.property_table import Posed
from ..unkeyed_poses import visiting_frames
from .gimbal_lock import strays_between_frames
from .turn_keys import owner_of, why_unkeyable, write_track
from .turn_samples import Samples, sample_turn

_MOST_POSES = 2_000_000  # Items times frames. More would take gigabytes.
_ROUNDINGS = 16  # Keys, parents and bones each round.


def key_turn(
    objects: Iterable[Object] | Iterable[PoseBone],
    axis: Axis,
    angle: float,
    frame_start: int,
    frame_end: int,
    ease: bool = False,
    skip_blocked: bool = False,
) -> Outcome:
    """Key objects or pose bones on every frame of a turn, from their pose at `frame_start`.

    Keys outside those frames stay. As `rotate_objects`: all or nothing, unless `skip_blocked`.
    """
    items = _as_items(objects)
    require_type(axis, Axis, "axis")
    frames = _checked_frames(frame_start, frame_end, len(items))
    progress = np.linspace(0, 1, len(frames))
    if ease:  # The curve that Blender draws between two Bézier keys.
        progress = progress**2 * (3 - 2 * progress)
    angles = as_number(angle, "angle") * progress
    if not items:
        return Outcome([], {})

    keyed: set[Posed] = set()
    with visiting_frames(keyed):
        if current.scene().frame_current_final != frames[0]:  # Else an unkeyed pose counts.
            current.scene().frame_set(int(frames[0]))
        samples = _sample_what_can_turn(items, axis, angles)
        reasons = {item.name: why for item, why in samples.blocked.items()}
        if reasons and not (skip_blocked and samples.tracks):
            raise RotaxisError(f"Nothing was keyed. {by_reason(reasons)}")
        moved = [item for item in items if item not in samples.blocked]
        starts = _worlds(moved)
        keyed.update(samples.tracks)
        warnings = _write(samples, frames) + _check_half_frames(samples, angles)
        warnings += _check_playback(moved, starts, rotation_matrix(axis, angles), frames)
    turned = [item for item in moved if isinstance(item, Object)]
    warnings += shape_warnings(turned, matrices=rotation_matrix(axis, 1.0)[None])
    warnings += off_pin_warnings([item for item in keyed if isinstance(item, Object)], axis)
    for warning in warnings:
        warn(warning)
    return Outcome(moved, reasons, warnings)


def _as_items(objects: Iterable[Object] | Iterable[PoseBone]) -> Sequence[Posed]:
    if isinstance(objects, PoseBone):
        objects = [objects]
    given = list(objects) if isinstance(objects, Iterable) else objects
    if not isinstance(given, list) or not any(isinstance(item, PoseBone) for item in given):
        return as_objects(cast(list[Object], given))
    bones = [item for item in given if isinstance(item, PoseBone)]
    if len(bones) < len(given):
        raise RotaxisError("Give either objects or pose bones, and key the others in a second call")
    for armature in as_objects(map(owner_of, bones)):
        if cast(Armature, armature.data).is_editmode:
            raise RotaxisError(f'"{armature.name}" is in Edit Mode: switch to Pose Mode')
    return list(dict.fromkeys(bones))


def _checked_frames(first: float, last: float, count: int) -> Array:
    first, last = checked_frame(first), checked_frame(last)
    if not (first.is_integer() and last.is_integer()):
        raise RotaxisError("The first and the last frame must be whole numbers")
    if last <= first:
        raise RotaxisError("The last frame must come after the first")
    if (last - first) * count > _MOST_POSES:
        raise RotaxisError("That would be too many keys: take fewer frames, or use a hinge")
    return np.arange(first, last + 1)


def _sample_what_can_turn(items: Sequence[Posed], axis: Axis, angles: Array) -> Samples:
    """Sample the turn, again and again without those that turn out to be blocked."""
    blocked: dict[Posed, str] = {}
    while len(blocked) < len(items):
        tracks, found = sample_turn([item for item in items if item not in blocked], axis, angles)
        for item in tracks:
            reason = why_unkeyable(item)
            if reason:
                found[item] = reason
        if not found:
            return Samples(tracks, blocked)
        blocked.update(found)
    return Samples({}, blocked)


def _write(samples: Samples, frames: Array) -> list[str]:
    owners = list(dict.fromkeys(map(owner_of, samples.tracks)))
    for owner in owners:
        if owner not in samples.tracks and animation_data_of(owner).action is None:
            # The bones of a character are a clip of their own.
            animation_data_of(owner).action = bpy.data.actions.new(f"{owner.name}Action")
    own_actions(owners)
    jumping = []
    for item, track in samples.tracks.items():
        if write_track(item, track, frames):
            jumping.append(item.name)
    if not jumping:
        return []
    return [f"{quoted(jumping)}: a later turn starts from another pose; key that one again"]


def _check_half_frames(samples: Samples, angles: Array) -> list[str]:
    step = float(np.abs(np.diff(angles)).max())
    names = []
    for item, track in samples.tracks.items():
        if strays_between_frames(item.rotation_mode, track.rotation, step):
            names.append(item.name)
    if not names:
        return []
    return [
        f"{quoted(names)}: near gimbal lock, it leaves the arc between frames; for motion blur or "
        "slow motion, go to its first turn, set its rotation mode to Quaternion, and key again"
    ]


def _check_playback(items: list[Posed], starts: Array, turns: Array, frames: Array) -> list[str]:
    """Play a few of the frames, and name the items that something else moves as well."""
    strays = np.zeros(len(items), dtype=bool)
    for step in sorted({len(frames) // 3, len(frames) // 2, len(frames) - 1}):
        current.scene().frame_set(int(frames[step]))
        targets = turns[step] @ starts
        strays |= ~on_target(_worlds(items), targets, [starts, turns[[step]]], 0, _ROUNDINGS)
    if not strays.any():
        return []
    names = quoted(items[row].name for row in np.flatnonzero(strays))
    return [f"{names}: other animation, such as a parent's, moves it too and adds to the turn"]


def _worlds(items: list[Posed]) -> Array:
    worlds = []
    with evaluated(list(dict.fromkeys(map(owner_of, items)))):
        for item in items:
            world = from_blender(owner_of(item).matrix_world)
            if isinstance(item, PoseBone):
                world = world @ from_blender(item.matrix)
            worlds.append(world)
    return np.array(worlds)
