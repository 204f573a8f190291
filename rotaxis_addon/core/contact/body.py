"""Triangles round the Z axis, in a tree of their heights, radii and bearings."""

from typing import NamedTuple

import numpy as np

from ..inputs import Array
from ..vectors import length
from .box_tree import levels_of, near_ones_together
from .round_facets import Corners, RoundFacets, may_be_round

# The rows of a level of the tree. `ROUND` is 1 for a node of nothing but round facets.
HEIGHT, RADIUS, BEARING, ROUND = range(4)
_CHUNK = 16384  # Triangles whose arrays fit the processor's cache.
_ALL_ROUND = 4  # A bearing beyond π.


class Soup(NamedTuple):
    points: Array  # n×3.
    triangles: Array  # t×3 indices.
    owners: Array  # t: which thing each belongs to.

    def corners(self, rows: Array) -> Array:
        """Return the n×3×3 corners of some triangles."""
        return self.points.take(self.triangles.take(rows, axis=0), axis=0)

    def bounds(self) -> tuple[Array, Array]:
        """Return the t×3 low and high corners of the triangles' boxes."""
        corners = self.points.take(self.triangles.T, axis=0)
        return corners.min(axis=0), corners.max(axis=0)

    def only(self, wanted: Array) -> "Soup":
        """Return the triangles that a mask picks."""
        return Soup(self.points, self.triangles.compress(wanted, axis=0), self.owners[wanted])


class Reach(NamedTuple):
    """The cylinder that a turning part stays in."""

    bottom: float
    top: float
    radius: float

    @classmethod
    def of(cls, points: Array) -> "Reach":
        heights = points[:, 2]
        return cls(heights.min(), heights.max(), length(points[:, :2]).max())

    @property
    def size(self) -> float:
        return max(self.radius, self.top - self.bottom)

    def meets_boxes(self, lows: Array, highs: Array) -> Array:
        """Say which boxes, given by their n×3 corners, reach into the cylinder."""
        nearest_to_axis = np.clip(0, lows[:, :2], highs[:, :2])
        is_level = (lows[:, 2] <= self.top) & (highs[:, 2] >= self.bottom)
        return is_level & (length(nearest_to_axis) <= self.radius)


class Body:
    """A soup, ready to be searched. `slack` is the length below which nothing differs."""

    def __init__(self, soup: Soup, slack: float) -> None:
        self.soup = soup
        lows, highs, roundness = [], [], []
        for chunk in np.array_split(soup.triangles, len(soup.triangles) // _CHUNK + 1):
            corners = Corners.of(soup.points, chunk, slack)
            low, high = _bounds(corners)
            lows.append(low)
            highs.append(high)
            roundness.append(may_be_round(corners, slack))
        low, high, is_round = np.hstack(lows), np.hstack(highs), np.hstack(roundness)

        self.facets = RoundFacets(Corners.of(soup.points, soup.triangles[is_round], slack), slack)
        is_round[is_round] = self.facets.in_rings

        middles = (low + high) / 2
        middles[BEARING] *= middles[RADIUS].mean()  # So that all three are lengths.
        self.order = near_ones_together(middles)
        self.levels = levels_of(np.vstack([low, is_round]), high, self.order)


def _bounds(corners: Corners) -> tuple[Array, Array]:
    """Return the 3×t least and greatest heights, radii and bearings."""
    (x, y, heights), radii, bearings = corners
    low = np.array([heights.min(axis=0), least_radii(x, y), bearings.min(axis=0)])
    high = np.array([heights.max(axis=0), radii.max(axis=0), bearings.max(axis=0)])
    is_pierced_by_axis = high[BEARING] - low[BEARING] >= np.pi
    low[RADIUS, is_pierced_by_axis] = 0
    low[BEARING, is_pierced_by_axis] = -_ALL_ROUND
    high[BEARING, is_pierced_by_axis] = _ALL_ROUND
    return low, high


def least_radii(x: Array, y: Array) -> Array:
    """Return how near each triangle's edges come to the axis."""
    along_x, along_y = np.roll(x, -1, axis=0) - x, np.roll(y, -1, axis=0) - y
    squares = along_x**2 + along_y**2
    squares[squares == 0] = 1
    share = np.clip(-(x * along_x + y * along_y) / squares, 0, 1)
    nearest_x, nearest_y = x + share * along_x, y + share * along_y
    return np.sqrt((nearest_x**2 + nearest_y**2).min(axis=0))
