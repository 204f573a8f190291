"""Where two bodies overlap at rest. What lies in such a zone does not stop the turn.

A door that is sunk into its sill therefore slides over it, and still meets the jamb. A lid that
is sunk into its chest can only open: to sink further is not excused.

A bearing that overlaps is a loose fit of facets, which rub all the way round. So on the circles
that pass through a zone, faces that meet at a glance are excused too,
as are those that barely graze.
"""

import itertools
from typing import NamedTuple

import numpy as np

from ..inputs import Array
from ..vectors import cell_keys, dot, length, ranges, unit
from . import events
from .body import Reach, Soup, least_radii
from .rays import RAY, Crossings, Rays
from .round_facets import RoundFacets

_MOST_PROBES = 600
_NUDGE = 3  # Hairs: from a face into its body.
_HEAD_ON = 0.5  # The cosine between a face's normal and its path, from which it does not slide.
_FACING = -0.7  # The cosine between two normals that face each other.
# These are shares of the moving body's size.
_CELL = 0.01  # Of the grid that says what is beside a zone.
_WIDEST_FRINGE = 0.002
_NEIGHBOURS = np.array(list(itertools.product((-1, 0, 1), repeat=3)))


class Cuts(NamedTuple):
    """n stretches along which a moving face cuts through a fixed one."""

    starts: Array  # n×3.
    ends: Array  # n×3.
    owners: Array  # n×2: the moving and the fixed one.
    is_level: Array  # Whether either face lies square to the axis.
    counts: Array  # False where two round surfaces only differ by their facets.


class _Layers(NamedTuple):
    """n places where a moving and a fixed face have passed through each other."""

    spots: Array  # n×3.
    depths: Array
    ends: Array  # n×2×3: the points on the moving and the fixed face.
    normals: Array  # n×2×3: of the moving and the fixed face.
    owners: Array  # n×2.

    def take(self, rows: Array) -> "_Layers":
        return _Layers(*(values[rows] for values in self))


class _Surroundings:
    """The cells of a grid that hold some spots, and their neighbours."""

    def __init__(self, spots: Array, cell: float) -> None:
        self._cell = cell
        cells = np.floor(spots / cell)
        cells = cells[np.unique(cell_keys(cells), return_index=True)[1]]
        self._keys = np.unique(cell_keys(cells[:, None] + _NEIGHBOURS))

    def hold(self, points: Array) -> Array:
        keys = cell_keys(np.floor(points / self._cell))
        return self._keys.take(np.searchsorted(self._keys, keys), mode="clip") == keys


