"""Find hinges, and what the panel and the overlay show of them. Nothing updates the scene."""

from collections.abc import Iterable

from bpy.types import Object
import numpy as np

from ...core.angles import spoke_toward
from ...core.geometry import Axis
from ...core.inputs import Array
from ...core.rotation import rotate_points
from ...core.transforms.gimbal import gimbal_margin
from .. import current
from ..hierarchy import ancestors, with_descendants
from ..meshes.mesh_arrays import middles
from ..records.joint_pose import axis_of_hinge
from ..records.joint_record import is_hinge, is_socket

_CLOSE_TO_LOCK = 0.15  # About 12° away, for perpendicular axes through one point.
_PARALLEL = 0.999  # The cosine of 2.6°.


def carrying(obj: Object | None) -> list[Object]:
    """List the hinges that the object is or rides on, nearest first, but for flattened ones."""
    return [each for each in ancestors(obj) if is_hinge(each) and each.matrix_world.determinant()]


def active_hinge() -> Object | None:
    """Find the hinge that is the active object, or else the nearest that carries it."""
    return next(iter(carrying(current.view_layer().objects.active)), None)


def selected_hinges() -> list[Object]:
    """List the active hinge, and the nearest hinge of each selected object."""
    objects = current.view_layer().objects
    found = []
    for obj in (objects.active, *objects.selected):
        if not is_socket(obj):  # It belongs to the hinge below it, which is selected with it.
            found += carrying(obj)[:1]
    return list(dict.fromkeys(found))


def rig_of(hinge: Object) -> list[Object]:
    """List all the hinges that hang on the same base as this one, from the base outward."""
    base = ancestors(hinge)[-1]
    return [obj for obj in with_descendants([base]) if is_hinge(obj) and obj.users_scene]


def as_tree(hinges: Iterable[Object]) -> dict[Object, int]:
    """Order the hinges from the base outward, each with the number of hinges that carry it."""
    lines = {hinge: [each for each in ancestors(hinge) if is_hinge(each)] for hinge in hinges}
    paths = {hinge: [each.name_full for each in reversed(line)] for hinge, line in lines.items()}
    return {hinge: len(lines[hinge]) - 1 for hinge in sorted(paths, key=paths.__getitem__)}


def parts_of(hinge: Object, children: dict[Object | None, list[Object]]) -> list[Object]:
    """List the objects on the hinge. One that holds only hinges, as in a gimbal, has theirs."""
    held = children.get(hinge, [])
    parts = [obj for obj in held if not is_hinge(obj) and not is_socket(obj)]
    if not parts:
        for inner in held:
            parts += parts_of(inner, children)
    return parts


def near_gimbal_lock(objects: Iterable[Object]) -> list[list[Object]]:
    """Find chains of three nested hinges, innermost first, that almost lose a way to move."""
    chains = (carrying(obj)[:3] for obj in objects if is_hinge(obj))
    return [chain for chain in chains if len(chain) == 3 and _margin(chain) < _CLOSE_TO_LOCK]


def rest_direction(hinge: Object) -> Array | None:
    """Give the way from the axis to the parts when the angle is 0."""
    axis = axis_of_hinge(hinge)
    spoke = spoke_toward(axis, middles(with_descendants([hinge])[1:]))
    if spoke is None:
        return None
    return rotate_points(spoke, Axis((0, 0, 0), axis.direction), -hinge.rotation_euler.z)


def _margin(chain: list[Object]) -> float:
    axes = [axis_of_hinge(hinge) for hinge in chain]
    # Parallel neighbours, as in a finger, were built flat on purpose and have nothing to lose.
    if any(abs(axes[1].direction @ axis.direction) > _PARALLEL for axis in axes[::2]):
        return 1.0
    points = np.array([axis.point for axis in axes])
    points -= points.mean(axis=0)
    points /= max(np.abs(points).max(), *(hinge.empty_display_size for hinge in chain))
    centred = [Axis(point, axis.direction) for point, axis in zip(points, axes, strict=True)]
    return gimbal_margin(centred, (0, 0, 0))  # The axes are already where the angles put them.
