"""Measure the rounding between two sides, in a cut across it."""

import math
from typing import NamedTuple

import numpy as np

from ..geometry import perpendiculars
from ..inputs import TINY, Array
from ..vectors import dot
from .circle import fit_circle
from .sections import Section

_RIGHT_ANGLE = math.pi / 2
_LEAST_TURN, _MOST_TURN = math.radians(40), math.radians(140)
_SHARPEST = math.radians(75)  # One level of Subdivision leaves corners of nearly this.
_FARTHEST = math.radians(150)  # From the seed's heading, to look for a side.
_SIDE = math.radians(2)  # Steps whose headings differ by less are of one side.
_NARROW = 0.2  # Of the other side's length.
_FRINGE = math.radians(0.2)
_CORE = 0.8  # The share of the turn over which a rounding's width is measured.
_MUCH_FLATTER = 8  # A side, than the rounding beside it.
_CIRCULAR = 0.02  # Of the radius.
_OVAL = 0.85  # The least radius over the largest. A hexagon's is 0.87, and a square's 0.71.


class Rounding(NamedTuple):
    """A rounded edge, as one cut across it shows it."""

    pivot: Array  # The centre of a true arc. Else where the two sides would meet.
    crest: Array  # On the surface, half way round,
    across: Array  # and the way that the outline runs there.
    width: float
    steps: Array  # n×2×3: the part of the outline that is rounded.
    has_seed: bool  # Whether the seed is among those, and not on a side.


class _Side(NamedTuple):
    heading: float
    length: float


def rounding_at(section: Section) -> Rounding | None:
    """Return the rounding that the section's seed is on or next to."""
    outline = section.smooth_run(_SHARPEST)
    if len(outline.faces) < 4:
        return None
    profile = _Profile(outline.opened())
    sides = profile.sides()
    if sides is None or (outline.is_closed and profile.is_oval()):
        return None
    return profile.rounding_between(*sides)


