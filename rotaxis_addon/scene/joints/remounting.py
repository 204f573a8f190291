"""Give a hinge another mount or another axis, keeping its keys and its limits."""

import bpy
from bpy.types import Object
import numpy as np

from ...core.errors import RotaxisError
from ...core.geometry import Axis
from ...core.inputs import Array
from ...core.poses.motion import NOISE, is_flat
from ...core.rotation import rotation_matrix
from ..animation import transform_drivers, transform_keys
from ..editability import is_library_data, is_local
from ..evaluation import evaluated, from_blender, to_blender, update
from ..hierarchy import children_by_parent
from ..objects.parent_link import ParentLink, spaces_by_parent
from ..records import joint_record
from ..records.joint_pose import OWN_Z
from ..solver.dependencies import active_constraints, upstream_of
from .building import aim_along, give_socket, mount_on
from .former_parents import fix_former_parent
from .upkeep import fault_of


def set_mount(hinge: Object, mount: Object | None) -> None:
    """Have the hinge follow `mount`, or nothing. Nothing moves at the current frame."""
    if mount is not None and joint_record.is_socket(mount):
        mount = mount.parent
    if mount == joint_record.mount_of(hinge):
        return
    children = children_by_parent()
    parts = children.get(hinge, [])
    _require_changeable(hinge, parts, "mount")
    if mount is not None and hinge in upstream_of(mount):
        raise RotaxisError(
            f'"{mount.name}" rides on the hinge "{hinge.name}", which cannot follow it in turn: '
            "choose a mount nearer the base"
        )
    old_socket = joint_record.socket_of(hinge)
    with evaluated([hinge] if mount is None else [hinge, mount]):
        if mount is not None and is_flat(from_blender(mount.matrix_world)[None])[0]:
            raise RotaxisError(f'The mount "{mount.name}" has a zero scale: give it one')
        (space,) = spaces_by_parent([hinge])
        for part in parts:
            fix_former_parent(part, hinge)
        if mount is None:
            _stand_alone(hinge, space)
        else:
            mount_on(hinge, ParentLink(mount), space, [])
    if old_socket is not None and children[old_socket] == [hinge] and is_local(old_socket):
        bpy.data.batch_remove([old_socket])
    update()


def set_axis(hinge: Object, axis: Axis) -> None:
    """Put the hinge on another line. The parts' rest pose and the angle stay."""
    parts = children_by_parent().get(hinge, [])
    _require_changeable(hinge, parts, "axis")
    fault = fault_of(hinge)
    if fault:
        raise RotaxisError(f'The hinge "{hinge.name}" needs repair first: {fault}. Press Repair')
    if active_constraints(hinge):
        raise RotaxisError(
            f'A constraint places the hinge "{hinge.name}": disable it, or change the axis there'
        )
    with evaluated([hinge]):
        if is_flat(from_blender(hinge.matrix_world)[None])[0]:
            raise RotaxisError(f'The hinge "{hinge.name}" has a zero scale: give it one')
        (space,) = spaces_by_parent([hinge])
        local = axis.transformed(np.linalg.inv(space))
        if np.linalg.det(space) < 0:  # A mirror reverses a turn.
            local = local.reversed()
        old_rest = _basis_at_rest(hinge)
        if _is_placed_by_curves(hinge):
            new_rest = _shift_parent_space(hinge, local, old_rest)
        else:
            new_rest = _place_anew(hinge, local)
        change = np.linalg.solve(new_rest, old_rest)
        for part in parts:
            inverse = change @ from_blender(part.matrix_parent_inverse)
            part.matrix_parent_inverse = to_blender(inverse)
    update()


def _require_changeable(hinge: Object, parts: list[Object], what: str) -> None:
    if not is_local(hinge) or any(map(is_library_data, parts)):
        raise RotaxisError(
            f'The hinge "{hinge.name}" or a part on it is from a library, and would lose the new '
            f"{what} when the file is saved: change it in the library, or make it local"
        )


def _stand_alone(hinge: Object, space: Array) -> None:
    """Leave the hinge with no mount. Where its parent space is not the world, a socket holds it."""
    ParentLink().attach(hinge)
    if not np.allclose(space, np.eye(4), rtol=0, atol=NOISE * hinge.empty_display_size):
        give_socket(hinge)
        hinge.matrix_parent_inverse = to_blender(space)


def _is_placed_by_curves(hinge: Object) -> bool:
    """Say whether anything but its angle is animated, as after R with Auto Keying."""
    curves = transform_keys(hinge, muted_too=True) + transform_drivers(hinge)
    return any((each.data_path, each.array_index) != ("rotation_euler", 2) for each in curves)


def _place_anew(hinge: Object, local: Axis) -> Array:
    """Write the line into the Empty's channels. Returns its new basis at an angle of 0."""
    hinge.delta_location = hinge.delta_rotation_euler = (0, 0, 0)
    hinge.location = local.point.tolist()
    hinge.rotation_euler.x, hinge.rotation_euler.y = aim_along(local)
    joint_record.note_placing(hinge)
    return _basis_at_rest(hinge)


def _shift_parent_space(hinge: Object, local: Axis, old_rest: Array) -> Array:
    """Do as `_place_anew`, through the parent inverse, which no key will put back."""
    about_x, about_y = aim_along(local)
    frame = rotation_matrix(Axis((0, 0, 0), (1, 0, 0)), about_x)
    frame = frame @ rotation_matrix(Axis((0, 0, 0), (0, 1, 0)), about_y)
    frame[:3, 3] = local.point
    new_rest = frame * (*joint_record.scale_of(hinge), 1)
    if hinge.parent is None:
        give_socket(hinge)
    inverse = from_blender(hinge.matrix_parent_inverse) @ new_rest @ np.linalg.inv(old_rest)
    hinge.matrix_parent_inverse = to_blender(inverse)
    return new_rest


def _basis_at_rest(hinge: Object) -> Array:
    scale = (*joint_record.scale_of(hinge), 1)
    turn_back = rotation_matrix(OWN_Z, -hinge.rotation_euler.z)
    return (from_blender(hinge.matrix_basis) / scale) @ turn_back * scale
