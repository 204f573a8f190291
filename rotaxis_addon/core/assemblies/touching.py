"""Join the bodies that share no line, by how they touch. They are rigid unless shown otherwise."""

from collections.abc import Iterator

import numpy as np

from ..inputs import TINY
from ..vectors import length
from .bodies import Bodies, Border, Coupling, Lump, Sort
from .guides import guide_between, track_of
from .round_joints import round_joint
from .round_parts import is_round_on
from .touch import nearest_rows
from .welding import is_jammed, judge_lines, lines_of

_FIRM = 0.03  # Of the smaller body's surface: with so much in touch, it is glued.
_FIRMEST = 0.15  # More than this is no firmer.
_FITTING = 3  # A body is a fitting of one that is this many times its size.


class Islands:
    """Which bodies hang together by joints."""

    def __init__(self, bodies: Bodies) -> None:
        self._leaders = list(range(len(bodies.parts)))
        for lump in bodies.lumps:
            for member in lump.members:
                self._leaders[member] = lump.main
        for one, other, border in bodies.pairs():
            if border.coupling:
                self.join(one.main, other.main)

    def of(self, part: int) -> int:
        while self._leaders[part] != part:
            self._leaders[part] = self._leaders[self._leaders[part]]
            part = self._leaders[part]
        return part

    def join(self, one: int, other: int) -> None:
        self._leaders[self.of(one)] = self.of(other)


def glue_firm_contacts(bodies: Bodies) -> Iterator[None]:
    """Weld what lies firmly against another body, unless it slides or turns there."""
    return _join(bodies, _FIRM)


def join_loose_contacts(bodies: Bodies) -> Iterator[None]:
    """Join all that still hangs on nothing, by the best contact that it has."""
    return _join(bodies, 0)


def join_islands(bodies: Bodies) -> None:
    """Weld what touches nothing to the nearest body."""
    islands = Islands(bodies)
    groups: dict[int, list[int]] = {}
    for part in range(len(bodies.parts)):
        groups.setdefault(islands.of(part), []).append(part)
    middles = np.array([part.middle for part in bodies.parts])
    sizes = np.array([part.size for part in bodies.parts])
    labels = np.array([islands.of(part) for part in range(len(bodies.parts))])
    for first in groups:
        label = labels[first]
        if label == labels[bodies.base.main]:
            continue
        # Of a mechanism that floats, the largest body stands still.
        lump = max((bodies.lump_of[part] for part in np.flatnonzero(labels == label)), key=_area)
        points = bodies.specks([lump], 50).points
        rough = length(middles - lump.middle) - sizes / 2
        rough[labels == label] = np.inf
        likely = [part for part in np.argsort(rough, kind="stable")[:8] if labels[part] != label]
        gaps = []
        for part in likely:
            targets = bodies.parts[part].specks().points
            gaps.append(length(points - targets[nearest_rows(points, targets)]).min())
        nearest = likely[np.argmin(gaps)]
        bodies.weld(lump, bodies.lump_of[nearest])
        labels[labels == label] = labels[nearest]


def _area(lump: Lump) -> float:
    return lump.area


def _join(bodies: Bodies, least: float) -> Iterator[None]:
    islands = Islands(bodies)
    movers = bodies.movers
    contacts = []
    for small, large, border in bodies.pairs():
        # A door lies against its frame and its neighbours, and holds none of them.
        is_door = small in movers or (large in movers and large.size < _FITTING * small.size)
        if border.meetings and not border.coupling and not (is_door and least):
            # Of the firmest, the largest come first: a housing is then whole for what moves in it.
            firmness = min(border.hold / max(small.area, TINY), _FIRMEST)
            contacts.append(
                (not is_door, firmness, small.area, border.hold, small.main, large.main)
            )
    for *_, one, other in sorted(contacts, reverse=True):
        yield
        small, large = sorted((bodies.lump_of[one], bodies.lump_of[other]), key=_area)
        if large not in small.borders or small.borders[large].coupling:
            continue
        border = small.borders[large]
        is_pinned = len(lines_of(border)) > 1
        if border.hold < least * small.area and not is_pinned:
            continue
        is_loose = islands.of(one) != islands.of(other)
        if not (is_loose or is_pinned or (least and _is_fitting(bodies, small, large, border))):
            continue
        small, coupling = track_of(bodies, small, large) or (small, _joint(bodies, small, large))
        if coupling is None:
            bodies.weld(small, large)
        elif least:
            continue  # Its bodies may yet grow, so it is judged again with the loose contacts.
        else:
            bodies.couple(small, large, coupling)
        islands.join(one, other)
    judge_lines(bodies)


def _is_fitting(bodies: Bodies, small: Lump, large: Lump, border: Border) -> bool:
    """Say whether a body lies so against another that its own joints cannot be what moves it.

    So the leaves of a door's second hinge lie on the door and on the frame. Gears do not count.
    """
    couplings = small.couplings.values()
    if any(each.sort is not Sort.PIN or is_round_on(small, each.axis) for each in couplings):
        return False
    if all(is_jammed(bodies, small, large, each.axis) for each in couplings):
        return True
    if large.size < _FITTING * small.size or len(couplings) != 1:
        return False
    facing = bodies.facing(small, border.meetings)
    return max(facing.in_the_way(next(iter(couplings)).axis)) > border.hold / 2


def _joint(bodies: Bodies, small: Lump, large: Lump) -> Coupling | None:
    rail = guide_between(bodies, small, large)
    if rail or len(lines_of(small.borders[large])) > 1:
        return rail
    return round_joint(bodies, small, large)
