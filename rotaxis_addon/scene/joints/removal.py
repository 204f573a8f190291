"""Take a joint apart, and give its parts back their former parents."""

import bpy
from bpy.types import Object
import numpy as np

from ...core.inputs import Array
from ...core.poses.motion import Motion, on_target
from ...core.rotation import inverse
from ..editability import is_library_data
from ..evaluation import evaluated, from_blender, to_blender, update
from ..hierarchy import children_by_parent
from ..objects.object_move import ObjectMove
from ..objects.parent_link import ParentLink, parents_restored_on_error, spaces_by_parent
from ..records import joint_record
from ..records.joint_pose import at_rest
from ..solver.property_table import PropertyTable
from .checks import refuse
from .former_parents import forget_joint, former_parenting
from .sockets import lacks_socket, mount_all

_COMES_BACK = "it is library data, or an override that would come back; make it local"
_NOT_REMOVED = "The joint was not removed"


def take_apart(joint: Object, keep_pose: bool) -> None:
    children = children_by_parent()
    parts = children.get(joint, [])
    socket = joint_record.socket_of(joint)
    from_library = [obj for obj in (joint, *parts) if _is_from_library(obj, joint)]
    refuse(dict.fromkeys(from_library, _COMES_BACK), _NOT_REMOVED)
    with evaluated([joint, *parts]), parents_restored_on_error(parts):
        spaces = spaces_by_parent(parts) if keep_pose else _spaces_at_rest(joint, parts)
        _hand_back(joint, parts, spaces)
    for part in _parts_here_and_on_mounted_joints(joint, children):
        forget_joint(part, joint)
    leftovers = [joint]
    if socket is not None and children[socket] == [joint]:
        leftovers.append(socket)
    bpy.data.batch_remove(leftovers)
    update()


def _is_from_library(obj: Object, joint: Object) -> bool:
    """Say whether removal would not last. A part may be an override, but a joint may not."""
    return is_library_data(obj) or (obj == joint and obj.override_library is not None)


def _spaces_at_rest(joint: Object, parts: list[Object]) -> Array:
    """Give the parts' n×4×4 parent spaces at a value of 0."""
    inverses = PropertyTable(parts).read("matrix_parent_inverse").reshape(-1, 4, 4)
    return at_rest(joint, from_blender(joint.matrix_world)) @ inverses


def _hand_back(joint: Object, parts: list[Object], spaces: Array) -> None:
    """Give the parts their former parents, and these parent spaces."""
    formers = [former_parenting(part, joint) for part in parts]
    for part, former in zip(parts, formers, strict=True):
        former.link.attach(part)
    update()
    unparented, mounted = {}, {}
    for part, former, wanted, bare in zip(
        parts, formers, spaces, spaces_by_parent(parts), strict=True
    ):
        as_it_was = bare @ former.inverse if part.parent else bare
        if joint_record.is_joint(part) and lacks_socket(part):
            mounted[part] = wanted
        elif _are_same(wanted, as_it_was, joint):
            part.matrix_parent_inverse = to_blender(former.inverse)  # Bit for bit.
        elif part.parent:
            part.matrix_parent_inverse = to_blender(inverse(bare, "former parent") @ wanted)
        else:
            unparented[part] = wanted
    if unparented:  # With no parent inverse to hold the difference, their channels must.
        motion = Motion.by(np.array(list(unparented.values())))
        move = ObjectMove(list(unparented), motion, keys_block=True, locks_block=False)
        move.run(skip_blocked=False)
        refuse(move.result.blocked, f"{_NOT_REMOVED}, as its parts could not hold the pose")
    if mounted:
        mount_all({each: ParentLink.of(each) for each in mounted}, np.array(list(mounted.values())))


def _are_same(one: Array, other: Array, joint: Object) -> bool:
    passed = [one[None], from_blender(joint.matrix_world)[None]]
    return bool(on_target(other[None], one[None], passed)[0])


def _parts_here_and_on_mounted_joints(
    joint: Object, children: dict[Object | None, list[Object]]
) -> list[Object]:
    parts = list(children.get(joint, ()))
    for part in parts:  # The loop goes on into what it adds.
        if joint_record.is_rig_empty(part):
            parts += children.get(part, ())
    return parts
