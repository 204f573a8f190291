"""The angles at which a triangle that turns about Z meets one that stands still.

A corner meets a face, or an edge meets an edge. Either way the gap between them is
a·cos(angle) + b·sin(angle) + c, whose two roots have a closed form.
Triangles come as n×3×3, in pairs. A wire is a triangle with two corners in one place.
"""

from typing import NamedTuple

import numpy as np

from ..inputs import Array
from ..vectors import dot, length, unit

_NOWHERE = (0, 0, 0)
_ON_THE_BORDER = 1e-9  # Of a triangle or an edge, as a share of its size.
_PARALLEL = 1e-6  # The sine between edges. Their ends then meet the faces at the same angle.


class Gap(NamedTuple):
    a: Array
    b: Array
    c: Array

    @classmethod
    def between(cls, turning: Array, still: Array, offset: Array | float = 0.0) -> "Gap":
        """The dot product of a vector that turns and one that does not, plus an offset."""
        (x, y, z), (u, v, w) = np.moveaxis(turning, -1, 0), np.moveaxis(still, -1, 0)
        return cls(x * u + y * v, x * v - y * u, z * w + offset)

    def at(self, angle: Array | float) -> Array:
        return self.a * np.cos(angle) + self.b * np.sin(angle) + self.c

    def roots(self, least_depth: float) -> Array:
        """2×…, in [−π, π). NaN where the gap never closes by more than `least_depth`."""
        swing, peak = np.hypot(self.a, self.b), np.arctan2(self.b, self.a)
        closes = swing - np.abs(self.c) > least_depth
        half = np.arccos(-self.c / np.where(closes, swing, np.nan))
        return wrapped(np.array([peak - half, peak + half]))


class Events(NamedTuple):
    pairs: Array  # Which pair of triangles each belongs to.
    angles: Array
    spots: Array  # n×3.
    first_gaps: Array  # How far apart the two parts that meet are at an angle of 0.

    def take(self, rows: Array) -> "Events":
        return Events(*(each[rows] for each in self))


def wrapped(angles: Array) -> Array:
    return angles - 2 * np.pi * np.floor(angles / (2 * np.pi) + 0.5)


def turned(points: Array, angles: Array) -> Array:
    cos, sin, (x, y, z) = np.cos(angles), np.sin(angles), np.moveaxis(points, -1, 0)
    return np.stack([x * cos - y * sin, x * sin + y * cos, z], axis=-1)


def sides(triangles: Array) -> Array:
    return np.roll(triangles, -1, axis=1) - triangles


def area_vectors(triangles: Array) -> Array:
    return np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])


def normals(triangles: Array) -> Array:
    """Zero for a wire."""
    return unit(area_vectors(triangles), _NOWHERE)


def corner_gaps(corners: Array, faces: Array) -> Gap:
    """n×3: from each corner of a triangle that turns to the plane of one that does not."""
    normal = normals(faces)[:, None]
    return Gap.between(corners, normal, -dot(normal, faces[:, :1]))


def meetings(moving: Array, fixed: Array, least_depth: float) -> Events:
    backward = _corners_on_faces(fixed, moving, least_depth)
    found = (
        _corners_on_faces(moving, fixed, least_depth),
        backward._replace(angles=-backward.angles, spots=turned(backward.spots, -backward.angles)),
        _edges_on_edges(moving, fixed, least_depth),
    )
    return Events(*map(np.concatenate, zip(*found, strict=True)))


def piercings(edges_of: Array, faces: Array, least_depth: float) -> tuple[Array, Array]:
    """The pairs in which an edge runs through the face as they stand, and the spots."""
    start = corner_gaps(edges_of, faces).at(0)
    end = np.roll(start, -1, axis=1)
    pairs, corners = np.nonzero(
        (start * end < 0) & (np.minimum(abs(start), abs(end)) > least_depth)
    )
    share = start[pairs, corners] / (start - end)[pairs, corners]
    first, second = edges_of[pairs, corners], edges_of[pairs, (corners + 1) % 3]
    spots = first + share[:, None] * (second - first)
    inside = _is_inside(spots, faces[pairs])
    return pairs[inside], spots[inside]


def _corners_on_faces(corners: Array, faces: Array, least_depth: float) -> Events:
    gaps = corner_gaps(corners, faces)
    roots = gaps.roots(least_depth)
    _, pairs, corner = found = np.nonzero(np.isfinite(roots))
    spots = turned(corners[pairs, corner], roots[found])
    events = Events(pairs, roots[found], spots, np.abs(gaps.at(0))[pairs, corner])
    return events.take(_is_inside(spots, faces[pairs]))


def _edges_on_edges(moving: Array, fixed: Array, least_depth: float) -> Events:
    """Two lines meet where the sum of each one's direction times the other's moment is zero."""
    along, other_along = sides(moving), sides(fixed)
    ahead, other_ahead = unit(along, _NOWHERE), unit(other_along, _NOWHERE)
    one = Gap.between(ahead[:, :, None], np.cross(fixed, other_ahead)[:, None])
    two = Gap.between(np.cross(moving, ahead)[:, :, None], other_ahead[:, None])
    gaps = Gap(one.a + two.a, one.b + two.b, one.c + two.c)
    roots = gaps.roots(least_depth)
    _, pairs, edge, other = found = np.nonzero(np.isfinite(roots))
    angles, start, step = roots[found], fixed[pairs, other], other_along[pairs, other]
    offset = start - turned(moving[pairs, edge], angles)
    turned_step = turned(along[pairs, edge], angles)
    across = np.cross(turned_step, step)
    sines = length(across) / (length(turned_step) * length(step))
    scale = np.where(sines > _PARALLEL, dot(across, across), np.nan)
    shares = np.array([dot(np.cross(offset, each), across) for each in (step, turned_step)]) / scale
    first_gaps = np.abs(gaps.at(0))[pairs, edge, other] / np.maximum(sines, _PARALLEL)
    events = Events(pairs, angles, start + shares[1, :, None] * step, first_gaps)
    return events.take((np.abs(shares - 0.5) <= 0.5 + _ON_THE_BORDER).all(axis=0))


def _is_inside(spots: Array, faces: Array) -> Array:
    area = area_vectors(faces)[:, None]
    weights = dot(np.cross(sides(faces), spots[:, None] - faces), area)
    return np.logical_and.reduce(weights >= -_ON_THE_BORDER * dot(area, area), axis=1)
