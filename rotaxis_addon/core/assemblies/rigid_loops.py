"""Weld the bodies that their joints do not let move against each other, such as a triangle."""

import numpy as np

from ..geometry import Axis
from ..inputs import TINY, Array
from ..vectors import dot, length
from .bodies import Bodies, Coupling, Lump, Sort
from .welding import lines_of

_SLACK = 0.01  # A motion that opens its loops by this share of their size is free all the same.
_NEARLY = np.cos(np.radians(1))
_ELSEWHERE = 0.15  # Of the loops' size.
_JUMBLE = np.array([[1.9, -2.7, 1.3], [2.3, 1.1, -2.9], [-1.7, 3.1, 2.1]])  # With no pattern.
_STILL = 0.003
_STOP = 0.005  # Of the smaller body's surface.
_MOST_JOINTS = 400  # In loops that hang together. More would take too long.

Edge = tuple[Lump, Lump]


def weld_rigid_loops(bodies: Bodies) -> bool:
    """Return whether anything changed. A round fit that its loop lets only slide becomes a ram."""
    has_changed = False
    for edges in _meshes_of_loops(bodies):
        if len(edges) <= _MOST_JOINTS and all(bodies.has(lump) for edge in edges for lump in edge):
            has_changed |= _weld_still(bodies, edges)
    return has_changed


def flatten_loops(bodies: Bodies) -> None:
    """Make the axes of a flat loop exactly parallel, and its sliders exactly square to them."""
    for edges in _meshes_of_loops(bodies):
        borders = [one.borders[other] for one, other in edges]
        pins = [each for border in borders if (each := border.coupling) and not each.sort.slides]
        if not pins:
            continue
        way = max(pins, key=lambda pin: (pin.sure, pin.bore)).axis.direction
        for (one, other), border in zip(edges, borders, strict=True):
            coupling = one.couplings[other]
            point, direction = coupling.axis.point, coupling.axis.direction
            along = (direction @ way) * way
            wanted = direction - along if coupling.sort.slides else along
            if length(wanted) > _NEARLY:
                border.coupling = coupling._replace(axis=Axis(point, wanted))


def _meshes_of_loops(bodies: Bodies) -> list[list[Edge]]:
    """Return the sets of joints that lie in loops with each other."""
    paths: dict[Lump, set[Edge]] = {}  # From the root of a tree.
    meshes: list[set[Edge]] = []
    seen: set[Edge] = set()
    for root in bodies.lumps:
        queue = [] if root in paths else [root]
        paths.setdefault(root, set())
        for lump in queue:
            for other, coupling in lump.couplings.items():
                if coupling.sort is Sort.KNOWN or (other, lump) in seen:
                    continue
                seen.add((lump, other))
                if other not in paths:
                    paths[other] = paths[lump] | {(lump, other)}
                    queue.append(other)
                    continue
                loop = paths[lump] ^ paths[other] | {(lump, other)}
                joined = loop.union(*(mesh for mesh in meshes if mesh & loop))
                meshes = [mesh for mesh in meshes if not mesh & loop] + [joined]
    return [sorted(mesh, key=lambda edge: (edge[0].main, edge[1].main)) for mesh in meshes]


