"""Take a hinge apart, and give its parts back their former parents."""

import bpy
from bpy.types import Object
import numpy as np

from ...core.inputs import Array
from ...core.poses.motion import NOISE, Motion
from ...core.rotation import inverse
from ..editability import is_library_data
from ..evaluation import evaluated, to_blender, update
from ..hierarchy import children_by_parent
from ..objects.object_move import ObjectMove
from ..objects.parent_link import parents_restored_on_error, spaces_by_parent
from ..records import joint_record
from ..records.joint_pose import world_at_rest
from ..solver.property_table import PropertyTable
from .building import give_socket, lacks_socket
from .checks import refuse
from .former_parents import forget_hinge, former_parenting

_COMES_BACK = "it is library data, or an override that would come back; make it local"
_NOT_REMOVED = "The hinge was not removed"


def take_apart(hinge: Object, keep_pose: bool) -> None:
    children = children_by_parent()
    parts = children.get(hinge, [])
    socket = joint_record.socket_of(hinge)
    from_library = [obj for obj in (hinge, *parts) if _is_from_library(obj, hinge)]
    refuse(dict.fromkeys(from_library, _COMES_BACK), _NOT_REMOVED)
    with evaluated([hinge, *parts]), parents_restored_on_error(parts):
        spaces = spaces_by_parent(parts) if keep_pose else _spaces_at_rest(hinge, parts)
        _hand_back(hinge, parts, spaces)
        for part in parts:
            if joint_record.is_hinge(part) and lacks_socket(part):
                give_socket(part)
    for part in _parts_here_and_on_mounted_hinges(hinge, children):
        forget_hinge(part, hinge)
    leftovers = [hinge]
    if socket is not None and children[socket] == [hinge]:
        leftovers.append(socket)
    bpy.data.batch_remove(leftovers)
    update()


def _is_from_library(obj: Object, hinge: Object) -> bool:
    """Say whether removal would not last. A part may be an override, but a hinge may not."""
    return is_library_data(obj) or (obj == hinge and obj.override_library is not None)


def _spaces_at_rest(hinge: Object, parts: list[Object]) -> Array:
    """Give the parts' n×4×4 parent spaces at an angle of 0."""
    inverses = PropertyTable(parts).read("matrix_parent_inverse").reshape(-1, 4, 4)
    return world_at_rest(hinge) @ inverses


def _hand_back(hinge: Object, parts: list[Object], spaces: Array) -> None:
    """Give the parts their former parents, and these parent spaces."""
    formers = [former_parenting(part, hinge) for part in parts]
    for part, former in zip(parts, formers, strict=True):
        former.link.attach(part)
    update()
    unparented = {}
    for part, former, wanted, bare in zip(
        parts, formers, spaces, spaces_by_parent(parts), strict=True
    ):
        as_it_was = bare @ former.inverse if part.parent else bare
        if _are_same(wanted, as_it_was, hinge):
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


def _are_same(one: Array, other: Array, hinge: Object) -> bool:
    size = np.abs(one[:3, :3]).max()
    extent = np.abs(one[:3, 3]).max() + hinge.matrix_world.translation.length
    return bool((np.abs(one - other)[:3] <= NOISE * np.array([size, size, size, extent])).all())


def _parts_here_and_on_mounted_hinges(
    hinge: Object, children: dict[Object | None, list[Object]]
) -> list[Object]:
    parts = list(children.get(hinge, ()))
    for part in parts:  # The loop goes on into what it adds.
        if joint_record.is_hinge(part) or joint_record.is_socket(part):
            parts += children.get(part, ())
    return parts
