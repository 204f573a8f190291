"""Keys on a hinge's angle, in both the older and the slotted actions."""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import cast

import bpy
from bpy.types import FCurve, Object

from ...core.errors import RotaxisError, warn
from .. import current
from ..animation import (
    SAME_FRAME,
    action_frame,
    animation_data_of,
    curve_collection,
    key_at,
    players_of,
    transform_drivers,
    transform_keys,
)
from ..clips import follower_clips, shared_actions
from ..evaluation import update
from ..records.joint_record import hinges_in_file, limits_of
from ..records.relation_record import is_follower
from ..solver.auto_keying import (
    KEYING_IS_NARROW,
    KEYING_IS_OFF,
    auto_key_channel,
    makes_new_curves,
    not_keyed,
)


def insert(hinge: Object, frame: float, angle: float, interpolation: str | None) -> None:
    """Key an angle. With no `interpolation`, a key that is there keeps its own."""
    with poses_kept():
        _insert(hinge, frame, angle, interpolation)
    _show_keyed_pose(hinge)


def key_poses(hinges: list[Object]) -> None:
    """Key each hinge's angle, within its limits, at the current frame."""
    now = current.scene().frame_current_final
    angles = {hinge: clamped(limits_of(hinge), hinge.rotation_euler.z) for hinge in hinges}
    with poses_kept():
        for hinge, angle in angles.items():
            _insert(hinge, now, angle, None)
    for hinge, angle in angles.items():
        hinge.rotation_euler.z = angle
    update()


def auto_key(hinges: list[Object]) -> list[str]:
    """Key the angles as Auto Keying asks. Returns warnings of what a frame change will undo."""
    if not current.tool_settings().use_keyframe_insert_auto:
        keyed = [hinge for hinge in hinges if _has_angle_keys(hinge)]
        return [not_keyed(keyed, KEYING_IS_OFF)] if keyed else []
    unkeyed = []
    with poses_kept():
        for hinge in hinges:
            if angle_curve(hinge) is not None or makes_new_curves():
                own_actions([hinge])
            if not auto_key_channel(hinge, "rotation_euler", 2, angle_curve(hinge)):
                unkeyed.append(hinge)
    return [not_keyed(unkeyed, KEYING_IS_NARROW)] if unkeyed else []


def replace_range(
    hinge: Object, angles: dict[float, float], interpolation: str, endless: bool
) -> None:
    """Key these angles by frame, and remove the other keys between the first and the last."""
    *_, last = angles
    with poses_kept():
        for frame, angle in angles.items():
            # The last key's interpolation leads out of the range, to keys that are not ours.
            leads_on = frame == last and _has_key_at(hinge, frame)
            _insert(hinge, frame, angle, None if leads_on else interpolation)
        _keep_only(hinge, list(angles), endless)
    _show_keyed_pose(hinge)


def keyed_angle(hinge: Object, frame: float) -> float:
    """Give the angle that the hinge has at a frame of the scene."""
    curve = angle_curve(hinge)
    if curve is not None and curve.keyframe_points and not curve.mute:
        return curve.evaluate(action_frame(animation_data_of(hinge), frame))
    if _has_angle_keys(hinge):
        return _played_angle(hinge, frame)
    return hinge.rotation_euler.z


def has_unkeyed_pose(hinge: Object) -> bool:
    """Say whether the next frame will undo the angle. With NLA strips, that is not judged."""
    if angle_curve(hinge) is None:
        return False
    if any(not track.mute for track in animation_data_of(hinge).nla_tracks):
        return False
    keyed = keyed_angle(hinge, current.scene().frame_current_final)
    return not math.isclose(hinge.rotation_euler.z, keyed, rel_tol=1e-6, abs_tol=1e-6)


def gather_duplicates() -> None:
    """Put the keys of hinges that Shift+D gave an action of their own back into the shared one."""
    strays = shared_actions.stray_duplicates()
    if strays:
        with poses_kept():
            shared_actions.rejoin(strays)


def own_actions(objects: list[Object]) -> None:
    """See that new keys on the objects change no duplicate. A tweaked strip is edited as it is."""
    shared_actions.rejoin(shared_actions.stray_duplicates())
    shared = _sharing_their_curves(objects)
    for obj in objects:
        data = animation_data_of(obj)
        if (
            data.action
            and not data.use_tweak_mode
            and (obj in shared or not data.action.is_editable)
        ):
            shared_actions.give_own_curves(obj)
    shared_actions.give_actions([obj for obj in objects if animation_data_of(obj).action is None])


def clamped(limits: tuple[float, float] | None, angle: float) -> float:
    return angle if limits is None else min(max(angle, limits[0]), limits[1])


def angle_curve(hinge: Object) -> FCurve | None:
    curves = curve_collection(hinge.animation_data)
    return curves.find("rotation_euler", index=2) if curves else None


def is_driven(hinge: Object) -> bool:
    channels = {(curve.data_path, curve.array_index) for curve in transform_drivers(hinge)}
    return ("rotation_euler", 2) in channels


