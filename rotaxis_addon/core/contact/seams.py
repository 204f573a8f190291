"""A level wire or sheet could slip through a wall along an edge loop at its very height.

To it, the faces above the loop and those below both look like something to slide past.
"""

import numpy as np

from ..inputs import Array
from ..vectors import cell_keys
from .body import Soup

_STRIP = 8  # Half its height, in hairs.


def taped(soup: Soup, other: Soup, hair: float) -> Soup:
    """Add a narrow strip over each such edge that something of `other` is level with."""
    levels = _levels(other, hair)
    if not len(levels):
        return soup
    points, triangles, owners = soup
    heights = points[:, 2]
    is_on_a_level = np.searchsorted(levels, heights - hair) < np.searchsorted(
        levels, heights + hair
    )

    # There is a row for each side of each triangle. The apex is the corner opposite that side.
    start = triangles.ravel()
    end = np.roll(triangles, -1, axis=1).ravel()
    apex = np.roll(triangles, -2, axis=1).ravel()
    rows = np.flatnonzero(is_on_a_level[start] & (np.abs(heights[start] - heights[end]) <= hair))

    # A seam is a side that has one face above it, and another below.
    middles = cell_keys(np.round((points[start[rows]] + points[end[rows]]) / hair))
    rise = heights[apex[rows]] - heights[start[rows]]
    rows = rows[(rise > hair) & np.isin(middles, middles[rise < -hair])]

    one, two = points[start[rows]], points[end[rows]]
    up = np.array([0, 0, _STRIP * hair])
    strips = np.stack([one + up, one - up, two, two - up, two + up, one], axis=1).reshape(-1, 3)
    return Soup(
        np.vstack([points, strips]),
        np.vstack([triangles, len(points) + np.arange(len(strips)).reshape(-1, 3)]),
        np.append(owners, np.repeat(owners[rows // 3], 2)),
    )


def _levels(soup: Soup, hair: float) -> Array:
    """Return the heights of the level faces and wires that have no wall to meet things with."""
    heights = soup.points[:, 2].copy()
    first, second, third = (heights[corners] for corners in soup.triangles.T)
    is_level = (np.abs(first - second) <= hair) & (np.abs(first - third) <= hair)
    has_side = np.zeros(len(heights), dtype=bool)
    has_side[soup.triangles.compress(~is_level, axis=0)] = True
    level = soup.triangles[is_level]
    return np.unique(heights[level[~has_side[level].any(axis=1), 0]])