def _weld_still(bodies: Bodies, edges: list[Edge]) -> bool:
    couplings = [one.couplings[other] for one, other in edges]
    points = np.array([coupling.axis.point for coupling in couplings])
    points -= points.mean(axis=0)
    points /= max(length(points).max(), min(lump.size for edge in edges for lump in edge) / 4, TINY)
    may_slide = [_may_slide(bodies, *edge) for edge in edges]

    # At a dead centre a piston is still for a moment. With the pins a little elsewhere it is not.
    ways = np.array([coupling.axis.direction for coupling in couplings])
    feet = points - ways * dot(points, ways)[:, None]
    elsewhere = feet + _ELSEWHERE * np.sin(feet @ _JUMBLE + (1, 2, 3))
    (speeds, twists), (other_speeds, other_twists) = (
        _motions(edges, list(map(_freedoms, couplings, places, may_slide)))
        for places in (points, elsewhere)
    )

    for edge, coupling, *both in zip(edges, couplings, speeds, other_speeds, strict=True):
        if (length(np.hstack(both)) > 10 * _STILL).tolist() == [False, True]:
            bodies.couple(*edge, coupling._replace(sort=Sort.RAM))
    # A gripper's finger has a fifth joint, which a spring holds against a stop.
    if len(edges) == len(twists) == sum(map(len, speeds)) and speeds[0].shape[1] > 1:
        resting = [edge for edge in edges if _rests_on_stop(bodies, *edge)]
        if len(resting) == 1 and len(edges) > 4:
            return bodies.weld(*resting[0])

    has_changed = False
    lumps = list(twists)
    moves = np.array([np.hstack([twists[lump], other_twists[lump]]).ravel() for lump in lumps])
    for row, lump in enumerate(lumps):
        alike = np.flatnonzero(length(moves[:row] - moves[row]) < _STILL)
        if len(alike):
            has_changed |= bodies.weld(lump, lumps[alike[0]])
    return has_changed


def _motions(edges: list[Edge], freedoms: list[Array]) -> tuple[list[Array], dict[Lump, Array]]:
    """Find the m motions that keep all loops closed.

    Returns each joint's k×m speeds in them, and each body's 6×m twists.
    """
    firsts = np.cumsum([0, *map(len, freedoms)])
    twists = {edges[0][0]: np.zeros((6, firsts[-1]))}  # As matrices on the speeds of all joints.
    closures = []
    left = list(enumerate(edges))
    while left:
        place = next(row for row, (_, edge) in enumerate(left) if twists.keys() & set(edge))
        number, (one, other) = left.pop(place)
        step = np.zeros((6, firsts[-1]))
        step[:, firsts[number] : firsts[number + 1]] = freedoms[number].T
        if one in twists and other in twists:
            closures.append(twists[one] + step - twists[other])
        elif one in twists:
            twists[other] = twists[one] + step
        else:
            twists[one] = twists[other] - step
    _, strains, speeds = np.linalg.svd(np.vstack(closures))
    motions = speeds[np.sum(strains > _SLACK) :].T
    return np.split(motions, firsts[1:-1]), {lump: twists[lump] @ motions for lump in twists}


def _rests_on_stop(bodies: Bodies, one: Lump, other: Lump) -> bool:
    coupling = one.couplings[other]
    if coupling.sort is not Sort.PIN or not one.borders[other].meetings:
        return False
    stops = bodies.facing(one, one.borders[other].meetings).in_the_way(coupling.axis)
    return max(stops) > _STOP * min(one.area, other.area)


def _freedoms(coupling: Coupling, point: Array, may_slide: bool) -> Array:
    """Return the k×6 motions that a joint allows: each a turn, and then a shift."""
    way = coupling.axis.direction
    slide = np.append(np.zeros(3), way)
    if coupling.sort.slides:
        return slide[None]
    ways = np.eye(3) if coupling.sort is Sort.BALL else way[None]
    turns = np.hstack([ways, np.cross(point, ways)])
    return np.vstack([turns, slide]) if may_slide else turns


def _may_slide(bodies: Bodies, one: Lump, other: Lump) -> bool:
    """A piston lies deep in its bore, and is pushed by a pin across its line."""
    coupling, border = one.couplings[other], one.borders[other]
    if coupling.sort is not Sort.PIN or not lines_of(border):
        return False
    axis = coupling.axis
    facing = bodies.facing(one, border.meetings)
    heights = facing.points[np.abs(facing.normals @ axis.direction) < 0.1] @ axis.direction
    if not len(heights) or np.ptp(heights) < coupling.bore:
        return False
    piston = min(one, other, key=lambda lump: lump.area)
    if length(np.cross(piston.middle - axis.point, axis.direction)) > coupling.bore:
        return False
    for each in piston.couplings.values():
        across = np.cross(each.axis.direction, axis.direction)
        meets = abs((each.axis.point - axis.point) @ across) < coupling.bore
        if length(across) > 0.99 and meets:
            return True
    return False
