"""Build the hinges that were found, and let the user review them. Nothing moves."""

import math
from contextlib import ExitStack

from bpy.types import Object
import numpy as np

from ...core.errors import RotaxisError
from ...core.geometry import Axis
from ...core.rotation import inverse, rotation_matrix
from ...core.vectors import length
from ..evaluation import evaluated, update, world_matrices
from ..hierarchy import children_by_parent
from ..hinges.checks import require_able_to_ride
from ..hinges.hinge import Hinge, add_hinge
from ..objects.parent_link import ParentLink, parents_restored_on_error, spaces_by_parent
from .finding import Findings, axes_between
from .review_marks import mark_for_review

_SAME_ANGLE = math.radians(2)
_SAME_PLACE = 0.004  # Of the parts' size.


def build_hinges(findings: Findings) -> list[Hinge]:
    """Make the hinges, each marked for review, and attach the riders. On an error, do neither."""
    hinges = []
    with parents_restored_on_error(list(findings.riders)), ExitStack() as undoing:
        _ride(findings.riders)
        for found in findings.hinges:
            hinge = add_hinge([found.part], found.axis, f"{found.part.name} Hinge", found.mount)
            undoing.callback(hinge.remove)
            mark_for_review(hinge.object, found.sure)
            hinges.append(hinge)
        undoing.pop_all()
    return hinges


def try_next_axis(hinge: Hinge) -> tuple[int, int]:
    """Move a hinge to the next possible axis. Return its number, from 1, and how many there are."""
    parts, mount = _parts_and_mount(hinge)
    now = hinge.axis
    # The parts may have been swung open to try the hinge. What counts is where they rest.
    to_rest = rotation_matrix(now, -hinge.angle)
    axes = [found.axis for found in axes_between(parts, [mount], to_rest)]
    size = hinge.object.empty_display_size * max(map(abs, hinge.object.matrix_world.to_scale()))
    misses = [_miss(axis, now, size) for axis in axes]
    is_listed = bool(axes) and min(misses) < 1
    if len(axes) <= is_listed:
        raise RotaxisError(
            f'No other axis was found for "{hinge.object.name}": pick one yourself and press Set '
            "Axis, or make the hinge rigid"
        )
    following = (int(np.argmin(misses)) + 1) % len(axes) if is_listed else 0
    hinge.axis = axes[following]
    mark_for_review(hinge.object, is_sure=False)
    return following + 1, len(axes)


def make_rigid(hinge: Hinge) -> None:
    """Remove a hinge, and parent its parts to its mount in their rest pose."""
    parts, mount = _parts_and_mount(hinge)
    require_able_to_ride(parts, ParentLink(mount))
    hinge.remove()
    _ride(dict.fromkeys(parts, mount))


def _parts_and_mount(hinge: Hinge) -> tuple[list[Object], Object]:
    parts = children_by_parent().get(hinge.object, [])
    if hinge.mount is None or not parts:
        raise RotaxisError(
            f'"{hinge.object.name}" no longer joins two parts: give it a mount, or remove it'
        )
    return parts, hinge.mount


def _miss(axis: Axis, other: Axis, size: float) -> float:
    """Return how far two lines differ, where 1 is the most for the same line."""
    angle = length(np.cross(axis.direction, other.direction))
    apart = length(np.cross(axis.point - other.point, other.direction))
    return float(max(angle / _SAME_ANGLE, apart / (_SAME_PLACE * size)))


def _ride(mounts: dict[Object, Object]) -> None:
    """Parent each object to its mount, leaving it where it is."""
    riders = list(mounts)
    if not riders:
        return
    for rider, mount in mounts.items():
        require_able_to_ride([rider], ParentLink(mount))
    with evaluated([*riders, *mounts.values()]):
        spaces = spaces_by_parent(riders)
        mount_spaces = world_matrices(list(mounts.values()))
    for rider, space, mount_space in zip(riders, spaces, mount_spaces, strict=True):
        ParentLink(mounts[rider]).attach(rider, inverse(mount_space, "mount") @ space)
    update()
