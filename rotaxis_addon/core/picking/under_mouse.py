"""Find the visible vertex, edge or face under the mouse."""

from collections.abc import Callable, Collection, Sequence

import numpy as np

from ..float32 import rounding_error
from ..inputs import Array
from ..surfaces.polygon_index import Boxes
from .hit import FLAT_EDGE, KINDS, OPENING, Hit, Source
from .openings import opening_within
from .patch import Patch, Placed
from .snapping import snapped
from .view import View

_CHUNK_BUDGET = 100  # As many as can be searched within a frame.
_SHRINK = 2.5  # Each narrowing of the search leaves about a sixth of its area.
_SMALLEST_RADIUS = 0.01  # Pixels.
_EDGE_SHARE = 0.8  # Of the radius, so that near an edge's end its vertex wins.
_SHORT_EDGE_SHARE = 0.25  # Of its length, or a fine mesh would offer nothing but vertices.
_RIM_REACHES = (4, 16, 64)  # In pick radii: how far to look for the rim of an opening.
_RIM_TRIES = 4  # Of radii between one that finds nothing and one that takes in too much.


def pick(
    placed: Callable[[int], Placed],
    boxes: Boxes,
    view: View,
    mouse: Sequence[float],
    kinds: Collection[str] = KINDS,
) -> Hit | None:
    """Return what is under the mouse, of these kinds.

    `boxes` bound the meshes in world space, and `placed` gives the mesh in one of them.
    """
    search = _Search(placed, boxes, view, mouse)
    if view.all_edges:
        kinds = (*kinds, FLAT_EDGE)
    with np.errstate(divide="ignore", invalid="ignore"):  # NaN fails every comparison.
        hit = search.nearest(kinds)
        if OPENING not in kinds or (hit and snapped(hit).kind != "face"):
            return hit
        face = hit if "face" in kinds else search.nearest(("face",))
        edge = search.nearest_crease()
        if edge is None:
            return hit
        return opening_within(edge, view, mouse, face) or hit


class _Search:
    """Looks at what lies round one place of the mouse."""

    def __init__(
        self, placed: Callable[[int], Placed], boxes: Boxes, view: View, mouse: Sequence[float]
    ) -> None:
        self._placed, self._boxes, self._view = placed, boxes, view
        self._to_clip = view.around(mouse)

    def nearest(self, kinds: Collection[str]) -> Hit | None:
        """Return the best hit within the view's radius."""
        radius = self._view.radius
        among = self._meshes_in_strip(radius)
        parts = self._chunks_within(radius, among)
        # Where things are smaller than pixels, a smaller radius finds the same thing sooner.
        while parts is None:
            radius /= _SHRINK
            parts = self._chunks_within(radius, among)
        if not parts:
            return None
        return _best_hit(Patch(parts, self._to_clip, self._view.see_through), radius, kinds)

    def nearest_crease(self) -> Hit | None:
        """Return the nearest edge that the eye can see, also if it is far from the mouse."""
        empty = self._view.radius
        for reach in _RIM_REACHES:
            radius = reach * self._view.radius
            among = self._meshes_in_strip(radius)
            parts = self._chunks_within(radius, among)
            if parts is None:
                return self._crease_between(empty, radius, among)
            edge = self._crease_in(parts, radius)
            if edge:
                return edge
            empty = radius
        return None

    def _crease_between(self, too_small: float, too_large: float, among: Array) -> Hit | None:
        """Look in the largest radius between the two that does not take in too many polygons."""
        best: list[tuple[Placed, Array]] = []
        for _ in range(_RIM_TRIES):
            radius = (too_small + too_large) / 2
            parts = self._chunks_within(radius, among)
            if parts is None:
                too_large = radius
            else:
                too_small, best = radius, parts
        # The chunks reach beyond the radius that they touch.
        return self._crease_in(best, too_large)

    def _crease_in(self, parts: list[tuple[Placed, Array]], radius: float) -> Hit | None:
        if not parts:
            return None
        patch = Patch(parts, self._to_clip, see_through=False)
        return _edge_hit(patch, radius, lambda mesh: False)

    def _meshes_in_strip(self, radius: float) -> Array:
        """Left and right alone rule out nearly all meshes, at a third of the cost."""
        return self._boxes.touching(self._planes(radius)[:2])

    def _planes(self, radius: float) -> Array:
        """Return the 6×4 sides of what is seen within the radius of the mouse."""
        x, y, z, w = self._to_clip
        side = radius * w
        return np.array([side - x, side + x, side - y, side + y, w + z, w - z])

    def _chunks_within(self, radius: float, among: Array) -> list[tuple[Placed, Array]] | None:
        """List each mesh with its chunks that lie within the radius. None if they are too many."""
        planes = self._planes(radius)
        budget = _CHUNK_BUDGET if radius >= _SMALLEST_RADIUS else np.inf
        near = among[self._boxes.touching(planes, among)]
        if len(near) > budget:
            return None
        parts = []
        for row in near.tolist():
            mesh = self._placed(row)
            chunks = mesh.polygons.chunks_touching(planes @ mesh.matrix)
            budget -= len(chunks)
            if budget < 0:
                return None
            if len(chunks):
                parts.append((mesh, chunks))
        return parts


