"""Find the visible vertex, edge or face under the mouse."""

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

import numpy as np

from ..float32 import rounding_error
from ..inputs import Array
from ..surfaces.feature import Feature
from ..surfaces.polygon import Polygon, measure_polygon
from ..surfaces.polygon_index import Boxes
from ..surfaces.welded import Polygons
from .patch import Patch, Placed
from .view import View

KINDS = ("vertex", "edge", "face")
_CHUNK_BUDGET = 100  # As many as can be searched within a frame.
_SHRINK = 2.5  # Each narrowing of the search leaves about a sixth of its area.
_SMALLEST_RADIUS = 0.01  # Pixels.
_EDGE_SHARE = 0.8  # Of the radius, so that near an edge's end its vertex wins.
_SHORT_EDGE_SHARE = 0.25  # Of its length, or a fine mesh would offer nothing but vertices.


class Source(NamedTuple):
    """Where in a mesh a hit is. Points are in the mesh's own space."""

    mesh: Placed
    corners: Array  # n×3.
    touching: Polygons  # All that share those corners.


class Hit(NamedTuple):
    kind: str  # One of KINDS; or "round", "rim" or "flat", which have a feature.
    corners: Array  # In world space, n×3.
    point: Array  # The spot on it that is nearest the mouse.
    noise: float  # How far rounding may have moved a corner.
    source: Source | None = None
    feature: Feature | None = None

    def as_point(self) -> "Hit":
        """A rim's centre, or an edge's midpoint."""
        if self.kind not in ("rim", "edge"):
            return self
        point = self.feature.center if self.feature else self.corners.mean(axis=0)
        return Hit("vertex", point[None], point, self.noise)

    def polygon(self) -> Polygon:
        return measure_polygon(self.corners, self.noise)


def pick(
    placed: Callable[[int], Placed],
    boxes: Boxes,
    view: View,
    mouse: Sequence[float],
    kinds: Collection[str] = KINDS,
) -> Hit | None:
    """`boxes` bound the meshes in world space, and `placed` gives the mesh in one of them."""
    to_clip, radius = view.around(mouse), view.radius
    # Left and right alone rule out nearly all, at a third of the cost.
    near = boxes.touching(_planes_round(to_clip, radius)[:2])
    # Where things are smaller than pixels, a smaller radius finds the same thing sooner.
    while (parts := _chunks_near(placed, boxes, near, to_clip, radius)) is None:
        radius /= _SHRINK
    if not parts:
        return None
    with np.errstate(divide="ignore", invalid="ignore"):  # NaN fails every comparison.
        return _best_hit(Patch(parts, to_clip, view.see_through), radius, kinds)


def _planes_round(to_clip: Array, radius: float) -> Array:
    """6×4: the sides of what is seen within the radius of the mouse."""
    x, y, z, w = to_clip
    side = radius * w
    return np.array([side - x, side + x, side - y, side + y, w + z, w - z])


def _chunks_near(
    placed: Callable[[int], Placed], boxes: Boxes, among: Array, to_clip: Array, radius: float
) -> list[tuple[Placed, Array]] | None:
    """Each mesh with its chunks that lie within the radius. None if those are too many."""
    planes = _planes_round(to_clip, radius)
    budget = _CHUNK_BUDGET if radius >= _SMALLEST_RADIUS else np.inf
    if len(near := among[boxes.touching(planes, among)]) > budget:
        return None
    meshes = map(placed, near.tolist())
    parts = [(each, each.polygons.chunks_touching(planes @ each.matrix)) for each in meshes]
    if sum(len(chunks) for _, chunks in parts) > budget:
        return None
    return [(each, chunks) for each, chunks in parts if len(chunks)]


def _best_hit(patch: Patch, radius: float, kinds: Collection[str]) -> Hit | None:
    """Vertices come before edges, and edges before faces. Arrays have a row for each corner."""
    face, edges = patch.front_face(np.zeros(2)), patch.edges_on_screen()
    narrowed = np.minimum(radius, _SHORT_EDGE_SHARE * edges.lengths)
    sizes = patch.sizes[patch.polygon_of]
    if "vertex" in kinds:
        has_rivals = "edge" in kinds or (face is not None and "face" in kinds)
        limits = np.where(sizes > 1, narrowed, radius) if has_rivals else radius
        if found := patch.nearest_visible(patch.world, patch.corner_distances(), limits):
            return _hit(patch, "vertex", [found.row], found.point)
    if "edge" in kinds:
        limits = np.where(sizes > 2, narrowed, radius) if face else radius
        if found := patch.nearest_visible(edges.spots, edges.distances, _EDGE_SHARE * limits):
            return _hit(patch, "edge", [found.row, patch.following[found.row]], found.point)
    if face and "face" in kinds:
        return _hit(patch, "face", np.flatnonzero(patch.polygon_of == face.row), face.point)
    return None


def _hit(patch: Patch, kind: str, corners: list[int] | Array, point: Array) -> Hit:
    mesh = patch.owner_of(patch.polygon_of[corners[0]])
    matrix, source = mesh.matrix, Source(mesh, patch.local[corners], patch.polygons_at(corners))
    if np.linalg.det(matrix) < 0:  # Blender shows the same side of a mirrored face as outside.
        corners = corners[::-1]
    return Hit(kind, patch.world[corners], point, rounding_error(source.corners, matrix), source)
