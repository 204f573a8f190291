"""Judge two bodies by the lines that they share: one line is a hinge, and two are no joint."""

import math

import numpy as np

from ..geometry import Axis
from ..inputs import TINY
from ..vectors import length
from .bodies import Bodies, Border, Coupling, Lump, Sort
from .meetings import NEAR_CIRCLES
from .shared_lines import SharedLine, is_one_pin
from .solids import Part

_MOST_LINES = 30
_PARALLEL = math.cos(math.radians(2))
_JAMMED_CONTACT = 0.06  # Of what faces the other body: so much in the way stops a turn.
_JAMMED = 0.004, 0.015  # The least and the most that this takes, of the smaller body's surface.
_STRAY = 6  # A lone line that weighs so many times less than the best one is chance.
_KNUCKLE_LEAD = 2.5
_WIDEST_DISC = 0.42  # Of its part's size. A wider one is the outline of a round plate.
_SMALL_RING = 0.13  # Of the smaller part's size.
_SURE_TILT, _SURE_ARC = math.radians(0.25), math.radians(120)
_SURE_GAP, _SURE_SHIFT = 0.1, 0.003  # Of the smaller body's size.


def judge_lines(bodies: Bodies) -> None:
    """Weld or couple the bodies whose border has changed, until none changes any more."""
    while bodies.unjudged:
        waiting, bodies.unjudged = bodies.unjudged, []
        judged = set()
        for numbers in waiting:
            small, large = sorted((bodies.lump_of[each] for each in numbers), key=_area)
            border = small.borders.get(large)
            if border is None or border.is_settled or border in judged:
                continue
            judged.add(border)
            border.coupling, is_rigid = _verdict(bodies, small, large)
            if is_rigid:
                bodies.weld(small, large)


def _verdict(bodies: Bodies, small: Lump, large: Lump) -> tuple[Coupling | None, bool]:
    """Return the joint, and whether the two are shown to be rigid. It may be neither."""
    border = small.borders[large]
    lines = lines_of(border)
    balls = [meeting.ball for meeting in border.meetings if meeting.ball]
    if len(balls) == 1 and all(_runs_through(line, balls[0]) for line in lines):
        return Coupling(Sort.BALL, balls[0]), False
    if not lines or (len(lines) > 1 and all(line.is_open for line in lines)):
        return None, False  # It may be a carriage on its rods.
    coupling = _coupling(bodies, small, large, lines)
    return coupling, coupling is None and (len(lines) > 1 or _has_snug_line(border))


def lines_of(border: Border) -> list[SharedLine]:
    """Return the different lines, the weightiest first. Their weights are lengths here."""
    snug: list[SharedLine] = []
    loose: list[SharedLine] = []
    for meeting in border.meetings:
        for line in meeting.lines:
            is_snug = line.gap < NEAR_CIRCLES * meeting.size
            (snug if is_snug else loose).append(line._replace(weight=line.weight * meeting.size))
    if not snug and not loose:
        return []
    # Circles with room between them may be only a neck in its collar. They overrule no others.
    way = max(snug or loose, key=lambda line: line.weight).axis.direction
    found = snug + [line for line in loose if abs(line.axis.direction @ way) > _PARALLEL]
    lines: list[SharedLine] = []
    for line in sorted(found, key=lambda line: -line.weight):
        if not any(is_one_pin(line.axis, each.axis, _play(line, each)) for each in lines):
            lines.append(line)
        if len(lines) == _MOST_LINES:
            break
    return lines


def is_jammed(bodies: Bodies, small: Lump, large: Lump, axis: Axis) -> bool:
    """Say whether the two bodies' surfaces stop a turn both ways."""
    facing = bodies.facing(small, small.borders[large].meetings)
    area = min(facing.in_the_way(axis))
    needed = np.clip(_JAMMED_CONTACT * facing.areas.sum() / max(small.area, TINY), *_JAMMED)
    return bool(area > needed * small.area)


