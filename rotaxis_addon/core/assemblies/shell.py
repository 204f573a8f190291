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
        self.points = points.take(firsts, axis=0)  # `take` is some three times as fast as [].
        self.noise = noise

        triangles = welded[triangles]
        first, second, third = self.points.take(triangles.T, axis=0)
        doubled = np.cross(second - first, third - first)
        areas = length(doubled) / 2
        with_area = np.flatnonzero(areas > 0)
        self.triangles = triangles.take(with_area, axis=0)
        self.areas = areas[with_area]
        self.normals = unit(doubled.take(with_area, axis=0), (0, 0, 0))

        # The bounds of each triangle, as 3×n: NumPy is much faster along the long side.
        self._lows = np.minimum(np.minimum(first, second), third).T.take(with_area, axis=1)
        self._highs = np.maximum(np.maximum(first, second), third).T.take(with_area, axis=1)
        self.box = np.array([(each.min(), each.max()) for each in self.points.T]).T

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
        stops = np.append(starts, len(keys))[1:] - 1

        # Each edge is the side of a first and a last triangle, which are the same if it is open.
        one, other = order[starts], order[stops]
        cosines = dot(*self.normals.take([one // 3, other // 3], axis=0))
        cosines[tails[one] == tails[other]] *= -1  # The two are wound against each other.
        cosines[one == other] = _OPEN_EDGE
        is_bent = cosines < _FLAT
        bent = one[is_bent]
        return Creases(np.column_stack([tails[bent], heads[bent]]), cosines[is_bent])
