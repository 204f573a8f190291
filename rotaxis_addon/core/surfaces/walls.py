"""Find round walls that no exact cylinder fits, from a cut across them.

Those are pins of few sides, bevelled or subdivided ones, shafts with flats, and rough walls.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..inputs import TINY, Array
from ..vectors import dot, length, unit
from .growth import widths_round
from .repeats import FEWEST_SIDES
from .revolution import Kind, Revolution, fit_revolution
from .rims import ON_SURFACE, circles_through
from .sections import WIDEST_STEP, Cutter, Section
from .welded import MAX_STEP, WeldedMesh, components

# Any number of sides from 6 to 36 is a multiple of one of these. With more, a ring is a circle.
_SIDES = np.array([6, 7, 8, 9, 10, 11, 13, 15, 17, 19, 23, 25, 29, 31])
_STARTS = 10
_MOST_WAVER = 0.2  # Of the normals, out of the cone that a round wall's make.
_STEEPEST = math.radians(55)  # A face that leans more is an end, and no wall.
_ASKEW = math.radians(36)  # Between a face's normal and the way out from the axis.
_TAPERED = math.radians(2)
_NARROWEST = 0.8  # Of the widest radius. A hexagon's is 0.87.
# As shares of the radius:
_REGULAR = 1e-3  # How far off a regular polygon a corner may be.
_ALIKE = 0.015  # How much one side may differ from the next.
_ROUGH_STEPS = (
    0.01,
    0.008,
    0.004,
    0.002,
)  # How far off a rough wall a vertex may be, fit after fit.
_ROUGH_MEAN = 0.001  # How far off they may be on the whole.
_OVAL = 0.002
_LEAST_ARCS = math.radians(80)
_WIDEST_GAP = math.radians(190)
_ODD_FACET = 2.5  # Times as wide as the others: a flat on a shaft.

# Takes a shape and a distance, and gives the polygons that have a corner that near to it.
Gatherer = Callable[[Revolution, float], WeldedMesh]


class Wall(NamedTuple):
    """Faces that go round one axis."""

    shape: Revolution
    mesh: WeldedMesh
    faces: Array  # A mask of the mesh's.


def regular_wall(section: Section, cut: Cutter, gather: Gatherer) -> Wall | None:
    """Return the wall if it is alike on each of six sides or more, whatever their profile."""
    ring = _regular_ring(section)
    if ring is None:
        return None
    shape, sides = ring
    square = cut(section.middles[section.seed], shape.direction)
    if square is None or not _goes_round(square, shape):
        return None
    if not _repeats(square, shape, sides):  # Such as a shaft whose flat lies between two corners.
        return None
    mesh = gather(shape, shape.radius / 3)
    is_cut = np.isin(mesh.ids, square.mesh.ids[square.faces])
    is_regular = mesh.per_face(np.logical_and, _on_rings(mesh, shape)[mesh.corners])
    faces = _joined_to(
        mesh, is_cut, is_cut | (is_regular & face_the_axis(mesh.centers, mesh.normals, shape))
    )
    return _unless_a_ball(Wall(shape, mesh, faces))


def squarer(section: Section, cut: Cutter) -> Section | None:
    """Cut again through the seed, across the axis that the normals suggest, if they do."""
    direction = _axis_of_normals(section.smooth_run())
    if direction is None:
        return None
    return cut(section.middles[section.seed], direction)


def wall_of_arcs(square: Section, seed_id: int, gather: Gatherer) -> Wall | None:
    """Return the wall if the seed is on a circle that flats interrupt, or that is a bit rough."""
    section = square.smooth_run()
    shape = _likeliest_circle(section)
    if shape is None:
        return None
    wall = _fitted(Wall(shape, section.mesh, section.face_mask), section.face_mask)
    if wall is None:
        return None

    mesh = gather(wall.shape, _ROUGH_STEPS[0] * wall.shape.radius)
    is_found = np.isin(mesh.ids, wall.mesh.ids[wall.faces])
    wall = _fitted(Wall(wall.shape, mesh, is_found), mesh.is_face)
    if wall is None or not _has_face(wall, mesh.row_of(seed_id)) or not _is_sure(wall):
        return None
    return _unless_a_ball(wall)


def _axis_of_normals(run: Section) -> Array | None:
    """Return the direction that the normals all lean from alike, if they go far enough round."""
    normals, weights = run.normals, run.lengths
    if len(weights) < 5:
        return None
    weights = weights / weights.sum()
    offsets = normals - weights @ normals
    spreads, directions = np.linalg.eigh((offsets * weights[:, None]).T @ offsets)
    goes_round = spreads[1] > 0.03  # A half circle's is 0.09.
    if not goes_round or spreads[0] > _MOST_WAVER**2:
        return None
    direction = directions[:, 0]
    if abs(weights @ normals @ direction) > math.sin(_STEEPEST):
        return None
    return direction


def _goes_round(section: Section, shape: Revolution) -> bool:
    """Say whether an outline is closed, and no farther from a circle than a hexagon is."""
    spokes, radii, _ = shape.cylindrical(section.middles)
    if not section.is_closed or radii.min() < _NARROWEST * radii.max():
        return False
    sideways = dot(section.ends - section.starts, spokes) / radii
    return bool((np.abs(sideways) <= math.sin(_ASKEW) * section.lengths + section.mesh.noise).all())


def _repeats(section: Section, shape: Revolution, sides: int) -> bool:
    """Say whether a closed outline lies on itself again after a turn by one side."""
    spokes, _, _ = shape.cylindrical(section.middles)
    step = math.tau / sides
    turned = spokes * math.cos(step) + np.cross(shape.direction, spokes) * math.sin(step)
    # Find the step of the outline that each turned spoke points at.
    starts, ends = shape.cylindrical(section.starts)[0], shape.cylindrical(section.ends)[0]
    if np.cross(starts, ends).sum(axis=0) @ shape.direction < 0:
        starts, ends = ends, starts
    bearings = shape.bearings(shape.origin + starts)
    order = np.argsort(bearings)
    rows = order[np.searchsorted(bearings[order], shape.bearings(shape.origin + turned)) - 1]
    gaps = length(np.cross(turned - starts[rows], unit(ends - starts, (0, 0, 0))[rows]))
    return bool(gaps.max() <= _ALIKE * shape.radius)


def _regular_ring(section: Section) -> tuple[Revolution, int] | None:
    """Find a regular polygon of six corners or more among the vertices beside an outline."""
    mesh = section.mesh
    if not section.is_closed or len(section.faces) < FEWEST_SIDES:
        return None
    center = np.average(section.middles, axis=0, weights=section.lengths)
    rough = Revolution(center, section.direction, 0)
    if not _goes_round(section, rough):
        return None
    points = mesh.points[mesh.vertices_of(section.face_mask)]
    offsets = points - center

    # Bevel makes one corner of a pin differently now and then, so start from several.
    in_order = np.argsort(rough.bearings(points))
    starts = points[in_order[np.linspace(0, len(points) // 3, _STARTS).astype(int)]]
    spokes, _, heights = rough.cylindrical(starts)
    frames = np.stack([spokes, np.cross(section.direction, spokes)], axis=1)  # s×2×3.
    rises = np.outer(heights, section.direction)[:, None]
    for sides in _SIDES[len(section.faces) >= _SIDES]:
        angles = np.arange(sides) * math.tau / sides
        waves = np.column_stack([np.cos(angles), np.sin(angles)])
        expected = rises + waves @ frames  # s×sides×3.
        nearest = (dot(offsets, offsets) - 2 * expected @ offsets.T).argmin(axis=2)
        shape = _most_regular(points[nearest], waves)
        if shape:
            return shape, int(sides)
    return None


def _most_regular(rings: Array, waves: Array) -> Revolution | None:
    """Return the circle round the best of s×n×3 rings, if that is a regular polygon.

    `waves` has the cosine and the sine of each corner's angle.
    """
    centers = rings.mean(axis=1, keepdims=True)
    frames = waves.T @ (rings - centers) * 2 / len(waves)  # The ellipses that fit best.
    first, second = frames[:, 0], frames[:, 1]
    radii = np.maximum(length(first), TINY)
    misses = length(centers + waves @ frames - rings).max(axis=1)
    ovality = np.abs(length(second) - radii) + np.abs(dot(first, second)) / radii
    faults = (misses + ovality) / radii
    best = int(faults.argmin())
    if faults[best] > _REGULAR:
        return None
    direction = unit(np.cross(first[best], second[best]), (0, 0, 1))
    return Revolution(centers[best, 0], direction, radii[best])


def _on_rings(mesh: WeldedMesh, shape: Revolution) -> Array:
    """Mask the vertices that share their height and their radius with five others or more."""
    _, radii, heights = shape.cylindrical(mesh.points)
    tolerance = min(ON_SURFACE * mesh.noise, _REGULAR * shape.radius)
    labels = np.zeros(len(radii), dtype=int)
    for values in (heights, radii):
        order = np.lexsort((values, labels))
        is_new = (np.diff(values[order]) > tolerance) | (np.diff(labels[order]) != 0)
        labels[order] = np.append(0, np.cumsum(is_new))
    return np.bincount(labels)[labels] >= FEWEST_SIDES


def face_the_axis(centers: Array, normals: Array, shape: Revolution) -> Array:
    """Mask the faces that look toward the axis or away from it, as a wall's do."""
    outward = unit(shape.cylindrical(centers)[0], (0, 0, 0))
    rises = np.abs(normals @ shape.direction)
    level = np.sqrt(np.maximum(1 - rises**2, 0))
    is_square = np.abs(dot(normals, outward)) >= level * math.cos(_ASKEW)
    return is_square & (rises <= math.sin(_STEEPEST))


