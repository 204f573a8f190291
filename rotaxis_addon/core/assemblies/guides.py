"""Find the rail on which a body slides: it is guided on three sides, and still is after moving."""

import numpy as np

from ..geometry import Axis
from ..inputs import Array
from ..vectors import length, pointing_up
from .bodies import Bodies, Coupling, Lump, Sort
from .facing import Facing, gaps_to
from .meetings import Meeting

_ALONG = 0.1  # The cosine up to which a surface runs along the way.
_PLAY = 0.03  # Of the smaller part's size: a wall that is further away does not guide.
_A_SIDE = 0.04  # Of all that guides: so much makes a side, or a stop.
_ONE_SIDED = 0.85  # The length of the mean normal.
_SHORTEST = 0.4  # Of the width. A shorter guide would jam, as the edges of a board do.
_LEAST_TRAVEL = 0.5  # Of the guided length.
_LONG_RAIL = 2.0  # A rail is this many times as long as the guided surfaces are wide.
_SMALLEST_CARRIAGE = 0.05  # Of the rail's size. What is smaller is a nut in a slot.
_STILL_GUIDED, _STOPPED = 0.7, 0.15  # Shares of the specks.
_FEWEST_SPECKS, _MOST_SPECKS = 12, 80


def guide_between(bodies: Bodies, small: Lump, large: Lump) -> Coupling | None:
    meetings = small.borders[large].meetings
    facing = bodies.facing(small, meetings)
    chief = max(meetings, key=lambda meeting: meeting.facing.areas.sum())
    facing = facing.take((facing.gaps < _PLAY * chief.size) & ~facing.is_sunk)
    longer = max((bodies.parts[chief.one], bodies.parts[chief.other]), key=lambda part: part.size)
    if chief.size < _SMALLEST_CARRIAGE * longer.size:
        return None
    for frame in (np.roll(longer.frame, shift, axis=0) for shift in range(3)):
        way = frame[0]
        guiding = facing.take(np.abs(facing.normals @ way) < _ALONG)
        if len(guiding.points) < _FEWEST_SPECKS or not is_walled(guiding, frame[1:]):
            continue
        own = chief.facing.take(np.abs(chief.facing.normals @ way) < _ALONG)
        own = own.take((own.gaps < _PLAY * chief.size) & ~own.is_sunk)
        if len(own.points) < _FEWEST_SPECKS or _can_turn(guiding, way):
            continue
        # One part must grip the other. Boards that only stand between others are glued.
        if length(own.normals.mean(axis=0)) > _ONE_SIDED:
            continue
        span, widths = np.ptp(own.points @ way), np.ptp(guiding.points @ frame[1:].T, axis=0)
        if span < _SHORTEST * min(widths) or _is_cap(bodies, chief, way):
            continue
        travel = max(_LEAST_TRAVEL * span, _LONG_RAIL * min(widths) - span)
        sign = 1 if bodies.lump_of[chief.one] is small else -1
        for share in (1, -1, 0.5):  # The room may be ahead, behind, or half on each side.
            shifts = [travel * each * way for each in {share, share - np.sign(share)} - {0}]
            if all(
                _runs_on(bodies, chief, own, shift)
                and not _is_stopped(bodies, small, meetings, sign * shift)
                for shift in shifts
            ):
                return Coupling(Sort.RAIL, Axis(guiding.points.mean(axis=0), pointing_up(way)))
    return None


def track_of(bodies: Bodies, wheel: Lump, rail: Lump) -> tuple[Lump, Coupling] | None:
    """Return the carriage of a wheel, if it grips a rail between three or more that are alike."""
    if len(wheel.couplings) != 1:
        return None
    ((carriage, pin),) = wheel.couplings.items()
    sides = []
    for other, coupling in carriage.couplings.items():
        is_alike = abs(other.size / wheel.size - 1) < 0.1 and len(other.couplings) == 1
        if is_alike and coupling.sort is Sort.PIN and rail in other.borders:
            facing = bodies.facing(other, other.borders[rail].meetings)
            sides.append(facing.areas @ facing.normals)
    if len(sides) < 3 or np.min(np.array(sides) @ sides[0]) >= 0:
        return None
    chief = max(wheel.borders[rail].meetings, key=lambda meeting: meeting.hold)
    track = bodies.parts[chief.other if bodies.lump_of[chief.other] is rail else chief.one]
    way = track.frame[np.ptp(track.form.box, axis=0).argmax()]
    if abs(way @ pin.axis.direction) > _ALONG:
        return None
    return carriage, Coupling(Sort.RAIL, Axis(carriage.middle, way))


def is_walled(facing: Facing, across: Array) -> bool:
    """Say whether there are walls on three or four sides, along 2×3 directions."""
    sides = facing.areas @ (facing.normals @ np.vstack([across, -across]).T > 0.5)
    return bool(np.sum(sides > _A_SIDE * facing.areas.sum()) >= 3)


def _can_turn(guiding: Facing, way: Array) -> bool:
    """On one round rod, all the normals meet a line."""
    offsets = np.cross(guiding.points - guiding.points.mean(axis=0), way)
    moments = np.einsum("ni,ni->n", offsets, guiding.normals)
    unexplained = moments - guiding.normals @ np.linalg.lstsq(guiding.normals, moments, 0.1)[0]
    return bool(np.mean(unexplained**2) < 0.02 * np.mean(np.sum(offsets**2, axis=1)))


def _is_cap(bodies: Bodies, meeting: Meeting, way: Array) -> bool:
    """Say whether the shorter part has been pushed over the end of the longer one."""
    axis = Axis(bodies.parts[meeting.one].middle, way)
    spans = [bodies.parts[part].extents(axis)[:2] for part in (meeting.one, meeting.other)]
    (low, high), (first, last) = sorted(spans, key=lambda span: span[1] - span[0])
    return 0.02 < max(first - low, high - last) / (high - low) < 0.3


def _is_stopped(bodies: Bodies, small: Lump, meetings: list[Meeting], shift: Array) -> bool:
    """Say whether the parts that meet would run into each other, if the small body moved so."""
    travel = float(np.linalg.norm(shift))
    for meeting in sorted(meetings, key=lambda each: -each.facing.areas.sum())[:4]:
        way = shift / travel * (1 if bodies.lump_of[meeting.one] is small else -1)
        specks = bodies.parts[meeting.one].specks()
        starts = specks.take(specks.normals @ way > 0.7).thinned(_MOST_SPECKS).points
        starts = starts - _PLAY / 10 * meeting.size * way
        distances, _ = bodies.parts[meeting.other].cast(
            starts, np.tile(way, (len(starts), 1)), travel
        )
        if np.isfinite(distances).sum() > _STOPPED * len(starts):
            return True
    return False


def _runs_on(bodies: Bodies, meeting: Meeting, guiding: Facing, shift: Array) -> bool:
    """Say whether either surface goes on as it is, if the meeting's first part moves so."""
    some = guiding.take(np.linspace(0, len(guiding.points) - 1, _MOST_SPECKS).astype(int))
    for part, side, sign in ((meeting.other, some, 1), (meeting.one, some.from_behind(), -1)):
        gaps, _ = gaps_to(
            bodies.parts[part], side.points + sign * shift, side.normals, meeting.size
        )
        if np.mean(np.abs(gaps - side.gaps) < 0.1 * _PLAY * meeting.size) > _STILL_GUIDED:
            return True
    return False
