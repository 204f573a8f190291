"""Find all the circular rims of a body at once.

Two creases that meet at a gentle angle are a bend, and a bend lies on one circle. Bends that
follow each other on the same circle are a run, and each run gets a circle of its own.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..inputs import TINY, Array
from ..surfaces.rims import circles_through
from ..surfaces.welded import components
from ..vectors import dot, length, unit
from .shell import Shell

_MOST_TURN = math.radians(61)  # At a corner of a six-sided pin.
_LEAST_TURN = math.radians(0.2)
_LEAST_ARC, _CORNER_ARC = math.radians(85), math.radians(100)
_LEAST_BENDS = 3  # Four corners can lie on a circle by mere symmetry, as those of a chamfer do.
_MOST_CIRCLES = 1000
_EQUAL_LENGTH = 1.1  # The most that one chord of an evenly divided circle is longer than the next.
_LONGEST_CHORD = 1.1  # Of the radius. That of a six-sided pin is 1.
_SHARP = math.cos(math.radians(25))
_ROUND = 0.01  # Of the radius: how far from their circle the corners may lie, on average.
# Of the radius: how far apart the centres of two bends in a run may be. The first is for exact
# circles. The second is for subdivided and simplified ones, where the first has found none.
_STRICT, _LOOSE = 0.02, 0.5


class Circles(NamedTuple):
    """n circles and arcs."""

    centers: Array  # n×3.
    normals: Array  # n×3.
    radii: Array
    arcs: Array  # Radians.
    tilts: Array  # Radians: how far off each normal may be.

    @property
    def weights(self) -> Array:
        """How much each speaks for a hinge. A quarter circle is most often a rounded corner."""
        is_corner = self.arcs < _CORNER_ARC
        return self.radii * self.arcs / math.tau * np.where(is_corner, 0.03, 1)

    def take(self, rows: Array) -> Circles:
        return Circles(*(values[rows] for values in self))

    def joined(self, other: Circles) -> Circles:
        return Circles(*map(np.concatenate, zip(self, other, strict=True)))


class _Bends(NamedTuple):
    """n pairs of creases that meet at a vertex."""

    creases: Array  # n×2.
    corners: Array  # n×3×3: three points in a row.
    turns: Array  # Radians.


class Body(Shell):
    """A shell that keeps its circles, as each of its neighbours asks for them."""

    @cached_property
    def circles(self) -> Circles:
        return circles_of(self)

    def circles_in(self, box: Array) -> Circles:
        """Return the weightiest of the circles that reach into a 2×3 box."""
        centers = self.circles.centers
        outside = length(centers - centers.clip(box[0], box[1]))
        near = self.circles.take(outside <= self.circles.radii)
        return near.take(np.argsort(-near.weights)[:_MOST_CIRCLES])


def circles_of(shell: Shell) -> Circles:
    """Return the circles, and the arcs of a quarter turn or more, that the body's creases form."""
    bends = _bends_of(shell)
    neighbours = _neighbours(bends)
    misfits = _misfits(bends, neighbours, shell.noise)
    count = len(bends.turns)

    strict_runs = components(count, neighbours[misfits <= _STRICT])
    exact, is_used = _fit_runs(bends, strict_runs, np.ones(count, dtype=bool), shell.noise)

    loose_runs = components(count, neighbours[misfits <= _LOOSE])
    used_share = np.bincount(loose_runs, is_used)[loose_runs] / np.bincount(loose_runs)[loose_runs]
    rough, _ = _fit_runs(bends, loose_runs, used_share < 0.5, shell.noise)
    return exact.joined(rough)


def _bends_of(shell: Shell) -> _Bends:
    """Pair the creases at each vertex: those of equal length, and the two sharpest."""
    ends, cosines = shell.creases
    # Crease k leaves its one end as spoke 2k, and its other end as spoke 2k + 1.
    hubs, tips = ends.ravel(), ends[:, ::-1].ravel()
    lengths = length(np.subtract(*shell.points.take(ends.T, axis=0))).repeat(2)
    cosines = cosines.repeat(2)

    pairs = []
    by_length = np.argsort(hubs + lengths / (2 * shell.size))
    for step in (1, 2):
        one, other = by_length[:-step], by_length[step:]
        is_equal = lengths[other] <= _EQUAL_LENGTH * lengths[one] + 2 * shell.noise
        is_pair = is_equal & (hubs[one] == hubs[other])
        pairs.append(np.column_stack([one[is_pair], other[is_pair]]))

    sharp = np.flatnonzero(cosines < _SHARP)
    sharp = sharp[np.argsort(hubs[sharp] + cosines[sharp] / 4)]
    one, other = sharp[:-1], sharp[1:]
    is_sharpest = np.diff(hubs[one], prepend=-1) != 0
    pairs.append(np.column_stack([one, other])[is_sharpest & (hubs[one] == hubs[other])])

    spokes = np.concatenate(pairs)
    keys = np.minimum(*spokes.T) * len(hubs) + np.maximum(*spokes.T)
    one, other = np.divmod(np.unique(keys), max(len(hubs), 1))
    corners = shell.points.take(np.column_stack([tips[one], hubs[one], tips[other]]), axis=0)
    onward = dot(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 1])
    turns = np.arccos(np.clip(onward / (lengths[one] * lengths[other]), -1, 1))
    is_gentle = (turns > _LEAST_TURN) & (turns < _MOST_TURN)
    creases = np.column_stack([one, other]) // 2
    return _Bends(creases[is_gentle], corners[is_gentle], turns[is_gentle])


