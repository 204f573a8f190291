"""Changes to a joint that its relations must keep up with: its kind, its pitch, repair, removal."""

import math
from typing import Literal

from bpy.types import Object

from ...core.errors import RotaxisError, warn
from ...core.inputs import as_number
from ...core.rig.kinematics import Kind
from ..clips.shared_actions import removing_keys_of
from ..editability import is_local
from ..evaluation import evaluated, update
from ..hierarchy import children_by_parent
from ..joints import keys, remounting, removal
from ..joints.building import Plan, build_all
from ..joints.survey import thread_of
from ..joints.upkeep import fault_of, repair, take_back_applied
from ..records.joint_channel import set_value, value_curve, value_keys, value_of
from ..records.joint_pose import axis_of_joint
from ..records.joint_record import JOINT, THREAD, kind_of, limits_of
from ..records.relation_record import is_follower, ratios_of
from ..relations.drivers import remove_relation
from ..relations.following import follow, free_if_stranded, releasing_followers
from ..relations.machines import rig_joints
from ..relations.mending import mend_relations

Style = Literal["HINGE", "SLIDER", "SCREW"]  # A joint as the user sees it.


def remove_joint(joint: Object, keep_pose: bool) -> None:
    """Take a joint apart, with its thread if it is a screw."""
    thread = thread_of(joint)
    if thread is not None:
        remove_joint(thread, keep_pose)
    with releasing_followers(joint), removing_keys_of(joint):
        removal.take_apart(joint, keep_pose)


def repair_joint(joint: Object, keep_axis: bool) -> None:
    """Mend a joint whose Empty was altered, and the relations of its mechanism."""
    if not is_local(joint):
        raise RotaxisError(f'"{joint.name}" is from a library: repair it there, or make it local')
    faulty = [each for each in (joint, thread_of(joint)) if each and fault_of(each)]
    take_back_applied(rig_joints([joint]))
    for each in faulty:
        repair(each, keep_axis)
    was_freed = free_if_stranded(joint)
    with keys.poses_kept([joint]):
        was_mended, failures = mend_relations(joint)
    if failures and not (faulty or was_freed or was_mended):
        raise RotaxisError(". ".join(failures))
    for failure in failures:
        warn(failure)


def set_style(joint: Object, style: Style, pitch: float) -> None:
    """Make the joint a hinge, a slider, or a screw of this pitch. Its parts' rest pose stays."""
    if style == "SCREW":
        checked_pitch(pitch)
    kind: Kind = "SLIDER" if style == "SLIDER" else "HINGE"
    if kind != kind_of(joint) and len(value_keys(joint, muted_too=True)) > bool(value_curve(joint)):
        raise RotaxisError(f'"{joint.name}" has keys in NLA strips: delete those strips first')
    remounting.require_changeable(joint, "kind")
    thread = thread_of(joint)
    if thread is not None and style != "SCREW":
        remove_joint(thread, keep_pose=False)
    if kind != kind_of(joint):
        if value_curve(joint) or limits_of(joint):
            warn(f'The keys and limits of "{joint.name}" were for another kind, and are gone')
        with releasing_followers(joint):
            keys.remove_keys([joint])
            if is_follower(joint):
                remove_relation(joint)
            remounting.set_kind(joint, kind)
    if style == "SCREW":
        set_pitch(joint, pitch)


def pitch_of(hinge: Object) -> float:
    """Give how far a screw advances in a full turn, or 0 for any other joint."""
    thread = thread_of(hinge)
    return ratios_of(thread).get(hinge, 0.0) * math.tau if thread else 0.0


def set_pitch(hinge: Object, pitch: float) -> None:
    """Have the parts advance by `pitch` for each turn from rest. That takes a thread."""
    pitch, angle = checked_pitch(pitch), value_of(hinge)
    thread = thread_of(hinge)
    if thread is None:
        parts = children_by_parent().get(hinge, [])
        if not parts:
            raise RotaxisError(f'"{hinge.name}" carries nothing that could advance: give it a part')
        with evaluated([hinge]):
            axis = axis_of_joint(hinge)
        (thread,) = build_all([Plan("SLIDER", parts, axis, f"{hinge.name} Thread", hinge)])
        thread[JOINT][THREAD] = 1
        thread.empty_display_size = thread[JOINT]["size"] = hinge.empty_display_size / 4
    elif is_follower(thread):
        remove_relation(thread)
    set_value(thread, angle * pitch / math.tau)
    follow([thread], hinge, pitch / math.tau)
    update()


def checked_pitch(pitch: float) -> float:
    pitch = as_number(pitch, "pitch")
    if not 0 < abs(pitch) <= 1e6:
        raise RotaxisError(
            "The pitch must be a length other than 0: give how far the screw advances in one turn, "
            "or make a hinge"
        )
    return pitch