def _joined_to(mesh: WeldedMesh, seeds: Array, faces: Array) -> Array:
    """Mask those of the faces that the seeds lead to, over no sharp edge."""
    is_passable = faces[mesh.joints].all(axis=1) & (mesh.bends <= WIDEST_STEP)
    labels = components(len(faces), mesh.joints[is_passable])
    return faces & np.isin(labels, labels[seeds & faces])


def _likeliest_circle(section: Section) -> Revolution | None:
    """Return the cone through the seed's step that most corners of the outline lie on."""
    points = section.starts
    count = len(points)
    others = np.unique(np.linspace(0, count - 1, 20).astype(int))
    one, other = others[np.array(np.triu_indices(len(others), 1))]
    near_seed = (section.seed + np.arange(len(one)) % 4 - 1) % count
    centers, _, radii = circles_through(points[np.column_stack([near_seed, one, other])])

    voters = points[:: 1 + count // 200]
    misses = np.abs(length(voters - centers[:, None]) - radii[:, None])
    # A huge circle must not win by running along a flat side.
    size = length(np.ptp(points, axis=0))
    votes = sum((misses < share * radii[:, None]).sum(axis=1) for share in (0.01, 0.003, 1e-4))
    votes = np.where(radii < size, votes, 0)
    best = int(np.argmax(votes))
    if not votes[best]:
        return None

    spokes = section.middles - centers[best]
    normals = section.normals
    rises = np.sign(dot(normals, spokes)) * (normals @ section.direction)
    lean = math.asin(np.clip(np.median(rises), -1, 1))
    return Revolution(centers[best], section.direction, radii[best], lean)


def _fitted(wall: Wall, among: Array) -> Wall | None:
    """Fit the shape ever more tightly to those faces that lie on it and join the wall."""
    shape, mesh, faces = wall
    for share in _ROUGH_STEPS:
        is_on = np.abs(shape.distances(mesh.points)) <= share * shape.radius
        agree = mesh.per_face(np.logical_and, is_on[mesh.corners])
        agree &= (
            among
            & face_the_axis(mesh.centers, mesh.normals, shape)
            & _are_facets(mesh, shape, agree)
        )
        faces = _joined_to(mesh, faces, agree)
        points = mesh.points[mesh.vertices_of(faces)]
        if len(points) < 2 * Kind.CONE:
            return None
        # Part of a cylinder fits many tilted cones, so it stays a cylinder until the last fit.
        may_taper = abs(shape.lean) > _TAPERED or share == _ROUGH_STEPS[-1]
        shape = fit_revolution(points, shape, Kind.CONE if may_taper else Kind.CYLINDER).shape
        if shape.radius <= 0:
            return None
    return Wall(shape, mesh, faces)


def _are_facets(mesh: WeldedMesh, shape: Revolution, on_it: Array) -> Array:
    """Mask the faces that are narrow enough to be facets of the shape, and no flats on it."""
    widths = widths_round(mesh, shape)
    usual = np.median(widths[on_it]) if on_it.any() else 0
    return widths <= min(MAX_STEP, max(_ODD_FACET * usual, math.radians(16)))


def _has_face(wall: Wall, face: int) -> bool:
    """Say whether a face is a facet of the wall, though it may be too rough to have been fitted."""
    shape, mesh, faces = wall
    corners = mesh.points[mesh.corners[mesh.face_of == face]]
    is_near = np.abs(shape.distances(corners)).max() <= _ROUGH_STEPS[0] * shape.radius
    is_facet = _are_facets(mesh, shape, faces) & face_the_axis(mesh.centers, mesh.normals, shape)
    return bool(is_near and is_facet[face])


def _is_sure(wall: Wall) -> bool:
    """Say whether the wall goes far enough round, is no oval, and pins its axis down."""
    shape, mesh, faces = wall
    points = mesh.points[mesh.vertices_of(faces)]
    errors = shape.distances(points)
    if math.sqrt(np.mean(errors**2)) > _ROUGH_MEAN * shape.radius:
        return False

    bearings = shape.bearings(points)
    ordered = np.sort(bearings)
    steps = np.diff(ordered, append=ordered[0] + math.tau)
    is_facet = steps <= widths_round(mesh, shape)[faces].max() * 1.01
    if steps.max() > _WIDEST_GAP or steps[is_facet].sum() < _LEAST_ARCS:
        return False
    if np.count_nonzero(steps > math.radians(1)) < 10:  # A chamfered box has 8 on one circle.
        return False

    # Part of an oval passes for a circle with another centre, but its errors wave twice round.
    waves = [wave(turns * bearings) for turns in (2, 1) for wave in (np.cos, np.sin)]
    terms = np.column_stack([*waves, np.ones(len(points))])
    ovality = np.linalg.lstsq(terms, errors, rcond=1e-4)[0][:2]
    if math.hypot(*ovality) > _OVAL * shape.radius:
        return False
    return fit_revolution(points, shape, Kind.CONE).doubt(mesh.noise) <= 1


def _unless_a_ball(wall: Wall) -> Wall | None:
    """Return the wall, unless it is a belt round a ball, which has no one axis."""
    _, mesh, faces = wall
    wider = faces.copy()
    wider[mesh.joints[faces[mesh.joints].any(axis=1) & (mesh.bends <= MAX_STEP)]] = True
    points = mesh.points[mesh.vertices_of(wider)]
    heights = np.sort(wall.shape.cylindrical(points)[2])
    is_one_band = np.count_nonzero(np.diff(heights) > _REGULAR * wall.shape.radius) == 1
    if is_one_band:  # Any two rings lie on a ball.
        return wall
    offsets = points - points.mean(axis=0)
    terms = np.column_stack([2 * offsets, np.ones(len(points))])
    center = np.linalg.lstsq(terms, dot(offsets, offsets), rcond=None)[0][:3]
    if np.ptp(length(offsets - center)) <= 2 * ON_SURFACE * mesh.noise:
        return None
    return wall
