"""A mesh arranged so that the few polygons under the mouse are quick to find."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..inputs import EPS32, TINY, Array
from ..vectors import length, ranges
from .welded import Polygons

_CHUNK = 32
_SAMPLING = 61  # A prime, so that it does not keep step with a grid.
# The bits of 0 to 255, spread three apart for a Morton code.
_SPREAD = np.array([int(f"{n:b}", 8) for n in range(256)], dtype=np.uint32)


class Boxes(NamedTuple):
    centers: Array  # n×3.
    halves: Array  # n×3: half of each side.

    @classmethod
    def between(cls, lows: Array, highs: Array) -> "Boxes":
        return cls((lows + highs) / 2, (highs - lows) / 2)

    def placed(self, which: Array, matrices: Array) -> "Boxes":
        """The boxes round n uses of these, each with its own 4×4 matrix."""
        linear = matrices[:, :3, :3]
        centers = np.einsum("nij,nj->ni", linear, self.centers[which]) + matrices[:, :3, 3]
        halves = np.einsum("nij,nj->ni", np.abs(linear), self.halves[which])
        return Boxes(
            centers.astype(np.float64), halves + 4 * EPS32 * np.abs(centers, dtype=np.float64)
        )

    def touching(self, planes: Array, among: Array | slice = slice(None)) -> Array:
        """Find the boxes that reach the positive side of all the k×4 planes."""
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
        self._ids, self._sizes = order, sizes[order]
        self._corners = corners[ranges(starts[order], self._sizes)]
        self._starts = np.cumsum(self._sizes) - self._sizes
        lows, highs = np.empty((2, len(self._starts[::_CHUNK]), 3))
        for axis in range(3) if len(sizes) else ():
            values = np.ascontiguousarray(positions[:, axis])[self._corners]
            lows[:, axis] = np.fmin.reduceat(values, self._starts[::_CHUNK])
            highs[:, axis] = np.fmax.reduceat(values, self._starts[::_CHUNK])
        self._boxes = Boxes.between(lows, highs)
        self._radii = length(self._boxes.halves)
        groups = np.arange(0, len(lows), _CHUNK)
        self._groups = Boxes.between(
            np.fmin.reduceat(lows, groups), np.fmax.reduceat(highs, groups)
        )

    def __len__(self) -> int:
        return len(self._sizes)

    def around(
        self, polygon: int, budget: int, gaps: Callable[[Array], Array] | None = None
    ) -> Polygons:
        """The polygon and up to `budget` chunks of those likeliest to be a few edges from it.

        `gaps` gives the distance of points from a shape, and leaves out the chunks clear of that.
        """
        row = int(np.flatnonzero(self._ids == polygon)[0])
        corners = self._positions[self._corners[self._starts[row] :][: self._sizes[row]]]
        own = Boxes.between(corners.min(axis=0), corners.max(axis=0))
        chunks, (centers, halves) = np.arange(len(self._boxes.centers)), self._boxes
        if gaps:
            chunks = np.flatnonzero(gaps(centers) <= self._radii)
        if len(chunks) > budget:
            apart = np.maximum(
                np.abs(centers[chunks] - own.centers) - halves[chunks] - own.halves, 0
            )
            # Large polygons cover a distance in fewer steps than small ones.
            steps = (length(apart) + length(own.halves) / 4) / np.maximum(self._radii[chunks], TINY)
            likeliest = chunks[np.argpartition(steps, budget)[:budget]]
            # However small they are, the polygon's own neighbours must be there.
            beside = chunks[length(apart) <= 1e-6 * self._radii[chunks]]
            offsets = np.abs(centers[beside] - corners[:8, None])
            has_a_corner = (offsets <= halves[beside] * (1 + 1e-6)).all(axis=2).any(axis=0)
            chunks = np.append(likeliest, beside[has_a_corner][:budget])
        return self.in_chunks(np.union1d(chunks, [row // _CHUNK]))

    def across(self, point: Array, normal: Array, budget: int) -> Polygons:
        """Return the polygons that a plane cuts, from up to `budget` chunks nearest the point."""
        plane = np.append(normal, -normal @ point)
        chunks = self.chunks_touching(np.array([plane, -plane]))
        if len(chunks) > budget:
            away = length(self._boxes.centers[chunks] - point) - self._radii[chunks]
            chunks = chunks[np.argpartition(away, budget)[:budget]]
        polygons = self.in_chunks(chunks)
        return polygons.take(_are_cut(polygons.points @ normal > point @ normal, polygons.sizes))

    def chunks_touching(self, planes: Array) -> Array:
        chunks = _members(self._groups.touching(planes), len(self._boxes.centers))
        return chunks[self._boxes.touching(planes, chunks)]

    def in_chunks(self, chunks: Array) -> Polygons:
        chosen = _members(chunks, len(self._sizes))
        sizes = self._sizes[chosen]
        corners = self._corners[ranges(self._starts[chosen], sizes)]
        return Polygons(self._positions[corners].astype(np.float64), sizes, self._ids[chosen])


class UnindexedPolygons:
    """Serves `around` as an index does, for one question: a sift is faster than indexing all."""

    def __init__(self, positions: Array, corners: Array, sizes: Array) -> None:
        self._positions, self._corners, self._sizes = positions, corners, sizes
        self._starts = np.cumsum(sizes) - sizes

    def __len__(self) -> int:
        return len(self._sizes)

    def around(
        self, polygon: int, budget: int, gaps: Callable[[Array], Array] | None = None
    ) -> Polygons:
        most = budget * _CHUNK
        ids = self._sifted(polygon, budget, gaps) if len(self) > most else np.arange(len(self))
        if len(ids) > most:
            own = self._points_of(np.array([polygon]))
            starts = self._starts[ids]
            first = self._positions[self._corners[starts]]
            second = self._positions[self._corners[starts + self._sizes[ids] // 2]]
            third = self._positions[self._corners[starts + self._sizes[ids] - 1]]
            sizes = np.maximum(length(second - first), length(third - first), dtype=float) + TINY
            away = length(first - own.mean(axis=0)) + np.ptp(own, axis=0).max() / 4
            steps = (
                away / sizes if gaps is None else np.where(gaps(first) <= 0, away / sizes, np.inf)
            )
            ids = ids[np.argpartition(steps, most)[:most]]
        if polygon not in ids:
            ids = np.append(ids, polygon)
        return Polygons(self._points_of(ids), self._sizes[ids], ids)

    def across(self, point: Array, normal: Array, budget: int) -> Polygons:
        """Return the polygons that a plane cuts, or as many as an index would, near the point."""
        is_above = self._positions @ normal > point @ normal
        ids = np.flatnonzero(_are_cut(is_above[self._corners], self._sizes))
        most = budget * _CHUNK
        if len(ids) > most:
            away = length(self._positions[self._first_corners[ids]] - point)
            ids = ids[np.argpartition(away, most)[:most]]
        return Polygons(self._points_of(ids), self._sizes[ids], ids)

    def _points_of(self, ids: Array) -> Array:
        corners = self._corners[ranges(self._starts[ids], self._sizes[ids])]
        return self._positions[corners].astype(np.float64)

    def _sifted(self, polygon: int, budget: int, gaps: Callable[[Array], Array] | None) -> Array:
        """The polygons that start in a box, which a sample of the vertices says how to draw."""
        own, sample = self._points_of(np.array([polygon])), self._positions[::_SAMPLING]
        if gaps:
            sample = sample[gaps(sample) <= 0]
        count = budget * _CHUNK // _SAMPLING
        if len(sample) > count:
            sample = sample[np.argpartition(length(sample - own[0]), count)[:count]]
        both = np.vstack([own, sample])
        margin = np.ptp(own, axis=0).max() + np.ptp(both, axis=0) / 4
        inside = np.ones(len(self._positions), dtype=bool)
        lows, highs = np.array([both.min(axis=0) - margin, both.max(axis=0) + margin], np.float32)
        for values, low, high in zip(self._positions.T, lows, highs, strict=True):
            inside &= (values >= low) & (values <= high)
        return np.flatnonzero(inside[self._first_corners])

    @cached_property
    def _first_corners(self) -> Array:
        return self._corners[self._starts]


def _are_cut(is_above: Array, sizes: Array) -> Array:
    """Mask the polygons that have corners both above a plane and below it."""
    if not len(sizes):
        return np.zeros(0, dtype=bool)
    starts = np.cumsum(sizes) - sizes
    return np.logical_or.reduceat(is_above, starts) & ~np.logical_and.reduceat(is_above, starts)


def _members(groups: Array, total: int) -> Array:
    members = (groups[:, None] * _CHUNK + np.arange(_CHUNK)).ravel()
    return members[members < total]


def _morton_codes(positions: Array) -> Array:
    """A number for each point, such that points with close numbers lie close together."""
    columns = np.nan_to_num(positions.T.copy(), posinf=0, neginf=0)
    columns -= columns.min(axis=1, keepdims=True)
    cells = (columns * (255 / (columns.max() or 1))).astype(np.uint8)
    return _SPREAD[cells[0]] | _SPREAD[cells[1]] << 1 | _SPREAD[cells[2]] << 2
