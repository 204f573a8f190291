"""Build a bone that turns only about its own Y, and tell such a bone from the others."""

from typing import cast

from bpy.types import Armature, Bone, Object, PoseBone
import numpy as np

from ...core.errors import RotaxisError
from ...core.geometry import Axis, perpendiculars
from ...core.inputs import Array
from ...core.poses.motion import is_rigid
from ...core.rotation import inverse, rotation_matrix
from .. import current
from ..bones.skeleton import pose_bones
from ..editability import is_local
from ..evaluation import from_blender
from .mode_switching import editing_bones

_MODE = "YXZ"  # With Y first, it is never near gimbal lock.
_MOST_ERROR = 2e-5  # Of a half turn, relative to the distance from the axis.
_HALF_TURN = np.diag([-1.0, 1.0, -1.0])


def require_room_for_bones(armature: Object) -> None:
    """Raise unless bones can be added to the armature."""
    if not (armature.is_editable and is_local(cast(Armature, armature.data))):
        raise RotaxisError(f'"{armature.name}" is library data: make it local')
    if armature not in current.view_layer().objects[:]:
        raise RotaxisError(f'"{armature.name}" is not in the view layer: link it there first')


def axis_in_space(axis: Axis, to_world: Array, owner: Object) -> Axis:
    """Take a world axis into the bones' space. A mirror reverses it, so angles keep their sense."""
    from_world = inverse(to_world, "armature or the parent bone")
    if not is_rigid(from_world @ rotation_matrix(axis, 1.0) @ to_world):
        raise RotaxisError(
            f'"{owner.name}" or what it follows is unevenly scaled, so a bone would not turn '
            "on a circle: apply the scale first"
        )
    local = axis.transformed(from_world)
    return local.reversed() if np.linalg.det(from_world) < 0 else local


def build_bone(armature: Object, name: str, axis: Axis, length: float, parent: str | None) -> str:
    """Add a hinge bone from the point of an axis in the armature's space. Return its name."""
    with editing_bones(armature) as bones:
        bone = bones.new(name)
        bone.head = axis.point.tolist()
        bone.tail = (axis.point + axis.direction * length).tolist()
        bone.parent = bones[parent] if parent else None
        name = bone.name
    posed = pose_bones(armature)[name]
    _lock(posed)
    posed.lock_rotation[1] = False
    _keep_true(armature, name)
    return name


def set_parent(armature: Object, names: list[str], parent: str) -> None:
    """Hang hinge bones on another bone."""
    with editing_bones(armature) as bones:
        for name in names:
            bones[name].use_connect = False
            bones[name].parent = bones[parent]
    for name in names:
        _keep_true(armature, name)


def has_hinge_locks(bone: PoseBone) -> bool:
    """Say whether the bone is locked as a hinge bone is, or as the fixed base of flaps is."""
    cannot_tilt = bone.lock_rotation[0] and bone.lock_rotation[2]
    return bone.rotation_mode == _MODE and cannot_tilt and all(bone.lock_location)


def is_hinge_bone(bone: PoseBone) -> bool:
    """Say whether the bone can turn about its Y axis and in no other way."""
    return has_hinge_locks(bone) and not bone.lock_rotation[1]


def rest_axis(bone: Bone) -> Axis:
    """Give the line from the bone's head to its tail at rest, in the armature's space."""
    return Axis.from_points(bone.head_local, bone.tail_local)


def _lock(bone: PoseBone) -> None:
    bone.rotation_mode = _MODE  # type: ignore[assignment]
    bone.lock_location = bone.lock_rotation = bone.lock_scale = (True, True, True)


def _keep_true(armature: Object, name: str) -> None:
    """Put a bone at right angles above this one, if Blender would turn it about the wrong line.

    Blender works out a bone's axes poorly where it points nearly against its parent's Y.
    """
    bone = pose_bones(armature)[name].bone
    direction = rest_axis(bone).direction
    axes = from_blender(bone.matrix_local)[:3, :3]
    half_turn = axes @ _HALF_TURN @ np.linalg.inv(axes)
    true_half_turn = 2 * np.outer(direction, direction) - np.eye(3)
    if np.abs(half_turn - true_half_turn).max() <= _MOST_ERROR:
        return
    across, _ = perpendiculars(direction)
    with editing_bones(armature) as bones:
        hinge, socket = bones[name], bones.new(f"{name} Socket")
        socket.head = hinge.head
        socket.tail = (np.array(hinge.head) + across * hinge.length / 4).tolist()
        socket.use_deform = False
        socket.parent = hinge.parent
        hinge.parent = socket
        socket_name = socket.name
    _lock(pose_bones(armature)[socket_name])
