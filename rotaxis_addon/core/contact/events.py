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
    """Distances that vary with the angle as a·cos(angle) + b·sin(angle) + c."""

    a: Array
    b: Array
    c: Array

    @classmethod
    def between(cls, turning: Array, still: Array, offset: Array | float = 0.0) -> "Gap":
        """Return the dot product of a vector that turns and one that does not, plus an offset."""
        x, y, z = np.moveaxis(turning, -1, 0)
        u, v, w = np.moveaxis(still, -1, 0)
        return cls(x * u + y * v, x * v - y * u, z * w + offset)

    def at(self, angle: Array | float) -> Array:
        return self.a * np.cos(angle) + self.b * np.sin(angle) + self.c

    def roots(self, least_depth: float) -> Array:
        """Return both angles at which each gap is zero, or NaN if it never closes this deep."""
        swing = np.hypot(self.a, self.b)
        peak = np.arctan2(self.b, self.a)
        closes = swing - np.abs(self.c) > least_depth
        half = np.arccos(-self.c / np.where(closes, swing, np.nan))
        return wrapped(np.array([peak - half, peak + half]))


class Events(NamedTuple):
    """n meetings of a corner and a face, or of two edges."""

    pairs: Array  # Which pair of triangles each belongs to.
    angles: Array
    spots: Array  # n×3.
    first_gaps: Array  # How far apart the two parts that meet are at an angle of 0.

    def take(self, rows: Array) -> "Events":
        return Events(*(each[rows] for each in self))


def wrapped(angles: Array) -> Array:
    """Return the same angles within [−π, π)."""
    return angles - 2 * np.pi * np.floor(angles / (2 * np.pi) + 0.5)


def turned(points: Array, angles: Array) -> Array:
    """Turn points about Z, each by its angle."""
    cos, sin = np.cos(angles), np.sin(angles)
    x, y, z = np.moveaxis(points, -1, 0)
    return np.stack([x * cos - y * sin, x * sin + y * cos, z], axis=-1)


def sides(triangles: Array) -> Array:
    return np.roll(triangles, -1, axis=1) - triangles


def area_vectors(triangles: Array) -> Array:
    return np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])


def normals(triangles: Array) -> Array:
    """Return the unit normals, which are zero for wires."""
    return unit(area_vectors(triangles), _NOWHERE)


def corner_gaps(corners: Array, faces: Array) -> Gap:
    """Return the n×3 gaps from the corners of turning triangles to the planes of still ones."""
    normal = normals(faces)[:, None]
    return Gap.between(corners, normal, -dot(normal, faces[:, :1]))


def meetings(moving: Array, fixed: Array, least_depth: float) -> Events:
    """Return every meeting of each pair in a whole turn."""
    # A fixed corner meets a moving face as if the corner turned the other way.
    backward = _corners_on_faces(fixed, moving, least_depth)
    angles = -backward.angles
    found = (
        _corners_on_faces(moving, fixed, least_depth),
        backward._replace(angles=angles, spots=turned(backward.spots, angles)),
        _edges_on_edges(moving, fixed, least_depth),
    )
    return Events(*map(np.concatenate, zip(*found, strict=True)))


def piercings(edges_of: Array, faces: Array, least_depth: float) -> tuple[Array, Array]:
    """Return the pairs in which an edge runs through the face as they stand, and the spots."""
    start = corner_gaps(edges_of, faces).at(0)
    end = np.roll(start, -1, axis=1)
    is_deep = np.minimum(abs(start), abs(end)) > least_depth
    pairs, corners = np.nonzero((start * end < 0) & is_deep)
    share = start[pairs, corners] / (start - end)[pairs, corners]
    first, second = edges_of[pairs, corners], edges_of[pairs, (corners + 1) % 3]
    spots = first + share[:, None] * (second - first)
    inside = _is_inside(spots, faces[pairs])
    return pairs[inside], spots[inside]


def _corners_on_faces(corners: Array, faces: Array, least_depth: float) -> Events:
    gaps = corner_gaps(corners, faces)
    roots = gaps.roots(least_depth)
    found = np.nonzero(np.isfinite(roots))
    _, pairs, corner = found
    spots = turned(corners[pairs, corner], roots[found])
    events = Events(pairs, roots[found], spots, np.abs(gaps.at(0))[pairs, corner])
    return events.take(_is_inside(spots, faces[pairs]))


def _edges_on_edges(moving: Array, fixed: Array, least_depth: float) -> Events:
    """Find where edges meet: there, each one's direction times the other's moment sums to zero."""
    along, other_along = sides(moving), sides(fixed)
    ahead, other_ahead = unit(along, _NOWHERE), unit(other_along, _NOWHERE)
    one = Gap.between(ahead[:, :, None], np.cross(fixed, other_ahead)[:, None])
    two = Gap.between(np.cross(moving, ahead)[:, :, None], other_ahead[:, None])
    gaps = Gap(one.a + two.a, one.b + two.b, one.c + two.c)
    roots = gaps.roots(least_depth)
    found = np.nonzero(np.isfinite(roots))
    _, pairs, edge, other = found
    angles = roots[found]

    # Where the lines cross, as a share of the way along each edge.
    fixed_start, fixed_step = fixed[pairs, other], other_along[pairs, other]
    moving_step = turned(along[pairs, edge], angles)
    offset = fixed_start - turned(moving[pairs, edge], angles)
    across = np.cross(moving_step, fixed_step)
    sines = length(across) / (length(moving_step) * length(fixed_step))
    scale = np.where(sines > _PARALLEL, dot(across, across), np.nan)
    moving_share = dot(np.cross(offset, fixed_step), across) / scale
    fixed_share = dot(np.cross(offset, moving_step), across) / scale
    from_middles = np.maximum(np.abs(moving_share - 0.5), np.abs(fixed_share - 0.5))

    spots = fixed_start + fixed_share[:, None] * fixed_step
    first_gaps = np.abs(gaps.at(0))[pairs, edge, other] / np.maximum(sines, _PARALLEL)
    return Events(pairs, angles, spots, first_gaps).take(from_middles <= 0.5 + _ON_THE_BORDER)


def _is_inside(spots: Array, faces: Array) -> Array:
    """Say which spots, each in the plane of its triangle, lie within it."""
    area = area_vectors(faces)[:, None]
    weights = dot(np.cross(sides(faces), spots[:, None] - faces), area)
    return np.logical_and.reduce(weights >= -_ON_THE_BORDER * dot(area, area), axis=1)
