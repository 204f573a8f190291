"""The possible hinge axes between two bodies, best first, and whether the best is sure.

A score is about the radius of the joint's circles, as a share of the smaller body's size. What
is only guessed from round surfaces or from edges is scaled down to rank below that.
"""

import math
from collections.abc import Iterator
from enum import Enum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..geometry import Axis
from ..surfaces.feature import tidy_axis
from ..vectors import length, pointing_up
from .all_circles import Body, Circles
from .meeting_edges import meeting_edges
from .rings_of_vertices import rings_facing
from .shared_lines import SharedLine, shared_lines
from .sliding import hugged_circles, roundness, sliding_axis
from .touch import Touch, common_box, touch_between

# Lengths here are shares of the smaller body's size.
CIRCLE_REACH = 0.15  # How far from the other body a circle may be.
_SURE_GAP, _SURE_SHIFT, _SURE_TILT = 0.1, 0.003, math.radians(0.25)
_SURE_ARC = math.radians(120)
_SURE_LEAD = 2.5  # How many times the score of any other round axis.
_SURE_LEAD_OVER_EXACT, _ELSEWHERE = 15, 0.3
_KNUCKLE = 0.06  # Edges this close beside a pin are only the facets of its knuckles.
_RAGGED = math.radians(1.5)  # A circle whose normal may be this far off scores half.
_STUCK = 0.15  # An axis about which this share of the facing surface is blocked scores half.
_PLAIN_JOINT = 0.05  # Exact shared circles with this score are not outdone by a guess.
_MOST_AXES = 12
_TIE_BREAKER = np.array([-0.0013, 0.0021, 0.0008])


class Clue(Enum):
    """What speaks for an axis. Within this angle and distance of a better one, it is left out."""

    SHARED_CIRCLES = math.radians(1.5), 0.004
    ONE_CIRCLE = math.radians(2), 0.01
    SLIDING = math.radians(10), 0.03
    EDGE = math.radians(1), 0.005


class Candidate(NamedTuple):
    axis: Axis  # Where one way is freer than the other, that is the positive one.
    score: float
    clue: Clue
    stuck: float  # The share of the facing surfaces that blocks a turn, the freer way.
    sure: bool = False


