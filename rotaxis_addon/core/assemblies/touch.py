"""Where two bodies come close, as points spread evenly over both surfaces."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..geometry import Axis
from ..inputs import TINY, Array
from ..rotation import rotate_points
from ..vectors import dot, length
from .shell import Shell

# Lengths here are shares of the smaller body's size.
REACH = 0.03  # Surfaces this close count as near each other.
_SPACING = 0.008  # Between the points.
_DEEPEST = 0.01  # Faces that are further behind each other stand back to back.
_PLAY = 0.002  # How deep one surface may go into the other without being blocked.

_MOST_POINTS, _MOST_NEAR_POINTS, _MOST_PROBES = 20_000, 3000, 800
_MOST_HALVINGS = 30
_STRAY_AREA = 0.005  # Of the size squared. So little facing surface proves nothing.
_FACING = -0.8  # The cosine between two normals that face each other.
_HEAD_ON = 0.4  # The cosine between a point's path and a normal, from which it does not slide.
_TRIAL_TURN = math.radians(30)
# Steps of these sizes, taken modulo 1, fill a square evenly and with no pattern.
_EVEN_STEPS = np.array([0.7548776662466927, 0.5698402909980532])


class Specks(NamedTuple):
    """n points on a surface, each of which stands for the same small area."""

    points: Array  # n×3.
    normals: Array  # n×3.
    area: float  # Of each.

    def take(self, rows: Array) -> Specks:
        return Specks(self.points[rows], self.normals[rows], self.area)

    def thinned(self, most: int) -> Specks:
        count = len(self.points)
        if count <= most:
            return self
        rows = np.arange(most) * count // most
        return Specks(self.points[rows], self.normals[rows], self.area * count / most)


class Touch:
    """The parts of a moving and a fixed surface that are near each other. Neither is empty."""

    def __init__(self, moving: Specks, fixed: Specks, size: float) -> None:
        self.sides = moving.thinned(_MOST_NEAR_POINTS), fixed.thinned(_MOST_NEAR_POINTS)
        self.size = size

        # Give some moving points their nearest fixed one, favouring those that face them.
        probes, targets = moving.thinned(_MOST_PROBES), self.sides[1]
        pull = REACH * size
        partners = nearest_rows(
            np.hstack([probes.points, -pull * probes.normals]),
            np.hstack([targets.points, pull * targets.normals]),
        )
        walls = targets.normals[partners]
        apart = probes.points - targets.points[partners]
        gaps = dot(apart, walls)
        sideways = length(apart - gaps[:, None] * walls)
        is_facing = dot(probes.normals, walls) < _FACING
        is_facing &= sideways < math.sqrt(targets.area)
        is_facing &= (gaps > -_DEEPEST * size) & (gaps < REACH * size)

        self._facing = probes.take(is_facing)
        self._walls = walls[is_facing]
        self._gaps = np.maximum(gaps[is_facing], 0)
        # The area that lies close against the other body, as a share of the size squared.
        self.area = float(np.exp(-self._gaps / (0.01 * size)).sum() * probes.area / size**2)

    def blocked_shares(self, axis: Axis) -> list[float]:
        """Return the shares of the facing surface that block a positive and a negative turn."""
        points = self._facing.points
        paths = np.cross(axis.direction, points - axis.point)
        approach = -dot(paths, self._walls) / np.maximum(length(paths), TINY)
        whole = len(points) + _STRAY_AREA * self.size**2 / self._facing.area
        shares = []
        for way in (1, -1):
            turned = rotate_points(points, axis, way * _TRIAL_TURN)
            depths = dot(points - turned, self._walls) - self._gaps
            is_blocked = (way * approach > _HEAD_ON) & (depths > _PLAY * self.size)
            shares.append(float(is_blocked.sum() / whole))
        return shares

    def distances(self, points: Array, side: int) -> Array:
        """Return roughly how far n×3 points are from the moving (0) or the fixed (1) surface."""
        specks = self.sides[side]
        partners = nearest_rows(points, specks.points)
        apart = points - specks.points[partners]
        # Close to a speck, what counts is the height above it: the surface goes on in between.
        heights = np.abs(dot(apart, specks.normals[partners]))
        return np.maximum(heights, length(apart) - math.sqrt(specks.area))


def touch_between(moving: Shell, fixed: Shell) -> Touch | None:
    """Return None if the two bodies are nowhere near each other."""
    size = min(moving.size, fixed.size)
    box = common_box(moving, fixed, REACH * size)
    if box is None:
        return None
    one, other = (_specks_in(shell, box, _SPACING * size) for shell in (moving, fixed))

    # On a grid, keep the points that have some of the other body in their own cell or the next.
    cell = 0.7 * REACH * size
    shape = (np.ptp(box, axis=0) // cell).astype(int) + 2
    cells = [tuple(((each.points - box[0]) / cell).astype(int).T) for each in (one, other)]
    one = one.take(_cells_around(cells[1], shape)[cells[0]])
    other = other.take(_cells_around(cells[0], shape)[cells[1]])
    return Touch(one, other, size) if len(one.points) else None


def common_box(one: Shell, other: Shell, margin: float) -> Array | None:
    """Return the 2×3 box of what is within the margin of both bodies' bounds, if anything is."""
    low = np.maximum(one.box[0], other.box[0]) - margin
    high = np.minimum(one.box[1], other.box[1]) + margin
    return np.array([low, high]) if (low < high).all() else None


