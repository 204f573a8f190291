"""Keys on the values of joints, in both the older and the slotted actions."""

import math
from collections.abc import Container, Iterator, Mapping
from contextlib import contextmanager
from typing import cast

import bpy
from bpy.types import FCurve, Keyframe, Object

from ...core.errors import RotaxisError, warn
from ...core.rig.kinematics import clamped
from .. import current
from ..animation import (
    SAME_FRAME,
    action_frame,
    animation_data_of,
    curve_collection,
    key_at,
    players_of,
)
from ..clips.shared_actions import own_actions, players_of_ours
from ..clips.take_marks import mark_takes
from ..evaluation import update
from ..records.joint_channel import channel_of, set_value, value_curve, value_keys, value_of
from ..records.joint_record import limits_of
from ..solver.auto_keying import (
    KEYING_IS_NARROW,
    KEYING_IS_OFF,
    auto_key_channel,
    makes_new_curves,
    not_keyed,
)
from ..unkeyed_poses import Poses

Keys = dict[float, float]  # Values by frame, in order.


def insert(joint: Object, frame: float, value: float, interpolation: str) -> None:
    """Key a value, and show what the keys then give at the current frame."""
    with poses_kept([joint], newly_keyed=[joint]):
        own_actions([joint])
        _insert(joint, frame, value, interpolation)
        _show_keyed_value(joint)


def key_poses(joints: list[Object], frame: float | None = None) -> None:
    """Key each joint as it stands, within its limits, by default at the current frame."""
    if frame is None:
        frame = current.scene().frame_current_final
    for joint in joints:
        allowed = clamped(limits_of(joint), value_of(joint))
        if allowed != value_of(joint):
            set_value(joint, allowed)
    with poses_kept(joints):
        own_actions(joints)
        for joint in joints:
            _insert(joint, frame, value_of(joint), None)


def auto_key(joints: list[Object]) -> list[str]:
    """Key the values as Auto Keying asks. Returns warnings of what a frame change will undo."""
    if not current.tool_settings().use_keyframe_insert_auto:
        keyed = list(filter(value_keys, joints))
        return [not_keyed(keyed, KEYING_IS_OFF)] if keyed else []
    now = current.scene().frame_current_final
    unkeyed = []
    with poses_kept(joints):
        own_actions([joint for joint in joints if value_curve(joint) or makes_new_curves()])
        for joint in joints:
            is_new = _key_at(joint, now) is None
            channel = channel_of(joint)
            if not auto_key_channel(joint, channel.path, channel.index, value_curve(joint)):
                unkeyed.append(joint)
            elif is_new:
                _set_interpolation(joint, now, _preferred_interpolation())
    return [not_keyed(unkeyed, KEYING_IS_NARROW)] if unkeyed else []


def replace_ranges(
    planned: Mapping[Object, Keys], interpolation: str, endless: bool = False
) -> None:
    """Give each joint these keys, and remove its others between the first and the last."""
    with poses_kept(list(planned), newly_keyed=planned):
        own_actions(list(planned))
        for joint, keys in planned.items():
            *_, last = keys
            for frame, value in keys.items():
                # The last key's interpolation leads out of the range, to keys that are not ours.
                leads_on = frame == last and _key_at(joint, frame) is not None
                _insert(joint, frame, value, None if leads_on else interpolation)
            _keep_only(joint, list(keys), endless)
            _show_keyed_value(joint)


def remove_keys(joints: list[Object]) -> None:
    """Remove the value's curve from each joint's active action. They stay where they stand."""
    keyed = list(filter(value_curve, joints))
    with poses_kept(keyed):
        own_actions(keyed)
        for joint in keyed:
            curves = curve_collection(joint.animation_data)
            if curves is not None:
                curves.remove(cast(FCurve, value_curve(joint)))


def keyed_value(joint: Object, frame: float) -> float:
    """Give the value that the joint has at a frame of the scene."""
    curve = value_curve(joint)
    if curve is not None and (curve.keyframe_points or curve.sampled_points) and not curve.mute:
        return curve.evaluate(action_frame(animation_data_of(joint), frame))
    if value_keys(joint):
        return _played_value(joint, frame)
    return value_of(joint)


def has_keys_between(joint: Object, first: float, last: float) -> bool:
    """Say whether the active action has a key on the value at these frames of the scene."""
    curve = value_curve(joint)
    if curve is None:
        return False
    low, high = sorted(action_frame(animation_data_of(joint), frame) for frame in (first, last))
    return any(low - SAME_FRAME < key.co.x < high + SAME_FRAME for key in curve.keyframe_points)


