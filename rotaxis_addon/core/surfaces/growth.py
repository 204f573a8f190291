"""Grow a round surface from one face, and decide whether it can be trusted."""

import math
from typing import NamedTuple

import numpy as np

from ..inputs import Array
from ..vectors import dot, unit
from .guesses import FLATTEST, Guess, guesses, lie_near
from .revolution import Fit, Kind, Revolution, fit_revolution
from .rims import ON_SURFACE, is_round
from .welded import MAX_STEP, WeldedMesh

_MOST_ROUNDS = 14
_AXIAL_SLACK = math.radians(8)  # Between a cut facet's normal and the profile's.
_PLENTY = 20  # Vertices. No other guess need be tried once a sure one has so many.
_ODD_FACET = 2.5  # Times as wide as the others: a flat on a shaft, and no facet of it.
_SMOOTH_PROFILE = math.radians(35)
_ROUGHEST = 0.005  # Of the radius. With a wider tolerance, ovals would pass for circles.


class Grown(NamedTuple):
    fit: Fit
    kind: Kind
    faces: Array  # A mask of the mesh's.
    vertices: Array  # A mask of those that are on the true surface, and not just on a facet.


def grow_best(mesh: WeldedMesh, seed: int, is_whole: bool = True) -> Grown | None:
    """Grow each guess into a surface, and return a sure one, or else the largest.

    On a mesh that is not whole, a large one will do, as there may be more of it beyond.
    """
    best, best_rank = None, (False, 0)
    for guess in guesses(mesh, seed):
        grown = grow(mesh, seed, guess)
        if grown:
            rank = is_sure(mesh, seed, grown), int(grown.vertices.sum())
            if rank > best_rank:
                best, best_rank = grown, rank
            is_trusted, size = best_rank
            if (is_trusted and size >= _PLENTY) or (not is_whole and size >= 4 * _PLENTY):
                break
    return best


def grow(mesh: WeldedMesh, seed: int, guess: Guess) -> Grown | None:
    """Take in the faces that agree with the guess, fit again, and so on."""
    shape, kind = guess
    grown = None
    for _ in range(_MOST_ROUNDS):
        faces, vertices = _agreeing(mesh, seed, shape)
        has_stopped = grown is not None and vertices.sum() <= grown.vertices.sum()
        if vertices.sum() < Kind.CYLINDER or has_stopped:
            break
        fit = fit_revolution(mesh.points[vertices], shape, kind)
        grown, shape = Grown(fit, kind, faces, vertices), fit.shape
    if grown is None or not grown.faces[mesh.facets == mesh.facets[seed]].all():
        return None
    return _simplified(mesh, grown)


def is_sure(mesh: WeldedMesh, seed: int, grown: Grown) -> bool:
    """Say whether a surface is round, by more than chance, and its vertices fix its axis."""
    shape = grown.fit.shape
    points = mesh.points[grown.vertices]
    radii = shape.cylindrical(points)[1]
    tolerance = ON_SURFACE * mesh.noise
    if tolerance > _ROUGHEST * radii.max() or grown.fit.doubt(mesh.noise) > 1:
        return False
    outer = radii > radii.max() / 4  # Near a cone's tip, a bearing means little.
    if not is_round(shape.bearings(points[outer]), tolerance / radii[outer].min()):
        return False
    own = mesh.facets == mesh.facets[seed]
    widths = widths_round(mesh, shape)[grown.faces & ~own]
    own_points = mesh.points[mesh.vertices_of(own)]
    own_points = own_points[shape.cylindrical(own_points)[1] > tolerance]
    bearings = shape.bearings(own_points)
    own_width = np.ptp((bearings - bearings[0] + math.pi) % math.tau)
    return bool(len(widths)) and own_width <= min(MAX_STEP, _ODD_FACET * widths.max())


def with_whole_profile(mesh: WeldedMesh, seed: int, grown: Grown) -> Array:
    """Mask the surface's faces, and the bands that carry on smoothly from it, as on a knob."""
    if grown.kind is Kind.CYLINDER:
        return grown.faces
    rises = np.abs(mesh.normals @ grown.fit.shape.direction)
    # A cylinder keeps its own name and diameter, and a cap is a flat side.
    is_sloped = (rises > math.cos(FLATTEST)) & (rises < math.sin(FLATTEST))
    bands = grown.faces | (turned_faces(mesh, grown.fit.shape) & is_sloped)
    is_upright = turned_faces(mesh, grown.fit.shape) & (rises <= math.cos(FLATTEST))
    if is_upright.any() and mesh.areas[is_upright].max() < _ODD_FACET * mesh.areas[bands].max():
        bands |= is_upright  # Just one more band of the curve, as round a torus's waist.
    return mesh.reached(seed, bands, mesh.bends <= _SMOOTH_PROFILE) | grown.faces


