"""Notice a joint whose Empty was altered, mend it, and bring older joints up to date."""

import math

from bpy.types import Object
import numpy as np

from ...core.inputs import Array
from .. import current
from ..clips.older_clips import drop_stand_ins
from ..editability import is_local
from ..evaluation import evaluated, from_blender, update
from ..hierarchy import children_by_parent
from ..objects.parent_link import keep_in_place
from ..records import joint_record
from ..records.joint_channel import set_value, value_curve, value_of
from .applied_transforms import angle_offset, applied_turn, take_back
from .keys import keyed_value, poses_kept
from .rails import rail_fault, restore_applied_rail, restore_rail
from .sockets import give_socket, lacks_socket, upgrade_sockets

_SAME_AIM = 1e-5  # Radians: what a trip through a float32 matrix may leave.


def fault_of(joint: Object) -> str:
    """Say why the joint needs repair. Empty if it does not. This does not update the scene."""
    if joint_record.version_of(joint) > joint_record.VERSION:
        return ""
    if not math.isfinite(value_of(joint)):
        return "its value is not a number"
    if joint_record.is_slider(joint):
        return rail_fault(joint)
    location, aim = joint_record.placing_of(joint)
    if joint.rotation_mode != joint_record.JOINT_MODE:
        return "its Empty's rotation mode was changed"
    turn = applied_turn(joint)
    if turn is not None:
        is_off = abs(angle_offset(joint, turn)) > _SAME_AIM
        return "Apply Transform on its socket has shifted its angle" if is_off else ""
    if aim is not None and _has_lost_aim(joint, aim):
        return "its Empty was turned, or its rotation applied"
    if _has_lost_location(joint, location):
        return "its Empty's location was applied or cleared"
    if aim is not None and lacks_socket(joint):
        return "it was parented by hand, so Apply Transform on its parent would alter it"
    return ""


def repair(joint: Object, keep_axis: bool) -> None:
    """Put the axis back as it was made, or else accept where it is now."""
    parts = children_by_parent().get(joint, [])
    if not math.isfinite(value_of(joint)):
        set_value(joint, 0)
    upgrade([joint])
    take_back_applied([joint])
    with evaluated([joint, *parts]):
        if joint_record.is_slider(joint):
            restore_rail(joint, parts, keep_axis)
        else:
            _restore_mode(joint, keep_axis)
            if not keep_axis:
                _restore_placing(joint, parts)
        joint_record.note_placing(joint)
        if lacks_socket(joint):
            give_socket(joint)


def take_back_applied(joints: list[Object]) -> None:
    """Mend those that Apply Transform on a whole machine has altered. That needs no choice."""
    for joint in filter(is_local, joints):
        if joint_record.is_slider(joint):
            if any(joint.rotation_euler[:]):
                with evaluated([joint]):
                    restore_applied_rail(joint, children_by_parent().get(joint, []))
        elif (turn := applied_turn(joint)) is not None:
            take_back(joint, turn)
            set_value(joint, keyed_value(joint, current.scene().frame_current_final))


def upgrade(joints: list[Object]) -> None:
    """Bring joints to the present format, moving nothing. A library's joint works as it is."""
    is_old = {joint: joint_record.version_of(joint) < joint_record.VERSION for joint in joints}
    old = [joint for joint in joints if is_old[joint] and is_local(joint)]
    if not old:
        return
    upgrade_sockets([joint.parent for joint in old if joint.parent])
    with poses_kept(old):
        for joint in old:
            drop_stand_ins(joint)
    for joint in old:
        if joint_record.version_of(joint) < 2:
            joint_record.note_placing(joint)
            with evaluated([joint]):
                if lacks_socket(joint) and joint.matrix_world.determinant():
                    give_socket(joint)
        limits = joint_record.limits_of(joint)
        joint[joint_record.JOINT]["version"] = joint_record.VERSION
        if limits is not None:  # From format 3, they are stored as the Empty has them unmirrored.
            joint_record.store_limits(joint, limits)


def _has_lost_aim(hinge: Object, noted: Array) -> bool:
    aim = np.array(hinge.rotation_euler[:2])
    if (joint_record.scale_of(hinge) < 0).any():  # Blender's Mirror changes their signs.
        aim, noted = np.abs(aim), np.abs(noted)
    return not np.abs(aim - noted).max() <= _SAME_AIM


def _has_lost_location(hinge: Object, noted: Array | None) -> bool:
    """Say whether the location is exactly zero, as Apply and Clear leave it. Moving is fine."""
    return noted is not None and bool(noted.any()) and not any(hinge.location[:])


def _restore_mode(hinge: Object, keep_axis: bool) -> None:
    """Put back the rotation mode, with the angles that it had or else with the present pose."""
    if hinge.rotation_mode == joint_record.JOINT_MODE:
        return
    pose = hinge.matrix_basis.copy()
    angles = hinge.rotation_euler.copy()
    hinge.rotation_mode = joint_record.JOINT_MODE
    hinge.rotation_euler = angles[:]
    if keep_axis:
        hinge.matrix_basis = pose
    update()


def _restore_placing(hinge: Object, parts: list[Object]) -> None:
    """Put back the Empty's location and aim, leaving the parts where they are."""
    location, aim = joint_record.placing_of(hinge)
    before = from_blender(hinge.matrix_basis)
    if location is not None and _has_lost_location(hinge, location):
        hinge.location = location.tolist()
    if aim is not None:
        hinge.rotation_euler.x, hinge.rotation_euler.y = aim.tolist()
    if value_curve(hinge):  # Apply Rotation cleared the angle, but not its keys.
        set_value(hinge, keyed_value(hinge, current.scene().frame_current_final))
    if np.isfinite(before).all():
        keep_in_place(parts, before, from_blender(hinge.matrix_basis))
    update()
