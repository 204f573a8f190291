"""Weld the bodies that their joints do not let move against each other, such as a triangle."""

import numpy as np

from ..geometry import Axis
from ..inputs import TINY, Array
from ..vectors import length
from .bodies import Bodies, Coupling, Lump, Sort
from .welding import lines_of

_SLACK = 0.01  # A motion that opens its loops by this share of their size is free all the same.
_NEARLY = np.cos(np.radians(1))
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
    middle = points.mean(axis=0)
    size = max(length(points - middle).max(), min(lump.size for edge in edges for lump in edge) / 4)
    freedoms = [
        _twists(coupling, _may_slide(bodies, *edge), middle, max(size, TINY))
        for edge, coupling in zip(edges, couplings, strict=True)
    ]
    firsts = np.cumsum([0, *map(len, freedoms)])

    # Each body's twist, as a 6×n matrix on the speeds of all joints. Each loop must close.
    twists = {edges[0][0]: np.zeros((6, firsts[-1]))}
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

    has_changed = False
    for number, (one, other) in enumerate(edges):
        moving = length(motions[firsts[number] : firsts[number + 1]]) > 10 * _STILL
        if moving.tolist() == [False, True]:
            bodies.couple(one, other, couplings[number]._replace(sort=Sort.RAM))
    # A gripper's finger has a fifth joint, which a spring holds against a stop.
    if motions.shape[1] > 1 and len(closures) == 1 and len(edges) == firsts[-1]:
        resting = [edge for edge in edges if _rests_on_stop(bodies, *edge)]
        if len(resting) == 1:
            return bodies.weld(*resting[0])
    lumps = list(twists)
    moves = np.array([(twists[lump] @ motions).ravel() for lump in lumps])
    for row, lump in enumerate(lumps):
        alike = np.flatnonzero(length(moves[:row] - moves[row]) < _STILL)
        if len(alike):
            has_changed |= bodies.weld(lump, lumps[alike[0]])
    return has_changed


def _rests_on_stop(bodies: Bodies, one: Lump, other: Lump) -> bool:
    coupling = one.couplings[other]
    if coupling.sort is not Sort.PIN or not one.borders[other].meetings:
        return False
    stops = bodies.facing(one, one.borders[other].meetings).in_the_way(coupling.axis)
    return max(stops) > _STOP * min(one.area, other.area)


def _twists(coupling: Coupling, may_slide: bool, middle: Array, size: float) -> Array:
    """Return the k×6 motions that a joint allows: each a turn, and then a shift."""
    point, way = (coupling.axis.point - middle) / size, coupling.axis.direction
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
