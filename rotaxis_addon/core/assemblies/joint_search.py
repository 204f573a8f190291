"""Find an assembly's joints, on the rule that everything is rigid unless shown otherwise."""

from collections.abc import Callable, Generator, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..inputs import TINY, Array
from ..vectors import length
from .bodies import Bodies, Coupling, Sort
from .furniture import find_baskets, find_doors_and_drawers, find_lid
from .joint_axes import Clue, Joint
from .joint_tree import Attachment, attachments_of
from .meetings import Meeting, meeting_of
from .near_pairs import box_gaps, close_pairs
from .panels import join_framed_panels
from .rigid_loops import flatten_loops, weld_rigid_loops
from .round_parts import seat_fasteners, seat_small_ends, seat_spacers
from .solids import Part, body_from
from .touching import glue_firm_contacts, join_islands, join_loose_contacts
from .welding import judge_lines

_READ, _MEASURED = 0.2, 0.85  # The shares of the work that are done after these steps.
_SMALL = 0.25  # Of its mount's size. No hinge is guessed for a knob or a screw.


class Assembly(NamedTuple):
    """n parts, of which the first is the base."""

    boxes: Array  # n×2×3: their bounds.
    part_at: Callable[[int], Part]  # Asked only about parts that are close to another.
    jointed: dict[int, int]  # The parts that have a joint already, each with its mount.
    guesses: bool = False  # If no joint is found, take the best axis of each two parts that meet.


class Mechanism(NamedTuple):
    """Its numbers are places in the assembly."""

    leaders: list[int]  # For each part, the one that stands for its body.
    attachments: Sequence[Attachment] = ()  # From the base outward, and then around loops.
    fasteners: int = 0  # How many loose screws, nuts and the like there are.


def search(assembly: Assembly) -> Generator[float, None, Mechanism]:
    """Work in short steps, and yield the share that is done after each."""
    pairs = close_pairs(assembly.boxes)
    jointed = assembly.jointed
    if not pairs:
        return Mechanism([each if each in jointed else 0 for each in range(len(assembly.boxes))])
    anchors = {0, *jointed, *jointed.values()}
    wanted = sorted({*anchors, *np.ravel(pairs).tolist()})
    parts: dict[int, Part] = {}
    for place in wanted:
        yield _READ * len(parts) / len(wanted)
        parts[place] = assembly.part_at(place)
    # Faces with no area face nothing.
    wanted = [each for each in wanted if parts[each].area or each in anchors]
    parts = {place: parts[place] for place in wanted}
    pairs = [pair for pair in pairs if all(each in parts and parts[each].area for each in pair)]

    places = _in_order(parts)
    number_of = {place: number for number, place in enumerate(places)}
    ordered = [parts[place] for place in places]
    meetings = []
    numbered = sorted(sorted((number_of[one], number_of[other])) for one, other in pairs)
    for done, (one, other) in enumerate(numbered):
        yield _READ + (_MEASURED - _READ) * done / len(pairs)
        meetings.append(meeting_of(ordered[one], ordered[other], (one, other)))

    bodies = Bodies(ordered, [each for each in meetings if each], number_of[0])
    for place, mount in jointed.items():
        bodies.keep_joint(number_of[place], number_of[mount])
    for _ in _gather(bodies):
        yield _MEASURED
    flatten_loops(bodies)
    attachments = attachments_of(bodies)
    leaders = {place: places[bodies.leader_of(number_of[place])] for place in wanted}
    if len(assembly.boxes) == 2 and not jointed:
        attachments = _as_pair(ordered, number_of[1], number_of[0], attachments)
        leaders[1] = 1 if attachments else 0
    elif assembly.guesses and not attachments:
        attachments = _guesses(bodies, [each for each in meetings if each])
        leaders |= {places[each.body]: places[each.body] for each in attachments}

    # What is far from all the others rides on the nearest.
    for place in set(range(len(assembly.boxes))) - set(wanted):
        gaps = box_gaps(assembly.boxes[wanted], assembly.boxes[place])
        leaders[place] = leaders[wanted[gaps.argmin()]]
    return Mechanism(
        [leaders[place] for place in range(len(leaders))],
        [each._replace(body=places[each.body], mount=places[each.mount]) for each in attachments],
        bodies.fasteners,
    )


def _in_order(parts: dict[int, Part]) -> list[int]:
    """Sort the parts by their surface, and equal ones by place, so that no name or order counts."""
    base = parts[0]

    def key(place: int) -> tuple[float, ...]:
        part = parts[place]
        offset = (part.middle - base.middle) / max(base.size, TINY)
        area = np.log(max(part.area, TINY) / max(base.area, TINY))
        return round(area, 4), *np.round([length(offset), *base.frame @ offset], 4)

    return sorted(parts, key=key)


def _gather(bodies: Bodies) -> Iterator[None]:
    """Apply the rules, the most telling first."""
    yield from _settle(bodies)
    join_framed_panels(bodies)
    yield from find_doors_and_drawers(bodies)
    find_lid(bodies)
    yield from glue_firm_contacts(bodies)
    yield from _settle(bodies)
    yield from find_doors_and_drawers(bodies)  # A door of several boards is one body only now.
    find_baskets(bodies)
    yield from join_loose_contacts(bodies)
    join_islands(bodies)
    yield from _settle(bodies)
    seat_spacers(bodies)
    seat_small_ends(bodies)
    yield from _settle(bodies)


def _settle(bodies: Bodies) -> Iterator[None]:
    """Draw the consequences of the last welds, until there are none."""
    judge_lines(bodies)
    while seat_fasteners(bodies) or weld_rigid_loops(bodies):
        judge_lines(bodies)
        yield


def _guesses(bodies: Bodies, meetings: list[Meeting]) -> list[Attachment]:
    """Hinge each large part to the first one that it meets, going outward from the base."""
    base = bodies.leader_of(bodies.base.main)
    found: list[Attachment] = []
    reached = [base, *bodies.known]
    for mount in reached:  # The loop goes on into what it adds.
        for meeting in meetings:
            others = {meeting.one, meeting.other} - set(reached)
            if others and mount in (meeting.one, meeting.other):
                (part,) = others
                reached.append(part)
                is_large = bodies.parts[part].size > _SMALL * bodies.parts[mount].size
                if is_large and not meeting.lines:  # Lines have been judged, and found rigid.
                    found += _as_pair(bodies.parts, part, mount, [])
    return found


def _as_pair(parts: list[Part], part: int, base: int, found: list[Attachment]) -> list[Attachment]:
    """Whoever gives just two parts says that they are jointed, so the best axis is enough."""
    if found and found[0].coupling.sort.slides:
        return found
    best = Joint(body_from([parts[part]]), body_from([parts[base]])).best
    if best is None:
        return found
    coupling = Coupling(Sort.DOOR if best.clue is Clue.EDGE else Sort.PIN, best.axis, best.sure)
    return [Attachment(part, base, coupling, closes_loop=False)]