@contextmanager
def removing_keys_of(hinge: Object) -> Iterator[None]:
    """Remove the keys of a hinge that is removed inside, but for what anything else plays."""
    data = hinge.animation_data
    action = data.action if data else None
    slot = getattr(data, "action_slot", None)
    is_shared = bool(_sharing_their_curves([hinge]))
    yield
    if action is None or not action.is_editable or action.use_fake_user:
        return
    if not action.users:
        bpy.data.actions.remove(action)
    elif slot and not is_shared:
        action.slots.remove(slot)


@contextmanager
def poses_kept() -> Iterator[None]:
    """Keep the unkeyed poses of all hinges, which Blender drops as it replays a changed action.

    On the way out, the clips are brought up to date for shared_actions.
    """
    update()
    poses = {hinge: hinge.rotation_euler.z for hinge in hinges_in_file() if hinge.animation_data}
    try:
        yield
        follower_clips.share_clips()
        shared_actions.mark_takes()
    finally:
        update()
        for hinge, angle in poses.items():
            if hinge.rotation_euler.z != angle and not is_driven(hinge):
                hinge.rotation_euler.z = angle
        update()


def _insert(hinge: Object, frame: float, angle: float, interpolation: str | None) -> None:
    """Key through Blender's own keying, which allows for a tweaked strip's timing and blending."""
    own_actions([hinge])
    curve = angle_curve(hinge)
    was_locked = curve is not None and curve.lock
    if curve is not None:
        curve.lock = False
    pose = hinge.rotation_euler.z
    hinge.rotation_euler.z = angle
    hinge.keyframe_insert("rotation_euler", index=2, frame=frame)
    hinge.rotation_euler.z = pose
    curve = angle_curve(hinge)
    key = None
    if curve is not None:
        curve.lock = was_locked
        key = key_at(curve, action_frame(animation_data_of(hinge), frame))
    if curve is None or key is None:
        raise RotaxisError(
            f'Blender cannot key "{hinge.name}" here: give its action or strip some influence'
        )
    if interpolation is not None:
        key.interpolation = interpolation  # type: ignore[assignment]  # The caller has checked it.
        curve.update()


def _keep_only(hinge: Object, frames: list[float], endless: bool) -> None:
    """Remove the other keys between the first of the frames and the last, which all have keys."""
    curve = cast(FCurve, angle_curve(hinge))
    kept = [action_frame(animation_data_of(hinge), frame) for frame in frames]
    for key in reversed(curve.keyframe_points):
        is_kept = any(abs(key.co.x - frame) <= SAME_FRAME for frame in kept)
        if min(kept) < key.co.x < max(kept) and not is_kept:
            curve.keyframe_points.remove(key)
    if len(curve.keyframe_points) == len(kept):
        curve.extrapolation = "LINEAR" if endless else "CONSTANT"
        if endless:  # Blender runs on along the last key's handle, unless that key is linear.
            curve.keyframe_points[-1].interpolation = "LINEAR"
    elif endless:
        warn(f'The spin is not endless, as "{hinge.name}" has other keys: remove those first')
    curve.update()


def _show_keyed_pose(hinge: Object) -> None:
    hinge.rotation_euler.z = keyed_angle(hinge, current.scene().frame_current_final)
    update()


def _has_key_at(hinge: Object, frame: float) -> bool:
    curve = angle_curve(hinge)
    if curve is None:
        return False
    return key_at(curve, action_frame(animation_data_of(hinge), frame)) is not None


def _has_angle_keys(hinge: Object) -> bool:
    channels = {(curve.data_path, curve.array_index) for curve in transform_keys(hinge)}
    return ("rotation_euler", 2) in channels


def _played_angle(hinge: Object, frame: float) -> float:
    """Ask Blender what the NLA strips play, in a scene of its own, so that no pose is lost."""
    scene = bpy.data.scenes.new("Rotaxis")
    stand_in = hinge.copy()
    try:
        stand_in.parent = None
        stand_in.constraints.clear()
        stand_in.hide_viewport = False
        scene.collection.objects.link(stand_in)
        scene.frame_set(int(frame // 1), subframe=frame % 1)
        with bpy.context.temp_override(scene=scene, view_layer=scene.view_layers[0]):
            return stand_in.evaluated_get(bpy.context.evaluated_depsgraph_get()).rotation_euler.z
    finally:
        bpy.data.batch_remove([stand_in, scene])


def _sharing_their_curves(objects: list[Object]) -> set[Object]:
    """Find those whose very curves another object plays, also in an NLA strip."""
    played = {}
    for obj in objects:
        data = obj.animation_data
        if data is not None and data.action is not None and data.action.users > 1:
            played[obj] = data.action, getattr(data, "action_slot", None)
    users: Counter[tuple[object, object]] = Counter()
    for obj in bpy.data.objects if played else ():
        # A follower holds its leader's action only to name it to an exporter.
        players = players_of(obj)[:1] if is_follower(obj) else players_of(obj)
        own = set()
        for player in (*players, *obj.constraints[:]):
            own.add((getattr(player, "action", None), getattr(player, "action_slot", None)))
        users.update(own)
    return {obj for obj in played if users[played[obj]] > 1}
