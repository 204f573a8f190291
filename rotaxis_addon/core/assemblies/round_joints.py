"""Find a round joint between two bodies that touch, but share no circle. It is approximate."""

import numpy as np

from ..geometry import Axis, perpendiculars
from ..inputs import Array
from ..vectors import length
from .bodies import Bodies, Coupling, Lump, Sort
from .facing import Facing
from .joint_axes import Joint
from .round_parts import may_be_knob, own_axis
from .solids import body_from
from .welding import is_jammed

_FAINT, _FAINT_END = 0.0007, 0.002  # A round joint that scores less is chance.
_SMALLEST_LINK = 0.12  # Of its neighbour's size.
_HUB = 0.12  # Of the smaller part's size: what touches within this radius is at the joint.
_LYING = 0.01  # Of the smaller body's surface: so much in touch elsewhere is glued.


def round_joint(bodies: Bodies, small: Lump, large: Lump) -> Coupling | None:
    meetings = small.borders[large].meetings
    facing = bodies.facing(small, meetings)
    own = None if small.couplings else own_axis(bodies, small)
    if not facing.hold or (own and not may_be_knob(bodies, small, large, own)):
        return None
    if own and length(_spokes(facing, own)[1]) < small.size / 8:
        return Coupling(Sort.PIN, own)

    meeting = max(meetings, key=lambda each: each.hold)
    one, other = bodies.parts[meeting.one], bodies.parts[meeting.other]
    if meeting.size < _SMALLEST_LINK * max(one.size, other.size):
        return None
    best = Joint(body_from([one]), body_from([other])).round_axis
    if best is None or is_jammed(bodies, small, large, best.axis):
        return None
    if own and abs(own.direction @ best.axis.direction) < 0.99:
        return None

    radii = length(_spokes(facing, best.axis)[0])
    is_at_hub = np.average(radii, weights=facing.areas * facing.tightness) < _HUB * meeting.size
    is_on_joint = is_at_hub or _is_disc(facing, best.axis)
    if not is_on_joint and facing.take(~facing.is_sunk).hold > _LYING * small.area:
        return None
    # A post that only stands on a plate is glued to it.
    is_flat = np.abs(facing.normals @ best.axis.direction).min() > 0.9
    if is_flat and not small.couplings and radii.max() < _HUB * small.size:
        return None
    least = _FAINT if small.couplings or is_on_joint else _FAINT_END
    return Coupling(Sort.PIN, best.axis, best.sure) if best.score > least else None


def _spokes(facing: Facing, axis: Axis) -> tuple[Array, Array]:
    """Return the n×2 places of the specks about an axis, and the mean of those that touch."""
    spokes = (facing.points - axis.point) @ np.transpose(perpendiculars(axis.direction))
    return spokes, np.average(spokes, axis=0, weights=facing.areas * facing.tightness)


def _is_disc(facing: Facing, axis: Axis) -> bool:
    """Say whether two bodies touch on a disc or a ring about the axis."""
    spokes, mean = _spokes(facing, axis)
    weights, radii = facing.areas * facing.tightness, length(spokes)
    narrow, wide = np.linalg.eigvalsh((spokes.T * weights) @ spokes)
    is_even = length(mean) < np.average(radii, weights=weights) / 4 and narrow > 0.6 * wide
    # The outermost specks of a square patch are in its four corners.
    bearings = np.arctan2(*spokes[radii > 0.85 * radii.max()].T)
    return bool(is_even and abs(np.exp(4j * bearings).sum()) < 0.6 * len(bearings))