def turned_faces(mesh: WeldedMesh, shape: Revolution) -> Array:
    """Mask the faces whose corners all lie on rings about the shape's axis."""
    _, radii, heights = shape.cylindrical(mesh.points)
    tails, heads = mesh.edges.T
    drift = np.hypot(radii[tails] - radii[heads], heights[tails] - heights[heads])
    on_a_ring = radii <= ON_SURFACE * mesh.noise
    on_a_ring[mesh.edges[drift <= 2 * ON_SURFACE * mesh.noise]] = True
    return mesh.per_face(np.logical_and, on_a_ring[mesh.corners])


def _agreeing(mesh: WeldedMesh, seed: int, shape: Revolution) -> tuple[Array, Array]:
    """Mask the faces round the seed that are of this surface, and their vertices that are on it.

    A Boolean leaves vertices inside the true surface, but only within a facet. So the way from one
    face to the next must be flat, or else lead over an edge that is on the surface.
    """
    tolerance = ON_SURFACE * mesh.noise
    is_on = np.abs(shape.distances(mesh.points)) <= tolerance
    faces = mesh.per_face(np.logical_and, is_on[mesh.corners])
    rises = np.abs(mesh.normals @ shape.direction)
    if not shape.curvature:
        outward = unit(shape.cylindrical(mesh.centers)[0], (0, 0, 0))
        level = np.sqrt(np.maximum(1 - rises**2, 0))
        faces_outward = np.abs(dot(mesh.normals, outward)) >= level * math.cos(MAX_STEP / 2)
        sides = np.sign(dot(mesh.normals, outward)) * (mesh.normals @ shape.direction)
        leans_alike = np.abs(np.arcsin(np.clip(sides, -1, 1)) - shape.lean) <= _AXIAL_SLACK
        near_points = lie_near(shape, mesh.points, tolerance)
        is_near = mesh.per_face(np.logical_and, near_points[mesh.corners])
        faces |= is_near & faces_outward & leans_alike
        faces &= rises < math.sin(FLATTEST)  # A cap's corners are on the surface too.
    faces &= (widths_round(mesh, shape) <= 2 * MAX_STEP) & mesh.is_face
    # A flat stretch is a facet as a whole or not at all.
    refused_in_facet = np.bincount(mesh.facets[~faces], minlength=len(faces))
    faces &= refused_in_facet[mesh.facets] == 0
    is_passable = mesh.is_flat | is_on[mesh.edges[mesh.joint_edges]].all(axis=1)
    faces = mesh.reached(seed, faces, is_passable & (mesh.bends <= 2 * MAX_STEP - _AXIAL_SLACK))
    return faces, mesh.vertices_of(faces) & is_on


def widths_round(mesh: WeldedMesh, shape: Revolution) -> Array:
    """Measure the angle that each face takes up round the axis."""
    turns = shape.bearings(mesh.points)[mesh.corners] - shape.bearings(mesh.centers)[mesh.face_of]
    turns = (turns + math.pi) % math.tau - math.pi
    is_on_axis = shape.cylindrical(mesh.points)[1] <= ON_SURFACE * mesh.noise
    turns[is_on_axis[mesh.corners]] = 0
    return mesh.per_face(np.maximum, turns) - mesh.per_face(np.minimum, turns)


def _simplified(mesh: WeldedMesh, grown: Grown) -> Grown:
    """Fit again as a cylinder if it is one, and without vertices that were only nearly on it."""
    fit, kind, points = grown.fit, grown.kind, mesh.points[grown.vertices]
    length_along = np.ptp(fit.shape.cylindrical(points)[2])
    if kind is Kind.CONE and abs(fit.shape.lean) * length_along <= ON_SURFACE * mesh.noise:
        kind = Kind.CYLINDER
        fit = fit_revolution(points, fit.shape, kind)
    misses = np.abs(fit.shape.distances(points))
    is_tight = misses <= max(mesh.noise, 4 * np.median(misses))
    if not is_tight.all():
        fit = fit_revolution(points[is_tight], fit.shape, kind)
    return grown._replace(fit=fit, kind=kind)
