"""Parent parts to others without moving them, in the rig's rest pose."""

from collections.abc import Iterator
from contextlib import contextmanager

from bpy.types import Object

from ...core.rotation import inverse
from ..data_blocks import exists
from ..evaluation import evaluated, update, world_matrices
from ..objects.parent_link import ParentLink, spaces_by_parent
from ..records.joint_channel import set_value, value_of
from ..records.relation_record import is_follower
from ..relations.machines import rig_joints


def ride(mounts: dict[Object, Object]) -> None:
    """Parent each object to its mount, leaving it where it is."""
    riders = list(mounts)
    if not riders:
        return
    with evaluated([*riders, *mounts.values()]):
        spaces = spaces_by_parent(riders)
        inverses = [inverse(each, "mount") for each in world_matrices(list(mounts.values()))]
    for rider, space, mount_inverse in zip(riders, spaces, inverses, strict=True):
        ParentLink(mounts[rider]).attach(rider, mount_inverse @ space)
    update()


@contextmanager
def at_rest(objects: list[Object]) -> Iterator[dict[Object, float]]:
    """Put the objects' rigs in their rest pose inside. Gives the values that they get back."""
    joints = rig_joints(objects)
    with evaluated(joints):
        values = {joint: value_of(joint) for joint in joints}
    try:
        _pose(dict.fromkeys(joints, 0.0))
        yield values
    finally:
        _pose(values)


def _pose(values: dict[Object, float]) -> None:
    for joint, value in values.items():
        if exists(joint) and not is_follower(joint):
            set_value(joint, value)
    update()
