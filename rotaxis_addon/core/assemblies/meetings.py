"""What two parts have in common: surfaces that face each other, and lines with circles on both."""

import math
from typing import NamedTuple

import numpy as np

from ..geometry import Axis
from ..vectors import dot, length
from .all_circles import Circles
from .facing import Facing, facing_between
from .joint_axes import CIRCLE_REACH
from .shared_lines import SharedLine, shared_lines
from .solids import Part

NEAR_CIRCLES, _FAR_CIRCLES = 0.03, 0.1  # Of the smaller part's size.
_LOOSE_FIT = 0.1  # Of the radius.
_LEAST_ARC = math.radians(100)  # Less is a rounded corner.
_MOST_CIRCLES, _MOST_FITS, _FEWEST_SPECKS = 600, 40, 6


class Meeting(NamedTuple):
    one: int  # The part with the smaller surface, whose specks these are.
    other: int
    facing: Facing
    lines: list[SharedLine]
    size: float  # Of the smaller.
    hold: float  # The area over which the two touch.
    ball: Axis | None  # The middle of a ball in its socket, and the way in which that is open.


def meeting_of(one: Part, other: Part, numbers: tuple[int, int]) -> Meeting | None:
    """Return None if the parts are not near each other. The first has the smaller surface."""
    size = min(one.size, other.size)
    facing = facing_between(one, other)
    mine, theirs = _circles_near(one, other, size), _circles_near(other, one, size)
    shared = shared_lines(mine, theirs, size) if len(mine.radii) and len(theirs.radii) else []
    lines = [line for line in shared if line.gap < max(NEAR_CIRCLES * size, 1.5 * line.bore)]
    lines = lines or _fits(mine.joined(theirs), facing, size)
    if not lines and facing.hold:
        # A pin may be sunk in an eye that has no bore.
        lines = [line for line in shared[:1] if line.gap < _FAR_CIRCLES * size]
    if not len(facing.points) and not lines:
        return None
    return Meeting(*numbers, facing, lines, size, facing.hold, _ball(facing))


def _ball(facing: Facing) -> Axis | None:
    """Return the middle of the surfaces that touch, if they are a ball's, and go round it."""
    points, normals, *_ = facing.take((facing.tightness > 0.1) & ~facing.is_sunk)
    if len(points) < 2 * _FEWEST_SPECKS:
        return None
    spreads, ways = np.linalg.eigh(normals.T @ normals / len(points))
    if spreads[0] < 0.02 or length(normals.mean(axis=0)) > 0.6:
        return None
    # On a ball, each point is the middle plus the radius times its normal.
    offsets, leans = points - points.mean(axis=0), normals - normals.mean(axis=0)
    radius = np.sum(offsets * leans) / np.sum(leans**2)
    if np.median(length(offsets - radius * leans)) > 0.15 * abs(radius):
        return None
    # A short pin fits that too, but its normals have no slant.
    slants = np.abs(normals @ ways[:, 0])
    is_slanted = np.mean((slants > 0.1) & (slants < 0.9)) > 0.3
    return Axis((points - radius * normals).mean(axis=0), ways[:, 0]) if is_slanted else None


def _circles_near(part: Part, partner: Part, size: float) -> Circles:
    circles = part.circles
    is_near = partner.distances_to_box(circles.centers) < circles.radii + CIRCLE_REACH * size
    circles = circles.take(is_near & (circles.arcs > _LEAST_ARC))
    return circles.take(np.argsort(-circles.weights, kind="stable")[:_MOST_CIRCLES])


def _fits(circles: Circles, facing: Facing, size: float) -> list[SharedLine]:
    """Return the lines where a shaft runs through a bore, though its own circles are far away."""
    circles = circles.take(np.argsort(-circles.weights, kind="stable")[:_MOST_FITS])
    offsets = facing.points - circles.centers[:, None]
    heights = dot(offsets, circles.normals[:, None])
    spokes = offsets - heights[..., None] * circles.normals[:, None]
    radii = circles.radii[:, None]
    is_on = np.abs(length(spokes) - radii) < _LOOSE_FIT * radii
    is_on &= np.abs(dot(spokes, facing.normals)) > (1 - _LOOSE_FIT) ** 2 * radii
    is_on &= facing.gaps < 2 * _LOOSE_FIT * radii
    is_on &= ~facing.is_sunk | (dot(spokes, facing.normals) > 0)  # A sunk hole holds nothing.

    lines: list[SharedLine] = []
    for row in np.flatnonzero(is_on.any(axis=1)):
        on = is_on[row].copy()
        if on.sum() < _FEWEST_SPECKS:
            continue
        normals, radius = facing.normals[on], float(circles.radii[row])
        is_all_round = length(normals.mean(axis=0)) < 0.45
        is_all_round &= np.linalg.eigvalsh(normals.T @ normals)[1] > 0.2 * len(normals)
        # Beside a shaft, a screw's head that is sunk in the other part is only careless.
        is_careless = facing.is_sunk[on].all() and any(3 * radius < each.bore for each in lines)
        if is_all_round and not is_careless:
            middle = circles.centers[row] + heights[row, on].mean() * circles.normals[row]
            axis, tilt = Axis(middle, circles.normals[row]), float(circles.tilts[row])
            lines.append(SharedLine(axis, radius / size, 0, math.tau, 0, tilt, radius, True))
            is_on &= ~on
    return lines