class _Profile:
    """An open outline of k steps, seen from the side from which it turns left at the seed."""

    def __init__(self, outline: Section) -> None:
        self._outline, self._seed, self._lengths = outline, outline.seed, outline.lengths + TINY
        self._origin = outline.starts[outline.seed]
        self._frame = np.array(perpendiculars(outline.direction))  # 2×3.
        ways = (outline.ends - outline.starts) @ self._frame.T
        headings = np.unwrap(np.arctan2(ways[:, 1], ways[:, 0]))
        near = headings[max(self._seed - 3, 0) : self._seed + 4]
        if near[-1] < near[0]:
            self._frame[1] *= -1
            headings = -headings
        self._headings = headings  # k.
        corners = np.vstack([outline.starts, outline.ends[-1]])
        self._corners = (corners - self._origin) @ self._frame.T  # (k + 1)×2.

    def sides(self) -> tuple[_Side, _Side] | None:
        """Return the side before the seed and the one after it."""
        before = self._side_among(np.arange(self._seed, -1, -1))
        after = self._side_among(np.arange(self._seed, len(self._headings)))
        narrow, broad = sorted((before, after), key=lambda side: side.length)
        is_corner = _LEAST_TURN <= after.heading - before.heading <= _MOST_TURN
        if is_corner and narrow.length >= _NARROW * broad.length:
            return before, after
        # Little or nothing of a door's narrow side stays flat. It stood square to the broad one.
        quarters = (self._headings[self._seed] - broad.heading) // _RIGHT_ANGLE
        low = broad.heading + quarters * _RIGHT_ANGLE
        if not -2 <= quarters <= 1:
            return None
        high = low + _RIGHT_ANGLE
        return _Side(low, self._side_at(low).length), _Side(high, self._side_at(high).length)

    def is_oval(self) -> bool:
        """Say whether a stretch would make the closed outline as round as a hexagon, or rounder."""
        corners = self._corners[self._seed :]  # Once round.
        starts, ends = corners[:-1], corners[1:]
        areas = starts[:, 0] * ends[:, 1] - starts[:, 1] * ends[:, 0]
        center = areas @ (starts + ends) / (3 * areas.sum())
        starts, ends = starts - center, ends - center
        areas = starts[:, 0] * ends[:, 1] - starts[:, 1] * ends[:, 0]
        # The area's second moments say how it is stretched.
        moments = sum((each.T * areas) @ each for each in (starts, ends, starts + ends))
        squares = np.abs(dot(starts @ np.linalg.pinv(moments), starts))
        return bool(squares.min() > _OVAL**2 * squares.max())

    def rounding_between(self, before: _Side, after: _Side) -> Rounding | None:
        """Measure the steps that turn from one side to the other."""
        low, high = before.heading, after.heading
        rows = self._run_within(low + _FRINGE, high - _FRINGE)
        if not len(rows) or self._count_bends(rows, low, high) < 4:  # Fewer are chamfers.
            return None
        headings, lengths = self._headings[rows], self._lengths[rows]
        beside = self._headings[max(rows[0] - 1, 0) : rows[-1] + 2]
        if beside[0] > low + _SIDE or beside[-1] < high - _SIDE:  # It ends half way round.
            return None
        core = (low + high) / 2 + np.array([-0.5, 0.5]) * _CORE * (high - low)
        places = np.append(0, np.cumsum(lengths)[:-1] + np.cumsum(lengths[1:])) / 2
        width = float(np.ptp(np.interp(core, np.maximum.accumulate(headings), places)))
        as_long_as_a_side = width * 2 * _SIDE / np.ptp(core)
        longest = max(before.length, after.length)
        if not width or longest < max(_MUCH_FLATTER * as_long_as_a_side, width):
            return None

        corners = self._corners[rows[0] : rows[-1] + 2]
        middle = int(rows[np.abs(headings - (low + high) / 2).argmin()])
        crest = self._outline.middles[middle]
        is_rounded = np.ones(len(rows), dtype=bool)
        for side in (before, after):
            if side.length > width:
                is_rounded &= np.abs(headings - side.heading) > _SIDE / 2
        rows = rows[is_rounded]
        return Rounding(
            pivot=self._origin + _pivot(corners, low, high) @ self._frame,
            crest=crest,
            across=_way((low + high) / 2) @ self._frame,
            width=width,
            steps=np.stack([self._outline.starts[rows], self._outline.ends[rows]], axis=1),
            has_seed=self._seed in rows,
        )

    def _count_bends(self, rows: Array, low: float, high: float) -> int:
        """Count the corners from one side to the other, at and beside these steps."""
        wider = slice(max(rows[0] - 2, 0), rows[-1] + 3)
        headings = self._headings[wider]
        wobbles = self._outline.mesh.noise / self._lengths[wider]
        is_bend = np.diff(headings) > wobbles[:-1] + wobbles[1:]
        middles = (headings[:-1] + headings[1:]) / 2
        return int(np.count_nonzero(is_bend & (middles > low - _SIDE) & (middles < high + _SIDE)))

    def _run_within(self, low: float, high: float) -> Array:
        """List the steps in a row, at or next to the seed, whose headings lie between the two."""
        inside = np.flatnonzero((self._headings > low) & (self._headings < high))
        runs = np.split(inside, np.flatnonzero(np.diff(inside) > 3) + 1)
        if not len(inside):
            return inside
        nearest = min(runs, key=lambda run: np.abs(run - self._seed).min())
        return np.arange(nearest[0], nearest[-1] + 1)

    def _side_among(self, rows: Array) -> _Side:
        """Return the first long stretch with one heading, on a walk away from the seed."""
        is_too_far = np.abs(self._headings[rows] - self._headings[self._seed]) > _FARTHEST
        rows = rows[~np.logical_or.accumulate(is_too_far)]
        headings = self._headings[rows]
        stretches = (np.abs(headings[:, None] - headings) <= _SIDE) @ self._lengths[rows]
        first = headings[np.argmax(stretches >= stretches.max() / 2)]
        is_near = np.abs(headings - first) <= _LEAST_TURN / 2
        return self._side_at(headings[np.where(is_near, stretches, 0).argmax()])

    def _side_at(self, heading: float) -> _Side:
        """Return the mean heading and the length of the steps that run about this way."""
        length = 0.0
        for _ in range(3):
            weights = self._lengths * (np.abs(self._headings - heading) <= _SIDE)
            length = float(weights.sum())
            if length:
                heading = float(weights @ self._headings / length)
        return _Side(heading, length)


def _way(heading: float) -> Array:
    return np.array([math.cos(heading), math.sin(heading)])


def _pivot(corners: Array, low: float, high: float) -> Array:
    """Return the centre of n×2 corners on an arc, or else where their outermost tangents meet."""
    circle = fit_circle(np.pad(corners, ((0, 0), (0, 1))))
    if circle.error <= _CIRCULAR * circle.radius and circle.radius < 2 * np.ptp(corners, 0).max():
        return circle.center[:2]
    outward = np.array([_way(low - _RIGHT_ANGLE), _way(high - _RIGHT_ANGLE)])
    return np.linalg.solve(outward, (corners @ outward.T).max(axis=0))