def nearest_rows(points: Array, targets: Array) -> Array:
    """Return, for each point, the row of the target nearest to it."""
    middle = targets.mean(axis=0)
    scale = max(np.abs(targets - middle).max(), np.abs(points - middle).max(initial=TINY))
    points = ((points - middle) / scale).astype(np.float32)
    targets = ((targets - middle) / scale).astype(np.float32)
    nearness = points @ targets.T
    nearness -= dot(targets, targets) / 2
    return nearness.argmax(axis=1)


def _cells_around(cells: tuple[Array, ...], shape: Array) -> Array:
    """Return a grid on which these cells and their 26 neighbours are True."""
    grid = np.zeros(shape, dtype=bool)
    grid[cells] = True
    for dimension in range(3):
        layers = grid.swapaxes(0, dimension)
        layers[1:] |= layers[:-1].copy()
        layers[:-1] |= layers[1:].copy()
    return grid


def spread_over(corners: Array, normals: Array, areas: Array, count: int) -> Specks:
    """Deal so many points out to n×3×3 triangles by area, and spread them within each."""
    total = areas.sum()
    if not count or not total:
        return Specks(np.empty((0, 3)), np.empty((0, 3)), 0.0)
    numbers = np.arange(count)
    rows = np.searchsorted(np.cumsum(areas), (numbers + 0.5) * total / count)
    along, across = (np.outer(_EVEN_STEPS, numbers) % 1)[:, :, None]
    first, second, third = corners[rows].swapaxes(0, 1)
    points = first + np.sqrt(along) * (second - first + across * (third - second))
    return Specks(points, normals[rows], total / count)


def _specks_in(shell: Shell, box: Array, spacing: float) -> Specks:
    corners, normals, areas = _pieces_in(shell, box)
    count = min(math.ceil(areas.sum() / spacing**2), _MOST_POINTS)
    specks = spread_over(corners, normals, areas, count)
    return specks.take(((specks.points >= box[0]) & (specks.points <= box[1])).all(axis=1))


def _pieces_in(shell: Shell, box: Array) -> tuple[Array, Array, Array]:
    """Return the corners, normals and areas of the surface that reaches into a box.

    Triangles far larger than the box are halved until little of them is outside it.
    """
    rows = shell.triangles_in(box)
    corners, areas = shell.points[shell.triangles[rows]], shell.areas[rows]
    largest = np.ptp(box, axis=0).max() ** 2 / 8
    for _ in range(_MOST_HALVINGS):
        is_large = areas > largest
        if not is_large.any():
            break
        halves = _halved(corners[is_large])
        reaches = ((halves.max(axis=1) >= box[0]) & (halves.min(axis=1) <= box[1])).all(axis=1)
        corners = np.concatenate([corners[~is_large], halves[reaches]])
        areas = np.concatenate([areas[~is_large], np.tile(areas[is_large] / 2, 2)[reaches]])
        rows = np.concatenate([rows[~is_large], np.tile(rows[is_large], 2)[reaches]])
    return corners, shell.normals[rows], areas


def _halved(corners: Array) -> Array:
    """Cut n×3×3 triangles across their longest side, into 2n."""
    longest = length(np.roll(corners, -1, axis=1) - corners).argmax(axis=1)
    rows = np.arange(len(corners))
    tail, head, tip = (corners[rows, (longest + step) % 3] for step in range(3))
    middle = (tail + head) / 2
    return np.concatenate([np.stack([tail, middle, tip], 1), np.stack([middle, head, tip], 1)])
