"""The socket: a second Empty, between a joint and its mount.

Apply Transform and Set Origin on the mount rewrite the socket's channels, and not the joint's. It
cancels the mount's scale, whose shear glTF and FBX could not hold in a parent inverse. And it
hangs on the mount as Ctrl+P would hang it, so it stays in place when the mount is deleted.
"""

import bpy
from bpy.types import Object
import numpy as np

from ...core.errors import RotaxisError
from ...core.float32 import exact_zeros
from ...core.inputs import Array
from ...core.poses.motion import is_flat
from ..data_blocks import homes_of
from ..editability import is_local
from ..evaluation import evaluated, from_blender, to_blender, update
from ..hierarchy import children_by_parent
from ..objects.parent_link import ParentLink, spaces_by_parent
from ..records.joint_pose import at_rest
from ..records.joint_record import SOCKET, VERSION, is_joint, is_rig_empty, is_slider, is_socket
from .applied_transforms import note_seat

_SIZE = 0.05  # Of the joint's arrow.


def lacks_socket(joint: Object) -> bool:
    """Say whether the joint should have one. A slider needs a parent, whose inverse aims it."""
    if joint.parent is None:
        return is_slider(joint)
    return not is_rig_empty(joint.parent)


def give_socket(joint: Object) -> None:
    """Put a socket between an evaluated joint and its parent, moving nothing."""
    mount_all({joint: ParentLink.of(joint)}, spaces_by_parent([joint]), always_socket=True)


def mount_all(links: dict[Object, ParentLink], spaces: Array, always_socket: bool = False) -> None:
    """Hang evaluated joints on their mounts, with these n×4×4 parent spaces at this frame."""
    for joint, link in links.items():
        link.attach(joint)
    update()
    seat_all(links, spaces, always_socket)
    update()


def seat_all(links: dict[Object, ParentLink], spaces: Array, always_socket: bool = False) -> None:
    """Do as `mount_all`, with no update, for joints that are attached to evaluated mounts."""
    joints = list(links)
    bare_spaces = spaces_by_parent(joints)
    for link, is_zero in zip(links.values(), is_flat(bare_spaces), strict=True):
        if link.parent is not None and is_zero:
            raise RotaxisError(f'The mount "{link.parent.name}" has a zero scale: give it one')
    homes = homes_of(joints)
    for joint, bare, space in zip(joints, bare_spaces, spaces, strict=True):
        if always_socket or lacks_socket(joint):
            socket = bpy.data.objects.new(f"{joint.name} Socket", None)
            for home in homes[joint]:
                home.objects.link(socket)
            socket.empty_display_size = _SIZE * joint.empty_display_size
            links[joint].attach(socket)
            ParentLink(socket).attach(joint)
            _seat(socket, bare, {joint: space})
        else:
            _set_space(joint, bare, space)


def upgrade_sockets(objects: list[Object]) -> None:
    """Hang those that are sockets of formats 2 and 3 as they are hung now, moving nothing."""
    sockets = list(filter(_is_old_and_plain, objects))
    if not sockets:
        return
    children = children_by_parent()
    with evaluated(sockets):
        held = [children.get(socket, []) for socket in sockets]
        worlds = [from_blender(socket.matrix_world) for socket in sockets]
        inverses = [from_blender(socket.matrix_parent_inverse) for socket in sockets]
        spaces = spaces_by_parent(sockets)
        for socket, joints, world, inverse, space in zip(
            sockets, held, worlds, inverses, spaces, strict=True
        ):
            if joints and all(map(is_local, joints)) and not is_flat(space[None])[0]:
                own = {each: world @ from_blender(each.matrix_parent_inverse) for each in joints}
                _seat(socket, space @ np.linalg.inv(inverse), own)
    update()


def _is_old_and_plain(obj: Object) -> bool:
    if not is_socket(obj) or obj[SOCKET] not in (2, 3) or obj.parent is None:
        return False
    return is_local(obj) and not (obj.animation_data or obj.constraints)


def _seat(socket: Object, bare: Array, spaces: dict[Object, Array]) -> None:
    """Stand the socket where its first joint rests, turned as the mount is, and set their spaces.

    `bare` is the socket's parent space with no parent inverse.
    """
    left, _, right = np.linalg.svd(bare[:3, :3])
    turn = left @ right
    joint, space = next(iter(spaces.items()))
    basis = from_blender(joint.matrix_basis)
    pose = space @ (at_rest(joint, basis) if is_joint(joint) else basis)
    pose[:3, :3] = turn * np.sign(np.linalg.det(turn))
    socket[SOCKET] = VERSION
    socket.matrix_parent_inverse = to_blender(np.linalg.inv(bare))
    socket.matrix_basis = to_blender(pose)
    world = exact_zeros(from_blender(socket.matrix_basis))
    for joint, space in spaces.items():
        _set_space(joint, world, space)


def _set_space(joint: Object, bare: Array, space: Array) -> None:
    joint.matrix_parent_inverse = to_blender(np.linalg.solve(bare, space))
    if is_joint(joint):
        note_seat(joint)