class Joint:
    """Two bodies that may be hinged. Each step of the search is taken when it is first needed."""

    def __init__(self, moving: Body, fixed: Body) -> None:
        self.bodies = moving, fixed
        self.size = min(moving.size, fixed.size)
        self._box = common_box(moving, fixed, CIRCLE_REACH * self.size)
        self.touch = touch_between(moving, fixed)

    @cached_property
    def best(self) -> Candidate | None:
        """The likeliest axis. Where the joint is plain, nothing has to be guessed for it."""
        found = self.on_shared_circles
        if not _is_plain(found):
            found = _best_first(found + self._guesses)
        if not found:
            return None
        best, *others = found
        # Circles that nearly share the best line leave it in doubt. A guess at it does not.
        for other in others:
            is_rival = other.clue is Clue.SHARED_CIRCLES or not self._repeats(other, best)
            if is_rival and self._casts_doubt(other, best):
                return best._replace(sure=False)
        return best

    @cached_property
    def candidates(self) -> list[Candidate]:
        """The possible axes, best first. Only the first can be sure."""
        if self.best is None:
            return []
        kept = [self.best]
        for each in _best_first(self.on_shared_circles + self._guesses):
            if len(kept) < _MOST_AXES and not any(self._repeats(each, other) for other in kept):
                kept.append(each._replace(sure=False))
        return kept

    @property
    def round_axis(self) -> Candidate | None:
        """The likeliest axis that is no mere edge."""
        found = self.on_shared_circles
        if not _is_plain(found) and self.touch is not None and self._circles is not None:
            found = _best_first([*found, *self._on_round_surfaces(self.touch, self._circles)])
        return found[0] if found else None

    @cached_property
    def on_shared_circles(self) -> list[Candidate]:
        """The lines on which both bodies have circles, best first. `sure` means exact here."""
        if self._box is None or self._circles is None:
            return []
        found = self._on_lines_of(*self._circles)
        if _is_plain(found):
            return found
        # Perhaps only one body's circles could be recognised by their creases.
        moving, fixed = self._circles
        for rings in rings_facing(self.bodies[0], self._box, self._circles[1], self.size):
            moving = moving.joined(rings)
        for rings in rings_facing(self.bodies[1], self._box, self._circles[0], self.size):
            fixed = fixed.joined(rings)
        return self._on_lines_of(moving, fixed)

    def _on_lines_of(self, moving: Circles, fixed: Circles) -> list[Candidate]:
        found = []
        for line in shared_lines(moving, fixed, self.size)[:_MOST_AXES]:
            score = line.weight * _trust(line.tilt)
            candidate = self._candidate(line.axis, score, Clue.SHARED_CIRCLES)
            found.append(candidate._replace(sure=self._is_exact(line) and candidate.stuck < _STUCK))
        return _best_first(found)

    @cached_property
    def _circles(self) -> tuple[Circles, Circles] | None:
        if self._box is None:
            return None
        moving, fixed = self.bodies
        return moving.circles_in(self._box), fixed.circles_in(self._box)

    def _is_exact(self, line: SharedLine) -> bool:
        is_snug = line.gap < _SURE_GAP * self.size and line.arc > _SURE_ARC
        return is_snug and line.shift < _SURE_SHIFT * self.size and line.tilt < _SURE_TILT

    @cached_property
    def _guesses(self) -> list[Candidate]:
        if self.touch is None or self._circles is None:
            return []
        edges = list(self._on_edges(self.touch))
        # A door's pins are tiny beside its edges, but they are what it swings about.
        pins = [each.score for each in self.on_shared_circles if each.sure]
        if pins and edges:
            scale = min(1, 0.9 * pins[0] / max(each.score for each in edges))
            edges = [each._replace(score=scale * each.score) for each in edges]
        return [*self._on_round_surfaces(self.touch, self._circles), *edges]

    def _on_round_surfaces(
        self, touch: Touch, circles: tuple[Circles, Circles]
    ) -> Iterator[Candidate]:
        axis = sliding_axis(touch)
        shares, radius = roundness(touch, axis)
        if shares.prod() > 0.1:
            yield self._candidate(axis, 0.3 * shares.prod() * radius, Clue.SLIDING)
        for side in (0, 1):
            for axis, weight, tilt in hugged_circles(circles[side], touch, side):
                shares, radius = roundness(touch, axis)
                score = 0.3 * shares.prod() * radius + 0.2 * weight * (0.2 + shares.max())
                yield self._candidate(axis, score * _trust(tilt), Clue.ONE_CIRCLE)

    def _on_edges(self, touch: Touch) -> Iterator[Candidate]:
        moving = self.bodies[0]
        details = moving.points.mean(axis=0)  # A handle has many vertices for its size.
        for side, favour in enumerate((1, 0.9)):
            for axis, beside in meeting_edges(self.bodies[side], touch, side):
                # Between edges that are alike: a door hangs upright, and opposite its handle.
                upright = 1 + 0.25 * axis.direction[2] ** 2
                leverage = length(np.cross(details - axis.point, axis.direction))
                opposite = 1 + 0.4 * leverage / moving.size
                score = 0.01 * beside * favour * upright * opposite
                yield self._candidate(axis, score, Clue.EDGE)

    def _candidate(self, axis: Axis, score: float, clue: Clue) -> Candidate:
        """Lower the score of an axis about which the body cannot swing, and aim its arrow."""
        axis = tidy_axis(axis.point, pointing_up(axis.direction), self.size)
        forward, backward = self.touch.blocked_shares(axis) if self.touch else (0.0, 0.0)
        if forward > backward + 0.05:
            axis = Axis(axis.point, 0 - axis.direction)
        stuck = min(forward, backward)
        # Screws often stand in a true hinge's way. For an edge, being free is all that counts.
        halving = _STUCK / 5 if clue is Clue.EDGE else _STUCK
        score /= 1 + stuck / halving
        # Between the like edges of a symmetrical lid, rounding must not decide the order.
        score *= 1 + (axis.point - self.bodies[0].middle) @ _TIE_BREAKER / self.bodies[0].size
        return Candidate(axis, float(score), clue, stuck)

    def _casts_doubt(self, rival: Candidate, best: Candidate) -> bool:
        if rival.clue is Clue.EDGE:
            return False
        # Two exact lines far apart, as the pivot and the rings of scissors: either may be chance.
        if rival.sure and _apart(rival.axis, best.axis) > _ELSEWHERE * self.size:
            return best.score < _SURE_LEAD_OVER_EXACT * rival.score
        return best.score < _SURE_LEAD * rival.score

    def _repeats(self, candidate: Candidate, better: Candidate) -> bool:
        angle, distance = candidate.clue.value
        if candidate.clue is Clue.EDGE and better.clue is Clue.SHARED_CIRCLES:
            distance = _KNUCKLE
        is_parallel = abs(candidate.axis.direction @ better.axis.direction) > math.cos(angle)
        return bool(is_parallel and _apart(candidate.axis, better.axis) < distance * self.size)


def _is_plain(on_shared_circles: list[Candidate]) -> bool:
    """Say whether the first is exact, and so large that nothing else need be sought."""
    if not on_shared_circles:
        return False
    return on_shared_circles[0].sure and on_shared_circles[0].score >= _PLAIN_JOINT


def _trust(tilt: float) -> float:
    """Return a factor for a circle's score: a surface gives a better axis than a ragged rim."""
    return 1 / (1 + (tilt / _RAGGED) ** 2)


def _best_first(candidates: list[Candidate]) -> list[Candidate]:
    return sorted(candidates, key=lambda each: -each.score)


def _apart(one: Axis, other: Axis) -> float:
    """Return how far the point of one axis is from the other axis."""
    return float(length(np.cross(one.point - other.point, other.direction)))
