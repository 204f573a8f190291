"""Where one part's surface faces another's, found by rays along its normals."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..geometry import Axis
from ..inputs import Array
from ..vectors import dot, length
from .solids import Part

# These are shares of the smaller part's size.
_REACH = 0.08  # Surfaces that are further apart do not face each other.
_DEEPEST = 0.01  # A surface that is deeper in the other part is sunk in it.
_TIGHT = 0.002  # Surfaces this far apart hold half as well as those that touch.

_OPPOSED = -0.8  # The cosine between two normals that face each other.
_MOST_RAYS, _FEWEST_RAYS = 1500, 150
_TRIAL_TURN = math.radians(6)
_HEAD_ON = 0.45  # The cosine between a speck's path and its normal, from which it does not slide.


class Facing(NamedTuple):
    """n specks of one surface that face another, or are sunk in it."""

    points: Array
    normals: Array  # Toward the other surface.
    gaps: Array
    areas: Array
    tightness: Array  # 1 where the two touch, and 0 where they are far apart.
    is_sunk: Array

    @property
    def hold(self) -> float:
        """The area over which the two touch."""
        return float(self.areas @ self.tightness)

    def take(self, rows: Array) -> Facing:
        return Facing(*(values[rows] for values in self))

    def from_behind(self) -> Facing:
        """Return the same, as the other surface sees it."""
        points = self.points + self.gaps[:, None] * self.normals
        return self._replace(points=points, normals=-self.normals)

    def in_the_way(self, axis: Axis) -> tuple[float, float]:
        """Return the areas that stop a small turn about the axis, and those that stop its reverse.

        What is sunk stops nothing: such a model was never meant to be exact.
        """
        paths = np.cross(axis.direction, self.points - axis.point)
        approach = dot(paths, self.normals)
        is_hit = np.abs(approach) > np.maximum(_HEAD_ON * length(paths), self.gaps / _TRIAL_TURN)
        areas = self.areas * (is_hit & ~self.is_sunk)
        return float(areas[approach > 0].sum()), float(areas[approach < 0].sum())


def all_of(facings: list[Facing]) -> Facing:
    return Facing(*map(np.concatenate, zip(*facings, strict=True)))


def facing_between(one: Part, other: Part) -> Facing:
    size = min(one.size, other.size)
    # A screw lies against a plate with much of its surface, and a door against its frame does not.
    rays = max(_FEWEST_RAYS, int(_MOST_RAYS * min(1, 4 * one.size / other.size)))
    specks = one.specks(4 * rays)
    is_near = other.distances_to_box(specks.points) < _REACH * size
    points, normals, area = specks.take(is_near).thinned(rays)
    gaps, is_sunk = gaps_to(other, points, normals, size)
    gaps[is_sunk] = 0
    tightness = 1 / (1 + (gaps / (_TIGHT * size)) ** 2)
    facing = Facing(points, normals, gaps, np.full(len(gaps), area), tightness, is_sunk)
    return facing.take(np.isfinite(gaps))


def gaps_to(part: Part, points: Array, normals: Array, size: float) -> tuple[Array, Array]:
    """Return how far specks are from a part where it faces them, and which are sunk in it."""
    behind = _DEEPEST * size
    distances, walls = part.cast(points - behind * normals, normals, size / 2)
    gaps, cosines = distances - behind, dot(normals, walls)
    is_facing = (cosines < _OPPOSED) & (gaps < _REACH * size)
    is_sunk = (cosines > 0) & np.isfinite(gaps) & (gaps > _TIGHT * size)
    return np.where(is_facing, np.maximum(gaps, 0), np.inf), is_sunk