class OverlapZones:
    """The zones of a moving and a fixed soup. With no `owners`, there are none to ask about."""

    def __init__(
        self, soups: tuple[Soup, Soup], facets: tuple[RoundFacets, ...], cuts: Cuts, hair: float
    ) -> None:
        moving, fixed = soups
        size = Reach.of(moving.points).size
        self._hair = hair
        self._cell = max(_CELL * size, 10 * hair)
        widest = max(_WIDEST_FRINGE * size, _NUDGE * hair)
        self._graze = widest
        self._rays = Rays(moving, moving.points, widest), Rays(fixed, moving.points, widest)

        layers = self._layers_at(self._probes(moving, fixed, cuts))
        are_round = facets[0].cover(layers.ends[:, 0]) & facets[1].cover(layers.ends[:, 1])
        layers = layers.take(~are_round)
        self.owners = set(map(tuple, cuts.owners[cuts.counts].tolist()))
        # Bodies whose sides are flush overlap without any face cutting another.
        is_held = self._inside(0, layers.spots) & self._inside(1, layers.spots)
        self.owners.update(map(tuple, layers.owners[is_held].tolist()))
        if not self.owners:
            return
        is_known = [tuple(pair) in self.owners for pair in layers.owners.tolist()]
        self._layers = layers.take(np.array(is_known, dtype=bool))
        self._solids = self._solid_owners(moving)

        # Surfaces that overlap are inexact by about as much, so a zone has a fringe that wide.
        self._fringe = np.clip(self._layers.depths.max(initial=0), _NUDGE * hair, widest)
        spots = np.vstack([self._layers.spots, _spots_along(cuts, self._cell)])
        self._beside = _Surroundings(spots, self._cell)
        # Faces that lie square to the axis overlap where they are uneven, and rub all over.
        heights = np.unique(np.round(cuts.starts[cuts.is_level, 2] / self._cell)) * self._cell
        radii = np.arange(0, size + self._cell, self._cell)
        discs = np.stack(np.meshgrid(radii, 0, heights), axis=-1).reshape(-1, 3)
        self._rings = _Surroundings(np.vstack([_on_one_bearing(spots), discs]), self._cell)

    def excuse(self, moving: Array, fixed: Array, angles: Array, spots: Array) -> Array:
        """Say which meetings of n×3×3 triangles are only due to an overlap at rest."""
        paths = _paths(spots)
        moving_normals = events.turned(events.normals(moving), angles)
        is_glancing = _glances(moving_normals, paths) | _glances(events.normals(fixed), paths)
        is_grazing = _deepest_bites(moving, fixed) < self._graze
        is_excused = is_glancing & (is_grazing | self._rings.hold(_on_one_bearing(spots)))

        rest = ~is_excused
        is_excused[rest] = self._covers(0, events.turned(spots, -angles)[rest], moving[rest])
        rest = ~is_excused
        is_excused[rest] = self._covers(1, spots[rest], fixed[rest])
        return is_excused

    def pressing(self, way: int) -> tuple[int, Array] | None:
        """Return the fixed owner and the spot, if a turn this way presses an overlap deeper."""
        layers = self._layers
        paths = way * _paths(layers.spots)
        moving_normals, fixed_normals = layers.normals.swapaxes(0, 1)
        head_on = np.minimum(dot(paths, moving_normals), -dot(paths, fixed_normals))
        if not (head_on > _HEAD_ON).any():
            return None
        best = int(head_on.argmax())
        return int(layers.owners[best, 1]), layers.spots[best]

    def _covers(self, side: int, points: Array, faces: Array) -> Array:
        """Say which points, on faces of the moving (0) or the fixed (1) body, lie in a zone."""
        other = 1 - side
        is_covered = np.zeros(len(points), dtype=bool)
        rows = np.flatnonzero(self._beside.hold(points))
        is_covered[rows] = self._rays[other].are_near(points[rows], self._fringe)

        # Just under its face, a point that only rests on the other body is outside that.
        rows = np.flatnonzero(~is_covered)
        sunk = points[rows] - _NUDGE * self._hair * events.normals(faces[rows])
        held, holders = self._rays[other].holders(sunk)
        is_covered[rows[held[np.isin(holders, self._solids[other])]]] = True
        return is_covered

    def _inside(self, side: int, points: Array) -> Array:
        is_inside = np.zeros(len(points), dtype=bool)
        is_inside[self._rays[side].holders(points)[0]] = True
        return is_inside

    def _solid_owners(self, moving: Soup) -> tuple[Array, Array]:
        """Return the moving and the fixed owners that overlap, and whose inside is material.

        One that holds most of the moving body is a room, and its inside is air.
        """
        moving_owners, fixed_owners = np.array(list(self.owners)).T
        middles = _middles(moving, np.ones(len(moving.triangles), dtype=bool))
        holders, counts = np.unique(self._rays[1].holders(middles)[1], return_counts=True)
        rooms = holders[counts > 0.75 * len(middles)]
        return moving_owners, np.setdiff1d(fixed_owners, rooms)

    def _probes(self, moving: Soup, fixed: Soup, cuts: Cuts) -> Array:
        """Return points at which to look for layers: on both surfaces, and beside the cuts."""
        probes = []
        for soup, other in ((moving, fixed), (fixed, moving)):
            lows, highs = soup.bounds()
            is_near = (lows <= other.points.max(axis=0)) & (highs >= other.points.min(axis=0))
            probes.append(_middles(soup, is_near.all(axis=1)))
        beside = _thinned(cuts.starts + cuts.ends) / 2
        beside += np.random.default_rng(0).normal(size=beside.shape) * self._cell / 4
        return np.vstack([*probes, beside])

    def _layers_at(self, probes: Array) -> _Layers:
        """Find where a ray enters one body, and leaves the other before it meets anything else."""
        moving, fixed = (rays.crossings(probes) for rays in self._rays)
        is_fixed = np.repeat([False, True], [len(moving.rays), len(fixed.rays)])
        both = Crossings(*map(np.concatenate, zip(moving, fixed, strict=True)))
        order = np.lexsort((both.heights, both.rays))
        rays, heights, normals, owners = (values[order] for values in both)
        is_fixed = is_fixed[order]

        # Of two faces in one place, rounding decides which comes first, so neither is used.
        steps = np.where(rays[1:] == rays[:-1], np.diff(heights), np.inf)
        is_alone = np.minimum(np.append(steps, np.inf), np.append(np.inf, steps))[: len(rays)]
        is_alone = is_alone * np.abs(normals @ RAY) > self._hair
        is_entry = normals @ RAY < 0
        is_layer = np.isfinite(steps) & is_alone[:-1] & is_alone[1:]
        is_layer &= is_entry[:-1] & ~is_entry[1:] & (is_fixed[:-1] != is_fixed[1:])
        is_layer &= dot(normals[:-1], normals[1:]) < _FACING

        entries = np.flatnonzero(is_layer)
        spots = probes[rays[entries]] + np.outer(heights[entries] + steps[entries] / 2, RAY)
        depths = -steps[entries] * (normals[entries] @ RAY)
        faces = np.column_stack([entries + is_fixed[entries], entries + ~is_fixed[entries]])
        ends = probes[rays[faces]] + heights[faces][..., None] * RAY
        return _Layers(spots, depths, ends, normals[faces], owners[faces])


