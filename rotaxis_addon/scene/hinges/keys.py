"""Keys on a hinge's angle, in both the older and the slotted actions."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import cast

import bpy
from bpy.types import Action, FCurve, Object

from .. import current
from ..animation import animation_data_of, curve_collection
from . import export

SAME_FRAME = 0.01  # Blender takes keys this close for one.


def insert(hinge: Object, frame: float, angle: float, interpolation: str) -> None:
    curve = _own_angle_curve(hinge)
    key = curve.keyframe_points.insert(frame, angle)
    key.interpolation = interpolation  # type: ignore[assignment]  # The caller has checked it.
    _refresh(hinge, curve)


def keep_only(hinge: Object, frames: list[float]) -> None:
    """Remove the other keys between the first of the frames and the last."""
    curve = _own_angle_curve(hinge)
    for key in reversed(curve.keyframe_points):
        if (
            frames[0] < key.co.x < frames[-1]
            and min(abs(key.co.x - f) for f in frames) > SAME_FRAME
        ):
            curve.keyframe_points.remove(key)
    _refresh(hinge, curve)


@contextmanager
def removing_keys_of(hinge: Object) -> Iterator[None]:
    """Around the removal of the hinge. What something else still plays is left."""
    data = hinge.animation_data
    action, slot = getattr(data, "action", None), getattr(data, "action_slot", None)
    yield
    if action and not action.users:
        bpy.data.actions.remove(action)
    elif action and slot and not any(_plays(obj, action, slot) for obj in bpy.data.objects):
        action.slots.remove(slot)


def _refresh(hinge: Object, curve: FCurve) -> None:
    curve.update()
    hinge.rotation_euler.z = curve.evaluate(current.scene().frame_current_final)
    cast(Action, curve.id_data).update_tag()
    export.mark_takes()


def _own_angle_curve(hinge: Object) -> FCurve:
    data = animation_data_of(hinge)
    if data.action is None:
        export.give_action(hinge)
    elif data.action.users > 1 or not data.action.is_editable:
        slot = getattr(data, "action_slot", None)
        others = (obj for obj in bpy.data.objects if obj != hinge)
        if not data.action.is_editable or any(_plays(obj, data.action, slot) for obj in others):
            export.give_action(hinge, data.action.copy())  # It is a duplicate.
    if (curve := angle_curve(hinge)) is None:
        hinge.keyframe_insert("rotation_euler", index=2)
        (curve := cast(FCurve, angle_curve(hinge))).keyframe_points.clear()
    return curve


def angle_curve(hinge: Object) -> FCurve | None:
    curves = curve_collection(hinge.animation_data)
    return curves.find("rotation_euler", index=2) if curves else None


def _plays(obj: Object, action: Action, slot: object) -> bool:
    data = obj.animation_data
    return bool(data and data.action == action and getattr(data, "action_slot", None) == slot)
