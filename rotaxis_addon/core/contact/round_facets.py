"""Facets that stand for a surface which is round about Z, such as a pin's or a bore's.

As modelled, a pin's corners would catch on its bore's flats. What is meant is that they slide.
"""

from typing import NamedTuple

import numpy as np

from ..inputs import Array
from ..vectors import cell_keys
from .events import wrapped

_WIDEST = np.pi / 4 + 1e-3  # Eight sides or more make a circle. A hexagon is meant to grip.
_ALIKE = 1e-3  # How far two radii or heights may differ, as a share of the facet's width.


class Corners(NamedTuple):
    """Of t triangles."""

    points: Array  # 3×3×t: x, y and z.
    radii: Array  # 3×t.
    bearings: Array  # 3×t, within half a turn of the triangle's middle.

    @classmethod
    def of(cls, points: Array, triangles: Array, slack: float) -> "Corners":
        x, y, _ = corners = points.take(triangles, axis=0).T.copy()
        radii, middle = np.sqrt(x * x + y * y), np.arctan2(y.sum(axis=0), x.sum(axis=0))
        offsets = np.where(radii > slack, wrapped(np.arctan2(y, x) - middle), 0)
        return cls(corners, radii, middle + offsets)


def may_be_round(corners: Corners, slack: float) -> Array:
    """Narrow, not level, and either on one cylinder or with an edge that is a chord."""
    (_, _, heights), radii, bearings = corners
    span = np.ptp(bearings, axis=0)
    width = span * radii.max(axis=0)
    allowed = slack + _ALIKE * width

    def steps(values: Array) -> Array:
        return np.abs(values - np.roll(values, 1, axis=0))

    same_radius = steps(radii) <= allowed
    is_chord = same_radius & (steps(heights) <= allowed) & (steps(bearings) > span / 2)
    is_facet = (width > 4 * slack) & (span <= _WIDEST) & (np.ptp(heights, axis=0) > allowed)
    return is_facet & (same_radius.all(axis=0) | is_chord.any(axis=0))


class RoundFacets:
    def __init__(self, corners: Corners, slack: float) -> None:
        """Of triangles that `may_be_round`."""
        points, radii, bearings = corners
        span = np.ptp(bearings, axis=0)
        # One such face may be chance, as a door's end is. In a ring, one begins where another ends.
        keys = cell_keys(np.round(np.moveaxis(points, 0, -1) / slack))
        past_middle = bearings > bearings.min(axis=0) + span / 2
        joints = np.intersect1d(keys[past_middle], keys[~past_middle])
        self.in_rings = np.isin(keys, joints).any(axis=0)

        rows, heights = np.flatnonzero(self.in_rings), points[2]
        ends = np.array([heights.argmin(axis=0), heights.argmax(axis=0)])[:, rows]
        sag = radii.max(axis=0) * (1 - np.cos(span / 2))
        allowed = slack + _ALIKE * span * radii.max(axis=0)
        bands = np.vstack([heights[ends, rows], radii[ends, rows], sag[rows], allowed[rows]])
        cells = np.round(bands[:5] / slack).T
        keys = cell_keys(cells[:, :3]) + 3 * cell_keys(cells[:, 2:])
        self._bands = bands[:, np.unique(keys, return_index=True)[1]]

    def cover(self, spots: Array) -> Array:
        """Whether each spot lies between some facet's flat and the round that it stands for."""
        bottom, top, *_, allowed = self._bands
        is_near = top + allowed >= spots[:, 2].min(initial=np.inf)
        is_near &= bottom - allowed <= spots[:, 2].max(initial=-np.inf)
        bottom, top, bottom_radius, top_radius, sag, allowed = self._bands[:, is_near]
        heights, radii = spots[:, 2:], np.hypot(spots[:, :1], spots[:, 1:2])
        share = np.clip((heights - bottom) / (top - bottom), 0, 1)
        depth = bottom_radius + share * (top_radius - bottom_radius) - radii
        is_level = (heights >= bottom - allowed) & (heights <= top + allowed)
        return np.any(is_level & (depth >= -allowed) & (depth <= sag + allowed), axis=1)
