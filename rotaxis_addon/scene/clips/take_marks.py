"""Mark our actions so that FBX, with default settings, plays them right.

FBX makes a take of every action that fits an animated object, each starting at its first key.
So where it matters, a joint has a one-key curve, at the common start, on a property that no other
object has.
"""

import bpy
from bpy.types import Object

from ..animation import animation_data_of, curve_collection, curves_of
from ..editability import is_local
from ..records.joint_record import is_joint
from .shared_actions import is_ours, players_of_ours

TAKE = "rotaxis_take_"


def mark_takes() -> None:
    """Give each keyed joint the curve that FBX needs, or take it away if it does not."""
    joints = list(filter(_can_be_marked, players_of_ours()))
    curves = [curve for joint in joints for curve in curves_of(joint.animation_data)]
    starts = [curve.range()[0] for curve in curves if TAKE not in curve.data_path]
    first = min(starts, default=1)
    is_needed = first > 1 or len(bpy.data.actions) > 1
    for number, joint in enumerate(joints):
        _mark(joint, f"{TAKE}{number}", min(first, 1) if is_needed else None)


def _can_be_marked(obj: Object) -> bool:
    data = animation_data_of(obj)
    if data.use_tweak_mode:  # A mark would lengthen the user's clip.
        return False
    # An override would lose the property when it is saved.
    return is_ours(data.action) and is_joint(obj) and is_local(obj)


def _mark(joint: Object, name: str, frame: float | None) -> None:
    curves = curve_collection(joint.animation_data)
    if curves is None:
        return
    marks = [curve for curve in curves if TAKE in curve.data_path]
    present = [(curve.data_path, curve.range()[0]) for curve in marks]
    wanted = [] if frame is None or len(marks) == len(curves) else [(f'["{name}"]', frame)]
    if present == wanted:
        return
    for curve in marks:
        curves.remove(curve)
    for key in list(joint.keys()):
        if key.startswith(TAKE):
            del joint[key]
    for path, _ in wanted:
        joint[name] = 0.0
        joint.keyframe_insert(path, frame=frame)
