"""The lines that a pencil would draw of a shape: its sharp edges and its silhouette."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..inputs import Array
from ..surfaces.polygon import following_corners
from ..vectors import cell_keys, dot, length, transform_points, unit

_SHARP = math.radians(35)
_FLAT = math.radians(0.05)
_MOST_SHARP = 20_000  # Of a rough scan's edges, only the longest are drawn.


class Outline(NamedTuple):
    """Holds n lines that are always drawn, and m soft edges that are where the eye grazes them."""

    lines: Array  # n×2×3.
    soft_edges: Array = np.empty((0, 2, 3))  # m×2×3.
    soft_planes: Array = np.empty((0, 2, 4))  # m×2×4: those of the two faces beside each.

    @classmethod
    def joined(cls, outlines: Sequence[Outline]) -> Outline:
        """Return several outlines as one."""
        nothing = cls(np.empty((0, 2, 3)))
        return cls(*map(np.concatenate, zip(nothing, *outlines, strict=True)))

    def transformed(self, matrix: Array) -> Outline:
        """Return the outline of the shape that an affine 4×4 matrix makes of this one."""
        lines = transform_points(matrix, self.lines.reshape(-1, 3))
        edges = transform_points(matrix, self.soft_edges.reshape(-1, 3))
        planes = self.soft_planes.reshape(-1, 4) @ np.linalg.pinv(matrix)
        return Outline(lines.reshape(-1, 2, 3), edges.reshape(-1, 2, 3), planes.reshape(-1, 2, 4))

    def seen_in(self, to_clip: Array) -> Array:
        """Return the segments to draw, in a view with this matrix to clip space."""
        eye = np.linalg.solve(to_clip, (0, 0, 1, 0))  # At infinity, if the view is orthographic.
        is_in_front = (self.soft_planes.reshape(-1, 4) @ eye > 0).reshape(-1, 2)
        return np.concatenate([self.lines, self.soft_edges[is_in_front[:, 0] != is_in_front[:, 1]]])


def outline_of(points: Array, corners: Array, sizes: Array) -> Outline:
    """Outline a mesh, from v×3 points, the vertex at each corner and each polygon's size.

    Corners in one place count as one, or every edge of an STL or a glTF file would be a border.
    """
    if not len(sizes):
        return Outline(np.empty((0, 2, 3)))
    points = np.nan_to_num(points.astype(np.float64), posinf=0, neginf=0)
    cells = np.rint(points * (1e6 / (np.abs(points).max() or 1)))
    _, firsts, welded = np.unique(cell_keys(cells), return_index=True, return_inverse=True)
    points, tails = points[firsts], welded[corners]
    heads = tails[following_corners(sizes)]
    planes = _planes(points[tails], points[heads], sizes)

    # Sorted by their edges, the corners of faces that share an edge come side by side.
    face_of = np.repeat(np.arange(len(sizes)), sizes)
    keys = np.minimum(tails, heads) * len(points) + np.maximum(tails, heads)
    order = np.argsort(keys)
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    is_pair = np.diff(starts, append=len(order)) == 2
    one, other = order[starts], order[starts + is_pair]
    segments = points[np.column_stack([tails[one], heads[one]])]
    beside = planes[np.column_stack([face_of[one], face_of[other]])]
    beside[tails[one] == tails[other], 1] *= -1  # The two are wound unlike.

    cosines = dot(beside[:, 0, :3], beside[:, 1, :3])
    has_normal = beside[:, :, :3].any(axis=2)
    has_area = np.all(has_normal, axis=1)
    is_sharp = ~is_pair | (has_area & (cosines < math.cos(_SHARP)))
    is_point = tails[one] == heads[one]  # Of a loose vertex, or of a face that has collapsed.
    is_sharp = np.where(is_point, sizes[face_of[one]] == 1, is_sharp)
    is_soft = is_pair & has_area & ~is_sharp & (cosines < math.cos(_FLAT))

    lines = segments[is_sharp | (sizes[face_of[one]] == 2)]
    if len(lines) > _MOST_SHARP:
        lines = lines[np.argpartition(-length(lines[:, 1] - lines[:, 0]), _MOST_SHARP)]
    return Outline(lines[:_MOST_SHARP], segments[is_soft], beside[is_soft])


def _planes(tails: Array, heads: Array, sizes: Array) -> Array:
    """Return each polygon's plane as p×4, from the c×3 ends of its edges."""
    starts = np.cumsum(sizes) - sizes
    firsts = np.repeat(tails[starts], sizes, axis=0)
    normals = unit(np.add.reduceat(np.cross(tails - firsts, heads - firsts), starts), (0, 0, 0))
    centers = np.add.reduceat(tails, starts) / sizes[:, None]
    return np.column_stack([normals, -dot(normals, centers)])
