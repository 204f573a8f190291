"""Put the joints in order from the base outward, and mark those that close a loop."""

import heapq
from typing import NamedTuple

from ..geometry import Axis
from ..surfaces.feature import tidy_axis
from ..vectors import pointing_up
from .bodies import Bodies, Coupling, Lump, Sort
from .shared_lines import is_same_line


class Attachment(NamedTuple):
    """How a body hangs on another. Its numbers are those of parts."""

    body: int  # Its largest part, which stands for it.
    mount: int  # The other body's part at the joint.
    coupling: Coupling
    closes_loop: bool


def attachments_of(bodies: Bodies) -> list[Attachment]:
    """The heavy bodies make the tree, so that it is the light links and rams that close loops."""
    known = {bodies.lump_of[part] for part in bodies.known}
    above: dict[Lump, Lump | None] = {bodies.base: None}
    tree, closing = [], []
    offers: list[tuple[tuple[float, ...], int, int]] = []
    newest: Lump | None = bodies.base
    while newest or offers:
        for other, coupling in newest.couplings.items() if newest else ():
            if newest and other not in above:
                heapq.heappush(offers, (_rank(newest, other, coupling), other.main, newest.main))
        newest = None
        if offers:
            lump, mount = (bodies.lump_of[part] for part in heapq.heappop(offers)[1:])
            if lump in above:
                closing.append((lump, mount))
            elif lump not in known or lump.couplings[mount].sort is Sort.KNOWN:
                above[lump], newest = mount, lump
                tree.append((lump, mount))

    kept = list(tree)
    for lump, mount in closing:
        if not _is_implied(lump, mount, kept):
            kept.append((lump, mount))
    return [
        _attachment(bodies, lump, mount, closes_loop=number >= len(tree))
        for number, (lump, mount) in enumerate(kept)
        if lump.couplings[mount].sort is not Sort.KNOWN
    ]


def _rank(mount: Lump, lump: Lump, coupling: Coupling) -> tuple[float, ...]:
    is_backward = coupling.mover is not None and coupling.mover not in lump.members
    is_last = is_backward or coupling.sort in (Sort.RAM, Sort.BALL)
    return coupling.mover is None or is_backward, is_last, -lump.area, -mount.area


def _is_implied(lump: Lump, mount: Lump, kept: list[tuple[Lump, Lump]]) -> bool:
    """Three bodies on one pin need only two hinges, and a carriage on two rails one slider."""
    coupling = lump.couplings[mount]
    allowed = max(coupling.bore / 2, min(lump.size, mount.size) / 100)

    def is_alike(other: Coupling) -> bool:
        if coupling.sort.slides:
            cosine = float(other.axis.direction @ coupling.axis.direction)
            return other.sort.slides and abs(cosine) > 0.999
        return not other.sort.slides and is_same_line(other.axis, coupling.axis, allowed)

    alike = [{one, other} for one, other in kept if is_alike(one.couplings[other])]
    reached = [lump]
    for each in reached:  # The loop goes on into what it adds.
        reached += [end for ends in alike if each in ends for end in ends - set(reached)]
    return mount in reached


def _attachment(bodies: Bodies, lump: Lump, mount: Lump, closes_loop: bool) -> Attachment:
    coupling = lump.couplings[mount]
    point, direction = coupling.axis.point, coupling.axis.direction
    if coupling.mover is None:
        direction = pointing_up(direction)
    elif coupling.mover not in lump.members:
        direction = -direction
    axis: Axis = tidy_axis(point, direction, lump.size)

    meetings = lump.borders[mount].meetings
    at_joint = [each for each in meetings if each.lines] or meetings
    ends = [part for each in at_joint for part in (each.one, each.other)]
    holder = max((part for part in ends if bodies.lump_of[part] is mount), default=mount.main)
    return Attachment(lump.main, holder, coupling._replace(axis=axis), closes_loop)
