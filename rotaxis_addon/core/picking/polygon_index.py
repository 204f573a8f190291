"""A mesh arranged so that the few polygons under the mouse are quick to find."""

from typing import NamedTuple

import numpy as np

from ..inputs import Array
from ..vectors import ranges

_CHUNK = 32
# The bits of 0 to 255, spread three apart for a Morton code.
_SPREAD = np.array([int(f"{n:b}", 8) for n in range(256)], dtype=np.uint32)


class Boxes(NamedTuple):
    centers: Array  # n×3.
    halves: Array  # n×3: half of each side.

    @classmethod
    def between(cls, lows: Array, highs: Array) -> "Boxes":
        return cls((lows + highs) / 2, (highs - lows) / 2)

    def touching(self, planes: Array, among: Array | slice = slice(None)) -> Array:
        """Which of the boxes reach the positive side of all the planes (k×4)."""
        normals = planes[:, :3]
        heights = normals @ self.centers[among].T + np.abs(normals) @ self.halves[among].T
        return np.flatnonzero((heights >= -planes[:, 3:]).all(axis=0))


class PolygonIndex:
    """Polygons in boxed chunks of neighbours, and those in boxed groups.

    A loose edge is a polygon of two corners, and a loose vertex one of one.
    """

    def __init__(self, positions: Array, corners: Array, sizes: Array) -> None:
        """From v×3 positions, the vertex at each corner, and each polygon's number of corners."""
        self._positions = positions
        starts = np.cumsum(sizes) - sizes
        codes = _morton_codes(positions)[corners[starts]] if len(sizes) else starts
        # In halves, because NumPy sorts 16-bit keys several times faster, by radix.
        order = np.lexsort((codes.astype(np.uint16), (codes >> 16).astype(np.uint16)))
        self._sizes = sizes[order]
        self._corners = corners[ranges(starts[order], self._sizes)]
        self._starts = np.cumsum(self._sizes) - self._sizes
        lows, highs = np.empty((2, len(self._starts[::_CHUNK]), 3))
        for axis in range(3) if len(sizes) else ():
            values = np.ascontiguousarray(positions[:, axis])[self._corners]
            lows[:, axis] = np.fmin.reduceat(values, self._starts[::_CHUNK])
            highs[:, axis] = np.fmax.reduceat(values, self._starts[::_CHUNK])
        self._boxes = Boxes.between(lows, highs)
        groups = np.arange(0, len(lows), _CHUNK)
        self._groups = Boxes.between(
            np.fmin.reduceat(lows, groups), np.fmax.reduceat(highs, groups)
        )

    def chunks_touching(self, planes: Array) -> Array:
        chunks = _members(self._groups.touching(planes), len(self._boxes.centers))
        return chunks[self._boxes.touching(planes, chunks)]

    def in_chunks(self, chunks: Array) -> tuple[Array, Array]:
        """The corner positions and the sizes of the polygons in some chunks."""
        chosen = _members(chunks, len(self._sizes))
        sizes = self._sizes[chosen]
        corners = self._corners[ranges(self._starts[chosen], sizes)]
        return self._positions[corners].astype(np.float64), sizes


def _members(groups: Array, total: int) -> Array:
    members = (groups[:, None] * _CHUNK + np.arange(_CHUNK)).ravel()
    return members[members < total]


def _morton_codes(positions: Array) -> Array:
    """A number for each point, such that points with close numbers lie close together."""
    columns = np.nan_to_num(positions.T.copy(), posinf=0, neginf=0)
    columns -= columns.min(axis=1, keepdims=True)
    cells = (columns * (255 / (columns.max() or 1))).astype(np.uint8)
    return _SPREAD[cells[0]] | _SPREAD[cells[1]] << 1 | _SPREAD[cells[2]] << 2
