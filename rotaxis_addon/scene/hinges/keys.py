"""Keys on a hinge's angle, in both the older and the slotted actions."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import cast

import bpy
from bpy.types import Action, FCurve, Object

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
)
from . import export


def insert(hinge: Object, frame: float, angle: float, interpolation: str) -> None:
    """Through Blender's own keying, which allows for a tweaked strip's timing and blending."""
    _own_an_action(hinge)
    curve = angle_curve(hinge)
    was_locked = curve is not None and curve.lock
    if curve:
        curve.lock = False
    before, hinge.rotation_euler.z = hinge.rotation_euler.z, angle
    hinge.keyframe_insert("rotation_euler", index=2, frame=frame)
    hinge.rotation_euler.z = before
    curve = angle_curve(hinge)
    key = curve and key_at(curve, action_frame(animation_data_of(hinge), frame))
    if curve:
        curve.lock = was_locked
    if not (curve and key):
        raise RotaxisError(
            f'Blender cannot key "{hinge.name}" here: give its action or strip some influence'
        )
    key.interpolation = interpolation  # type: ignore[assignment]  # The caller has checked it.
    _refresh(hinge, curve)


def keep_only(hinge: Object, frames: list[float], endless: bool) -> None:
    """Remove the other keys between the first of the frames and the last, which all have keys."""
    curve = cast(FCurve, angle_curve(hinge))
    kept = [action_frame(animation_data_of(hinge), frame) for frame in frames]
    for key in reversed(curve.keyframe_points):
        is_kept = any(abs(key.co.x - frame) <= SAME_FRAME for frame in kept)
        if min(kept) < key.co.x < max(kept) and not is_kept:
            curve.keyframe_points.remove(key)
    if len(curve.keyframe_points) == len(kept):
        curve.extrapolation = "LINEAR" if endless else "CONSTANT"
    elif endless:
        warn(f'The spin is not endless, as "{hinge.name}" has other keys: remove those first')
    _refresh(hinge, curve)


def angle_curve(hinge: Object) -> FCurve | None:
    curves = curve_collection(hinge.animation_data)
    return curves.find("rotation_euler", index=2) if curves else None


def is_driven(hinge: Object) -> bool:
    channels = {(curve.data_path, curve.array_index) for curve in transform_drivers(hinge)}
    return ("rotation_euler", 2) in channels


@contextmanager
def removing_keys_of(hinge: Object) -> Iterator[None]:
    """Around the removal of the hinge. What anything else plays, or keeps as a clip, is left."""
    data = hinge.animation_data
    action = data.action if data else None
    slot, is_shared = getattr(data, "action_slot", None), _is_shared(hinge)
    yield
    if action is None or not action.is_editable or action.use_fake_user:
        return
    if not action.users:
        bpy.data.actions.remove(action)
    elif slot and not is_shared:
        action.slots.remove(slot)


def _refresh(hinge: Object, curve: FCurve) -> None:
    curve.update()
    now = action_frame(animation_data_of(hinge), current.scene().frame_current_final)
    hinge.rotation_euler.z = curve.evaluate(now)
    cast(Action, curve.id_data).update_tag()
    export.mark_takes()


def _own_an_action(hinge: Object) -> None:
    """So that a new key changes no duplicate of the hinge. A tweaked strip is edited as it is."""
    data = animation_data_of(hinge)
    if data.action is None:
        export.give_action(hinge)
    elif not data.use_tweak_mode and (not data.action.is_editable or _is_shared(hinge)):
        export.give_action(hinge, data.action.copy())


def _is_shared(hinge: Object) -> bool:
    """Whether another object plays the very curves of its action, also in an NLA strip."""
    data = hinge.animation_data
    if data is None or data.action is None or data.action.users < 2:
        return False
    played = data.action, getattr(data, "action_slot", None)
    others = (obj for obj in bpy.data.objects if obj != hinge)
    return any(
        (getattr(user, "action", None), getattr(user, "action_slot", None)) == played
        for obj in others
        for user in (*players_of(obj), *obj.constraints[:])
    )
