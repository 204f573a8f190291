"""What the panel and the overlay show of the hinges. None of this updates the scene."""

from collections.abc import Iterable

from bpy.types import Object
import numpy as np

from ...core.angles import spoke_toward
from ...core.geometry import Axis
from ...core.inputs import Array
from ...core.rotation import rotate_points
from ...core.transforms.gimbal import gimbal_margin
from ..hierarchy import ancestors, with_descendants
from ..hinge_record import is_hinge
from ..meshes.mesh_arrays import middles
from .hinge import axis_of_pose

_CLOSE_TO_LOCK = 0.15  # About 12° away, for perpendicular axes through one point.
_PARALLEL = 0.999  # The cosine of 2.6°.


def carrying(obj: Object | None) -> list[Object]:
    """The hinges that the object is or rides on, nearest first. Flattened ones have no axis."""
    return [each for each in ancestors(obj) if is_hinge(each) and each.matrix_world.determinant()]


def near_gimbal_lock(objects: Iterable[Object]) -> list[list[Object]]:
    """Chains of three nested hinges, innermost first, that are close to losing a way to move."""
    chains = (carrying(obj)[:3] for obj in objects if is_hinge(obj))
    return [chain for chain in chains if len(chain) == 3 and _margin(chain) < _CLOSE_TO_LOCK]


def rest_direction(hinge: Object) -> Array | None:
    """The way from the axis to the parts when the angle is 0."""
    axis = axis_of_pose(hinge.matrix_world)
    if (spoke := spoke_toward(axis, middles(with_descendants([hinge])[1:]))) is None:
        return None
    return rotate_points(spoke, Axis((0, 0, 0), axis.direction), -hinge.rotation_euler.z)


def _margin(chain: list[Object]) -> float:
    axes = [axis_of_pose(hinge.matrix_world) for hinge in chain]
    # Parallel neighbours, as in a finger, were built flat on purpose and have nothing to lose.
    if any(abs(axes[1].direction @ axis.direction) > _PARALLEL for axis in axes[::2]):
        return 1.0
    points = np.array([axis.point for axis in axes])
    points -= points.mean(axis=0)
    points /= max(np.abs(points).max(), *(hinge.empty_display_size for hinge in chain))
    centred = [Axis(point, axis.direction) for point, axis in zip(points, axes, strict=True)]
    return gimbal_margin(centred, (0, 0, 0))  # The axes are already where the angles put them.
