"""Give a joint another mount, another axis or another kind."""

import bpy
from bpy.types import Object
import numpy as np

from ...core.errors import RotaxisError
from ...core.geometry import Axis
from ...core.inputs import Array
from ...core.poses.motion import NOISE, is_flat
from ...core.rig.kinematics import Kind
from ...core.rotation import rotation_matrix
from ..animation import transform_drivers, transform_keys
from ..editability import is_library_data, is_local
from ..evaluation import evaluated, from_blender, to_blender, update, world_matrix
from ..hierarchy import children_by_parent
from ..objects.parent_link import ParentLink, keep_in_place, spaces_by_parent
from ..records import joint_record
from ..records.joint_channel import holds_value, set_value
from ..records.joint_pose import at_rest, axis_of_joint, size_of
from ..solver.dependencies import active_constraints, upstream_of
from .building import aim_along, place, rail_along
from .former_parents import fix_former_parent
from .sockets import give_socket, mount_all
from .upkeep import fault_of, take_back_applied


def set_mount(joint: Object, mount: Object | None) -> None:
    """Have the joint follow `mount`, or nothing. Nothing moves at the current frame."""
    if mount is not None and joint_record.is_socket(mount):
        mount = mount.parent
    if mount == joint_record.mount_of(joint):
        return
    children = children_by_parent()
    parts = children.get(joint, [])
    _require_local(joint, parts, "mount")
    take_back_applied([joint])
    if mount is not None and joint in upstream_of(mount):
        raise RotaxisError(
            f'"{mount.name}" rides on the joint "{joint.name}", which cannot follow it in turn: '
            "choose a mount nearer the base"
        )
    old_socket = joint_record.socket_of(joint)
    with evaluated([joint] if mount is None else [joint, mount]):
        if mount is not None and is_flat(from_blender(mount.matrix_world)[None])[0]:
            raise RotaxisError(f'The mount "{mount.name}" has a zero scale: give it one')
        (space,) = spaces_by_parent([joint])
        for part in parts:
            fix_former_parent(part, joint)
        # With no parent, only a socket can hold a parent space that is not the world.
        is_shifted = not np.allclose(space, np.eye(4), rtol=0, atol=NOISE * size_of(joint))
        mount_all({joint: ParentLink(mount)}, space[None], mount is None and is_shifted)
    if old_socket is not None and children[old_socket] == [joint] and is_local(old_socket):
        bpy.data.batch_remove([old_socket])
    update()


def set_axis(joint: Object, axis: Axis) -> None:
    """Put the joint on another line. The parts' rest pose and the value stay."""
    children = children_by_parent()
    parts = children.get(joint, [])
    require_changeable(joint, "axis")
    with evaluated([joint]):
        (space,) = spaces_by_parent([joint])
        local = axis.transformed(np.linalg.inv(space))
        old_rest = at_rest(joint, from_blender(joint.matrix_basis))
        if joint_record.is_slider(joint):
            new_rest = rail_along(local)
            _shift_parent_space(joint, new_rest, old_rest)
        else:
            if np.linalg.det(space) < 0:  # A mirror reverses a turn.
                local = local.reversed()
            new_rest = _aim_hinge(joint, local, old_rest)
        # A screw's thread stays on its hinge's axis.
        threads = list(filter(joint_record.is_thread, parts))
        keep_in_place([part for part in parts if part not in threads], old_rest, new_rest)
        for thread in threads:
            rail = from_blender(thread.matrix_parent_inverse)
            keep_in_place(children.get(thread, []), old_rest @ rail, new_rest @ rail)
    update()


def set_kind(joint: Object, kind: Kind) -> None:
    """Make a hinge a slider along its axis, or the reverse. Its parts go to their rest pose."""
    parts = children_by_parent().get(joint, [])
    set_value(joint, 0)
    with evaluated([joint]):
        before = from_blender(joint.matrix_world)
        space = place(joint, kind, axis_of_joint(joint))
        mount_all({joint: ParentLink.of(joint)}, space[None])
        keep_in_place(parts, before, from_blender(joint.matrix_world))
    joint_record.store_limits(joint, None)
    update()


def require_changeable(joint: Object, what: str) -> None:
    """Refuse a joint that cannot be given another axis or kind."""
    _require_local(joint, children_by_parent().get(joint, []), what)
    take_back_applied([joint])
    fault = fault_of(joint)
    if fault:
        raise RotaxisError(f'"{joint.name}" needs repair first: {fault}. Press Repair')
    if active_constraints(joint):
        raise RotaxisError(f'A constraint places "{joint.name}": disable it, or change it there')
    if is_flat(world_matrix(joint)[None])[0]:
        raise RotaxisError(f'"{joint.name}" has a zero scale: give it one')


def _require_local(joint: Object, parts: list[Object], what: str) -> None:
    if not is_local(joint) or any(map(is_library_data, parts)):
        raise RotaxisError(
            f'The joint "{joint.name}" or a part on it is from a library, and would lose the new '
            f"{what} when the file is saved: change it in the library, or make it local"
        )


def _aim_hinge(hinge: Object, local: Axis, old_rest: Array) -> Array:
    """Put a hinge on a line of its parent space. Returns its matrix there at an angle of 0."""
    about_x, about_y = aim_along(local)
    curves = transform_keys(hinge, muted_too=True) + transform_drivers(hinge)
    if all(holds_value(hinge, curve) for curve in curves):
        hinge.delta_location = hinge.delta_rotation_euler = (0, 0, 0)
        hinge.location = local.point.tolist()
        hinge.rotation_euler.x, hinge.rotation_euler.y = about_x, about_y
        joint_record.note_placing(hinge)
        return at_rest(hinge, from_blender(hinge.matrix_basis))
    # Keys would put those channels back, as after R with Auto Keying.
    frame = rotation_matrix(Axis((0, 0, 0), (1, 0, 0)), about_x)
    frame = frame @ rotation_matrix(Axis((0, 0, 0), (0, 1, 0)), about_y)
    frame[:3, 3] = local.point
    new_rest = frame * (*joint_record.scale_of(hinge), 1)
    _shift_parent_space(hinge, new_rest, old_rest)
    return new_rest


def _shift_parent_space(joint: Object, new_rest: Array, old_rest: Array) -> None:
    if joint.parent is None:
        give_socket(joint)
    inverse = from_blender(joint.matrix_parent_inverse) @ new_rest @ np.linalg.inv(old_rest)
    joint.matrix_parent_inverse = to_blender(inverse)
