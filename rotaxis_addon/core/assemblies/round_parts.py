"""Tell the round parts that turn, such as wheels and knobs, from screws, washers and bearings."""

import numpy as np

from ..geometry import Axis
from ..vectors import dot, length, unit
from .bodies import Bodies, Coupling, Lump, Sort
from .shared_lines import is_one_pin
from .welding import judge_lines

_SLENDER = 2.4  # A pin is longer than this many radii.
_WHEEL, _THIN_WHEEL = 2.6, 3.6  # Radius over bore. A screw's head, a nut and a washer have less.
_THIN = 0.4  # Length over radius.
_LARGE = 0.1  # Of the holder's size: what has such a radius is a link, whatever its bore.
_SMALLEST_KNOB = 0.02  # Of the holder's size: the least radius, where no bore is modelled.
_BURIED = 0.55  # With this share of its surface against the holder, it is a bush or a magnet.
_SMALL_END = 0.25  # Of the holder's size.
_FLAT_SIDE = 0.45  # The cosine between a normal and the way round. No facet has as much.
_BALL = 0.9  # Of the radius: how far from its middle a ball's faces are, at least.


def is_round_on(lump: Lump, axis: Axis) -> bool:
    """Say whether a body's surface is spread evenly round an axis. A gear's is, and a nut's."""
    across = np.eye(3) - np.outer(axis.direction, axis.direction)
    _, narrow, wide = np.linalg.eigvalsh(across @ lump.spread @ across)
    off_axis = length(across @ (lump.middle - axis.point))
    return bool(off_axis**2 < 0.015 * wide and narrow > 0.8 * wide)


def own_axis(bodies: Bodies, lump: Lump) -> Axis | None:
    """Return the axis of a body that is round by itself."""
    part = bodies.parts[lump.main]
    if not len(part.circles.radii):
        return None
    circles = part.circles.take(np.argsort(-part.circles.weights, kind="stable")[:3])
    for center, normal, radius in zip(circles.centers, circles.normals, circles.radii, strict=True):
        axis = Axis(center + ((lump.middle - center) @ normal) * normal, normal)
        if is_round_on(lump, axis) and radius > 0.8 * part.extents(axis)[2]:
            specks = part.specks(200)
            paths = unit(np.cross(axis.direction, specks.points - axis.point), (0, 0, 0))
            if np.mean(np.abs(dot(paths, specks.normals)) > _FLAT_SIDE) < 0.08:
                return axis
    return None


def is_slender(bodies: Bodies, lump: Lump, axis: Axis) -> bool:
    low, high, radius = bodies.extents(lump, axis)
    return high - low > _SLENDER * radius


def is_ball(bodies: Bodies, lump: Lump) -> bool:
    """Say whether a body is a plain ball, as a foot or a knob may be. It has no one axis."""
    specks = bodies.specks([lump], 200)
    distances = np.abs(dot(specks.points - lump.middle, specks.normals))
    is_whole = np.linalg.eigvalsh(lump.spread)[0] > 0.25 * np.trace(lump.spread)
    return bool(is_whole and distances.min() > _BALL * lump.size / 2)


def seat_fasteners(bodies: Bodies) -> bool:
    """Weld each pin, screw, nut and bearing to one of the bodies on its line, the thinnest first.

    The others on that line then share it with that body. Returns whether there were any.
    """
    found = []
    for lump in bodies.lumps:
        axis = _only_line(bodies, lump)
        if axis is not None:
            found.append((not is_slender(bodies, lump, axis), bodies.extents(lump, axis)[2], lump))
    count = 0
    for _, _, lump in sorted(found, key=lambda each: each[:2]):
        axis = _only_line(bodies, lump) if bodies.has(lump) else None
        if axis is not None and not _turns(bodies, lump, axis):
            count += bodies.weld(lump, _seat_of(bodies, lump, axis))
    bodies.fasteners += count
    return count > 0


def seat_spacers(bodies: Bodies) -> None:
    """Weld the round bodies that lie between two others on one line, as a servo's horn does."""
    for lump in bodies.lumps:
        axis = _only_line(bodies, lump) if bodies.has(lump) else None
        if axis is not None and len(lump.couplings) > 1:
            bodies.weld(lump, _seat_of(bodies, lump, axis))
    for one, other, border in list(bodies.pairs()):
        if border.coupling and all(_is_rod_end(each, border.coupling) for each in (one, other)):
            bodies.weld(one, other)
    judge_lines(bodies)


def seat_small_ends(bodies: Bodies) -> None:
    """Weld what hangs on one screw and carries nothing, such as a clip, and any foot."""
    for lump in bodies.lumps:
        if len(lump.couplings) != 1 or bodies.is_anchored(lump):
            continue
        ((holder, coupling),) = lump.couplings.items()
        if coupling.sort not in (Sort.PIN, Sort.BALL):
            continue
        if is_ball(bodies, lump) and not coupling.sure:
            is_fixed = True
        elif is_round_on(lump, coupling.axis):
            is_fixed = _is_foot(bodies, lump, holder, coupling.axis)
            lump.borders[holder].coupling = coupling._replace(sure=False)
        else:
            is_fixed = _is_clipped_on(bodies, lump, holder, coupling)
        if is_fixed:
            bodies.weld(lump, holder)


