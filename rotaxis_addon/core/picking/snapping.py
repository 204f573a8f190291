"""From the vertex, edge or face under the mouse to the round feature that it is part of."""

import math

import numpy as np

from ..errors import RotaxisError
from ..inputs import Array
from ..surfaces.feature import ROUNDED_EDGE, Feature
from ..surfaces.sections import WIDEST_STEP
from ..surfaces.welded import Polygons, WeldedMesh, components, likely_noises
from ..vectors import length, transform_points, unit
from .hit import Hit, Source

_SMOOTH = math.radians(20)  # Faces this much alike are of one surface, so one of them will do.
_SQUARE = math.radians(80)
_ALIGNED = 1e-3  # Radians.
_MOST_EDGES, _MOST_FACES = 4, 3


def snapped(hit: Hit) -> Hit:
    """Return the round surface or the rim that the hit is on, or else the hit itself."""
    if hit.source is None or hit.feature:
        return hit
    if hit.kind == "face":
        feature = hit.source.mesh.surfaces.round_at(int(hit.source.touching.ids[0]))
    else:
        feature = _Junction(hit.source).feature()
    if feature:
        return _with_feature(hit, feature)
    if hit.kind == "edge" and is_unmarked(hit):
        return hit._replace(name="Mesh edge on a curved surface")
    return hit


def is_unmarked(hit: Hit) -> bool:
    """Say whether the eye sees only a surface there: no feature, no line and no corner."""
    if hit.source is None or hit.feature:
        return False
    if hit.kind == "face":
        return True
    bend = _Junction(hit.source).sharpest_bend
    is_straight_cut = hit.kind == "edge" and bend <= _ALIGNED  # Offered only where it is drawn.
    return bend <= _SMOOTH and not is_straight_cut


def snapped_for_axis(hit: Hit) -> Hit:
    """Do as `snapped`, and take a flat side with a round outline for the pin that it ends."""
    hit = snapped(hit)
    if hit.kind != "face" or hit.source is None:
        return hit
    feature = hit.source.mesh.surfaces.ended_by(int(hit.source.touching.ids[0]))
    return _with_feature(hit, feature) if feature else hit


def _with_feature(hit: Hit, feature: Feature) -> Hit:
    return hit._replace(kind="round" if feature.half_length else "rim", feature=feature)


def flat_side(hit: Hit) -> Hit:
    """Return the whole flat side that a face is part of."""
    assert hit.source
    side = hit.source.mesh.surfaces.flat_at(int(hit.source.touching.ids[0]))
    if side is None:
        raise RotaxisError("That face is part of a curved surface: point at a flat side")
    return hit._replace(kind="flat", feature=side)


def whole_side(face: Hit) -> Polygons:
    """Return the polygons of the flat side that a face is part of, or else the face alone."""
    if face.source:
        side = face.source.mesh.surfaces.flat_at(int(face.source.touching.ids[0]))
        if side:
            return side.polygons
    return Polygons(face.corners, np.array([len(face.corners)]), np.array([-1]))


def whole_feature(hit: Hit) -> Hit | None:
    """Return the hit as a round surface, a rim, a flat side or an edge, each with its feature."""
    hit = snapped(hit)
    if hit.feature:
        return hit
    if hit.kind == "edge":
        ends = Polygons(hit.corners, np.array([2]), np.array([-1]))
        middle = hit.corners.mean(axis=0)
        line = Feature("Edge", middle, hit.axis().direction, (0.0, 0.0), 0.0, ends, hit.noise)
        return hit._replace(feature=line)
    if hit.kind == "face" and hit.source:
        side = hit.source.mesh.surfaces.flat_at(int(hit.source.touching.ids[0]))
        if side:
            return hit._replace(kind="flat", feature=side)
    return None


class _Junction:
    """The faces that meet at one edge or one vertex."""

    def __init__(self, source: Source) -> None:
        self._source, self._is_vertex = source, len(source.corners) == 1
        noise = likely_noises(source.corners, source.touching.points)[0]
        self._mesh = mesh = WeldedMesh(source.touching, noise)

        is_corner_of_hit = length(mesh.points[:, None] - source.corners).min(axis=1) <= 2 * noise
        is_at_hit = is_corner_of_hit[mesh.edges].sum(axis=1) == len(source.corners)
        edges = np.flatnonzero(is_at_hit & (mesh.lengths > 4 * noise))
        bends = np.full(len(mesh.edges), math.pi)  # A border is as sharp as can be.
        bends[mesh.joint_edges] = mesh.bends
        self._edges = edges[np.argsort(-bends[edges], kind="stable")][:_MOST_EDGES]
        self.sharpest_bend = float(bends[edges].max()) if len(edges) else math.pi

    def feature(self) -> Feature | None:
        """Return the round surface or the rim that the edge or the vertex belongs to."""
        mesh, surface = self._mesh, self._round_surface()
        if surface and surface.name == ROUNDED_EDGE:
            return surface if self.sharpest_bend < _SQUARE else None
        faces_on_surface = 0
        if surface:
            faces_on_surface = int(np.isin(mesh.ids, surface.polygons.ids).sum())
        if faces_on_surface == len(mesh.ids) and self.sharpest_bend <= WIDEST_STEP:
            return surface
        if surface is None and _ALIGNED < self.sharpest_bend <= _SMOOTH:
            return None  # Amid something curved.

        # A vertex needs two edges of the same rim: with one, it is the corner where an arc ends.
        needed = 2 if self._is_vertex else 1
        rims = [self._rim_through(edge) for edge in self._edges]
        for rim in filter(None, rims):
            if sum(each is rim for each in rims) >= needed:
                return rim
        is_corner = self._is_vertex and faces_on_surface < 2
        if surface is None or is_corner or any(rims):
            return None

        # The mouth of a slanted hole is no circle, but no straight edge either.
        local_ends = mesh.points[mesh.edges[self._edges[:needed]]]
        for ends in transform_points(self._source.mesh.matrix, local_ends):
            if _is_in_line(surface, ends):
                return None
        return surface

    def _round_surface(self) -> Feature | None:
        for face in self._mesh.ids[_unlike_faces(self._mesh)].tolist():
            surface = self._source.mesh.surfaces.round_at(face)
            if surface:
                return surface
        return None

    def _rim_through(self, edge: int) -> Feature | None:
        mesh = self._mesh
        face = mesh.face_of[mesh.edge_of == edge][0]
        ends = mesh.points[mesh.edges[edge]]
        return self._source.mesh.surfaces.rim_at(int(mesh.ids[face]), ends)


def _unlike_faces(mesh: WeldedMesh) -> list[int]:
    """List one face for each side that meets here, the smallest first, as a facet is."""
    sides = components(len(mesh.sizes), mesh.joints[mesh.bends <= _SMOOTH])
    firsts = np.flatnonzero((sides == np.arange(len(sides))) & (mesh.sizes > 2))
    return firsts[np.argsort(mesh.areas[firsts])][:_MOST_FACES].tolist()


def _is_in_line(surface: Feature, ends: Array) -> bool:
    """Say whether an edge lies in one plane with the axis, as a fillet's straight side does."""
    way, outward = ends[1] - ends[0], ends.mean(axis=0) - surface.center
    round_the_axis = unit(np.cross(surface.direction, outward), (0, 0, 0))
    return bool(abs(way @ round_the_axis) <= _ALIGNED * math.hypot(*way) + 2 * surface.noise)
