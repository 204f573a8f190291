"""Follow a round rim or arc from one of its edges."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..inputs import TINY, Array
from ..vectors import dot, length, unit
from .circle import Circle, fit_circle, straight_ends
from .revolution import SURE_SHIFT, SURE_TILT, bearings_about
from .welded import MAX_STEP, WeldedMesh, components

# Within so many times the noise, a vertex is on a surface. A fit's own error needs the room.
ON_SURFACE = 6
LEAST_ARC = math.radians(88)  # A quarter circle, less rounding.
SAGITTA = 1 - math.cos(MAX_STEP / 2)  # Of the radius: how far inside its circle a chord can run.
_ENOUGH_CORNERS = 7  # Fewer can lie on a circle by mere symmetry, as those of a chamfer do.
_EVEN = 0.02  # The share by which equal steps may differ.
_MOST_TURNS, _MOST_GUESSES, _MOST_ROUNDS = 3, 3, 12


class Rim(NamedTuple):
    circle: Circle
    corners: Array  # Vertices, in order round it.
    edges: Array
    is_closed: bool


def find_rim(mesh: WeldedMesh, edge: int) -> Rim | None:
    """Find the rim through an edge, or None if there is no arc that fixes its axis."""
    for rim in rims_through(mesh, [edge]):
        points, radius = mesh.points[rim.corners], rim.circle.radius
        bearings = bearings_about(rim.circle.center, rim.circle.normal, points)
        deviation = max(rim.circle.error, mesh.noise)
        narrowest = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)[1]
        is_sure = 2 * deviation / narrowest < SURE_TILT and mesh.noise < SURE_SHIFT * radius / 10
        if is_sure and is_round(bearings, ON_SURFACE * mesh.noise / radius):
            return rim
    return None


def steps_between(bearings: Array, blur: float) -> Array:
    """The angles from each bearing to the next different one, without the gap of an open arc."""
    ordered = np.sort(bearings)
    steps = np.diff(ordered, append=ordered[0] + math.tau)
    steps = np.sort(steps[steps > 2 * blur])
    return steps[:-1] if len(steps) and steps[-1] > MAX_STEP else steps


def is_round(bearings: Array, blur: float) -> bool:
    """Say whether corners at these bearings, each unsure by `blur`, stand for a circle."""
    steps = steps_between(bearings, blur)
    if len(steps) < 2 or steps[-1] > MAX_STEP:
        return False
    is_even = steps[-1] - steps[0] <= _EVEN * steps[-1] + 2 * blur
    return steps.sum() >= LEAST_ARC and (is_even or len(steps) + 1 >= _ENOUGH_CORNERS)


def rims_through(mesh: WeldedMesh, edges: list[int]) -> Iterator[Rim]:
    """Arcs of any length that take in one of the edges, the likeliest first."""
    starts = [(edge, triple) for edge in edges for triple in _triples(mesh, edge)]
    if not starts:
        return
    centers, normals, radii = circles_through(mesh.points[np.array([t for _, t in starts])])
    heights = normals @ mesh.points.T - dot(normals, centers)[:, None]
    rows, columns = np.nonzero(np.abs(heights) <= 2 * ON_SURFACE * mesh.noise)
    misses = np.abs(length(mesh.points[columns] - centers[rows]) - radii[rows])
    votes = np.bincount(rows[misses <= 2 * ON_SURFACE * mesh.noise], minlength=len(starts))
    taken: set[int] = set()
    for row in np.argsort(-votes, kind="stable")[:_MOST_GUESSES].tolist():
        edge, triple = starts[row]
        if taken.issuperset(triple):
            continue
        rim = _grow(mesh, edge, np.array(triple))
        if rim:
            taken = set(rim.corners.tolist())
            yield rim


def circles_through(triples: Array) -> tuple[Array, Array, Array]:
    """Give the circles through n×3×3 points: n×3 centres, n×3 unit normals and n radii."""
    one, other = triples[:, 0] - triples[:, 1], triples[:, 2] - triples[:, 1]
    normals = np.cross(one, other)
    between = dot(one, one)[:, None] * other - dot(other, other)[:, None] * one
    spokes = np.cross(between, normals) / np.maximum(2 * dot(normals, normals), TINY)[:, None]
    return triples[:, 1] + spokes, unit(normals, (0, 0, 1)), length(spokes)


def _triples(mesh: WeldedMesh, edge: int) -> Iterator[tuple[int, int, int]]:
    """Corners in a row, at either end of the edge. A cut may have left its own end off the arc."""
    tail, head = mesh.edges[edge].tolist()
    tail, head = _chord_end(mesh, head, tail), _chord_end(mesh, tail, head)
    for first, second in ((tail, head), (head, tail)):
        for third in _next_corners(mesh, first, second):
            yield first, second, third
            yield from ((second, third, each) for each in _next_corners(mesh, second, third)[:1])


def _onward(mesh: WeldedMesh, before: int, vertex: int) -> tuple[Array, Array, Array]:
    """The vertex's neighbours, the turn to each, and whether that is straight on."""
    rows, sides = np.divmod(np.flatnonzero(mesh.edges.ravel() == vertex), 2)
    neighbours = mesh.edges[rows, 1 - sides]
    heading, lengths = (
        mesh.points[vertex] - mesh.points[before],
        np.maximum(mesh.lengths[rows], TINY),
    )
    size = max(math.hypot(*heading), TINY)
    ways = (mesh.points[neighbours] - mesh.points[vertex]) / lengths[:, None]
    turns = 2 * np.arcsin(np.minimum(length(ways - heading / size) / 2, 1))
    return (
        neighbours,
        turns,
        turns <= np.minimum(2 * mesh.noise * (1 / size + 1 / lengths), MAX_STEP / 4),
    )


