"""Some polygons of a mesh, joined wherever their corners coincide, as STL and glTF need."""

from __future__ import annotations

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..inputs import EPS32, Array
from ..vectors import cell_keys, length, unit
from .polygon import PARALLEL, following_corners

# The most that one facet of a round surface turns from the next: an octagon's 45°, and a little.
MAX_STEP = math.radians(46)
_SLIVER = 0.02  # Radians. A face whose normal is less sure than this takes its neighbour's.
_SIX_DIGITS, _SIX_DECIMALS, _FEWER_DECIMALS = 5e-6, 5e-7, (1e-5, 1e-4, 1e-3)
_TOO_MANY_TO_BE_TYPED = 30  # Different coordinates.


class Polygons(NamedTuple):
    """p polygons with c corners in all. One of two corners is a loose edge."""

    points: Array  # c×3, polygon after polygon.
    sizes: Array  # p.
    ids: Array  # p: their numbers in the whole mesh.

    def take(self, chosen: Array) -> Polygons:
        """Keep the polygons that a mask chooses."""
        corners = np.repeat(chosen, self.sizes)
        return Polygons(self.points[corners], self.sizes[chosen], self.ids[chosen])


class WeldedMesh:
    """Of v vertices, e edges, p faces, c corners, and j joints, where two faces share an edge."""

    def __init__(self, polygons: Polygons, noise: float) -> None:
        """`noise` is how far rounding may have moved a vertex."""
        self.noise, self.sizes, self.ids = noise, polygons.sizes, polygons.ids
        cells = cell_keys(np.rint(polygons.points / noise))
        _, firsts, self.corners = np.unique(cells, return_index=True, return_inverse=True)
        self.points = polygons.points[firsts]  # v×3. `corners` is the vertex at each corner.
        self.starts = np.cumsum(self.sizes) - self.sizes  # p: each face's first corner.
        self.face_of = np.repeat(np.arange(len(self.sizes)), self.sizes)  # c.
        following = following_corners(self.sizes)

        tails, heads = self.corners, self.corners[following]
        keys = np.minimum(tails, heads) * len(self.points) + np.maximum(tails, heads)
        order = np.argsort(keys, kind="stable")
        is_new = np.diff(keys[order], prepend=-1) != 0
        self.edges = np.column_stack([tails, heads])[order[is_new]]  # e×2.
        self.edge_of = np.empty_like(order)  # c: the edge that leaves each corner.
        self.edge_of[order] = np.cumsum(is_new) - 1
        self.lengths = length(self.points[self.edges[:, 1]] - self.points[self.edges[:, 0]])  # e.

        has_length = tails != heads
        self.is_face = self.per_face(np.add, has_length.astype(int)) > 2  # p: not a mere line.
        order = order[(has_length & self.is_face[self.face_of])[order]]
        is_shared = np.diff(keys[order]) == 0
        one, other = order[:-1][is_shared], order[1:][is_shared]
        self.joints = self.face_of[np.column_stack([one, other])]  # j×2 faces.
        self.joint_edges = self.edge_of[one]  # j.
        self._joint_signs = np.where(tails[one] == tails[other], -1, 1)  # j: −1 if wound unlike.

        self.centers = self.per_face(np.add, polygons.points) / self.sizes[:, None]  # p×3.
        spokes = polygons.points - self.centers[self.face_of]
        doubled = self.per_face(np.add, np.cross(spokes, spokes[following]))
        self.areas = length(doubled) / 2  # p.
        self.normals = unit(doubled, (0, 0, 0))  # p×3.
        perimeters = self.per_face(np.add, self.lengths[self.edge_of])
        # p: how far rounding may have tilted each normal.
        self._wobbles = noise * perimeters / np.maximum(2 * self.areas, noise * noise)
        self._mend_slivers()

    def per_face(self, operation: np.ufunc, at_corners: Array) -> Array:
        return operation.reduceat(at_corners, self.starts)

    def row_of(self, polygon_id: int) -> int:
        return int(np.flatnonzero(self.ids == polygon_id)[0])

    def polygons(self, faces: Array) -> Polygons:
        return Polygons(self.points[self.corners], self.sizes, self.ids).take(faces)

    def vertices_of(self, faces: Array) -> Array:
        """Turn a mask of faces into a mask of their vertices."""
        used = np.zeros(len(self.points), dtype=bool)
        used[self.corners[faces[self.face_of]]] = True
        return used

    @cached_property
    def bends(self) -> Array:
        """j: the angle between the two faces of each joint."""
        one, other = self.normals[self.joints.T]
        return 2 * np.arcsin(np.minimum(length(one - other * self._joint_signs[:, None]) / 2, 1))

    @cached_property
    def is_flat(self) -> Array:
        """j: whether the two faces lie in one plane."""
        return self.bends <= np.minimum(self._wobbles[self.joints].sum(axis=1), 2 * _SLIVER)

    @cached_property
    def facets(self) -> Array:
        """p: a label that the faces of one flat stretch share."""
        return components(len(self.sizes), self.joints[self.is_flat])

    def is_all_parallel(self) -> bool:
        largest = self.areas.argmax()
        sines = length(np.cross(self.normals, self.normals[largest]))
        return bool((sines <= PARALLEL + self._wobbles + self._wobbles[largest]).all())

    def reached(self, seed: int, faces: Array, joints: Array) -> Array:
        """The mask of the faces that the seed leads to, through the masked faces and joints."""
        labels = components(len(faces), self.joints[joints & faces[self.joints].all(axis=1)])
        return (labels == labels[seed]) & faces

    def _mend_slivers(self) -> None:
        """A sliver lies along its longest edge, and so belongs with the face across that."""
        if self._wobbles.max() <= _SLIVER:
            return
        by_length = np.argsort(self.lengths[self.joint_edges])
        pairs = np.column_stack([self.joints, self.joints[:, ::-1]])[by_length].reshape(-1, 2)
        across = np.arange(len(self.sizes))
        across[pairs[:, 0]] = pairs[:, 1]  # The last, and so the longest, stays.
        for _ in range(3):  # Slivers can lie side by side.
            mended = (self._wobbles > _SLIVER) & (self._wobbles[across] < self._wobbles / 4)
            self.normals[mended] = self.normals[across[mended]]
            self._wobbles[mended] = self._wobbles[across[mended]]


def likely_noises(points: Array, nearest: Array) -> list[float]:
    """Say how far rounding may have moved the `nearest` points: in float32, and in a text file."""
    extent = float(np.abs(nearest).max() + np.ptp(nearest, axis=0).max())
    printed = max(_SIX_DIGITS * extent, _SIX_DECIMALS)
    sample = points[:: 1 + len(points) // 200]
    if len(np.unique(sample)) > _TOO_MANY_TO_BE_TYPED:
        for step in _FEWER_DECIMALS:
            if (np.abs(sample - np.round(sample / step) * step) <= EPS32 * np.abs(sample)).all():
                printed = max(printed, step / 2)
    return [max(1.5 * EPS32 * extent, float(np.finfo(np.float32).tiny)), printed]


def components(count: int, pairs: Array) -> Array:
    """Label each of `count` things with the lowest that the n×2 pairs connect it with."""
    labels, (one, other) = np.arange(count), pairs.T
    while len(one):
        labels[np.maximum(one, other)] = np.minimum(one, other)
        shortened = labels[labels]
        while not np.array_equal(shortened, labels):
            labels, shortened = shortened, shortened[shortened]
        one, other = labels[one], labels[other]
        one, other = one[one != other], other[one != other]
    return labels
