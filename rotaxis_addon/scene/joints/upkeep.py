"""Notice a hinge whose Empty was altered, mend it, and bring older hinges up to date."""

from bpy.types import Object
import numpy as np

from ...core.inputs import Array
from .. import current
from ..clips import shared_actions
from ..editability import is_local
from ..evaluation import evaluated, from_blender, to_blender, update
from ..hierarchy import children_by_parent
from ..records import joint_record
from .building import give_socket, lacks_socket
from .keys import angle_curve, keyed_angle

_SAME_AIM = 1e-5  # Radians: what a trip through a float32 matrix may leave.


def fault_of(hinge: Object) -> str:
    """Say why the hinge needs repair. Empty if it does not. This does not update the scene."""
    location, aim = joint_record.placing_of(hinge)
    if joint_record.version_of(hinge) > joint_record.VERSION:
        return ""
    if hinge.rotation_mode != joint_record.HINGE_MODE:
        return "its Empty's rotation mode was changed"
    if aim is not None and _has_lost_aim(hinge, aim):
        return "its Empty was turned, or its rotation applied"
    if _has_lost_location(hinge, location):
        return "its Empty's location was applied or cleared"
    if aim is not None and lacks_socket(hinge):
        return "it was parented by hand, so Apply Transform on its parent would alter it"
    return ""


def repair(hinge: Object, keep_axis: bool) -> None:
    """Put the axis back as it was made, or else accept where it is now."""
    parts = children_by_parent().get(hinge, [])
    upgrade(hinge)
    with evaluated([hinge, *parts]):
        if hinge.rotation_mode != joint_record.HINGE_MODE:
            _restore_mode(hinge, keep_axis)
        if not keep_axis:
            _restore_placing(hinge, parts)
        joint_record.note_placing(hinge)
        if lacks_socket(hinge):
            give_socket(hinge)


def upgrade(hinge: Object) -> None:
    """Bring a hinge to the present format, moving nothing. A library's hinge works as it is."""
    version = joint_record.version_of(hinge)
    if version >= joint_record.VERSION or not is_local(hinge):
        return
    if version < 2:
        joint_record.note_placing(hinge)
        for track in shared_actions.name_tracks(hinge):
            track.lock = True
        if lacks_socket(hinge):
            with evaluated([hinge]):
                give_socket(hinge)
    limits = joint_record.limits_of(hinge)
    hinge[joint_record.HINGE]["version"] = joint_record.VERSION
    if limits is not None:  # Format 3 stores them as the Empty would have them unmirrored.
        joint_record.store_limits(hinge, limits)


def upgrade_all() -> None:
    for hinge in joint_record.hinges_in_file():
        upgrade(hinge)


def _has_lost_aim(hinge: Object, noted: Array) -> bool:
    aim = np.array(hinge.rotation_euler[:2])
    if (joint_record.scale_of(hinge) < 0).any():  # Blender's Mirror changes their signs.
        aim, noted = np.abs(aim), np.abs(noted)
    return bool(np.abs(aim - noted).max() > _SAME_AIM)


def _has_lost_location(hinge: Object, noted: Array | None) -> bool:
    """Say whether the location is exactly zero, as Apply and Clear leave it. Moving is fine."""
    return noted is not None and bool(noted.any()) and not any(hinge.location[:])


def _restore_mode(hinge: Object, keep_axis: bool) -> None:
    """Put back the rotation mode, with the angles that it had or else with the present pose."""
    pose = hinge.matrix_basis.copy()
    angles = hinge.rotation_euler.copy()
    hinge.rotation_mode = joint_record.HINGE_MODE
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
    if angle_curve(hinge):  # Apply Rotation cleared the angle, but not its keys.
        hinge.rotation_euler.z = keyed_angle(hinge, current.scene().frame_current_final)
    change = np.linalg.pinv(from_blender(hinge.matrix_basis)) @ before
    for part in parts:
        part.matrix_parent_inverse = to_blender(change @ from_blender(part.matrix_parent_inverse))
    update()
