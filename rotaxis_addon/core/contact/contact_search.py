"""Find the first contact each way.

Every triangle is first tried with a hair's breadth taken off its border. Then those that only
brush past each other never meet, and those that rest on each other have a gap, which tells the
way that is blocked. The whole triangles give the exact angle.

Pairs of triangles come as 2×n numbers: the moving ones, and the fixed ones.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..inputs import Array
from ..vectors import dot, length
from . import events
from .body import Body, Reach, Soup
from .events import Events, corner_gaps, meetings, wrapped
from .overlap_zones import Cuts, OverlapZones
from .pairs import candidates
from .seams import taped

_TIE = 2e-6  # Radians. A contact that comes no sooner than this before the best is not sought.
_AT_REST = 0.01  # Radians. A gap that is shut at the start has its root within this.
_WIDEST_GAIN = 0.3  # Radians: how much sooner than trimmed triangles the whole ones may meet.
_LOOK_AHEAD = 0.02  # Radians: how far an excused meeting is followed.
_LEVEL = 0.9999  # The cosine between the axis and the normal of a face that is square to it.
_BATCH = 512
_PASSES = 3  # One for overlaps, and one each way.


class Contact(NamedTuple):
    turn: float  # How far, whichever the way.
    owner: int  # Of the fixed triangle.
    spot: Array


class Search:
    """`hair` is how deep a touch must be to count. `report` is told the share that is done."""

    def __init__(
        self, moving: Soup, fixed: Soup, hair: float, report: Callable[[float], None]
    ) -> None:
        self._soups = moving, fixed
        self._hair = hair
        self._least_depth = hair / 4
        self._report = report
        self._done = 0.0
        self._zones: OverlapZones | None = None
        self._lying: dict[int, Contact] = {}  # Faces that lie on each other, by the way they block.
        self.contacts: dict[int, Contact] = {}  # By way, 1 and −1. Both, or neither.
        self.overlaps: set[tuple[int, int]] = set()  # The owners, moving and fixed.

    def run(self) -> None:
        """Fill in `contacts` and `overlaps`."""
        moving, fixed = self._soups
        fixed = fixed.only(Reach.of(moving.points).meets_boxes(*fixed.bounds()))
        if not len(fixed.triangles):
            return
        self._moving = Body(taped(moving, fixed, self._hair), self._hair)
        self._fixed = Body(taped(fixed, moving, self._hair), self._hair)

        self._find_overlaps()
        for way in (1, -1):
            self._search(way)
        if all(contact.turn > _AT_REST for contact in self.contacts.values()):
            self.contacts.update(self._lying)
        if len(self.contacts) == 1:  # A sheet that rests on another meets it again from behind.
            way, contact = next(iter(self.contacts.items()))
            self.contacts[-way] = contact._replace(turn=math.tau - contact.turn)

    def _candidates(self, way: int, limit: Callable[[], float]) -> Iterator[tuple[Array, Array]]:
        def advance(share: float) -> None:
            self._done += share / _PASSES
            self._report(self._done)

        return candidates((self._moving, self._fixed), way, limit, self._hair, advance)

    def _corners(self, pairs: Array) -> tuple[Array, Array]:
        return self._moving.soup.corners(pairs[0]), self._fixed.soup.corners(pairs[1])

    def _counts(self, spots: Array) -> Array:
        """Say which spots are neither on the axis, nor where two round surfaces slide."""
        slides = self._moving.facets.cover(spots)
        slides[slides] = self._fixed.facets.cover(spots[slides])
        return ~slides & (length(spots[:, :2]) > 2 * self._hair)

    def _find_overlaps(self) -> None:
        """Find the zones that overlap at rest, and block each way that would deepen one."""
        found = [self._cuts(pairs) for pairs, _ in self._candidates(1, lambda: _TIE)]
        if not found:
            return
        cuts = Cuts(*map(np.concatenate, zip(*found, strict=True)))
        facets = self._moving.facets, self._fixed.facets
        zones = OverlapZones(self._soups, facets, cuts, self._hair)
        if not zones.owners:
            return
        self._zones = zones
        self.overlaps = zones.owners
        for way in (1, -1):
            pressed = zones.pressing(way)
            if pressed is not None:
                self.contacts[way] = Contact(0.0, *pressed)

    def _cuts(self, pairs: Array) -> Cuts:
        """Return where these triangles cut through each other at rest."""
        gaps = corner_gaps(*self._corners(pairs)).at(0)
        straddles = gaps.min(axis=1) * gaps.max(axis=1) < -(self._least_depth**2)
        has_no_plane = ~gaps.any(axis=1)  # The fixed one is a wire.
        pairs = pairs[:, straddles | has_no_plane]
        moving, fixed = self._corners(pairs)
        rows, spots = _piercings(
            _trimmed(moving, self._hair), _trimmed(fixed, self._hair), self._least_depth
        )

        # Two triangles cut each other from one piercing to another.
        cut_rows, firsts = np.unique(rows, return_index=True)
        _, lasts = np.unique(rows[::-1], return_index=True)
        moving_owners = self._moving.soup.owners[pairs[0, cut_rows]]
        fixed_owners = self._fixed.soup.owners[pairs[1, cut_rows]]
        owners = np.column_stack([moving_owners, fixed_owners])
        normals = np.array([events.normals(moving[cut_rows]), events.normals(fixed[cut_rows])])
        is_level = (np.abs(normals[..., 2]) > _LEVEL).any(axis=0)
        counts = np.isin(cut_rows, rows[self._counts(spots)])
        return Cuts(spots[firsts], spots[::-1][lasts], owners, is_level, counts)

    def _limit(self, way: int) -> float:
        """Return the turn within which a contact would be sooner than the best so far."""
        if way in self.contacts:
            return self.contacts[way].turn - _TIE
        return math.tau

    def _search(self, way: int) -> None:
        for pairs, least_turns in self._candidates(way, lambda: self._limit(way)):
            moving, fixed = self._corners(pairs)
            turns = self._until_in_plane(moving, fixed, way, least_turns)
            rows = np.flatnonzero(turns < self._limit(way))
            turns[rows] = self._until_in_plane(fixed[rows], moving[rows], -way, turns[rows])

            # The soonest first, as each contact that is found rules out all the later pairs.
            rows = rows[np.argsort(turns[rows])]
            for start in range(0, len(rows), _BATCH):
                batch = rows[start : start + _BATCH]
                batch = batch[turns[batch] < self._limit(way)]
                if not len(batch):
                    break
                self._try(pairs[:, batch], way)

    def _until_in_plane(self, corners: Array, faces: Array, way: int, turns: Array) -> Array:
        """Raise the least turn of each triangle that is then all on one side of its face."""
        gaps = corner_gaps(corners, faces)
        if self._lying:  # One pair that lies flat has said all that such pairs can.
            is_in_plane = (np.abs(gaps.at(0)) <= self._least_depth).all(axis=1)
            is_lying = is_in_plane & gaps.a.any(axis=1)
            turns = np.where(is_lying, np.maximum(turns, _AT_REST), turns)

        first, second, third = gaps.at(way * turns[:, None]).T
        is_in_front = np.minimum(np.minimum(first, second), third) > self._least_depth
        is_behind = np.maximum(np.maximum(first, second), third) < -self._least_depth

        # How much further each corner has to turn to each of its two crossings of the plane.
        to_crossings = np.pi + wrapped(way * gaps.roots(0) - turns[:, None] - np.pi)
        further = np.full(len(turns), math.tau)
        for to_crossing in np.fmin(*to_crossings).T:
            further = np.fmin(further, to_crossing)  # Passes over NaN, which means "never".
        return np.minimum(turns + further * (is_in_front | is_behind), math.tau)

    def _try(self, pairs: Array, way: int) -> None:
        """Keep the first contact of these pairs, if it is the best so far."""
        whole_moving, whole_fixed = self._corners(pairs)
        moving, fixed = _trimmed(whole_moving, self._hair), _trimmed(whole_fixed, self._hair)
        found = meetings(moving, fixed, self._least_depth)
        found = found.take(self._counts(found.spots))
        is_lying = (found.first_gaps <= self._least_depth) & (np.abs(found.angles) < _AT_REST)
        if self._zones is not None:
            is_excused = self._are_excused(self._zones, moving, fixed, found, way)
            found, is_lying = found.take(~is_excused), is_lying[~is_excused]
        self._note_lying(pairs, found.take(is_lying))
        found = found.take(~is_lying)
        if not len(found.pairs):
            return

        # Only the first meeting of each pair matters.
        turns = way * found.angles % math.tau
        order = np.argsort(turns)
        firsts = order[np.unique(found.pairs[order], return_index=True)[1]]
        rows, turns, spots = found.pairs[firsts], turns[firsts], found.spots[firsts]
        turns = self._exact_turns(whole_moving[rows], whole_fixed[rows], way, turns, spots)

        best = int(turns.argmin())
        turn = float(turns[best])
        if turn <= _TIE:
            turn = 0.0
        if way not in self.contacts or turn < self.contacts[way].turn:
            owner = int(self._fixed.soup.owners[pairs[1, rows[best]]])
            self.contacts[way] = Contact(turn, owner, spots[best])

    def _are_excused(
        self, zones: OverlapZones, moving: Array, fixed: Array, found: Events, way: int
    ) -> Array:
        """Say which meetings begin in a zone that overlaps at rest, and stay within it."""
        moving, fixed = moving[found.pairs], fixed[found.pairs]
        is_excused = zones.excuse(moving, fixed, found.angles, found.spots)

        # A door's tip may be in a zone. When it meets a wall, the rest of the door follows it in.
        rows = np.flatnonzero(is_excused)
        later = found.angles[rows] + way * _LOOK_AHEAD
        moved = events.turned(moving[rows], later[:, None])
        pierced, spots = _piercings(moved, fixed[rows], self._least_depth)
        rows, later = rows[pierced], later[pierced]
        stays = zones.excuse(moving[rows], fixed[rows], later, spots) | ~self._counts(spots)
        is_excused[rows[~stays]] = False
        return is_excused

    def _exact_turns(
        self, moving: Array, fixed: Array, way: int, turns: Array, spots: Array
    ) -> Array:
        """Return when whole triangles meet, given the turns at which they do when trimmed."""
        lost = _trimmings(moving, self._hair)[1] + _trimmings(fixed, self._hair)[1]
        windows = np.minimum(100 * lost / length(spots[:, :2]), _WIDEST_GAIN)
        exact = meetings(moving, fixed, 0)
        exact = exact.take(self._counts(exact.spots))
        sooner = wrapped(turns[exact.pairs] - way * exact.angles)
        is_same_meeting = sooner <= windows[exact.pairs]
        gains = np.zeros(len(turns))
        np.maximum.at(gains, exact.pairs[is_same_meeting], sooner[is_same_meeting])
        return turns - gains

    def _note_lying(self, pairs: Array, found: Events) -> None:
        """Note which way is blocked by faces that lie on each other.

        The smaller face may not pass through the larger. It is taken to lie on the front of the
        larger, unless it reaches behind it.
        """
        if not len(found.pairs):
            return
        moving, fixed = self._corners(pairs[:, found.pairs])
        moving_is_smaller = length(events.area_vectors(moving)) <= length(
            events.area_vectors(fixed)
        )
        small = np.where(moving_is_smaller[:, None, None], moving, fixed)
        large = np.where(moving_is_smaller[:, None, None], fixed, moving)
        is_behind = corner_gaps(small, large).at(0).mean(axis=1) < -self._least_depth

        toward_moving = events.normals(large)
        toward_moving[is_behind == moving_is_smaller] *= -1
        parting_speeds = dot(np.cross((0, 0, 1), found.spots), toward_moving)
        best = np.abs(parting_speeds).argmax()
        if abs(parting_speeds[best]) <= self._hair:
            return
        blocked_way = -int(np.sign(parting_speeds[best]))
        owner = int(self._fixed.soup.owners[pairs[1, found.pairs[best]]])
        self._lying.setdefault(blocked_way, Contact(0.0, owner, found.spots[best]))


def _piercings(one: Array, other: Array, least_depth: float) -> tuple[Array, Array]:
    """Return the rows in which an edge of either triangle pierces the other, and the spots."""
    rows, spots = events.piercings(one, other, least_depth)
    more_rows, more_spots = events.piercings(other, one, least_depth)
    return np.append(rows, more_rows), np.vstack([spots, more_spots])


def _trimmed(triangles: Array, hair: float) -> Array:
    """Shrink n×3×3 triangles until every edge has moved in by a hair."""
    shares, _ = _trimmings(triangles, hair)
    middles = triangles.mean(axis=1, keepdims=True)
    return triangles + shares[:, None, None] * (middles - triangles)


def _trimmings(triangles: Array, hair: float) -> tuple[Array, Array]:
    """Return the share by which each triangle is shrunk, and how far a corner may move by it."""
    longest = length(events.sides(triangles)).max(axis=1)
    areas = length(events.area_vectors(triangles))
    breadths = areas / np.maximum(longest, hair)
    is_wire = areas == 0
    breadths[is_wire] = longest[is_wire]
    shares = 3 * hair / np.maximum(breadths, 6 * hair)
    return shares, shares * longest
