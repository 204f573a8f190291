"""Recognise the hole, pin, rim or flat side that a face or an edge belongs to."""

import math

import numpy as np

from ..errors import RotaxisError
from ..inputs import Array
from ..poses.motion import is_flat, stretches
from ..vectors import length, transform_points
from .circle import POOR_FIT
from .feature import ZERO_SCALE, Feature
from .polygon_index import PolygonIndex, UnindexedPolygons
from .revolution import bearings_about
from .surface_search import Search
from .welded import MAX_STEP, likely_noises

NOT_ROUND = (
    "This surface is curved but not round, or too little of it is there to pin an axis down: "
    "use a face of a hole, a pin or a flat side"
)
NO_RIM = "This edge is not on a round rim of a quarter circle or more: use a face of the surface"
_WIDEST_CORNER = math.radians(100)
_NEARBY = 24  # Chunks of 32 polygons, in which to look first.
_SMALL_MESH = 3200  # Polygons. All of one is nearby, as its long triangles lead anywhere.


class Surfaces:
    """Those of one mesh as it is placed. Results are in world space, and remembered.

    A surface is looked for in the mesh's own space, where an uneven scale has not made it oval, and
    then in world space, where one may have made it round.
    """

    def __init__(self, index: PolygonIndex | UnindexedPolygons, matrix: Array) -> None:
        self._index, self._matrix = index, matrix
        self._is_squashed = bool(is_flat(matrix[None])[0])  # Then it has none of them.
        self._stretches = [None, matrix[:3, :3]] if stretches(matrix) else [None]
        self._known: dict[int, Feature | None] = {}  # By polygon.
        self._rims: dict[bytes, Feature | None] = {}  # By the middle of an edge.
        self._ended: dict[int, Feature | None] = {}  # By polygon.
        self._latest: dict[int, list[Search]] = {}  # Round one polygon.

    def round_at(self, face: int) -> Feature | None:
        """Return the round surface or the rounded edge that a face is part of."""
        if face not in self._known:
            feature, settled = self._exactly_round(face)
            # The rounded corner of a six-sided pin is a fillet too, but the eye sees the pin.
            if feature is None or _could_be_a_corner(feature):
                feature = self._round_by_sections(face, only_regular=bool(feature)) or feature
            if feature:
                settled = feature.polygons.ids[feature.polygons.ids >= 0]
            self._known |= dict.fromkeys([face, *settled.tolist()], feature)
        return self._known[face]

    def rim_at(self, polygon: int, ends: Array) -> Feature | None:
        """Return the rim of the polygon's edge between these 2×3 points of the mesh's own space."""
        middle = transform_points(self._matrix, ends).mean(axis=0)
        for rim in filter(None, self._rims.values()):
            middles = rim.polygons.points.reshape(-1, 2, 3).mean(axis=1)
            if length(middles - middle).min() <= 4 * rim.noise:
                return rim
        key = middle.tobytes()
        if key not in self._rims:
            self._rims[key] = self._new_rim(polygon, ends)
        return self._rims[key]

    def flat_at(self, face: int) -> Feature | None:
        """Return the flat side that a face is part of, or None if it is a facet of a curve."""
        if self._is_squashed:
            return None
        tight, loose = self._searches(face)[:2]
        # A text file's rounding can make facets of a flat side; a loose fit, a side of facets.
        side = loose.flat_side() or tight.flat_side()
        if side is None:
            return None
        side = side.transformed(self._matrix)
        wall = self.round_at(face)
        if wall and not _is_as_wide_as_a_nuts_flat(side, wall):
            return None
        return side

    def ended_by(self, face: int) -> Feature | None:
        """Return the pin whose flat, round end a face is part of, or else the rim of that end."""
        if face not in self._ended and not self._is_squashed:
            search = self._searches(face)[1]  # The looser one, in the mesh's own space.
            self._ended |= dict.fromkeys(search.own_facet().tolist(), self._round_beyond(search))
        return self._ended.get(face)

    def at(self, face: int) -> Feature:
        """Return the round surface or the flat side that a face is part of."""
        feature = self.round_at(face) or self.flat_at(face)
        if feature is None:
            raise RotaxisError(ZERO_SCALE if self._is_squashed else NOT_ROUND)
        return feature

    def _exactly_round(self, face: int) -> tuple[Feature | None, Array]:
        """Return the feature; or else the polygons that would give none either."""
        settled = np.array([face])
        for search in self._searches(face):
            feature = search.round_surface()
            if feature:
                return self._placed(feature, search), settled
            settled = search.own_facet()
        return None, settled

    def _round_beyond(self, search: Search) -> Feature | None:
        outer = search.outer_edge()
        if outer is None:
            return None
        beyond, ends, vertices = outer
        rim = self.rim_at(beyond, ends)
        if rim is None or rim.name != "Rim":
            return None
        spokes = transform_points(self._matrix, vertices) - rim.center
        if length(spokes).max() > (1 + POOR_FIT) * rim.radii[1]:  # It is a hole in the side.
            return None
        wall = self.round_at(beyond)
        if wall is None or wall.name != "Pin":
            return rim
        is_centred = length(np.cross(rim.center - wall.center, wall.direction)) <= 8 * rim.noise
        return wall if is_centred else rim

    def _round_by_sections(self, face: int, only_regular: bool) -> Feature | None:
        for search in self._searches(face)[1::2]:  # Those with the looser noise.
            feature = search.round_in_section(only_regular)
            if feature:
                return self._placed(feature, search)
        return None

    def _new_rim(self, polygon: int, ends: Array) -> Feature | None:
        for search in self._searches(polygon):
            rim = search.rim(ends)
            if rim:
                return self._placed(rim, search)
        return None

    def _searches(self, polygon: int) -> list[Search]:
        """List the ways to look round a polygon: tight and loose, and then stretched too."""
        if self._is_squashed:
            return []
        if polygon not in self._latest:
            budget = _NEARBY if len(self._index) > _SMALL_MESH else _SMALL_MESH
            nearby = self._index.around(polygon, budget)
            noises = likely_noises(nearby.points, nearby.take(nearby.ids == polygon).points)
            searches = []
            for stretch in self._stretches:
                for noise in noises:
                    searches.append(Search(self._index, polygon, nearby, noise, stretch))
            self._latest = {polygon: searches}
        return self._latest[polygon]

    def _placed(self, feature: Feature, search: Search) -> Feature:
        matrix = self._matrix.copy()
        if search.stretch is not None:
            matrix[:3, :3] = np.eye(3)
        return feature.transformed(matrix)


def _arc_of(points: Array, wall: Feature) -> float:
    """Return the angle that points take up round a wall's axis."""
    bearings = np.sort(bearings_about(wall.center, wall.direction, points))
    return math.tau - np.diff(bearings, append=bearings[0] + math.tau).max()


def _could_be_a_corner(feature: Feature) -> bool:
    return _arc_of(feature.polygons.points, feature) <= _WIDEST_CORNER


def _is_as_wide_as_a_nuts_flat(side: Feature, wall: Feature) -> bool:
    """Say whether a side of a pin is too wide to pass for a facet, as one of six is."""
    return bool(wall.radii[1]) and _arc_of(side.polygons.points, wall) > MAX_STEP
