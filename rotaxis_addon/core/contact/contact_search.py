"""The first contact each way.

Every triangle is first tried with a hair's breadth taken off its border. Then those that only
brush past each other never meet, and those that rest on each other have a gap, which tells the
way that is blocked. The whole triangles give the exact angle.
"""

import math
from collections.abc import Callable, Iterator
from functools import reduce
from typing import NamedTuple

import numpy as np

from ..inputs import Array
from ..vectors import dot, length
from . import events
from .body import Body, Soup
from .events import Events, corner_gaps, meetings, wrapped
from .pairs import candidates
from .seams import taped

_TIE = 2e-6  # Radians. A contact that comes no sooner than this before the best is not sought.
_AT_REST = 0.01  # Radians. A gap that is shut at the start has its root within this.
_BATCH = 512
_PASSES = 3  # For overlaps, and each way.


class Contact(NamedTuple):
    turn: float  # How far, whichever the way.
    owner: int  # Of the fixed triangle.
    spot: Array


class Search:
    """`hair` is how deep a touch must be to count. `report` is told the share that is done."""

    def __init__(
        self, moving: Soup, fixed: Soup, hair: float, report: Callable[[float], None]
    ) -> None:
        self._bodies = (
            Body(taped(moving, fixed, hair), hair),
            Body(taped(fixed, moving, hair), hair),
        )
        self._hair, self._depth, self._report, self._done = hair, hair / 4, report, 0.0
        self.contacts: dict[int, Contact] = {}  # By way, 1 and −1. Both, or neither.
        self.overlaps: set[tuple[int, int]] = set()  # The owners, moving and fixed.
        self._overlapping_pieces: set[int] = set()
        self._lying: dict[int, Contact] = {}  # Faces that lie on each other, by the way they block.

    def run(self) -> None:
        for pairs, _ in self._candidates(1, lambda: _TIE):
            self._note_overlaps(pairs)
        for way in (1, -1):
            self._search(way)
        if all(contact.turn > _AT_REST for contact in self.contacts.values()):
            self.contacts |= self._lying
        if len(self.contacts) == 1:  # A sheet that rests on another meets it again from behind.
            ((way, contact),) = self.contacts.items()
            self.contacts[-way] = contact._replace(turn=math.tau - contact.turn)

    def _candidates(self, way: int, limit: Callable[[], float]) -> Iterator[tuple[Array, Array]]:
        def advance(share: float) -> None:
            self._done += share / _PASSES
            self._report(self._done)

        return candidates(self._bodies, way, limit, self._hair, advance)

    def _corners(self, pairs: Array) -> tuple[Array, Array]:
        return self._bodies[0].corners(pairs[0]), self._bodies[1].corners(pairs[1])

    def _piece_keys(self, pairs: Array) -> Array:
        return (
            self._bodies[0].pieces[pairs[0]].astype(np.int64) << 32
            | self._bodies[1].pieces[pairs[1]]
        )

    def _counts(self, spots: Array) -> Array:
        """Not on the axis, and not where two round surfaces run on each other."""
        slides = self._bodies[0].facets.cover(spots)
        slides[slides] = self._bodies[1].facets.cover(spots[slides])
        return ~slides & (length(spots[:, :2]) > 2 * self._hair)

    def _note_overlaps(self, pairs: Array) -> None:
        gaps = corner_gaps(*self._corners(pairs)).at(0)
        pairs = pairs[
            :, (gaps.min(axis=1) * gaps.max(axis=1) < -(self._depth**2)) | ~gaps.any(axis=1)
        ]
        moving, fixed = (_trimmed(each, self._hair)[0] for each in self._corners(pairs))
        for one, other in ((moving, fixed), (fixed, moving)):
            rows, spots = events.piercings(one, other, self._depth)
            if (found := pairs[:, rows[self._counts(spots)]]).size:
                self._overlapping_pieces.update(self._piece_keys(found).tolist())
                owners = [self._bodies[side].soup.owners[found[side]].tolist() for side in (0, 1)]
                self.overlaps.update(zip(*owners, strict=True))

    def _search(self, way: int) -> None:
        def limit() -> float:
            return self.contacts[way].turn - _TIE if way in self.contacts else math.tau

        for pairs, turns in self._candidates(way, limit):
            if self._overlapping_pieces:
                apart = ~np.isin(self._piece_keys(pairs), list(self._overlapping_pieces))
                pairs, turns = pairs[:, apart], turns[apart]
            moving, fixed = self._corners(pairs)
            turns = self._until_in_plane(moving, fixed, way, turns)
            rows = np.flatnonzero(turns < limit())
            turns[rows] = self._until_in_plane(fixed[rows], moving[rows], -way, turns[rows])
            rows = rows[np.argsort(turns[rows])]
            while len(rows := rows[turns[rows] < limit()]):
                self._try(pairs[:, rows[:_BATCH]], way)
                rows = rows[_BATCH:]

    def _until_in_plane(self, corners: Array, faces: Array, way: int, turns: Array) -> Array:
        """A better bound, for a triangle that is all on one side of the other's plane."""
        gaps = corner_gaps(corners, faces)
        if self._lying:  # One such pair has said all that they can.
            is_lying = (np.abs(gaps.at(0)) <= self._depth).all(axis=1) & gaps.a.any(axis=1)
            turns = np.where(is_lying, np.maximum(turns, _AT_REST), turns)
        now = gaps.at(way * turns[:, None])
        is_clear = np.abs(np.sign(now) * (np.abs(now) > self._depth) @ np.ones(3)) == 3
        further = np.pi + wrapped(way * gaps.roots(0) - turns[:, None] - np.pi)
        further = reduce(np.fmin, np.fmin(*further).T, np.array(math.tau))  # Passes over NaN.
        return np.minimum(turns + further * is_clear, math.tau)

    def _try(self, pairs: Array, way: int) -> None:
        whole = self._corners(pairs)
        (moving, lost), (fixed, also_lost) = (_trimmed(each, self._hair) for each in whole)
        found = meetings(moving, fixed, self._depth)
        found = found.take(self._counts(found.spots))
        is_lying = (found.first_gaps <= self._depth) & (np.abs(found.angles) < _AT_REST)
        self._note_lying(pairs, found.take(is_lying))
        found = found.take(~is_lying)
        if not len(found.pairs):
            return
        turns = way * found.angles % math.tau
        order = np.argsort(turns)
        firsts = order[np.unique(found.pairs[order], return_index=True)[1]]
        rows, turns, spots = found.pairs[firsts], turns[firsts], found.spots[firsts]

        # The whole triangles meet a little sooner.
        radii = length(spots[:, :2])
        window = np.minimum(100 * (lost + also_lost)[rows] / radii, 0.3)
        exact = meetings(whole[0][rows], whole[1][rows], 0)
        exact = exact.take(self._counts(exact.spots))
        sooner = wrapped(turns[exact.pairs] - way * exact.angles)
        gains = np.zeros(len(rows))
        np.maximum.at(gains, exact.pairs, np.where(sooner <= window[exact.pairs], sooner, 0))
        best = int(np.argmin(turns - gains))
        turn = float((turns - gains)[best])
        if way not in self.contacts or turn < self.contacts[way].turn:
            owner = int(self._bodies[1].soup.owners[pairs[1, rows[best]]])
            self.contacts[way] = Contact(turn if turn > _TIE else 0.0, owner, spots[best])

    def _note_lying(self, pairs: Array, found: Events) -> None:
        """The smaller face may not go through the larger: from its side, or else from the front."""
        moving, fixed = self._corners(pairs[:, found.pairs])
        is_smaller = length(events.area_vectors(moving)) <= length(events.area_vectors(fixed))
        small = np.where(is_smaller[:, None, None], moving, fixed)
        large = np.where(is_smaller[:, None, None], fixed, moving)
        is_behind = corner_gaps(small, large).at(0).mean(axis=1) < -self._depth
        outward = events.normals(large) * np.where(is_behind == is_smaller, -1, 1)[:, None]
        parting = dot(np.cross((0, 0, 1), found.spots), outward)
        if len(parting) and abs(parting[best := np.argmax(np.abs(parting))]) > self._hair:
            owner = int(self._bodies[1].soup.owners[pairs[1, found.pairs[best]]])
            self._lying.setdefault(
                -1 if parting[best] > 0 else 1, Contact(0.0, owner, found.spots[best])
            )


def _trimmed(triangles: Array, hair: float) -> tuple[Array, Array]:
    """Shrunk until every edge has moved in by a hair. Also how far a corner may have moved."""
    longest = length(events.sides(triangles)).max(axis=1)
    area = length(events.area_vectors(triangles))
    breadth = np.where(
        area > 0, area / np.maximum(longest, hair), longest
    )  # A wire's is its length.
    share = 3 * hair / np.maximum(breadth, 6 * hair)
    middles = triangles.mean(axis=1, keepdims=True)
    return triangles + share[:, None, None] * (middles - triangles), share * longest
