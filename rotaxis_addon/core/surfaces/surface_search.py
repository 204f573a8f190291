"""Look for a round surface, a rim or a flat side round one polygon of a mesh."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import chain

import numpy as np

from ..inputs import Array
from ..vectors import length, unit
from .feature import Feature, edge_feature, round_feature, wall_feature
from .flat_sides import border_corners, is_among_facets, is_in_a_row_of_facets, measure_side
from .growth import grow, grow_best, is_sure
from .guesses import Guess
from .polygon_index import PolygonIndex, UnindexedPolygons
from .repeats import rings_of_twins
from .revolution import Revolution
from .rims import SAGITTA, find_rim, rims_through, steps_between
from .rounded_edges import rounded_edge
from .sections import WIDEST_STEP, Section, section_of
from .walls import Wall, face_the_axis, regular_wall, squarer, wall_of_arcs
from .welded import MAX_STEP, Polygons, WeldedMesh

_AT_MOST = 300  # Chunks of 32 polygons, through which to follow what is found nearby.
_AT_MOST_CUT = 1000
_OFF_THE_PLANE = 0.01  # Of the size of what is nearby: too far to be of the same flat side.
_PROMISING = math.radians(12)  # An arc worth following beyond the faces nearby.
_SAME_WAY = math.radians(10)
_MOST_DIRECTIONS = 3
_FEWEST_RIM_EDGES = 8


class Search:
    """Looks round one polygon, at one level of noise, with or without the object's stretch."""

    def __init__(
        self,
        index: PolygonIndex | UnindexedPolygons,
        polygon: int,
        nearby: Polygons,
        noise: float,
        stretch: Array | None,
    ) -> None:
        self.stretch = stretch
        self._index, self._polygon, self._nearby = index, polygon, nearby
        self._growth = 1.0 if stretch is None else float(np.linalg.norm(stretch, 2))
        self._noise = noise * self._growth
        self._is_whole = len(nearby.ids) == len(index)

    @cached_property
    def _mesh(self) -> WeldedMesh:
        return self._welded(self._nearby)

    @cached_property
    def _seed(self) -> int:
        return self._mesh.row_of(self._polygon)

    @cached_property
    def _own(self) -> Array:
        """The mask of the faces that lie flat with the polygon."""
        return self._mesh.facets == self._mesh.facets[self._seed]

    @cached_property
    def _borders(self) -> Array:
        """The joints between those faces and others."""
        return np.flatnonzero(self._own[self._mesh.joints].sum(axis=1) == 1)

    def own_facet(self) -> Array:
        """List the polygons that lie flat with this one."""
        return self._mesh.ids[self._own]

    def round_surface(self) -> Feature | None:
        """Return the cylinder, cone or torus that the polygon's corners lie on."""
        mesh, seed = self._mesh, self._seed
        if not (mesh.bends[self._borders] <= 1.5 * MAX_STEP).any():
            return None
        grown = grow_best(mesh, seed, self._is_whole)
        if grown and not self._is_whole:
            shape = grown.fit.shape
            arc = steps_between(shape.bearings(mesh.points[grown.vertices]), 0).sum()
            if arc >= _PROMISING:
                mesh = self._along(shape.distances, SAGITTA * 2 * abs(shape.radius))
                seed = mesh.row_of(self._polygon)
                grown = grow(mesh, seed, Guess(shape, grown.kind))
        if grown and is_sure(mesh, seed, grown):
            return round_feature(mesh, seed, grown)
        return None

    def round_in_section(self, only_regular: bool) -> Feature | None:
        """Return the wall or the rounded edge that a cut through the polygon shows."""
        if not (self._mesh.bends[self._borders] <= WIDEST_STEP).any():
            return None
        sections, squares = [], []
        for direction in chain(self._directions_of_twins(), self._directions_of_ridges()):
            section = self._cut(self._mesh.centers[self._seed], direction)
            if section is None:
                continue
            sections.append(section)
            wall = regular_wall(section, self._cut, self._gather)
            square = None if wall else squarer(section, self._cut)
            if square:
                squares.append(square)
                wall = regular_wall(square, self._cut, self._gather)
            if wall:
                return wall_feature(wall)
        if only_regular:
            return None
        wall = self._hexagon_at_the_ends()
        if wall:
            return wall_feature(wall)
        for square in squares:
            wall = wall_of_arcs(square, self._polygon, self._gather)
            if wall:
                return wall_feature(wall)
        for section in sections:
            edge = rounded_edge(section, self._cut)
            if edge:
                return edge_feature(edge, self._noise)
        return None

    def rim(self, ends: Array) -> Feature | None:
        """Return the circle or the arc that the edge between 2×3 points is part of."""
        mesh = self._mesh
        if not self._is_whole:
            start = next(rims_through(mesh, [self._edge(mesh, ends)]), None)
            if start and not start.is_closed:
                mesh = self._along_circle(*start.circle[:3])
        rim = find_rim(mesh, self._edge(mesh, ends))
        if rim is None:
            return None
        center, normal, radius, _ = rim.circle
        points, count = mesh.points[mesh.edges[rim.edges].ravel()], len(rim.edges)
        edges = Polygons(points, np.full(count, 2), np.full(count, -1))
        name = "Rim" if rim.is_closed else "Arc"
        return Feature(name, center, normal, (radius, radius), 0.0, edges, mesh.noise)

    def outer_edge(self) -> tuple[int, Array, Array] | None:
        """Find an edge on the outline of the polygon's flat stretch, if that could be round.

        Gives the polygon beyond it, its 2×3 ends, and the stretch's n×3 vertices.
        """
        mesh = self._mesh
        edges = mesh.edge_of[border_corners(mesh, self._own)]
        if not self._is_whole:  # The others may be only where the nearby polygons end.
            edges = np.intersect1d(edges, mesh.joint_edges)
        if len(edges) < _FEWEST_RIM_EDGES:
            return None
        ends = mesh.points[mesh.edges[edges]]
        outermost = length(ends - ends.mean(axis=(0, 1))).sum(axis=1).argmax()
        faces = mesh.face_of[mesh.edge_of == edges[outermost]]
        beyond = faces[self._own[faces].argmin()]
        return int(mesh.ids[beyond]), ends[outermost], mesh.points[mesh.vertices_of(self._own)]

    def flat_side(self) -> Feature | None:
        """Return the polygon's flat stretch, unless that is one facet of a curve."""
        mesh, seed = self._mesh, self._seed
        if is_among_facets(mesh, seed):
            return None
        for direction in self._directions_of_ridges():
            section = self._cut(mesh.centers[seed], direction)
            if section and is_in_a_row_of_facets(section):
                return None
        part = measure_side(mesh, seed)
        if self._is_whole or part is None:
            return part

        def heights(points: Array) -> Array:
            return (points - part.center) @ part.direction

        slack = _OFF_THE_PLANE * float(np.ptp(mesh.points, axis=0).max())
        whole = self._along(heights, slack, budget=len(self._index))
        return measure_side(whole, whole.row_of(self._polygon))

    def _hexagon_at_the_ends(self) -> Wall | None:
        """Look at the ends of a long side, as a hole across a pin spoils a cut through it."""
        mesh = self._mesh
        is_of_a_hexagon = np.abs(mesh.bends[self._borders] - math.pi / 3) < math.radians(0.1)
        if is_of_a_hexagon.sum() < 2:
            return None
        edge = mesh.joint_edges[self._borders[is_of_a_hexagon]][0]
        direction = unit(np.diff(mesh.points[mesh.edges[edge]], axis=0)[0], (0, 0, 1))
        corners = mesh.points[mesh.vertices_of(self._own)]
        center = corners.mean(axis=0)
        heights = (corners - center) @ direction
        for height in (heights.min(), heights.max()):
            section = self._cut(center + 0.95 * height * direction, direction)
            wall = regular_wall(section, self._cut, self._gather) if section else None
            if wall:
                return wall
        return None

    def _directions_of_twins(self) -> Iterator[Array]:
        """Yield the ways in which an axis runs that the polygon faces, and is repeated round."""
        polygons = self._nearby if self._is_whole else self._index.around(self._polygon, _AT_MOST)
        polygons = polygons._replace(points=self._stretched(polygons.points))
        center, normal = self._mesh.centers[[self._seed]], self._mesh.normals[[self._seed]]
        given: list[Array] = []
        for ring in rings_of_twins(polygons, self._polygon, self._noise):
            is_new = all(abs(ring.direction @ each) < math.cos(_SAME_WAY) for each in given)
            if is_new and face_the_axis(center, normal, ring)[0]:
                given.append(ring.direction)
                yield ring.direction
            if len(given) == _MOST_DIRECTIONS:
                return

    def _directions_of_ridges(self) -> Iterator[Array]:
        """Yield the ways in which the gentle edges of the polygon's flat stretch run."""
        mesh = self._mesh
        joints = self._borders[mesh.bends[self._borders] <= WIDEST_STEP]
        edges = mesh.joint_edges[joints]
        edges = edges[np.argsort(-mesh.lengths[edges] * mesh.bends[joints])]
        ways = unit(np.diff(mesh.points[mesh.edges[edges]], axis=1)[:, 0], (0, 0, 1))
        for _ in range(_MOST_DIRECTIONS):
            if not len(ways):
                return
            yield ways[0]
            ways = ways[np.abs(ways @ ways[0]) < math.cos(_SAME_WAY)]

    def _cut(self, point: Array, direction: Array) -> Section | None:
        own_point, own_normal = point, direction
        if self.stretch is not None:
            own_point, own_normal = np.linalg.pinv(self.stretch) @ point, direction @ self.stretch
        polygons = self._index.across(own_point, own_normal, _AT_MOST_CUT)
        if not len(polygons.ids) or not np.isfinite(polygons.points).all():
            return None
        return section_of(self._welded(polygons), point, direction)

    def _gather(self, shape: Revolution, slack: float) -> WeldedMesh:
        return self._along(shape.distances, slack, np.logical_or)

    def _stretched(self, points: Array) -> Array:
        return points if self.stretch is None else points @ self.stretch.T

    def _welded(self, polygons: Polygons) -> WeldedMesh:
        return WeldedMesh(polygons._replace(points=self._stretched(polygons.points)), self._noise)

    def _along_circle(self, center: Array, normal: Array, radius: float) -> WeldedMesh:
        ring = Revolution(center, normal, radius)

        def distances(points: Array) -> Array:
            _, radii, heights = ring.cylindrical(points)
            return np.hypot(radii - radius, heights)

        return self._along(distances, SAGITTA * radius, np.logical_or)

    def _along(
        self,
        distances: Callable[[Array], Array],
        slack: float,
        of_corners: np.ufunc = np.logical_and,
        budget: int = _AT_MOST,
    ) -> WeldedMesh:
        """Return the polygons that lie within `slack` of a shape, also beyond those nearby."""

        def gaps(points: Array) -> Array:
            return (np.abs(distances(self._stretched(points))) - slack) / self._growth

        polygons = self._index.around(self._polygon, budget, gaps)
        starts = np.cumsum(polygons.sizes) - polygons.sizes
        is_near = of_corners.reduceat(gaps(polygons.points) <= 0, starts)
        return self._welded(polygons.take(is_near | (polygons.ids == self._polygon)))

    def _edge(self, mesh: WeldedMesh, ends: Array) -> int:
        middles = mesh.points[mesh.edges].mean(axis=1)
        return int(length(middles - self._stretched(ends).mean(axis=0)).argmin())
