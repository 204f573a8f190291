"""Find a body's circles about an axis that the other body suggests.

A simplified mesh has lost the even creases by which circles are recognised, but its vertices
still lie on them. With the axis given, those are the vertices of one height and one radius.
"""

import math

import numpy as np

from ..geometry import Axis, perpendiculars
from ..inputs import Array
from .all_circles import Circles
from .shared_lines import coaxial_pairs
from .shell import Shell

_MOST_AXES, _MOST_RINGS = 4, 40
_ALIKE = 4e-4  # Of the smaller body's size: how far heights and radii in one ring may differ.
_LEAST_VERTICES = 9  # Eight can be the corners of a square with chamfers.
_WIDEST_STEP, _NARROWEST_STEP = math.radians(46), math.radians(0.5)
_LEAST_ARC = math.radians(125)
_STANDS_OUT = 3  # A ring has this many times the vertices of a band just inside or outside it.


def rings_facing(shell: Shell, box: Array, circles: Circles, size: float) -> list[Circles]:
    """Return the rings in a 2×3 box about the axes of the weightiest of another body's circles."""
    is_inside = ((shell.points >= box[0]) & (shell.points <= box[1])).all(axis=1)
    points = shell.points[is_inside]
    tolerance = _ALIKE * size + shell.noise
    # A whole, exact circle gives the best axis.
    promise = circles.weights * circles.arcs / (1 + circles.tilts / 1e-3)
    found = []
    for _ in range(_MOST_AXES):
        if not len(points) or not promise.any():
            break
        best = circles.take(promise.argmax(keepdims=True))
        found.append(_rings_about(points, Axis(best.centers[0], best.normals[0]), tolerance))
        promise[coaxial_pairs(best, circles, size)[1]] = 0
    return found


def _rings_about(points: Array, axis: Axis, tolerance: float) -> Circles:
    frame = np.array([*perpendiculars(axis.direction), axis.direction])
    x, y, heights = frame @ (points - axis.point).T
    radii = np.hypot(x, y)
    bearings = np.arctan2(y, x)

    # Count the vertices in cells of height and radius, and then look closely at the fullest.
    cells = np.rint(heights / tolerance) * 2**24 + np.rint(radii / tolerance)
    _, firsts, counts = np.unique(cells, return_index=True, return_counts=True)
    fullest = np.argsort(-counts, kind="stable")[:_MOST_RINGS]
    is_taken = radii < 20 * tolerance
    rings = []
    for first in firsts[fullest[counts[fullest] >= _LEAST_VERTICES / 2]]:
        if is_taken[first]:
            continue
        level = np.flatnonzero(np.abs(heights - heights[first]) <= tolerance)
        strays = np.abs(radii[level] - radii[first]) / tolerance
        members = level[strays <= 1]
        is_taken[members] = True
        beside = np.sum((strays > 1) & (strays <= 3)) / 2
        arc = _arc_of(bearings[members])
        if arc >= _LEAST_ARC and len(members) >= _STANDS_OUT * beside:
            rings.append((heights[members].mean(), radii[members].mean(), arc))

    ring_heights, ring_radii, arcs = np.reshape(rings, (-1, 3)).T
    centers = axis.point + np.outer(ring_heights, axis.direction)
    normals = np.tile(axis.direction, (len(rings), 1))
    return Circles(centers, normals, ring_radii, arcs, tolerance / ring_radii)


def _arc_of(bearings: Array) -> float:
    """Return how much of a circle these bearings cover in short steps, or 0 if they are too few."""
    bearings = np.sort(bearings)
    steps = np.diff(bearings, append=bearings[0] + math.tau)
    steps = steps[(steps > _NARROWEST_STEP) & (steps < _WIDEST_STEP)]
    return float(steps.sum()) if len(steps) + 1 >= _LEAST_VERTICES else 0.0
