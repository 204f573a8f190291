"""The parts of an assembly, as they are gathered into rigid bodies with joints between them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from ..geometry import Axis
from ..inputs import TINY, Array
from ..vectors import length
from .facing import Facing, all_of
from .meetings import Meeting
from .solids import Part
from .touch import Specks


class Sort(Enum):
    """What a joint was taken for."""

    PIN = auto()
    DOOR = auto()
    BALL = auto()
    RAIL = auto()
    RAM = auto()
    DRAWER = auto()
    KNOWN = auto()  # The user has made it already.

    @property
    def slides(self) -> bool:
        return self in (Sort.RAIL, Sort.RAM, Sort.DRAWER)


class Coupling(NamedTuple):
    """How two bodies move against each other. A door or a drawer opens the positive way."""

    sort: Sort
    axis: Axis
    sure: bool = False
    bore: float = 0.0  # The radius at which a pin fits.
    is_open: bool = False  # The pin runs on beyond its bore.
    is_bolted: bool = False  # There is a ring of screws round the axis.
    mover: int | None = None  # A part of the door or the drawer.
    travel: float = 0.0  # How far a drawer or a door opens, if it is known to be shut.


@dataclass(eq=False)
class Border:
    """All that lies between two bodies."""

    meetings: list[Meeting] = field(default_factory=list)
    coupling: Coupling | None = None
    is_settled: bool = False  # The coupling does not come from the lines, and they do not alter it.

    @property
    def hold(self) -> float:
        return sum(meeting.hold for meeting in self.meetings)


@dataclass(eq=False)
class Lump:
    """Parts that move as one."""

    members: list[int]
    main: int  # The one with the largest surface.
    area: float
    middle: Array
    spread: Array  # 3×3: the covariance of the surface.
    size: float
    borders: dict[Lump, Border] = field(default_factory=dict)

    @property
    def couplings(self) -> dict[Lump, Coupling]:
        return {other: each.coupling for other, each in self.borders.items() if each.coupling}

    def absorb(self, other: Lump) -> None:
        apart = other.middle - self.middle
        share = other.area / max(self.area + other.area, TINY)
        self.spread = (1 - share) * (self.spread + share * np.outer(apart, apart))
        self.spread += share * other.spread
        self.middle = self.middle + share * apart
        self.size = max(self.size, other.size, float(length(apart)) + (self.size + other.size) / 2)
        self.area += other.area
        self.main = max(self.main, other.main)
        self.members += other.members


class Bodies:
    """`parts` run from the smallest surface to the largest. At first each is a body of its own."""

    def __init__(self, parts: list[Part], meetings: list[Meeting], base: int) -> None:
        self.parts = parts
        self._base = base
        self.lump_of = [
            Lump([number], number, part.area, part.middle, part.spread, part.size)
            for number, part in enumerate(parts)
        ]
        self.known: dict[int, int] = {}  # The parts that have a joint already, and their mounts.
        self.fasteners = 0  # How many screws, nuts and the like have been welded.
        # Pairs of parts, whose bodies' border has changed since it was judged.
        self.unjudged = [(meeting.one, meeting.other) for meeting in meetings]
        for meeting in meetings:
            border = self.border(self.lump_of[meeting.one], self.lump_of[meeting.other])
            border.meetings.append(meeting)

    @property
    def base(self) -> Lump:
        return self.lump_of[self._base]

    @property
    def lumps(self) -> list[Lump]:
        return list(dict.fromkeys(self.lump_of))

    @property
    def movers(self) -> set[Lump]:
        """The doors and drawers, and the bodies that the user has given a joint."""
        couplings = (border.coupling for _, _, border in self.pairs() if border.coupling)
        return {self.lump_of[each.mover] for each in couplings if each.mover is not None}

    def has(self, lump: Lump) -> bool:
        """Say whether a body has not become part of another."""
        return self.lump_of[lump.main] is lump

    def is_anchored(self, lump: Lump) -> bool:
        return lump is self.base or any(self.lump_of[part] is lump for part in self.known)

    def pairs(self) -> Iterator[tuple[Lump, Lump, Border]]:
        """Yield each border, after the body with the smaller surface and the other."""
        for lump in self.lumps:
            for other, border in lump.borders.items():
                if (lump.area, lump.main) < (other.area, other.main):
                    yield lump, other, border

    def border(self, one: Lump, other: Lump) -> Border:
        other.borders[one] = one.borders.setdefault(other, Border())
        return other.borders[one]

    def couple(self, one: Lump, other: Lump, coupling: Coupling) -> None:
        border = self.border(one, other)
        border.coupling, border.is_settled = coupling, True

    def keep_joint(self, part: int, mount: int) -> None:
        """Take note of a joint that the user has made."""
        self.known[part] = mount
        coupling = Coupling(Sort.KNOWN, Axis(self.parts[part].middle, (0, 0, 1)), mover=part)
        self.couple(self.lump_of[part], self.lump_of[mount], coupling)

    def leader_of(self, part: int) -> int:
        """Return the part that stands for this one's body."""
        lump = self.lump_of[part]
        anchors = (each for each in (self._base, *self.known) if self.lump_of[each] is lump)
        return next(anchors, lump.main)

    def weld(self, one: Lump, other: Lump) -> bool:
        """Make two bodies one, unless that would undo a joint that the user has made."""
        one, other = self.lump_of[one.main], self.lump_of[other.main]
        ends = ({self.lump_of[part], self.lump_of[mount]} for part, mount in self.known.items())
        is_barred = {one, other} in ends or (self.is_anchored(one) and self.is_anchored(other))
        if one is other or is_barred:
            return False
        gone, kept = sorted((one, other), key=lambda lump: len(lump.members) + len(lump.borders))
        kept.absorb(gone)
        for member in gone.members:
            self.lump_of[member] = kept
        for neighbour, old in gone.borders.items():
            del neighbour.borders[gone]
            if neighbour is not kept:
                border = self.border(kept, neighbour)
                border.meetings += old.meetings
                if not border.is_settled and old.coupling:
                    border.coupling, border.is_settled = old.coupling, old.is_settled
                self.unjudged.append((kept.main, neighbour.main))
        return True

    def facing(self, lump: Lump, meetings: list[Meeting]) -> Facing:
        """Return the body's own side of some of its meetings."""
        return all_of([
            each.facing if self.lump_of[each.one] is lump else each.facing.from_behind()
            for each in meetings
        ])  # fmt: skip

    def specks(self, lumps: list[Lump], count: int = 4000) -> Specks:
        """Return about so many specks, spread evenly over the bodies."""
        each = max(sum(lump.area for lump in lumps) / count, TINY)
        parts = [self.parts[member] for lump in lumps for member in lump.members]
        found = [part.specks(max(1, round(part.area / each))) for part in parts]
        points, normals, _ = zip(*found, strict=True)
        return Specks(np.concatenate(points), np.concatenate(normals), each)

    def extents(self, lump: Lump, axis: Axis) -> tuple[float, float, float]:
        """Return the least and the greatest height along an axis, and the greatest radius."""
        lows, highs, radii = np.transpose([self.parts[each].extents(axis) for each in lump.members])
        return lows.min(), highs.max(), radii.max()