def _has_snug_line(border: Border) -> bool:
    meetings = border.meetings
    return any(line.gap < NEAR_CIRCLES * each.size for each in meetings for line in each.lines)


def _area(lump: Lump) -> tuple[float, int]:
    return lump.area, lump.main


def _runs_through(line: SharedLine, ball: Axis) -> bool:
    return bool(length(np.cross(ball.point - line.axis.point, line.axis.direction)) < line.bore)


def _play(one: SharedLine, other: SharedLine) -> float:
    return min(one.bore, other.bore) / 3 + one.shift + other.shift


def _coupling(bodies: Bodies, small: Lump, large: Lump, lines: list[SharedLine]) -> Coupling | None:
    best, *others = lines
    size = min(small.size, large.size)
    is_exact = best.tilt < _SURE_TILT and best.arc > _SURE_ARC
    is_exact &= best.gap < _SURE_GAP * size and best.shift < _SURE_SHIFT * size
    coupling = Coupling(Sort.PIN, best.axis, bool(is_exact), best.bore, best.is_open)

    is_stray = len(others) == 1 and best.weight > _STRAY * others[0].weight
    if others and not is_stray and not _is_shut_hinge(small.borders[large], best, others):
        axis = _middle_of_ring(bodies, small.borders[large], lines)
        if axis is None:
            return None
        ring = float(length(np.cross(others[0].axis.point - axis.point, axis.direction)))
        coupling = coupling._replace(axis=axis, bore=max(ring, best.bore), is_bolted=True)
    return None if is_jammed(bodies, small, large, coupling.axis) else coupling


def _is_shut_hinge(border: Border, knuckles: SharedLine, holes: list[SharedLine]) -> bool:
    """The screw holes in the two leaves of a shut hinge line up, but nothing goes through both."""
    is_across = all(abs(hole.axis.direction @ knuckles.axis.direction) < 0.1 for hole in holes)
    is_fainter = knuckles.weight > _KNUCKLE_LEAD * holes[0].weight
    with_holes = [
        meeting
        for meeting in border.meetings
        if any(abs(line.axis.direction @ knuckles.axis.direction) < 0.1 for line in meeting.lines)
    ]
    return is_across and is_fainter and len(with_holes) == 1


def _middle_of_ring(bodies: Bodies, border: Border, lines: list[SharedLine]) -> Axis | None:
    """Return the axis of a disc that has all the lines in it, as a servo's horn has its screws.

    The disc is modelled as a piece of the servo, but it is there to turn.
    """
    best = lines[0].axis
    if any(abs(line.axis.direction @ best.direction) < _PARALLEL for line in lines):
        return None
    points = np.array([line.axis.point for line in lines])
    middles = [best, Axis(points.mean(axis=0), best.direction)]
    meetings = [meeting for meeting in border.meetings if meeting.lines][:_MOST_LINES]
    for middle in middles:
        radii = length(np.cross(points - middle.point, middle.direction))
        ring = float(radii.max())
        is_even = len(lines) > 3 and np.sort(radii)[1] > 0.95 * ring and radii.min() < ring / 20
        if is_even and ring < _SMALL_RING * max(meeting.size for meeting in meetings):
            return middle  # The disc itself may have lost its circles.
        for meeting in meetings:
            one, other = bodies.parts[meeting.one], bodies.parts[meeting.other]
            if _has_disc(one, other, middle, ring) or _has_disc(other, one, middle, ring):
                return middle
    return None


def _has_disc(part: Part, partner: Part, axis: Axis, ring: float) -> bool:
    circles = part.circles
    is_disc = length(np.cross(circles.centers - axis.point, axis.direction)) < ring / 20
    is_disc &= np.abs(circles.normals @ axis.direction) > _PARALLEL
    is_disc &= (circles.radii > ring) & (circles.radii < min(3 * ring, _WIDEST_DISC * part.size))
    is_disc &= (circles.arcs > 0.8 * math.pi) & (partner.distances_to_box(circles.centers) < ring)
    return bool(is_disc.any())
