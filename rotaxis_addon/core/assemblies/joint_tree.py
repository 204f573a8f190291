"""Put the joints in order from the base outward, so that each flat loop can be closed.

Two links that are joined to each other, and each to a body that is placed already, can only
follow: their own joint closes a loop. Where no such pair is left, one more joint is free.
"""

from typing import NamedTuple

import numpy as np

from ..geometry import Axis
from ..inputs import TINY
from ..surfaces.feature import tidy_axis
from ..vectors import length, pointing_up
from .bodies import Bodies, Coupling, Lump, Sort
from .shared_lines import is_one_pin

Joints = dict[Lump, dict[Lump, Coupling]]


class Attachment(NamedTuple):
    """How a body hangs on another. Its numbers are those of parts."""

    body: int  # Its largest part, which stands for it.
    mount: int  # The other body's part at the joint.
    coupling: Coupling
    closes_loop: bool


class _Tree:
    def __init__(self, bodies: Bodies, joints: Joints) -> None:
        self._joints = joints
        self._known = {bodies.lump_of[part] for part in bodies.known}
        self.depths = {bodies.base: 0}
        self.edges: list[tuple[Lump, Lump]] = []
        self.closing: list[tuple[Lump, Lump]] = []
        self._mounts: dict[Lump, Lump] = {}  # Of the bodies that could be placed next.
        self._ranks: dict[Lump, tuple[float, ...]] = {}
        self._offer(bodies.base)
        while self._mounts:
            if not self._place_pair():
                lump = min(self._mounts, key=self._ranks.__getitem__)
                self._place(lump, self._mounts[lump])

    def _offer(self, mount: Lump) -> None:
        for lump, coupling in self._joints[mount].items():
            # A door hangs on its frame, though its stay may reach it first.
            is_own = coupling.mover in lump.members
            is_new = lump not in self._mounts and lump not in self._known
            if lump not in self.depths and (is_own or is_new):
                self._mounts[lump] = mount
                self._ranks[lump] = self._rank(lump)

    def _place(self, lump: Lump, mount: Lump) -> None:
        self._mounts.pop(lump, None)
        self.depths[lump] = self.depths[mount] + 1
        self.edges.append((lump, mount))
        self._offer(lump)

    def _place_pair(self) -> bool:
        for one, mount in self._mounts.items():
            first = self._joints[one][mount]
            for other, middle in self._joints[one].items():
                if other not in self._mounts or first.sort not in (Sort.PIN, Sort.DOOR):
                    continue
                other_mount = self._mounts[other]
                last = self._joints[other][other_mount]
                if one in self._known or other in self._known:
                    continue
                if other_mount is mount or Sort.BALL in (middle.sort, last.sort):
                    continue
                if _is_alike(first, middle) or _is_alike(middle, last):
                    continue
                self._place(one, mount)
                # A piston hangs on its rod, and it is the bore that closes the loop.
                is_piston = last.sort.slides and not middle.sort.slides
                self._place(other, one if is_piston else other_mount)
                self.closing.append((other, other_mount if is_piston else one))
                return True
        return False

    def _rank(self, lump: Lump) -> tuple[float, ...]:
        """The boom leads and not its ram, the flap and not its stay, the crank and not its rod."""
        mount = self._mounts[lump]
        own = self._joints[lump][mount]
        onward = [each for each in self._joints[lump].values() if not _is_alike(each, own)]
        is_last = any(each.sort is Sort.RAM for each in (own, *onward)) or own.sort is Sort.BALL
        is_door = own.mover in lump.members
        spokes = [np.cross(each.axis.point - own.axis.point, own.axis.direction) for each in onward]
        throw = min(map(length, spokes), default=lump.size)
        weight = round(np.log(max(lump.area, TINY) / max(throw, lump.size / 100, TINY) ** 2), 3)
        is_backward = own.mover is not None and not is_door
        return is_last or is_backward, not is_door, self.depths[mount], -weight, -lump.main


def attachments_of(bodies: Bodies) -> list[Attachment]:
    joints = _with_whole_pins(bodies)
    tree = _Tree(bodies, joints)
    kept = [*tree.edges, *tree.closing]
    for lump, mount, border in bodies.pairs():
        is_placed = lump in tree.depths and mount in tree.depths
        is_users = bodies.is_anchored(lump) and bodies.is_anchored(mount)  # Theirs to link.
        is_wanted = border.coupling and is_placed and not is_users
        if is_wanted and not _is_implied(lump, mount, kept, joints):
            kept.append((lump, mount))
    return [
        _attachment(bodies, lump, mount, joints[lump][mount], number >= len(tree.edges))
        for number, (lump, mount) in enumerate(kept)
        if joints[lump][mount].sort is not Sort.KNOWN
    ]


def _with_whole_pins(bodies: Bodies) -> Joints:
    """Of three links on one pin, any two may be hinged, though they do not touch."""
    joints = {lump: lump.couplings for lump in bodies.lumps}
    for lump in bodies.lumps:
        links = [each for each in lump.couplings.items() if len(each[0].couplings) > 1]
        for place, (one, pin) in enumerate(links):
            for other, second in links[:place]:
                is_near = length(pin.axis.point - second.axis.point) < 12 * pin.bore
                if pin.sort is Sort.PIN and _is_alike(pin, second) and is_near:
                    joints[other][one] = joints[one].setdefault(other, pin)
    return joints


def _is_alike(one: Coupling, other: Coupling) -> bool:
    if Sort.KNOWN in (one.sort, other.sort) or one.sort.slides != other.sort.slides:
        return one is other
    if one.sort.slides:
        return abs(float(one.axis.direction @ other.axis.direction)) > 0.999
    return one is other or is_one_pin(one.axis, other.axis, max(one.bore, other.bore) / 2)


def _is_implied(lump: Lump, mount: Lump, kept: list[tuple[Lump, Lump]], joints: Joints) -> bool:
    """Three bodies on one pin need only two hinges, and a carriage on two rails one slider."""
    if (lump, mount) in kept or (mount, lump) in kept:
        return True
    coupling = joints[lump][mount]
    alike = [{one, other} for one, other in kept if _is_alike(joints[one][other], coupling)]
    reached = [lump]
    for each in reached:  # The loop goes on into what it adds.
        reached += [end for ends in alike if each in ends for end in ends - set(reached)]
    return mount in reached


def _attachment(
    bodies: Bodies, lump: Lump, mount: Lump, coupling: Coupling, closes_loop: bool
) -> Attachment:
    point, direction = coupling.axis.point, coupling.axis.direction
    if coupling.mover is None:
        direction = pointing_up(direction)
    elif coupling.mover not in lump.members:
        direction = -direction
    axis: Axis = tidy_axis(point, direction, lump.size)

    meetings = lump.borders[mount].meetings if mount in lump.borders else []
    at_joint = [each for each in meetings if each.lines] or meetings
    ends = [part for each in at_joint for part in (each.one, each.other)]
    holder = max((part for part in ends if bodies.lump_of[part] is mount), default=mount.main)
    return Attachment(lump.main, holder, coupling._replace(axis=axis), closes_loop)