def has_unkeyed_pose(joint: Object) -> bool:
    """Say whether the next frame will undo the value. With NLA strips, that is not judged."""
    if value_curve(joint) is None or len(players_of(joint, muted_too=False)) > 1:
        return False
    keyed = keyed_value(joint, current.scene().frame_current_final)
    return not math.isclose(value_of(joint), keyed, rel_tol=1e-6, abs_tol=1e-6)


@contextmanager
def poses_kept(joints: list[Object], newly_keyed: Container[Object] = ()) -> Iterator[None]:
    """Change the keys or drivers of these joints inside, and lose nobody's unkeyed pose."""
    update()
    actions = {player.action for joint in joints for player in players_of(joint)} - {None}
    animated = [obj for obj in bpy.data.objects[:] if obj.animation_data] if actions else []
    sharing = [obj for obj in animated if animation_data_of(obj).action in actions]
    poses = Poses({*joints, *sharing, *players_of_ours()})
    try:
        yield
        mark_takes()
    finally:
        update()
        poses.restore(but=newly_keyed)
        update()


def _insert(joint: Object, frame: float, value: float, interpolation: str | None) -> None:
    """Key through Blender's own keying, which allows for a tweaked strip's timing and blending.

    With no `interpolation`, a key that is there keeps its own.
    """
    if interpolation is None and _key_at(joint, frame) is None:
        interpolation = _preferred_interpolation()
    curve, channel = value_curve(joint), channel_of(joint)
    if curve is not None and curve.sampled_points:
        curve.convert_to_keyframes(*(round(end) for end in curve.range()[:]))
    was_locked = curve is not None and curve.lock
    if curve is not None and was_locked:
        curve.lock = False
    pose = value_of(joint)
    set_value(joint, value)
    joint.keyframe_insert(channel.path, index=channel.index, frame=frame)
    set_value(joint, pose)
    if curve is not None and was_locked:
        curve.lock = True
    if _key_at(joint, frame) is None:
        raise RotaxisError(
            f'Blender cannot key "{joint.name}" here: give its action or strip some influence'
        )
    _set_interpolation(joint, frame, interpolation)


def _preferred_interpolation() -> str | None:
    """Give the user's Default Interpolation, which Python's keys ignore. None for Blender's own."""
    preferred = current.preferences().edit.keyframe_new_interpolation_type
    return None if preferred == "BEZIER" else preferred


def _set_interpolation(joint: Object, frame: float, interpolation: str | None) -> None:
    key = _key_at(joint, frame)
    if key is not None and interpolation not in (None, key.interpolation):
        key.interpolation = interpolation  # type: ignore[assignment]  # The caller has checked it.
        cast(FCurve, value_curve(joint)).update()


def _keep_only(joint: Object, frames: list[float], endless: bool) -> None:
    """Remove the other keys between the first of the frames and the last, which all have keys."""
    curve = cast(FCurve, value_curve(joint))
    kept = [action_frame(animation_data_of(joint), frame) for frame in frames]
    for key in reversed(curve.keyframe_points):
        is_kept = any(abs(key.co.x - frame) <= SAME_FRAME for frame in kept)
        if min(kept) < key.co.x < max(kept) and not is_kept:
            curve.keyframe_points.remove(key)
    if len(curve.keyframe_points) == len(kept):
        curve.extrapolation = "LINEAR" if endless else "CONSTANT"
        if endless:  # Blender runs on along the last key's handle, unless that key is linear.
            curve.keyframe_points[-1].interpolation = "LINEAR"
    elif endless:
        warn(f'The spin is not endless, as "{joint.name}" has other keys: remove those first')
    curve.update()


def _show_keyed_value(joint: Object) -> None:
    set_value(joint, keyed_value(joint, current.scene().frame_current_final))


def _key_at(joint: Object, frame: float) -> Keyframe | None:
    curve = value_curve(joint)
    return key_at(curve, action_frame(animation_data_of(joint), frame)) if curve else None


def _played_value(joint: Object, frame: float) -> float:
    """Ask Blender what the NLA strips play, in a scene of its own, so that no pose is lost."""
    scene = bpy.data.scenes.new("Rotaxis")
    stand_in = joint.copy()
    try:
        stand_in.parent = None
        stand_in.constraints.clear()
        stand_in.hide_viewport = False
        scene.collection.objects.link(stand_in)
        scene.frame_set(int(frame // 1), subframe=frame % 1)
        with bpy.context.temp_override(scene=scene, view_layer=scene.view_layers[0]):
            return value_of(stand_in.evaluated_get(bpy.context.evaluated_depsgraph_get()))
    finally:
        bpy.data.batch_remove([stand_in, scene])
