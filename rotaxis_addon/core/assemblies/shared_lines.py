"""The lines on which two bodies both have circles: a pin in its bore, or a drum on its seat."""

import math
from typing import NamedTuple

import numpy as np

from ..geometry import Axis, is_same_line
from ..inputs import Array
from ..vectors import dot, length
from .all_circles import Circles

_PARALLEL = math.radians(1.5)
_DRIFT = 0.003  # Radians: how far off the direction of an exact line may be.
_MOST_LINES = 24
# These are shares of the smaller body's size.
_COAXIAL = 0.008  # How far apart two circles' axes may be.
_CLOSE = 0.04  # Circles this far from the other body's count half.


class SharedLine(NamedTuple):
    axis: Axis
    weight: float  # High for large, repeated circles that lie close to the other body's.
    gap: float  # The least distance between a circle of one body and a circle of the other.
    arc: float  # The widest arc, in the body that has less of it.
    shift: float  # How far the two bodies' own axes are apart,
    tilt: float  # and by what angle they may differ.
    bore: float  # The radius at which the two fit: the least of those where they come closest.
    is_open: bool = False  # A shaft runs on beyond its bore, so that it might also slide.


def shared_lines(one: Circles, other: Circles, size: float) -> list[SharedLine]:
    """Return the lines, the weightiest first. `size` is that of the smaller body."""
    rows, columns = coaxial_pairs(one, other, size)
    one, other = one.take(rows), other.take(columns)
    heights = dot(other.centers - one.centers, one.normals)
    gaps = np.hypot(heights, one.radii - other.radii)
    closeness = 1 / (1 + (gaps / (_CLOSE * size)) ** 1.5)
    promise = np.sqrt(one.weights * other.weights) * closeness

    lines: list[SharedLine] = []
    left = np.argsort(-promise)
    while len(left) and len(lines) < _MOST_LINES:
        # The best pair that is left takes along all the pairs on its line.
        is_on_line = np.zeros(len(left), dtype=bool)
        is_on_line[coaxial_pairs(one.take(left[:1]), one.take(left), size)[1]] = True
        is_on_line[0] = True
        pairs, left = left[is_on_line], left[~is_on_line]

        pairs = pairs[np.argsort(gaps[pairs])]
        sides = []
        for circles, numbers in ((one, rows), (other, columns)):
            closest = pairs[np.unique(numbers[pairs], return_index=True)[1]]
            sides.append(_side(circles.take(closest), closeness[closest]))
        gap = float(gaps[pairs[0]])
        fitting = pairs[gaps[pairs] <= 2 * gap + _COAXIAL * size]
        bore = float(np.minimum(one.radii[fitting], other.radii[fitting]).min())
        lines.append(_line_through(sides[0], sides[1], gap, bore, size))
    return sorted(lines, key=lambda line: -line.weight)


def is_one_pin(one: Axis, other: Axis, allowed: float) -> bool:
    """Say whether two lines are the same. The further apart they are given, the more they drift."""
    drift = _DRIFT * float(length(other.point - one.point))
    return is_same_line(one, other, _PARALLEL, allowed + drift)


def coaxial_pairs(one: Circles, other: Circles, size: float) -> tuple[Array, Array]:
    """Return the rows, in the one and in the other, of the circles that have the same axis."""
    rows, columns = np.nonzero(np.abs(one.normals @ other.normals.T) > math.cos(_PARALLEL))
    one, other = one.take(rows), other.take(columns)
    apart = other.centers - one.centers
    normals = np.where((one.tilts < other.tilts)[:, None], one.normals, other.normals)
    allowed = np.minimum(_COAXIAL * size, np.minimum(one.radii, other.radii) / 3)
    is_coaxial = length(np.cross(apart, normals)) < allowed
    return rows[is_coaxial], columns[is_coaxial]


class _Side(NamedTuple):
    """One body's circles on a line."""

    center: Array
    normal: Array
    weight: float
    arc: float
    tilt: float


def _side(circles: Circles, closeness: Array) -> _Side:
    weights = circles.weights * closeness
    # The exact circles say where the line is. A rough one beside them has next to no say.
    trust = weights * circles.arcs / np.maximum(circles.tilts, 1e-4) ** 2
    trust /= trust.sum()
    signs = np.sign(circles.normals @ circles.normals[0])
    normal = (trust * signs) @ circles.normals
    return _Side(
        center=trust @ circles.centers,
        normal=normal / length(normal),
        weight=float(np.sum(weights**1.5) ** (1 / 1.5)),  # Each further circle adds less.
        arc=float(circles.arcs.max()),
        tilt=float(trust @ circles.tilts),
    )


def _line_through(one: _Side, other: _Side, gap: float, bore: float, size: float) -> SharedLine:
    other_normal = other.normal * np.sign(one.normal @ other.normal)
    # Halfway between the two, unless one body's circles are much more exact.
    doubts = np.maximum([one.tilt, other.tilt], 1e-4) ** 2
    share = doubts[0] / doubts.sum()
    normal = one.normal + share * (other_normal - one.normal)
    apart = other.center - one.center
    along = (apart @ normal) * normal
    return SharedLine(
        axis=Axis(one.center + along / 2 + share * (apart - along), normal),
        weight=math.sqrt(one.weight * other.weight) / size,
        gap=gap,
        arc=min(one.arc, other.arc),
        shift=float(length(apart - along)),
        tilt=float(length(one.normal - other_normal)) + min(one.tilt, other.tilt),
        bore=bore,
    )