def may_be_knob(bodies: Bodies, lump: Lump, holder: Lump, axis: Axis) -> bool:
    """Judge a round body that only touches its holder: a wheel or a knob with no bore modelled."""
    is_fixed = is_slender(bodies, lump, axis) or _is_buried(bodies, lump)
    return not is_fixed and bodies.extents(lump, axis)[2] > _SMALLEST_KNOB * holder.size


def _pins_of(lump: Lump) -> dict[Lump, Coupling]:
    """Return a body's couplings, but for a socket: a ball stays on its screw."""
    return {other: each for other, each in lump.couplings.items() if each.sort is not Sort.BALL}


def _only_line(bodies: Bodies, lump: Lump) -> Axis | None:
    """Return the line on which a body is round, if all its joints are there."""
    couplings = list(_pins_of(lump).values())
    if not couplings or bodies.is_anchored(lump):
        return None
    axis = couplings[0].axis
    for each in couplings:
        if each.sort is not Sort.PIN or not is_one_pin(each.axis, axis, each.bore / 2):
            return None
    return axis if is_round_on(lump, axis) else None


def _turns(bodies: Bodies, lump: Lump, axis: Axis) -> bool:
    """Judge whether a round body is a wheel or a link, and not a fastener."""
    if len(_pins_of(lump)) < len(lump.couplings):
        return False
    if any(not coupling.bore for coupling in lump.couplings.values()):
        return True  # It has been judged as a knob.
    low, high, radius = bodies.extents(lump, axis)
    bore = min(coupling.bore for coupling in lump.couplings.values())
    if _is_buried(bodies, lump) or _is_square_nut(bodies, lump):
        return False
    if radius > bore * (_THIN_WHEEL if high - low < _THIN * radius else _WHEEL):
        return True
    holder = max(other.size for other in lump.couplings)
    is_bolted = any(coupling.is_bolted for coupling in lump.couplings.values())
    return radius > (2 if is_bolted else 1) * _LARGE * holder and not is_slender(bodies, lump, axis)


def _is_square_nut(bodies: Bodies, lump: Lump) -> bool:
    """Say whether a small body is a block, as a nut in a slot is: flat on all six sides."""
    part = bodies.parts[lump.main]
    is_flat = np.abs(part.specks(200).normals @ part.frame.T).max(axis=1) > 0.999
    circles = part.circles.radii.max(initial=0)
    is_small = lump.size < max(other.size for other in lump.couplings) / 2
    return bool(is_small and is_flat.mean() > 0.8 and circles < 0.3 * part.size)


def _is_buried(bodies: Bodies, lump: Lump) -> bool:
    return sum(border.hold for border in lump.borders.values()) > _BURIED * lump.area


def _seat_of(bodies: Bodies, lump: Lump, axis: Axis) -> Lump:
    """Choose the body with which a round one moves."""
    is_pin = is_slender(bodies, lump, axis)

    def firmness(other: Lump) -> tuple[bool, bool, bool, float]:
        coupling = lump.couplings[other]
        is_round = is_round_on(other, axis) and other is not bodies.base
        if is_pin:  # A pin stands in the frame, and the roller turns on it.
            return coupling.is_bolted, not is_round, not coupling.is_open, other.area
        is_tyre = is_round and other.size > lump.size
        return coupling.is_bolted, is_tyre, not coupling.is_open, lump.borders[other].hold

    return max(_pins_of(lump), key=firmness)


def _is_rod_end(lump: Lump, thread: Coupling) -> bool:
    """Say whether a body's only other joint is a ball on this line, as on a push rod."""
    others = [each for each in lump.couplings.values() if each is not thread]
    if len(others) != 1 or others[0].sort is not Sort.BALL:
        return False
    apart = np.cross(others[0].axis.point - thread.axis.point, thread.axis.direction)
    return bool(length(apart) < thread.bore)


def _is_foot(bodies: Bodies, lump: Lump, holder: Lump, axis: Axis) -> bool:
    """A foot is small and upright, and its holder stands on it."""
    if abs(axis.direction[2]) < 0.999 or lump.size > _SMALL_END * holder.size:
        return False
    up = Axis(axis.point, (0, 0, 1))
    return bodies.extents(lump, up)[0] < bodies.extents(holder, up)[0] + lump.size / 100


def _is_clipped_on(bodies: Bodies, lump: Lump, holder: Lump, coupling: Coupling) -> bool:
    meetings = lump.borders[holder].meetings
    ends = [part for meeting in meetings for part in (meeting.one, meeting.other)]
    seat = max(bodies.parts[part].size for part in ends)  # The part that it lies on.
    is_screw = coupling.bore < 0.06 * lump.size or coupling.bore < 0.02 * seat
    facing = bodies.facing(lump, meetings)
    is_flat = np.abs(facing.normals @ coupling.axis.direction) > 0.9
    is_clamped = facing.take(is_flat).hold > 0.04 * lump.area
    is_small = lump.size < min(_SMALL_END * holder.size, seat / 2)
    return is_small and is_screw and is_clamped and not coupling.is_bolted
