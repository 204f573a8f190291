"""Build the hinges that were found, and let the user review them. Nothing moves."""

import math
from collections.abc import Iterable
from contextlib import ExitStack

from bpy.types import Object
import numpy as np

from ...core.errors import RotaxisError
from ...core.geometry import Axis
from ...core.rotation import inverse, rotation_matrix
from ...core.vectors import length
from ..evaluation import evaluated, update, world_matrices
from ..hierarchy import children_by_parent
from ..joints.checks import require_able_to_ride
from ..joints.survey import parts_of
from ..objects.parent_link import ParentLink, parents_restored_on_error, spaces_by_parent
from ..rigs.joint_views import Hinge, add_hinge
from .finding import axes_between, free_hinges_of
from .findings import findings_of
from .review_marks import mark_for_review

_SAME_ANGLE = math.radians(2)
_SAME_PLACE = 0.004  # Of the parts' size.


def rig_assembly(objects: Iterable[Object], base: Object) -> tuple[list[Hinge], list[Object]]:
    """Make the hinges that are found, each marked for review, and attach the other parts.

    Returns the hinges, and the parts that ride along without one. On an error, nothing changes.
    """
    findings = free_hinges_of(findings_of(objects, base))
    if not findings.joints and not findings.riders:
        raise RotaxisError(
            "These parts are parented or hinged to each other already. To hinge one, clear its "
            "parent first: Alt+P, Clear and Keep Transformation"
        )
    if not findings.joints:
        raise RotaxisError(
            "No hinge was found: the parts share no pin, round joint or long edge. Put them "
            "together, or pick the axis yourself and press Make Hinge"
        )
    for rider, mount in findings.riders.items():
        require_able_to_ride([rider], ParentLink(mount))

    hinges = []
    with parents_restored_on_error(list(findings.riders)), ExitStack() as undoing:
        _ride(findings.riders)
        for (part, *_), mount, coupling, _ in findings.joints:
            hinge = add_hinge([part], coupling.axis, f"{part.name} Hinge", mount)
            undoing.callback(hinge.remove)
            mark_for_review(hinge.object, coupling.sure)
            hinges.append(hinge)
        undoing.pop_all()
    return hinges, list(findings.riders)


def try_next_axis(hinge: Hinge) -> tuple[int, int]:
    """Move a hinge to the next possible axis. Return its number, from 1, and how many there are."""
    parts, mount = _parts_and_mount(hinge)
    now = hinge.axis
    # The parts may have been swung open to try the hinge. What counts is where they rest.
    to_rest = rotation_matrix(now, -hinge.angle)
    axes = [found.axis for found in axes_between(parts, [mount], to_rest)]
    size = hinge.object.empty_display_size * hinge.object.matrix_world.median_scale
    misses = [_miss(axis, now, size) for axis in axes]
    is_listed = bool(axes) and min(misses) < 1
    if len(axes) <= is_listed:
        raise RotaxisError(
            f'No other axis was found for "{hinge.object.name}": pick one yourself and press '
            "Move to Axis, or make the hinge rigid"
        )
    following = 0
    if is_listed:
        following = (int(np.argmin(misses)) + 1) % len(axes)
    hinge.axis = axes[following]
    mark_for_review(hinge.object, is_sure=False)
    return following + 1, len(axes)


def make_rigid(hinge: Hinge) -> None:
    """Remove a hinge, and parent its parts to its mount in their rest pose."""
    parts, mount = _parts_and_mount(hinge)
    hinge.remove()
    _ride(dict.fromkeys(parts, mount))


def _parts_and_mount(hinge: Hinge) -> tuple[list[Object], Object]:
    parts = parts_of(hinge.object, children_by_parent())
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
    with evaluated([*riders, *mounts.values()]):
        spaces = spaces_by_parent(riders)
        mount_spaces = world_matrices(list(mounts.values()))
    for rider, space, mount_space in zip(riders, spaces, mount_spaces, strict=True):
        ParentLink(mounts[rider]).attach(rider, inverse(mount_space, "mount") @ space)
    update()