def _paths(spots: Array) -> Array:
    """Return the direction in which a positive turn moves each spot."""
    return unit(np.cross((0, 0, 1), spots), (0, 0, 0))


def _glances(normals: Array, paths: Array) -> Array:
    is_wire = ~normals.any(axis=1)
    return ~is_wire & (np.abs(dot(normals, paths)) < _HEAD_ON)


def _deepest_bites(one: Array, other: Array) -> Array:
    """Return how deep n×3×3 triangles can get into each other, as they keep height and radius."""
    lows, highs = [], []
    for x, y, heights in (one.T, other.T):
        lows.append(np.array([heights.min(axis=0), least_radii(x, y)]))
        highs.append(np.array([heights.max(axis=0), np.hypot(x, y).max(axis=0)]))
    return np.minimum(highs[0] - lows[1], highs[1] - lows[0]).min(axis=0)


def _on_one_bearing(spots: Array) -> Array:
    """Turn the spots about Z into the XZ plane."""
    return np.column_stack([length(spots[:, :2]), np.zeros(len(spots)), spots[:, 2]])


def _thinned(values: Array) -> Array:
    return values[:: len(values) // _MOST_PROBES + 1]


def _middles(soup: Soup, wanted: Array) -> Array:
    """Return the middles of some of the triangles that a mask picks."""
    return soup.corners(_thinned(np.flatnonzero(wanted))).mean(axis=1)


def _spots_along(cuts: Cuts, spacing: float) -> Array:
    steps = cuts.ends - cuts.starts
    counts = (length(steps) / spacing).astype(int) + 1
    shares = (ranges(np.zeros_like(counts), counts) + 0.5) / counts.repeat(counts)
    return cuts.starts.repeat(counts, axis=0) + shares[:, None] * steps.repeat(counts, axis=0)
