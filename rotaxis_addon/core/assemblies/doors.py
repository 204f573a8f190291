"""Choose the line on which a door hangs: its knuckles, or the edge opposite its handle or stay."""

from typing import NamedTuple

import numpy as np

from ..geometry import Axis
from ..inputs import Array
from .bodies import Bodies, Coupling, Lump, Sort
from .facing import Facing
from .fronts import OFF_CENTRE, Front
from .panels import Panel
from .round_parts import is_slender, own_axis
from .shared_lines import is_one_pin

_RIM = 0.07  # Of the panel's size: how far from its edge a knuckle or the frame may be.
_PARALLEL = 0.999
OPEN = np.pi / 2


class Knuckles(NamedTuple):
    axis: Axis
    lumps: list[Lump]  # Loose barrels, which go with the door.
    mount: Lump | None = None  # What the door shares a pin with, if it does.


def pin_of(front: Front) -> Knuckles | None:
    """Return a pin that the door shares with its frame, at the edge opposite its handle."""
    for other, coupling in front.lumps[0].couplings.items():
        is_at_edge = coupling.sort is Sort.PIN and _is_at_edge(front.panel, coupling.axis)
        if is_at_edge and _is_opposite(front, coupling.axis):
            return Knuckles(coupling.axis, [], other)
    return None


def barrels_of(bodies: Bodies, lump: Lump, panel: Panel) -> Knuckles | None:
    """Return the plain rods along one edge of a panel, which touch both it and something else."""
    barrels = {}
    for other, border in lump.borders.items():
        is_loose = not other.couplings and not bodies.is_anchored(other) and other.area < lump.area
        axis = own_axis(bodies, other) if is_loose and border.hold > 0.01 * other.area else None
        if axis and _is_at_edge(panel, axis) and is_slender(bodies, other, axis):
            beyond = [each for key, each in other.borders.items() if key.size > panel.size / 2]
            if sum(each.hold for each in beyond) - border.hold > 0.01 * other.area:
                barrels[other] = axis
    axes = list(barrels.values())
    # Legs and rails stand at several edges.
    if not axes or not all(is_one_pin(axes[0], each, panel.size / 100) for each in axes):
        return None
    low, high, radius = np.transpose([bodies.extents(each, axes[0]) for each in barrels])
    is_small = high.max() - low.min() < panel.size and radius.max() < _RIM * panel.size
    return Knuckles(axes[0], list(barrels)) if is_small else None


def stay_of(bodies: Bodies, front: Front) -> Axis | None:
    """Return the frame's pin of a stay: two small links from a flap, on parallel pins."""
    flap = front.lumps[0]
    if len(flap.couplings) != 1:
        return None
    ((link, first),) = flap.couplings.items()
    if np.abs(front.panel.frame[:2] @ first.axis.direction).max() < _PARALLEL:
        return None
    before, pin = flap, first
    for _ in range(2):
        onward = [each for each in link.couplings.items() if each[0] is not before]
        if len(onward) != 1 or link.area > flap.area / 5:
            return None
        before, (link, pin) = link, onward[0]
    return pin.axis if abs(pin.axis.direction @ first.axis.direction) > _PARALLEL else None


def door_coupling(
    bodies: Bodies, front: Front, knuckles: Knuckles | None, frame: Facing
) -> Coupling:
    """`frame` is the door's surface that faces what stands still."""
    panel = front.panel
    if knuckles:
        pin = front.lumps[0].couplings[knuckles.mount] if knuckles.mount else None
        return Coupling(Sort.DOOR, _opening(panel, knuckles.axis), bool(pin and pin.sure))

    if is_covered(panel, frame):  # It stands in grooves.
        return _sliding(bodies, front)
    stay = stay_of(bodies, front)
    if stay is not None:
        across = int(np.abs(panel.frame[:2] @ stay.direction).argmin())
        side = -np.sign(panel.local(stay.point)[across]) or 1
    elif front.handle is not None and np.abs(front.handle).max() > OFF_CENTRE:
        across = _across(front.handle, panel)
        side = -np.sign(front.handle[across])
    else:
        return _sliding(bodies, front)

    # A door that lies on its frame turns at its back, and one that is set into it at its face.
    local = panel.local(frame.from_behind().points)
    is_near = side * local[:, across] > panel.half[across] - _RIM * panel.size
    is_near &= np.abs(local[:, 1 - across]) < 0.8 * panel.half[1 - across]
    point = np.zeros(3)
    point[across] = side * panel.half[across]
    heights = local[is_near if is_near.any() else slice(None), 2]
    point[2] = np.clip(heights.max(), -front.depth, 0)
    axis = _opening(panel, Axis(panel.world(point), panel.frame[1 - across]))
    return Coupling(Sort.DOOR, axis, travel=OPEN)


def is_covered(panel: Panel, frame: Facing, side: int = 1) -> bool:
    """Say whether the frame lies before a panel at two opposite edges, or with −1 behind it."""
    covered = frame.take((side * frame.normals @ panel.frame[2] > 0.9) & ~frame.is_sunk)
    local = panel.local(covered.points)
    places = local[(np.abs(local[:, 2]) < panel.size / 200) | (side < 0), :2] / panel.half
    return bool(((places > 0.9).any(axis=0) & (places < -0.9).any(axis=0)).any())


def _across(handle: Array, panel: Panel) -> int:
    """Return the direction from the handle to the hinge. From a corner, it is the shorter one."""
    is_in_corner = np.abs(handle).min() > 1.5 * OFF_CENTRE
    if not is_in_corner:
        return int(np.abs(handle).argmax())
    is_long = panel.half.max() > 1.15 * panel.half.min()
    upright = np.abs(panel.frame[:2, 2])
    # A cupboard's door hangs upright even if it is wider than it is tall.
    if upright.max() > _PARALLEL and panel.half[upright.argmin()] < 1.5 * panel.half.min():
        return int(upright.argmin())
    return int(panel.half.argmin() if is_long else np.abs(handle).argmax())


def _sliding(bodies: Bodies, front: Front) -> Coupling:
    """A door slides toward where most of its frame is."""
    panel, lump = front.panel, front.lumps[0]
    frame = [other for other in lump.borders if other not in front.lumps]
    local = panel.local(bodies.specks(frame or [lump]).points)
    local = local[np.abs(local[:, 2]) < _RIM * panel.size, :2] / panel.half
    is_beside = np.abs(local[:, ::-1]) < 1.2
    beyond = np.hstack([is_beside & (local > 1.5), is_beside & (local < -1.5)]).sum(axis=0)
    best = int(beyond.argmax())
    way = panel.frame[best % 2] * (1 if best < 2 else -1)
    return Coupling(Sort.DRAWER, Axis(panel.middle, way), travel=2 * panel.half[best % 2])


def _is_at_edge(panel: Panel, axis: Axis) -> bool:
    along = np.abs(panel.frame[:2] @ axis.direction)
    across, local = along.argmin(), panel.local(axis.point)
    distance = np.hypot(abs(local[across]) - panel.half[across], local[2])
    return bool(along.max() > _PARALLEL and distance < _RIM * panel.size)


def _is_opposite(front: Front, axis: Axis) -> bool:
    across = np.abs(front.panel.frame[:2] @ axis.direction).argmin()
    return (
        front.handle is not None
        and front.handle[across] * front.panel.local(axis.point)[across] < 0
    )


def _opening(panel: Panel, axis: Axis) -> Axis:
    """Aim an axis so that the panel swings outward the positive way."""
    outward = np.cross(axis.direction, panel.middle - axis.point) @ panel.frame[2]
    return axis if outward > 0 else Axis(axis.point, -axis.direction)
