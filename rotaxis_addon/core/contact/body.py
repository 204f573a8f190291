"""Triangles round the Z axis, in a tree of their heights, radii and bearings."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..inputs import Array
from ..surfaces.welded import components
from ..vectors import cell_keys
from .round_facets import Corners, RoundFacets, may_be_round

# The rows of a level of the tree. `ROUND` is 1 for a node of nothing but round facets.
HEIGHT, RADIUS, BEARING, ROUND = range(4)
_CHUNK = 16384  # Triangles whose arrays fit the processor's cache.
_BITS = 10
# Each number with two zeros put before each of its bits.
_SPREAD = np.array([int(f"{number:b}", 8) for number in range(1 << _BITS)], dtype=np.int32)


class Soup(NamedTuple):
    points: Array  # n×3.
    triangles: Array  # t×3 indices.
    owners: Array  # t: which thing each belongs to.


class Body:
    def __init__(self, soup: Soup, slack: float) -> None:
        self.soup, self._slack = soup, slack
        chunks = np.array_split(soup.triangles, len(soup.triangles) // _CHUNK + 1)
        measured = [_measured(Corners.of(soup.points, chunk, slack), slack) for chunk in chunks]
        low, high, is_round = (
            np.concatenate(each, axis=-1) for each in zip(*measured, strict=True)
        )
        self.facets = RoundFacets(Corners.of(soup.points, soup.triangles[is_round], slack), slack)
        is_round[is_round] = self.facets.in_rings
        self.order = _near_ones_together((low + high) / 2)
        # From the triangles up. `take` is twice as fast as an index.
        low, high = (each.take(self.order, axis=1) for each in (np.vstack([low, is_round]), high))
        self.levels = [(low, high)]
        while (count := low.shape[1]) > 1:
            second = np.minimum(np.arange(1, count + 1, 2), count - 1)
            low = np.minimum(low[:, ::2], low.take(second, axis=1))
            high = np.maximum(high[:, ::2], high.take(second, axis=1))
            self.levels.append((low, high))

    def corners(self, triangles: Array) -> Array:
        return self.soup.points.take(self.soup.triangles.take(triangles, axis=0), axis=0)

    @cached_property
    def pieces(self) -> Array:
        """For each triangle, a number that it shares with all of its owner that it is joined to."""
        points, triangles, owners = self.soup
        keys = cell_keys(np.round(points / self._slack))[triangles] + owners[:, None]
        distinct, welded = np.unique(keys.ravel(), return_inverse=True)
        welded = welded.reshape(-1, 3)
        return components(len(distinct), np.vstack([welded[:, :2], welded[:, 1:]]))[welded[:, 0]]


def _measured(corners: Corners, slack: float) -> tuple[Array, Array, Array]:
    """The 3×t least and greatest heights, radii and bearings; and which may be round facets."""
    (x, y, heights), radii, bearings = corners
    low = np.array([heights.min(axis=0), _least_radii(x, y), bearings.min(axis=0)])
    high = np.array([heights.max(axis=0), radii.max(axis=0), bearings.max(axis=0)])
    is_pierced = high[BEARING] - low[BEARING] >= np.pi  # By the axis.
    low[RADIUS, is_pierced], low[BEARING, is_pierced], high[BEARING, is_pierced] = 0, -4, 4
    return low, high, may_be_round(corners, slack)


def _least_radii(x: Array, y: Array) -> Array:
    """Of the triangles' edges."""
    along_x, along_y = np.roll(x, -1, axis=0) - x, np.roll(y, -1, axis=0) - y
    squares = along_x**2 + along_y**2
    share = np.clip(-(x * along_x + y * along_y) / np.where(squares > 0, squares, 1), 0, 1)
    return np.sqrt(((x + share * along_x) ** 2 + (y + share * along_y) ** 2).min(axis=0))


def _near_ones_together(middles: Array) -> Array:
    """The order of a Morton curve through 3×t heights, radii and bearings."""
    middles[BEARING] *= middles[RADIUS].mean()
    middles -= middles.min(axis=1, keepdims=True)
    middles *= ((1 << _BITS) - 1) / (middles.max() or 1)
    first, second, third = (_SPREAD.take(row.astype(np.int16)) for row in middles)
    return np.argsort(first | second << 1 | third << 2)
