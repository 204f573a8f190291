"""Notice a hinge whose Empty was altered, mend it, and bring older hinges up to date."""

import bpy
from bpy.types import Object
import numpy as np

from ...core.inputs import Array
from .. import current, hinge_record
from ..animation import action_frame, animation_data_of
from ..evaluation import evaluated, from_blender, to_blender, update
from ..hierarchy import children_by_parent
from . import export
from .building import give_socket, lacks_socket
from .keys import angle_curve

_SAME_AIM = 1e-5  # Radians: what a trip through a float32 matrix may leave.


def fault_of(hinge: Object) -> str:
    """Completes "The hinge is no longer true: …", or is empty. This does not update the scene."""
    location, aim = hinge_record.placing_of(hinge)
    if hinge_record.version_of(hinge) > hinge_record.VERSION:
        return ""
    if hinge.rotation_mode != hinge_record.HINGE_MODE:
        return "its Empty's rotation mode was changed"
    if aim is not None and np.abs(aim - hinge.rotation_euler[:2]).max() > _SAME_AIM:
        return "its Empty was turned, or its rotation applied"
    if _has_lost_location(hinge, location):
        return "its Empty's location was applied or cleared"
    if aim is not None and lacks_socket(hinge):
        return "it has no socket, so Apply Transform on its parent would alter it"
    return ""


def repair(hinge: Object, keep_axis: bool) -> None:
    """Put the axis back as it was made, or else accept where it is now."""
    parts = children_by_parent().get(hinge, [])
    with evaluated([hinge, *parts]):
        if hinge.rotation_mode != hinge_record.HINGE_MODE:
            _restore_mode(hinge, keep_axis)
        if not keep_axis:
            _restore_placing(hinge, parts)
        hinge_record.note_placing(hinge)
        if lacks_socket(hinge):
            give_socket(hinge)


def upgrade(hinge: Object) -> None:
    """From format 1, moving nothing. A library's hinge goes on working as it is."""
    if (
        hinge_record.version_of(hinge) >= hinge_record.VERSION
        or not hinge.is_editable
        or hinge.override_library
    ):
        return
    hinge_record.note_placing(hinge)
    for track in export.name_tracks(hinge):
        track.lock = True
    if lacks_socket(hinge):
        with evaluated([hinge]):
            give_socket(hinge)


def upgrade_all() -> None:
    for hinge in list(filter(hinge_record.is_hinge, bpy.data.objects)):
        upgrade(hinge)


def _has_lost_location(hinge: Object, noted: Array | None) -> bool:
    """Moving a hinge with its parts is fine. Exactly zero is what Apply and Clear leave."""
    return noted is not None and bool(noted.any()) and not any(hinge.location[:])


def _restore_mode(hinge: Object, keep_axis: bool) -> None:
    """The angles that it had are still there, unless the pose is what is to be kept."""
    pose = hinge.matrix_basis.copy()
    angles = hinge.rotation_euler.copy()
    hinge.rotation_mode = hinge_record.HINGE_MODE
    hinge.rotation_euler = angles[:]
    if keep_axis:
        hinge.matrix_basis = pose
    update()


def _restore_placing(hinge: Object, parts: list[Object]) -> None:
    """The parts stay where they are."""
    location, aim = hinge_record.placing_of(hinge)
    before = from_blender(hinge.matrix_basis)
    if location is not None and _has_lost_location(hinge, location):
        hinge.location = location.tolist()
    if aim is not None:
        hinge.rotation_euler.x, hinge.rotation_euler.y = aim.tolist()
    if curve := angle_curve(hinge):  # Apply Rotation cleared the angle, but not its keys.
        now = action_frame(animation_data_of(hinge), current.scene().frame_current_final)
        hinge.rotation_euler.z = curve.evaluate(now)
    change = np.linalg.pinv(from_blender(hinge.matrix_basis)) @ before
    for part in parts:
        part.matrix_parent_inverse = to_blender(change @ from_blender(part.matrix_parent_inverse))
    update()