def _chord_end(mesh: WeldedMesh, start: int, vertex: int) -> int:
    """Past the vertices that a Boolean left along a chord."""
    for _ in range(_MOST_ROUNDS):
        neighbours, _, is_straight = _onward(mesh, start, vertex)
        if not is_straight.any():
            break
        vertex = int(neighbours[is_straight][0])
    return vertex


def _next_corners(mesh: WeldedMesh, before: int, vertex: int) -> list[int]:
    neighbours, turns, is_straight = _onward(mesh, before, vertex)
    gentlest = np.argsort(turns)
    gentlest = gentlest[(turns[gentlest] <= MAX_STEP) & ~is_straight[gentlest]][:_MOST_TURNS]
    return [_chord_end(mesh, vertex, each) for each in neighbours[gentlest].tolist()]


def _grow(mesh: WeldedMesh, edge: int, corners: Array) -> Rim | None:
    """Fit, take in the chords that agree, and fit again."""
    rim, anchor = None, int(corners[1])
    for _ in range(_MOST_ROUNDS):
        if straight_ends(mesh.points[corners], mesh.noise) is not None:
            return None
        rim = _chords_on(mesh, fit_circle(mesh.points[corners]), anchor)
        if rim is None or len(rim.corners) <= len(corners):
            break
        corners = rim.corners
    return rim if rim and edge in rim.edges else None


def _chords_on(mesh: WeldedMesh, circle: Circle, anchor: int) -> Rim | None:
    """The unbroken run of chords that the anchor is a corner of. A chord may be several edges."""
    tolerance, offsets = ON_SURFACE * mesh.noise, mesh.points - circle.center
    outside = length(offsets) - circle.radius
    is_near = (np.abs(offsets @ circle.normal) <= tolerance) & (outside <= tolerance)
    is_near &= outside >= -SAGITTA * circle.radius
    corners = np.flatnonzero(is_near & (outside >= -tolerance))
    if anchor not in corners or len(corners) < 3:
        return None
    bearings = bearings_about(circle.center, circle.normal, mesh.points[corners])
    corners, bearings = corners[np.argsort(bearings)], np.sort(bearings)
    starts = mesh.points[corners]
    chords = np.roll(starts, -1, axis=0) - starts

    edges = np.flatnonzero(is_near[mesh.edges].all(axis=1))
    ends = mesh.points[mesh.edges[edges]]  # n×2×3.
    middles = bearings_about(circle.center, circle.normal, ends.mean(axis=1))
    under = (np.searchsorted(bearings, middles) - 1) % len(corners)  # Each edge's chord.
    strays = length(np.cross(ends - starts[under, None], unit(chords, (0, 0, 0))[under, None]))
    lies_on = strays.max(axis=1) <= tolerance
    covered = np.bincount(under[lies_on], mesh.lengths[edges[lies_on]], len(corners))
    is_short = np.diff(bearings, append=bearings[0] + math.tau) <= MAX_STEP
    is_whole = is_short & (covered >= length(chords) - 2 * tolerance)
    if is_whole.all():
        return Rim(circle, corners, edges[lies_on], is_closed=True)

    numbers = np.arange(len(corners))
    runs = components(len(corners), np.column_stack([numbers, np.roll(numbers, -1)])[is_whole])
    in_run = runs == runs[corners == anchor]
    order = np.roll(numbers, -1 - np.flatnonzero(in_run & ~is_whole)[0])
    # The chord at either end counts too, though a cut has taken its far corner away.
    ordered = corners[order[in_run[order]]]
    touches = np.isin(mesh.edges[edges], ordered[[0, -1]]).any(axis=1)
    touches &= ~in_run[under] | ~is_whole[under]
    touches &= ~np.isin(mesh.edges[edges], corners).all(axis=1)
    is_part = (lies_on & (in_run & is_whole)[under]) | (touches & _is_tangent(circle, ends))
    return Rim(circle, ordered, edges[is_part], False) if in_run.sum() > 2 else None


def _is_tangent(circle: Circle, ends: Array) -> Array:
    ways, outward = ends[:, 1] - ends[:, 0], ends.mean(axis=1) - circle.center
    return np.abs(dot(ways, outward)) < math.sin(MAX_STEP / 2) * length(ways) * length(outward)
