"""Recognise the hole, pin, rim or flat side that a face or an edge belongs to."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from ..errors import RotaxisError
from ..inputs import Array
from ..poses.motion import stretches
from ..vectors import length, transform_points
from .feature import Feature, round_feature
from .flat_sides import is_among_facets, measure_side
from .growth import grow, grow_best, is_sure
from .guesses import Guess
from .polygon_index import PolygonIndex, UnindexedPolygons
from .revolution import Revolution
from .rims import SAGITTA, find_rim, rims_through, steps_between
from .welded import MAX_STEP, Polygons, WeldedMesh, likely_noises

NOT_ROUND = (
    "This surface is curved but not round, or too little of it is there to pin an axis down: "
    "use a face of a hole, a pin or a flat side"
)
NO_RIM = "This edge is not on a round rim of a quarter circle or more: use a face of the surface"
# In chunks of 32 polygons: where to look first, and how far to follow what is found there.
_NEARBY, _AT_MOST = 24, 300
_SMALL_MESH = 3200  # Polygons. All of one is nearby, as its long triangles lead anywhere.
_OFF_THE_PLANE = 0.01  # Of the size of what is nearby: too far to be of the same flat side.
_PROMISING = math.radians(12)  # An arc worth following beyond the faces nearby.


class Surfaces:
    """Those of one mesh as it is placed. Results are in world space, and remembered.

    A surface is looked for in the mesh's own space, where an uneven scale has not made it oval, and
    then in world space, where one may have made it round.
    """

    def __init__(self, index: PolygonIndex | UnindexedPolygons, matrix: Array) -> None:
        self._index, self._matrix = index, matrix
        self._stretch = matrix[:3, :3] if stretches(matrix) else None
        self._known: dict[int, Feature | None] = {}  # By polygon.
        self._rims: dict[bytes, Feature | None] = {}  # By the middle of an edge.
        self._nearby: dict[int, Polygons] = {}  # Of the latest polygon.

    def round_at(self, face: int) -> Feature | None:
        if face not in self._known:
            self._known[face] = None
            for search in self._searches(face):
                feature, settled = search.round_surface()
                if feature:
                    self._known |= dict.fromkeys(
                        feature.polygons.ids.tolist(), self._placed(feature, search)
                    )
                    break
                self._known |= dict.fromkeys(settled.tolist())
        return self._known[face]

    def rim_at(self, polygon: int, ends: Array) -> Feature | None:
        """Of the polygon's edge between these 2×3 points of the mesh's own space."""
        middle = transform_points(self._matrix, ends).mean(axis=0)
        for rim in filter(None, self._rims.values()):
            middles = rim.polygons.points.reshape(-1, 2, 3).mean(axis=1)
            if length(middles - middle).min() <= 4 * rim.noise:
                return rim
        if (key := middle.tobytes()) not in self._rims:
            found = (self._placed(r, s) for s in self._searches(polygon) if (r := s.rim(ends)))
            self._rims[key] = next(found, None)
        return self._rims[key]

    def flat_at(self, face: int) -> Feature | None:
        """None if the face is a facet of something curved."""
        tight, loose = islice(self._searches(face), 2)
        # A text file's rounding can make facets of a flat side; a loose fit, a side of facets.
        side = None if loose.is_curved() else loose.flat_side()
        side = side or (None if tight.is_curved() else tight.flat_side())
        return side and side.transformed(self._matrix)

    def at(self, face: int) -> Feature:
        if feature := self.round_at(face) or self.flat_at(face):
            return feature
        raise RotaxisError(NOT_ROUND)

    def _searches(self, polygon: int) -> Iterator[_Search]:
        if polygon not in self._nearby:
            budget = _NEARBY if len(self._index) > _SMALL_MESH else _SMALL_MESH
            self._nearby = {polygon: self._index.around(polygon, budget)}
        nearby = self._nearby[polygon]
        noises = likely_noises(nearby.points, nearby.take(nearby.ids == polygon).points)
        for stretch in (None,) if self._stretch is None else (None, self._stretch):
            for noise in noises:
                yield _Search(self._index, polygon, nearby, noise, stretch)

    def _placed(self, feature: Feature, search: _Search) -> Feature:
        matrix = self._matrix.copy()
        if search.stretch is not None:
            matrix[:3, :3] = np.eye(3)
        return feature.transformed(matrix)


class _Search:
    """Round one polygon, at one level of noise, with or without the object's stretch."""

    def __init__(
        self,
        index: PolygonIndex | UnindexedPolygons,
        polygon: int,
        nearby: Polygons,
        noise: float,
        stretch: Array | None,
    ) -> None:
        self.stretch = stretch
        self._index, self._polygon = index, polygon
        self._noise = noise if stretch is None else noise * float(np.linalg.norm(stretch, 2))
        self._is_whole = len(nearby.ids) == len(index)
        self._mesh = self._welded(nearby)
        self._seed = self._mesh.row_of(polygon)

    def round_surface(self) -> tuple[Feature | None, Array]:
        """The feature; or else the polygons that would give none either."""
        mesh, seed = self._mesh, self._seed
        own = mesh.facets == mesh.facets[seed]
        is_border = own[mesh.joints].sum(axis=1) == 1
        grown = (
            grow_best(mesh, seed, self._is_whole)
            if (mesh.bends[is_border] <= 1.5 * MAX_STEP).any()
            else None
        )
        if grown and not self._is_whole:
            shape = grown.fit.shape
            if steps_between(shape.bearings(mesh.points[grown.vertices]), 0).sum() >= _PROMISING:
                mesh = self._along(shape.distances, SAGITTA * 2 * abs(shape.radius))
                seed = mesh.row_of(self._polygon)
                grown = grow(mesh, seed, Guess(shape, grown.kind))
        if grown and is_sure(mesh, seed, grown):
            return round_feature(mesh, seed, grown), self._mesh.ids[:0]
        return None, self._mesh.ids[own]

    def rim(self, ends: Array) -> Feature | None:
        mesh = self._mesh
        if not self._is_whole and (
            start := next(rims_through(mesh, [self._edge(mesh, ends)]), None)
        ):
            center, normal, radius, _ = start.circle
            ring = Revolution(center, normal, radius)

            def distances(points: Array) -> Array:
                _, radii, heights = ring.cylindrical(points)
                return np.hypot(radii - radius, heights)

            mesh = (
                mesh if start.is_closed else self._along(distances, SAGITTA * radius, np.logical_or)
            )
        if (rim := find_rim(mesh, self._edge(mesh, ends))) is None:
            return None
        center, normal, radius, _ = rim.circle
        points, count = mesh.points[mesh.edges[rim.edges].ravel()], len(rim.edges)
        edges = Polygons(points, np.full(count, 2), np.full(count, -1))
        name = "Rim" if rim.is_closed else "Arc"
        return Feature(name, center, normal, (radius, radius), 0.0, edges, mesh.noise)

    def is_curved(self) -> bool:
        mesh = self._mesh
        return is_among_facets(mesh, self._seed) or not measure_side(mesh, self._seed)

    def flat_side(self) -> Feature | None:
        mesh, seed = self._mesh, self._seed
        if self._is_whole or (part := measure_side(mesh, seed)) is None:
            return measure_side(mesh, seed)
        slack = _OFF_THE_PLANE * float(np.ptp(mesh.points, axis=0).max())
        whole = self._along(
            lambda points: (points - part.center) @ part.direction, slack, budget=len(self._index)
        )
        return measure_side(whole, whole.row_of(self._polygon))

    def _stretched(self, points: Array) -> Array:
        return points if self.stretch is None else points @ self.stretch.T

    def _welded(self, polygons: Polygons) -> WeldedMesh:
        return WeldedMesh(polygons._replace(points=self._stretched(polygons.points)), self._noise)

    def _along(
        self,
        distances: Callable[[Array], Array],
        slack: float,
        of_corners: np.ufunc = np.logical_and,
        budget: int = _AT_MOST,
    ) -> WeldedMesh:
        """The polygons that lie within `slack` of a shape, also beyond those nearby."""
        growth = 1.0 if self.stretch is None else float(np.linalg.norm(self.stretch, 2))

        def gaps(points: Array) -> Array:
            return (np.abs(distances(self._stretched(points))) - slack) / growth

        polygons = self._index.around(self._polygon, budget, gaps)
        starts = np.cumsum(polygons.sizes) - polygons.sizes
        is_near = of_corners.reduceat(gaps(polygons.points) <= 0, starts)
        return self._welded(polygons.take(is_near | (polygons.ids == self._polygon)))

    def _edge(self, mesh: WeldedMesh, ends: Array) -> int:
        middles = mesh.points[mesh.edges].mean(axis=1)
        return int(length(middles - self._stretched(ends).mean(axis=0)).argmin())
