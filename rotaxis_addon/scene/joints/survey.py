"""Find joints, and what the panel and the overlay show of them. Nothing updates the scene."""

from collections import defaultdict
from collections.abc import Iterable

from bpy.types import Object
import numpy as np

from ...core.angles import spoke_toward
from ...core.geometry import Axis
from ...core.inputs import Array
from ...core.rotation import rotate_points
from ...core.transforms.gimbal import gimbal_margin
from .. import current
from ..hierarchy import with_descendants
from ..meshes.mesh_arrays import middles
from ..records.joint_channel import value_of
from ..records.joint_pose import axis_of_joint
from ..records.joint_record import (
    carrier_of,
    is_hinge,
    is_rig_empty,
    is_socket,
    is_thread,
    joints_in_file,
)

Children = dict[Object | None, list[Object]]
_CLOSE_TO_LOCK = 0.15  # About 12° away, for perpendicular axes through one point.
_PARALLEL = 0.999  # The cosine of 2.6°.


def joint_under(obj: Object | None) -> Object | None:
    """Find the nearest joint that the object is or rides on, as the user sees joints.

    A screw is its hinge, and a joint of zero scale is passed over.
    """
    joint = carrier_of(obj)
    while joint is not None and (is_thread(joint) or not joint.matrix_world.determinant()):
        joint = carrier_of(joint.parent)
    return joint


def active_joint() -> Object | None:
    return joint_under(current.view_layer().objects.active)


def selected_joints() -> list[Object]:
    """List the active joint, and the nearest joint of each selected object."""
    objects = current.view_layer().objects
    # A socket belongs to the joint below it, which is selected with it.
    chosen = [obj for obj in (objects.active, *objects.selected) if not is_socket(obj)]
    return list(dict.fromkeys(filter(None, map(joint_under, chosen))))


def as_tree(joints: Iterable[Object]) -> dict[Object, int]:
    """Order the joints from the base outward, each with the number of the others that carry it."""
    given = set(joints)
    carried = defaultdict(list)
    for joint in sorted(given, key=lambda each: each.name_full, reverse=True):
        parent = joint.parent
        while parent is not None and parent not in given:
            parent = parent.parent
        carried[parent].append(joint)
    tree = {}
    pending = [(joint, 0) for joint in carried[None]]
    while pending:
        joint, depth = pending.pop()
        tree[joint] = depth
        pending += [(each, depth + 1) for each in carried[joint]]
    return tree


def parts_of(joint: Object, children: Children) -> list[Object]:
    """List the objects on the joint. One that holds only joints, as in a gimbal, has theirs."""
    held = children.get(joint, [])
    parts = [obj for obj in held if not is_rig_empty(obj)]
    if not parts:
        for inner in held:
            parts += parts_of(inner, children)
    return parts


def members_on(joint: Object, children: Children) -> list[Object]:
    """List the joint's parts and all that rides on them, as far as the next joints."""
    members = parts_of(joint, children)
    for obj in members:  # The loop goes on into what it adds.
        members += [child for child in children.get(obj, ()) if not is_rig_empty(child)]
    return members


def thread_of(hinge: Object) -> Object | None:
    """Find the slider that makes the hinge a screw."""
    threads = (each for each in joints_in_file() if each.parent == hinge and is_thread(each))
    return next(threads, None)


def near_gimbal_lock(objects: Iterable[Object]) -> list[list[Object]]:
    """Find chains of three nested hinges, innermost first, that almost lose a way to move."""
    chains = []
    for hinge in filter(is_hinge, objects):
        middle = joint_under(hinge.parent)
        outer = middle and joint_under(middle.parent)
        if (
            middle
            and outer
            and is_hinge(middle)
            and is_hinge(outer)
            and joint_under(hinge) == hinge
        ):
            chains.append([hinge, middle, outer])
    return [chain for chain in chains if _margin(chain) < _CLOSE_TO_LOCK]


def rest_direction(hinge: Object) -> Array | None:
    """Give the way from the axis to the parts when the angle is 0."""
    axis = axis_of_joint(hinge)
    spoke = spoke_toward(axis, middles(with_descendants([hinge])[1:]))
    if spoke is None:
        return None
    return rotate_points(spoke, Axis((0, 0, 0), axis.direction), -value_of(hinge))


def _margin(chain: list[Object]) -> float:
    axes = [axis_of_joint(hinge) for hinge in chain]
    # Parallel neighbours, as in a finger, were built flat on purpose and have nothing to lose.
    if any(abs(axes[1].direction @ axis.direction) > _PARALLEL for axis in axes[::2]):
        return 1.0
    points = np.array([axis.point for axis in axes])
    points -= points.mean(axis=0)
    points /= max(np.abs(points).max(), *(hinge.empty_display_size for hinge in chain))
    centred = [Axis(point, axis.direction) for point, axis in zip(points, axes, strict=True)]
    return gimbal_margin(centred, (0, 0, 0))  # The axes are already where the angles put them.