def _best_hit(patch: Patch, radius: float, kinds: Collection[str]) -> Hit | None:
    """Vertices come before edges, and edges before faces. Arrays have a row for each corner."""
    face = patch.front_face(np.zeros(2))
    narrowed = np.minimum(radius, _SHORT_EDGE_SHARE * patch.edges_on_screen.lengths)
    sizes = patch.sizes[patch.polygon_of]
    if "vertex" in kinds:
        has_rivals = "edge" in kinds or (face is not None and "face" in kinds)
        limits = np.where(has_rivals & (sizes > 1), narrowed, radius)
        vertex = patch.nearest_visible(patch.world, patch.corner_distances(), limits)
        if vertex:
            return _hit(patch, "vertex", [vertex.row], vertex.point)
    if "edge" in kinds:
        limits = np.where((face is not None) & (sizes > 2), narrowed, radius)
        limits = _EDGE_SHARE * limits
        edge = _edge_hit(patch, limits, lambda mesh: mesh.all_edges or FLAT_EDGE in kinds)
        if edge:
            return edge
    if face and "face" in kinds:
        return _hit(patch, "face", np.flatnonzero(patch.polygon_of == face.row), face.point)
    return None


def _edge_hit(
    patch: Patch, limits: Array | float, also_flat: Callable[[Placed], bool]
) -> Hit | None:
    """Return the nearest visible edge that is within its limit, in pixels.

    Telling flat edges is slow, so it goes mesh by mesh, as far as needed.
    """
    _, distances, spots = patch.edges_on_screen
    is_unjudged = distances <= limits
    corner = int(np.argmin(np.where(is_unjudged, distances, np.inf)))
    edge = None
    while is_unjudged[corner]:
        in_mesh = patch.in_mesh_of(corner)
        if not also_flat(patch.owner_of(patch.polygon_of[corner])):
            distances = np.where(patch.flat_edges(is_unjudged & in_mesh), np.inf, distances)
        is_unjudged &= ~in_mesh
        edge = patch.nearest_visible(spots, distances, limits)
        if edge is None:
            break
        corner = edge.row
    return edge and _hit(patch, "edge", [edge.row, patch.following[edge.row]], edge.point)


def _hit(patch: Patch, kind: str, corners: list[int] | Array, point: Array) -> Hit:
    mesh = patch.owner_of(patch.polygon_of[corners[0]])
    source = Source(mesh, patch.local[corners], patch.polygons_at(corners))
    if np.linalg.det(mesh.matrix) < 0:  # Blender shows the same side of a mirrored face as outside.
        corners = corners[::-1]
    noise = rounding_error(source.corners, mesh.matrix)
    return Hit(kind, patch.world[corners], point, noise, source)
