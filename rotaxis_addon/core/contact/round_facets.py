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
    """The corners of t triangles, also as radii and bearings about Z."""

    points: Array  # 3×3×t: x, y and z.
    radii: Array  # 3×t.
    bearings: Array  # 3×t, within half a turn of the triangle's middle.

    @classmethod
    def of(cls, points: Array, triangles: Array, slack: float) -> "Corners":
        corners = points.take(triangles, axis=0).T.copy()
        x, y, _ = corners
        radii = np.sqrt(x * x + y * y)
        middle = np.arctan2(y.sum(axis=0), x.sum(axis=0))
        # A corner on the axis has no bearing of its own.
        offsets = np.where(radii > slack, wrapped(np.arctan2(y, x) - middle), 0)
        return cls(corners, radii, middle + offsets)


def may_be_round(corners: Corners, slack: float) -> Array:
    """Say which triangles are narrow, not level, and either on one cylinder or along a chord."""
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
    """The round surfaces that some triangles form. Give only those that `may_be_round`."""

    def __init__(self, corners: Corners, slack: float) -> None:
        points, radii, bearings = corners
        span = np.ptp(bearings, axis=0)
        # One such face may be chance, as a door's end is. In a ring, one begins where another ends.
        keys = cell_keys(np.round(np.moveaxis(points, 0, -1) / slack))
        past_middle = bearings > bearings.min(axis=0) + span / 2
        joints = np.intersect1d(keys[past_middle], keys[~past_middle])
        self.in_rings = np.isin(keys, joints).any(axis=0)

        # Each facet stands for a band, from its lowest corner to its highest.
        rows = np.flatnonzero(self.in_rings)
        heights = points[2]
        ends = np.array([heights.argmin(axis=0), heights.argmax(axis=0)])[:, rows]
        sag = radii.max(axis=0) * (1 - np.cos(span / 2))
        allowed = slack + _ALIKE * span * radii.max(axis=0)
        bands = np.vstack([heights[ends, rows], radii[ends, rows], sag[rows], allowed[rows]])

        # The facets of one ring all give the same band, so keep it once.
        cells = np.round(bands[:5] / slack).T
        keys = cell_keys(cells[:, :3]) + 3 * cell_keys(cells[:, 2:])
        _, firsts = np.unique(keys, return_index=True)
        self._bands = bands[:, firsts]

    def cover(self, spots: Array) -> Array:
        """Say which spots lie between some facet's flat and the round that it stands for."""
        bottom, top, *_, allowed = self._bands
        is_near = top + allowed >= spots[:, 2].min(initial=np.inf)
        is_near &= bottom - allowed <= spots[:, 2].max(initial=-np.inf)
        bottom, top, bottom_radius, top_radius, sag, allowed = self._bands[:, is_near]

        # From here on there is a row for each spot, and a column for each band.
        heights = spots[:, 2:]
        radii = np.hypot(spots[:, :1], spots[:, 1:2])
        share = np.clip((heights - bottom) / (top - bottom), 0, 1)
        depth = bottom_radius + share * (top_radius - bottom_radius) - radii
        is_level = (heights >= bottom - allowed) & (heights <= top + allowed)
        return np.any(is_level & (depth >= -allowed) & (depth <= sag + allowed), axis=1)
