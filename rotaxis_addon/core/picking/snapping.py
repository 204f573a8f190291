"""From the vertex, edge or face under the mouse to the round feature that it is part of."""

import math

import numpy as np

from ..errors import RotaxisError
from ..inputs import Array
from ..surfaces.feature import Feature
from ..surfaces.welded import MAX_STEP, WeldedMesh, components, likely_noises
from ..vectors import length, transform_points, unit
from .under_mouse import Hit, Source

_SMOOTH = math.radians(20)  # Faces this much alike are of one surface, so one of them will do.
_ALIGNED = 1e-3  # Radians.
_MOST_EDGES, _MOST_FACES = 4, 3


def snapped(hit: Hit) -> Hit:
    """As a round surface or a rim, if it is on one. Straight edges and corners stay as they are."""
    if hit.source is None:
        return hit
    if hit.kind == "face":
        feature = hit.source.mesh.surfaces.round_at(int(hit.source.touching.ids[0]))
    else:
        feature = _feature_along(hit, hit.source)
    if feature is None:
        return hit
    return hit._replace(kind="round" if feature.half_length else "rim", feature=feature)


def flat_side(hit: Hit) -> Hit:
    """The whole flat side that a face is part of."""
    assert hit.source
    if side := hit.source.mesh.surfaces.flat_at(int(hit.source.touching.ids[0])):
        return hit._replace(kind="flat", feature=side)
    raise RotaxisError("That face is part of a curved surface: point at a flat side")


def _feature_along(hit: Hit, source: Source) -> Feature | None:
    """Of an edge, or of the edges that meet at a vertex."""
    mesh = WeldedMesh(source.touching, likely_noises(source.corners, source.touching.points)[0])
    surfaces, bend = source.mesh.surfaces, mesh.bends.max(initial=0)
    faces = _unlike_faces(mesh)
    surface = next(filter(None, map(surfaces.round_at, mesh.ids[faces].tolist())), None)
    at_hit = length(mesh.points[:, None] - source.corners).min(axis=1) <= 2 * mesh.noise
    is_hit = at_hit[mesh.edges].sum(axis=1) == len(source.corners)
    edges = np.flatnonzero(is_hit & (mesh.lengths > 4 * mesh.noise))
    edge_bends = np.full(len(mesh.edges), math.pi)
    edge_bends[mesh.joint_edges] = mesh.bends
    edges = edges[np.argsort(-edge_bends[edges], kind="stable")][:_MOST_EDGES]
    is_within = bool(len(edges)) and edge_bends[edges].max() <= MAX_STEP
    if is_within and surface and np.isin(mesh.ids, surface.polygons.ids).all():
        return surface
    if is_within and not surface and _ALIGNED < bend <= _SMOOTH:
        return None  # Amid something curved.

    # A vertex needs two edges of the same rim: with one, it is the corner where an arc ends.
    owners = [int(mesh.ids[mesh.face_of[mesh.edge_of == edge][0]]) for edge in edges]
    rims = list(map(surfaces.rim_at, owners, mesh.points[mesh.edges[edges]]))
    needed = 2 if hit.kind == "vertex" else 1
    for rim in filter(None, rims):
        if sum(each is rim for each in rims) >= needed:
            return rim
    if surface is None:
        return None
    # The mouth of a slanted hole is no circle, but no straight edge either.
    ends = transform_points(source.mesh.matrix, mesh.points[mesh.edges[edges[:needed]]])
    runs_along = (_is_in_line(surface, each) for each in ends)
    is_corner = hit.kind == "vertex" and np.isin(mesh.ids, surface.polygons.ids).sum() < 2
    return None if is_corner or any(runs_along) or any(rims) else surface


def _unlike_faces(mesh: WeldedMesh) -> list[int]:
    """One face for each side that meets here, the smallest first, as a facet is."""
    sides = components(len(mesh.sizes), mesh.joints[mesh.bends <= _SMOOTH])
    firsts = np.flatnonzero((sides == np.arange(len(sides))) & (mesh.sizes > 2))
    return firsts[np.argsort(mesh.areas[firsts])][:_MOST_FACES].tolist()


def _is_in_line(surface: Feature, ends: Array) -> bool:
    """Whether an edge lies in one plane with the axis, as the straight side of a fillet does."""
    way, outward = ends[1] - ends[0], ends.mean(axis=0) - surface.center
    round_the_axis = unit(np.cross(surface.direction, outward), (0, 0, 0))
    return bool(abs(way @ round_the_axis) <= _ALIGNED * math.hypot(*way) + 2 * surface.noise)