def _neighbours(bends: _Bends) -> Array:
    """Return the m×2 bends that share a crease."""
    creases = bends.creases.ravel()
    order = np.argsort(creases)
    pairs = []
    for step in (1, 2, 3):
        one, other = order[:-step], order[step:]
        pairs.append(np.column_stack([one, other])[creases[one] == creases[other]] // 2)
    return np.concatenate(pairs)


def _misfits(bends: _Bends, neighbours: Array, noise: float) -> Array:
    """Return how far apart each two bends' centres are, beyond rounding, in radii."""
    centers, _, radii = circles_through(bends.corners)
    # A shallow bend magnifies the rounding of its corners.
    blurs = np.minimum(2 * noise / bends.turns**2, radii / 4)
    one, other = neighbours.T
    apart = length(centers[one] - centers[other]) - blurs[one] - blurs[other]
    return apart / np.minimum(radii[one], radii[other])


def _fit_runs(bends: _Bends, runs: Array, wanted: Array, noise: float) -> tuple[Circles, Array]:
    """Return the circles of the wanted runs that are round, and a mask of the bends on them."""
    counts = np.bincount(runs)
    turned = np.bincount(runs, bends.turns)
    arcs = turned + turned / np.maximum(counts, 1)  # An arc has one chord more than it has bends.
    is_long = (counts >= _LEAST_BENDS) & (arcs >= _LEAST_ARC)
    rows = np.flatnonzero(is_long[runs] & wanted)
    rows = rows[np.argsort(runs[rows])]
    labels, sizes = np.unique(runs[rows], return_counts=True)

    points = bends.corners[rows].reshape(-1, 3)
    centers, normals, radii, errors, widths = _fit_circles(points, 3 * sizes)
    tilts = np.maximum(errors, noise / 4) / np.maximum(widths, TINY)
    circles = Circles(centers, normals, radii, np.minimum(arcs[labels], math.tau), tilts)
    is_round = (errors <= _ROUND * radii) & (widths > radii / 20)
    # The corners of a bevelled box lie on a circle too, but most of the way round is straight.
    chords = length(bends.corners[rows, 1] - bends.corners[rows, 0])
    chords = np.append(chords, length(bends.corners[rows, 2] - bends.corners[rows, 1]))
    owners = np.tile(np.arange(len(sizes)).repeat(sizes), 2)
    is_straight = chords > _LONGEST_CHORD * radii[owners]
    is_round &= np.bincount(owners, chords * (0.5 - is_straight), len(sizes)) > 0
    return circles.take(is_round), np.isin(runs, labels[is_round])


def _fit_circles(points: Array, sizes: Array) -> tuple[Array, Array, Array, Array, Array]:
    """Fit a circle to each group of so many points in a row, all in one go.

    Returns the centres, normals and radii, the mean errors, and how widely each group spreads
    across its chord.
    """
    starts = np.cumsum(sizes) - sizes

    def means(values: Array) -> Array:
        return (np.add.reduceat(values, starts).T / sizes).T

    def for_each_point(values: Array) -> Array:
        return values.repeat(sizes, axis=0)

    middles = means(points)
    offsets = points - for_each_point(middles)
    spreads, frames = np.linalg.eigh(means(offsets[:, :, None] * offsets[:, None, :]))
    spreads = np.maximum(spreads, TINY)
    normals = frames[:, :, 0]

    # Along the points' principal directions, the least-squares centre has a closed form.
    skews = means(offsets * dot(offsets, offsets)[:, None])
    shifts = np.zeros_like(middles)
    for column in (1, 2):
        way = frames[:, :, column]
        shifts += way * (dot(skews, way) / (2 * spreads[:, column]))[:, None]

    distances = length(offsets - for_each_point(shifts))
    radii = means(distances)
    errors = np.sqrt(means((distances - for_each_point(radii)) ** 2) + spreads[:, 0])
    return middles + shifts, unit(normals, (0, 0, 1)), radii, errors, np.sqrt(spreads[:, 1])
