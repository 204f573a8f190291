"""Find doors, lids and drawers, whose hinges and runners are seldom modelled."""

from collections.abc import Iterator

import numpy as np

from ..geometry import Axis
from ..vectors import length
from .bodies import Bodies, Coupling, Lump, Sort
from .doors import Knuckles, barrels_of, door_coupling, pin_of
from .facing import all_of
from .front_checks import is_between, neighbours_of, opens, rays_hit
from .fronts import Front, front_of
from .guides import guide_between
from .joint_axes import Clue, Joint
from .panels import Panel, panels_of
from .round_parts import own_axis
from .solids import body_from

_SMALLEST = 0.04  # Of the whole assembly's size.
_DEEPEST_DRAWER = 3  # Of its front's size.
_TRIM = 0.1  # Of the base's surface. What has less is no lid, but a lock or a foot.


def find_doors_and_drawers(bodies: Bodies) -> Iterator[None]:
    lumps = sorted(bodies.lumps, key=lambda lump: -lump.area)
    middles = np.array([lump.middle for lump in lumps])
    sizes = np.array([lump.size for lump in lumps])
    whole = max(2 * length(middles - middles.mean(axis=0)).max(), bodies.base.size)
    moving, found = bodies.movers, []
    for lump in lumps:
        is_small = not lump.area or lump.size < _SMALLEST * whole
        if is_small or lump in moving or lump is bodies.base or own_axis(bodies, lump):
            continue
        yield
        fronts = []
        for panel in panels_of(bodies, lump):
            local = np.abs(panel.local(middles))
            is_near = (local[:, :2] - panel.half).max(axis=1) < sizes / 2
            is_near &= local[:, 2] < _DEEPEST_DRAWER * panel.size
            near = [lumps[row] for row in np.flatnonzero(is_near)]
            near = [each for each in near if each not in moving and each not in (lump, bodies.base)]
            fronts.append(_front(bodies, lump, panel, near))
        fronts.sort(key=lambda each: (each[0].handle is None, -each[0].panel.size))
        for front, knuckles in fronts:
            if opens(bodies, front, knuckles):
                found.append((front, knuckles))
                moving.update(front.lumps)
                break
    _hang(bodies, found, moving)


def _front(
    bodies: Bodies, lump: Lump, panel: Panel, near: list[Lump]
) -> tuple[Front, Knuckles | None]:
    barrels = barrels_of(bodies, lump, panel)
    loose = [each for each in barrels.lumps if each in near] if barrels else []
    front = front_of(bodies, lump, panel, [each for each in near if each not in loose])
    if front.is_deep:
        return front, None
    return front._replace(lumps=front.lumps + loose), barrels if loose else pin_of(front)


def _hang(bodies: Bodies, found: list[tuple[Front, Knuckles | None]], moving: set[Lump]) -> None:
    """Give each front its joint. Only now is it known which neighbours stand still."""
    joints = []
    for front, knuckles in found:
        frame = neighbours_of(bodies, front)
        frame = {other: facing for other, facing in frame.items() if other not in moving}
        if not frame:
            continue
        if front.is_deep:
            axis = Axis(front.panel.middle, front.panel.frame[2])
            coupling = Coupling(Sort.DRAWER, axis, travel=front.depth)
        else:
            coupling = door_coupling(bodies, front, knuckles, all_of(list(frame.values())))
        mount = max(frame, key=lambda other: frame[other].areas.sum())
        joints.append((front.lumps, knuckles.mount or mount if knuckles else mount, coupling))

    for (lump, *others), mount, coupling in joints:
        for other in others:
            bodies.weld(lump, other)
        lump, mount = bodies.lump_of[lump.main], bodies.lump_of[mount.main]
        if lump is not mount:
            bodies.couple(lump, mount, coupling._replace(mover=lump.main))


def find_lid(bodies: Bodies) -> None:
    """Where there is no joint, and just one large part besides the base, an edge will do."""
    base = bodies.base
    large = [lump for lump in bodies.lumps if lump.area > _TRIM * base.area and lump is not base]
    if len(large) != 1 or any(border.coupling for _, _, border in bodies.pairs()):
        return
    (lid,) = large
    if lid not in base.borders or len(lid.members) > 1 or guide_between(bodies, lid, base):
        return
    sides = [body_from([bodies.parts[lump.main]]) for lump in (lid, base)]
    best = Joint(*sides).best if any(panels_of(bodies, lid)) else None
    if best is not None and best.clue is Clue.EDGE and best.stuck < 0.05:
        bodies.couple(lid, base, Coupling(Sort.DOOR, best.axis, mover=lid.main))


def find_baskets(bodies: Bodies) -> None:
    """A basket that hangs between the walls behind a door comes out through that door."""
    for door in sorted(bodies.movers, key=lambda lump: lump.main):
        frames = [other for other, each in door.couplings.items() if each.sort is Sort.DOOR]
        for lump in list(frames[0].borders) if frames else ():
            is_loose = not lump.couplings and not bodies.is_anchored(lump)
            if is_loose and lump.size > door.size / 3:
                _hang_basket(bodies, lump, door, frames[0])


def _hang_basket(bodies: Bodies, lump: Lump, door: Lump, frame: Lump) -> None:
    leaf = bodies.parts[door.main]
    way = leaf.frame[np.ptp(leaf.form.box, axis=0).argmin()]
    axis = Axis(lump.middle, way if (door.middle - lump.middle) @ way > 0 else -way)
    is_behind = rays_hit(bodies, [door], axis.point[None], axis.direction[None], lump.size)[0]
    walls = bodies.facing(lump, lump.borders[frame].meetings)
    walls = walls.take(np.abs(walls.normals @ way) < 0.1)
    # A shelf is flat, and a lining lies against the walls with much of its surface.
    thin, _, wide = np.linalg.eigvalsh(lump.spread)
    is_basket = thin > 0.02 * wide and walls.areas.sum() < 0.1 * lump.area
    if is_behind and is_basket and is_between(walls):
        low, high, _ = bodies.extents(lump, axis)
        bodies.couple(lump, frame, Coupling(Sort.DRAWER, axis, mover=lump.main, travel=high - low))
