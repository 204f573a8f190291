"""Tell a door or a drawer from a board, a shelf or a box that only stands there."""

import numpy as np

from ..inputs import Array
from .bodies import Bodies, Lump
from .doors import Knuckles, is_covered, stay_of
from .facing import Facing, all_of
from .fronts import Front
from .guides import is_walled

_SPOTS = 0.6 * np.array([(0, 0, 0), (-1, -1, 0), (1, -1, 0), (-1, 1, 0), (1, 1, 0)])


def neighbours_of(bodies: Bodies, front: Front) -> dict[Lump, Facing]:
    """Return the front's surface that faces each of its neighbours."""
    facings: dict[Lump, list[Facing]] = {}
    for lump in front.lumps:
        for other, border in lump.borders.items():
            if other not in front.lumps and border.meetings:
                facings.setdefault(other, []).append(bodies.facing(lump, border.meetings))
    return {other: all_of(some) for other, some in facings.items()}


def opens(bodies: Bodies, front: Front, knuckles: Knuckles | None) -> bool:
    """Judge whether a front is a door or a drawer."""
    neighbours = neighbours_of(bodies, front)
    if not neighbours:
        return False
    around = all_of(list(neighbours.values()))
    if knuckles and knuckles.lumps:
        return True
    lump = front.lumps[0]
    joints = [other for other in lump.couplings if other not in front.lumps]
    if sum(other.area for other in neighbours) < lump.area / 2:
        return False
    if front.is_deep:
        return not joints and _is_drawer(bodies, front, around) and _is_in_view(bodies, front)
    if is_covered(front.panel, around) and not is_covered(front.panel, around, -1):
        return False  # This side lies against the door's stop.
    has_stay = stay_of(bodies, front) is not None
    if not knuckles and not has_stay and (joints or front.handle is None):
        return False
    # A top with a tap or a vase on it is no lid. This is where upright is a clue.
    is_lying = abs(front.panel.frame[2, 2]) > 0.99 and around.hold > 0.5 * around.areas.sum()
    if (is_lying or _is_shelf(bodies, front)) and not knuckles and not has_stay:
        return False
    return _covers_opening(front, around, 3 if knuckles else 2) and _is_in_view(bodies, front)


def _is_shelf(bodies: Bodies, front: Front) -> bool:
    """Say whether walls stand out before a panel at two opposite edges."""
    panel = front.panel
    walls = [other for other in front.lumps[0].borders if other not in front.lumps]
    start = panel.world(np.array([0, 0, panel.size / 6]))
    for way, half in zip(panel.frame, panel.half, strict=False):
        if rays_hit(
            bodies, walls, np.array([start, start]), np.array([way, -way]), 1.1 * half
        ).all():
            return True
    return False


def _covers_opening(front: Front, around: Facing, sides: int) -> bool:
    """Say whether its neighbours lie along at least so many of its sides, and not at its middle."""
    panel = front.panel
    places = panel.local(around.points)[:, :2] / panel.half
    is_central = (np.abs(places) < 0.6).all(axis=1) & (around.gaps < 0.02 * panel.size)
    if around.areas[is_central].sum() > 0.3 * 1.2**2 * panel.half.prod():
        return False
    is_beside = np.abs(places[:, ::-1]) < 0.7
    rims = np.hstack([is_beside & (places > 0.6), is_beside & (places < -0.6)])
    lengths = [np.ptp(places[rim, 1 - side % 2]) for side, rim in enumerate(rims.T) if rim.any()]
    return bool(np.sum(np.array(lengths) > 0.6) >= sides)


def _is_drawer(bodies: Bodies, front: Front, around: Facing) -> bool:
    """A drawer is a tray between walls. One with no handle must also have play."""
    panel = front.panel
    across = np.vstack([panel.frame[:2], -panel.frame[:2]])
    middle = panel.world(np.array([0, 0, -front.depth / 2]))
    is_wall = rays_hit(bodies, front.lumps, np.tile(middle, (4, 1)), across, panel.size)
    is_back = rays_hit(bodies, front.lumps, middle[None], -panel.frame[2:], front.depth)
    if is_wall.all() or not is_wall.any():
        return False
    beside = around.take(np.abs(around.normals @ panel.frame[2]) < 0.1)
    if front.handle is not None:
        return is_between(beside)
    has_play = beside.hold < 0.5 * beside.areas.sum() and not beside.is_sunk.any()
    return has_play and is_wall.sum() == 3 and is_back[0] and is_walled(beside, panel.frame[:2])


def is_between(walls: Facing) -> bool:
    """Say whether a good share of the specks look the opposite way to as many others."""
    normals = walls.normals[:: len(walls.normals) // 200 + 1]
    cosines = normals @ normals.T
    return bool(len(normals) and np.mean(cosines < -0.99) > 0.02)


def _is_in_view(bodies: Bodies, front: Front) -> bool:
    """Say whether there is room before a panel, as there is not before a shelf."""
    panel = front.panel
    starts = panel.world(_SPOTS * np.append(panel.half, 0))
    others = [lump for lump in bodies.lumps if lump not in front.lumps]
    ways = np.tile(panel.frame[2], (len(starts), 1))
    return rays_hit(bodies, others, starts, ways, 0.7 * panel.size).sum() < 3


def rays_hit(bodies: Bodies, lumps: list[Lump], starts: Array, ways: Array, reach: float) -> Array:
    """Say which rays hit any of the bodies."""
    is_hit = np.zeros(len(starts), dtype=bool)
    for part in (bodies.parts[member] for lump in lumps for member in lump.members):
        if part.size > reach / 10 and part.distances_to_box(starts).min() < reach:
            is_hit |= np.isfinite(part.cast(starts, ways, reach)[0])
    return is_hit
