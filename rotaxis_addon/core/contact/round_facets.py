"""Facets that stand for a surface which is round about Z, such as a pin's or a bore's.

As modelled, a pin's corners would catch on its bore's flats. What is meant is that they slide.
"""

import numpy as np

from ..inputs import Array
from ..vectors import cell_keys

_WIDEST = np.pi / 4 + 1e-3  # Eight sides or more make a circle. A hexagon is meant to grip.
_ALIKE = 1e-3  # How far two radii or heights may differ, as a share of the facet's width.


class RoundFacets:
    def __init__(
        self,
        points: Array,
        triangles: Array,
        heights: Array,
        radii: Array,
        bearings: Array,
        slack: float,
    ) -> None:
        """`heights`, `radii` and `bearings` are 3×t, of the triangles' corners."""
        span = np.ptp(bearings, axis=0)
        width = span * radii.max(axis=0)
        allowed = slack + _ALIKE * width

        def steps(values: Array) -> Array:
            return np.abs(values - np.roll(values, 1, axis=0))

        same_radius = steps(radii) <= allowed
        is_chord = same_radius & (steps(heights) <= allowed) & (steps(bearings) > span / 2)
        self.mask = same_radius.all(axis=0) | is_chord.any(axis=0)
        self.mask &= (width > 4 * slack) & (span <= _WIDEST) & (np.ptp(heights, axis=0) > allowed)

        # One such face may be chance, as a door's end is. In a ring, one begins where another ends.
        rows = np.flatnonzero(self.mask)
        keys = cell_keys(np.round(points[triangles[rows].T] / slack))
        past_middle = bearings[:, rows] > bearings[:, rows].min(axis=0) + span[rows] / 2
        joints = np.intersect1d(keys[past_middle], keys[~past_middle])
        self.mask[rows] = np.isin(keys, joints).any(axis=0)

        rows = np.flatnonzero(self.mask)
        ends = np.array([heights[:, rows].argmin(axis=0), heights[:, rows].argmax(axis=0)])
        sag = radii[:, rows].max(axis=0) * (1 - np.cos(span[rows] / 2))
        bands = np.vstack([heights[ends, rows], radii[ends, rows], sag, allowed[rows]])
        cells = np.round(bands[:5] / slack).T
        keys = cell_keys(cells[:, :3]) + 3 * cell_keys(cells[:, 2:])
        self._bands = bands[:, np.unique(keys, return_index=True)[1]]

    def cover(self, spots: Array) -> Array:
        """Whether each spot lies between some facet's flat and the round that it stands for."""
        bottom, top, bottom_radius, top_radius, sag, allowed = self._bands
        heights, radii = spots[:, 2:], np.hypot(spots[:, :1], spots[:, 1:2])
        share = np.clip((heights - bottom) / (top - bottom), 0, 1)
        depth = bottom_radius + share * (top_radius - bottom_radius) - radii
        is_level = (heights >= bottom - allowed) & (heights <= top + allowed)
        return np.any(is_level & (depth >= -allowed) & (depth <= sag + allowed), axis=1)
