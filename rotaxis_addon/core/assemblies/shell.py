"""The surface of one rigid body, with what the search needs to know about it."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..inputs import Array
from ..vectors import cell_keys, dot, length, unit

_OPEN_EDGE = -1.0  # The cosine given to an edge with a face on one side only: as sharp as can be.
_FLAT = np.cos(np.radians(0.5))


class Creases(NamedTuple):
    """The e edges at which the surface bends."""

    ends: Array  # e×2 vertices.
    cosines: Array  # e: of the angle between the normals on either side.


class Shell:
    """Triangles in world space. `noise` is how far rounding may have moved a vertex."""

    def __init__(self, points: Array, triangles: Array, noise: float) -> None:
        # STL and glTF give each face its own vertices, so join those that coincide.
        cells = cell_keys(np.rint((points - points[0]) / noise))
        _, firsts, welded = np.unique(cells, return_index=True, return_inverse=True)
        self.points = points[firsts]
        self.noise = noise

        triangles = welded[triangles]
        first, second, third = self.points[triangles.T]
        doubled = np.cross(second - first, third - first)
        areas = length(doubled) / 2
        has_area = areas > 0
        self.triangles = triangles[has_area]
        self.areas = areas[has_area]
        self.normals = unit(doubled[has_area], (0, 0, 0))

        # The bounds of each triangle, as 3×n: NumPy is much faster along the long side.
        self._lows = np.minimum(np.minimum(first, second), third)[has_area].T.copy()
        self._highs = np.maximum(np.maximum(first, second), third)[has_area].T.copy()
        self.box = np.array([self.points.min(axis=0), self.points.max(axis=0)])

        # Unlike the diagonal of the box, this size stays the same when the body turns.
        self.middle = areas @ (first + second + third) / (3 * (areas.sum() or 1))
        self.size = 2 * float(length(self.points - self.middle).max())

    def triangles_in(self, box: Array) -> Array:
        """Return the numbers of the triangles whose bounds reach into a 2×3 box."""
        reaches = (self._highs >= box[0, :, None]) & (self._lows <= box[1, :, None])
        return np.flatnonzero(reaches.all(axis=0))

    @cached_property
    def creases(self) -> Creases:
        tails = self.triangles.ravel()
        heads = np.roll(self.triangles, -1, axis=1).ravel()
        keys = np.minimum(tails, heads) * len(self.points) + np.maximum(tails, heads)
        order = np.argsort(keys)
        starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
        stops = np.flatnonzero(np.diff(keys[order], append=-1))

        # Each edge is the side of a first and a last triangle, which are the same if it is open.
        one, other = order[starts], order[stops]
        cosines = dot(self.normals[one // 3], self.normals[other // 3])
        cosines[tails[one] == tails[other]] *= -1  # The two are wound against each other.
        cosines[one == other] = _OPEN_EDGE
        is_bent = cosines < _FLAT
        ends = np.column_stack([tails[one], heads[one]])
        return Creases(ends[is_bent], cosines[is_bent])
