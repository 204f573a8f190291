"""Parallel rays through a soup. They tell where its surface is, and what lies inside it."""

from typing import NamedTuple

import numpy as np

from ..geometry import perpendiculars
from ..inputs import Array
from ..vectors import dot, length, unit
from . import events
from .body import Soup
from .box_tree import levels_of, near_ones_together

# A direction along which no modelled face is likely to lie.
RAY = np.array([0.4417, 0.5683, 0.6942]) / np.linalg.norm([0.4417, 0.5683, 0.6942])
_ACROSS = np.array(perpendiculars(RAY))


class Crossings(NamedTuple):
    """n places where a ray passes through a face."""

    rays: Array  # The row of the point that the ray goes through.
    heights: Array  # How far along the ray, from that point.
    normals: Array  # n×3.
    owners: Array


class Rays:
    """Answers for points within the bounds of the n×3 points `around`, to within `margin`."""

    def __init__(self, soup: Soup, around: Array, margin: float) -> None:
        shadows = (_ACROSS @ soup.points.T).take(soup.triangles.T, axis=1)
        low, high = shadows.min(axis=1) - margin, shadows.max(axis=1) + margin
        wanted = _ACROSS @ around.T
        is_needed = (low <= wanted.max(axis=1, keepdims=True)).all(axis=0)
        is_needed &= (high >= wanted.min(axis=1, keepdims=True)).all(axis=0)
        low, high = low[:, is_needed], high[:, is_needed]
        self._soup = soup.only(is_needed)
        self._levels = []
        if is_needed.any():
            self._order = near_ones_together((low + high) / 2)
            self._levels = levels_of(low, high, self._order)

    def crossings(self, points: Array) -> Crossings:
        """Return where the lines through the points pass through faces, ahead and behind."""
        rays, triangles = self._candidates(points)
        corners = self._soup.corners(triangles) - points[rays, None]
        x, y = np.moveaxis(corners @ _ACROSS.T, -1, 0)
        weights = x * np.roll(y, -1, axis=1) - y * np.roll(x, -1, axis=1)
        is_hit = (weights > 0).all(axis=1) | (weights < 0).all(axis=1)
        corners = corners[is_hit]
        normals = events.normals(corners)
        slopes = normals @ RAY
        heights = dot(corners[:, 0], normals) / np.where(slopes == 0, np.inf, slopes)
        return Crossings(rays[is_hit], heights, normals, self._soup.owners[triangles[is_hit]])

    def holders(self, points: Array) -> tuple[Array, Array]:
        """Return the rows of the points that are inside an owner, and those owners.

        An owner has no inside where its surface is open, so that a ray enters and never leaves.
        """
        found = self.crossings(points)
        keys = found.rays.astype(np.int64) << 32 | found.owners
        _, firsts, groups = np.unique(keys, return_index=True, return_inverse=True)
        exits = np.sign(found.normals @ RAY)
        is_closed = np.bincount(groups, exits) == 0
        is_within = np.bincount(groups, exits * (found.heights > 0)) != 0
        held = firsts[is_closed & is_within]
        return found.rays[held], found.owners[held]

    def are_near(self, points: Array, distance: float) -> Array:
        """Say which points are about this close to the surface. It must be within the margin."""
        rays, triangles = self._candidates(points)
        corners = self._soup.corners(triangles) - points[rays, None]
        is_boxed = (corners.min(axis=1) <= distance) & (corners.max(axis=1) >= -distance)
        is_boxed = is_boxed.all(axis=1)
        rays, corners = rays[is_boxed], corners[is_boxed]

        normals = events.normals(corners)
        sides = events.sides(corners)
        is_over_face = (dot(np.cross(corners, sides), normals[:, None]) > 0).all(axis=1)
        is_near_face = is_over_face & (np.abs(dot(corners[:, 0], normals)) <= distance)
        directions = unit(sides, (0, 0, 0))
        along = np.clip(-dot(corners, directions), 0, length(sides))
        is_near_edge = length(corners + along[..., None] * directions).min(axis=1) <= distance

        is_near = np.zeros(len(points), dtype=bool)
        is_near[rays[is_near_face | is_near_edge]] = True
        return is_near

    def _candidates(self, points: Array) -> tuple[Array, Array]:
        """Pair each point's row with every triangle whose bounds its ray passes through."""
        if not self._levels:
            return np.empty(0, dtype=int), np.empty(0, dtype=int)
        x, y = _ACROSS @ points.T
        rays = np.arange(len(points))
        nodes = np.zeros(len(points), dtype=int)
        for low, high in reversed(self._levels):
            # The last node of a level may have only one child.
            is_hit = nodes < low.shape[1]
            for row, values in enumerate((x.take(rays), y.take(rays))):
                is_hit &= low[row].take(nodes, mode="clip") <= values
                is_hit &= high[row].take(nodes, mode="clip") >= values
            rays = rays[is_hit].repeat(2)
            nodes = 2 * nodes[is_hit].repeat(2)
            nodes[1::2] += 1
        return rays[::2], self._order[nodes[::2] // 2]
