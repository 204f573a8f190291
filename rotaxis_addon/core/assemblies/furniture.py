"""Find doors and drawers, whose hinges and runners are seldom modelled."""

from collections.abc import Iterator

import numpy as np

from ..geometry import Axis
from ..inputs import Array
from ..vectors import length
from .bodies import Bodies, Coupling, Lump, Sort
from .doors import Knuckles, barrels_of, door_coupling, pin_of, stay_of
from .facing import Facing, all_of
from .fronts import Front, front_of
from .guides import is_walled
from .panels import Panel, panels_of
from .round_parts import own_axis

_SMALLEST = 0.04  # Of the whole assembly's size.
_SPOTS = np.array([(0, 0, 0.0), (-1, -1, 0), (1, -1, 0), (-1, 1, 0), (1, 1, 0)]) * 0.6


def find_doors_and_drawers(bodies: Bodies) -> Iterator[None]:
    middles = np.array([part.middle for part in bodies.parts])
    whole = max(2 * length(middles - middles.mean(axis=0)).max(), bodies.base.size)
    taken = {bodies.base, *bodies.movers}
    found = []
    for lump in sorted(bodies.lumps, key=lambda lump: -lump.area):
        if (
            lump in taken
            or not lump.area
            or lump.size <= _SMALLEST * whole
            or own_axis(bodies, lump)
        ):
            continue
        yield
        rows = np.flatnonzero(length(middles - lump.middle) < 4 * lump.size)
        near = list(dict.fromkeys(bodies.lump_of[row] for row in rows))
        near = [each for each in near if each not in taken]
        fronts = [_front(bodies, lump, panel, near) for panel in panels_of(bodies, lump)]
        fronts.sort(key=lambda each: (each[0].handle is None, -each[0].panel.size))
        for front, knuckles in fronts:
            if _opens(bodies, front, knuckles):
                found.append((front, knuckles))
                taken.update(front.lumps)
                break

    # Only now is it known which neighbours are the frame, and which are other doors.
    taken.remove(bodies.base)
    hung = []
    for front, knuckles in found:
        frame = {key: each for key, each in _around(bodies, front).items() if key not in taken}
        if frame:
            coupling = _coupling(bodies, front, knuckles, all_of(list(frame.values())))
            mount = max(frame, key=lambda other: frame[other].areas.sum())
            hung.append((front, knuckles.mount or mount if knuckles else mount, coupling))
    for front, mount, coupling in hung:
        lump = front.lumps[0]
        for other in front.lumps[1:]:
            bodies.weld(lump, other)
        lump, mount = bodies.lump_of[lump.main], bodies.lump_of[mount.main]
        if lump is not mount:
            bodies.couple(lump, mount, coupling._replace(mover=lump.main))


def find_baskets(bodies: Bodies) -> None:
    """A basket that hangs between the walls behind a door comes out through that door."""
    for door in sorted(bodies.movers, key=lambda lump: lump.main):
        frame = next((key for key, each in door.couplings.items() if each.sort is Sort.DOOR), None)
        if frame is None:
            continue
        directions = bodies.parts[door.main].frame
        out = directions[np.ptp(bodies.parts[door.main].form.box, axis=0).argmin()]
        for lump, border in list(frame.borders.items()):
            is_loose = not lump.couplings and not bodies.is_anchored(lump) and border.meetings
            if not is_loose or lump.size < door.size / 3:
                continue
            way = out * np.sign((door.middle - lump.middle) @ out)
            is_behind = _hits(bodies, [door], lump.middle[None], way[None], lump.size)[0]
            walls = bodies.facing(lump, border.meetings)
            walls = walls.take(np.abs(walls.normals @ way) < 0.1)
            # A shelf is flat, and a lining lies against the walls with much of its surface.
            thin, _, wide = np.linalg.eigvalsh(lump.spread)
            is_basket = thin > 0.02 * wide and walls.areas.sum() < 0.1 * lump.area
            if is_behind and _is_between(walls) and is_basket:
                low, high, _ = bodies.extents(lump, Axis(lump.middle, way))
                axis = Axis(lump.middle, way)
                bodies.couple(
                    lump, frame, Coupling(Sort.DRAWER, axis, mover=lump.main, travel=high - low)
                )


def _front(
    bodies: Bodies, lump: Lump, panel: Panel, near: list[Lump]
) -> tuple[Front, Knuckles | None]:
    barrels = barrels_of(bodies, lump, panel)
    loose = [each for each in barrels.lumps if each in near] if barrels else []
    front = front_of(bodies, lump, panel, [each for each in near if each not in loose])
    if front.is_deep:
        return front, None
    return front._replace(lumps=front.lumps + loose), barrels if loose else pin_of(front)


def _around(bodies: Bodies, front: Front) -> dict[Lump, Facing]:
    """Return the front's surface that faces each of its neighbours."""
    facings: dict[Lump, list[Facing]] = {}
    for lump in front.lumps:
        for other, border in lump.borders.items():
            if other not in front.lumps and border.meetings:
                facings.setdefault(other, []).append(bodies.facing(lump, border.meetings))
    return {other: all_of(some) for other, some in facings.items()}


def _opens(bodies: Bodies, front: Front, knuckles: Knuckles | None) -> bool:
    neighbours = _around(bodies, front)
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
        if _hits(bodies, walls, np.array([start, start]), np.array([way, -way]), 1.1 * half).all():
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
    is_wall = _hits(bodies, front.lumps, np.tile(middle, (4, 1)), across, panel.size)
    is_back = _hits(bodies, front.lumps, middle[None], -panel.frame[2:], front.depth)
    if is_wall.all() or not is_wall.any():
        return False
    beside = around.take(np.abs(around.normals @ panel.frame[2]) < 0.1)
    if front.handle is not None:
        return _is_between(beside)
    has_play = beside.hold < 0.5 * beside.areas.sum() and not beside.is_sunk.any()
    return has_play and is_wall.sum() == 3 and is_back[0] and is_walled(beside, panel.frame[:2])


def _is_between(walls: Facing) -> bool:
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
    return _hits(bodies, others, starts, ways, 0.7 * panel.size).sum() < 3


def _hits(bodies: Bodies, lumps: list[Lump], starts: Array, ways: Array, reach: float) -> Array:
    """Say which rays hit any of the bodies."""
    is_hit = np.zeros(len(starts), dtype=bool)
    for part in (bodies.parts[member] for lump in lumps for member in lump.members):
        if part.size > reach / 10 and part.distances_to_box(starts).min() < reach:
            is_hit |= np.isfinite(part.cast(starts, ways, reach)[0])
    return is_hit


def _coupling(bodies: Bodies, front: Front, knuckles: Knuckles | None, frame: Facing) -> Coupling:
    if not front.is_deep:
        return door_coupling(bodies, front, knuckles, frame)
    axis = Axis(front.panel.middle, front.panel.frame[2])
    return Coupling(Sort.DRAWER, axis, travel=front.depth)
