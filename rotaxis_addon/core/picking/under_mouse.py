"""Find the visible vertex, edge or face under the mouse."""

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

import numpy as np

from ..float32 import rounding_error
from ..inputs import EPS32, Array
from ..poses.rotation_modes import dot, length
from ..surfaces.polygon import Polygon, measure_polygon
from .polygon_index import Boxes, Shape

KINDS = ("vertex", "edge", "face")
_CHUNK_BUDGET = 100
_TRIES = 16


class View(NamedTuple):
    matrix: Array  # World to clip space: Blender's perspective_matrix.
    size: tuple[float, float]  # In pixels, as is the mouse.
    reach: float = 10  # How near the mouse must come to a vertex or an edge.
    see_through: bool = False

    def around(self, mouse: Sequence[float]) -> Array:
        """World to clip space, with x/w and y/w in pixels from the mouse."""
        pixels = np.diag([self.size[0] / 2, self.size[1] / 2, 1, 1])
        pixels[:2, 3] = pixels.diagonal()[:2] - mouse
        return pixels @ self.matrix


class Placed(NamedTuple):
    """One use of a mesh. Its shape is asked for only when the mouse comes near."""

    shape: Callable[[], Shape]
    matrix: Array
    solid: bool = True  # False if it is drawn as wire.


class Hit(NamedTuple):
    kind: str
    corners: Array  # In world space, n×3.
    point: Array  # The spot on it that is nearest the mouse.
    noise: float

    def polygon(self) -> Polygon:
        return measure_polygon(self.corners, self.noise)


def pick(
    placed: Sequence[Placed],
    boxes: Boxes,
    view: View,
    mouse: Sequence[float],
    kinds: Collection[str] = KINDS,
) -> Hit | None:
    """`boxes` bound the placed meshes in world space."""
    clip, reach = view.around(mouse), view.reach
    while True:
        x, y, z, w = clip
        planes = np.array(
            [reach * w - x, reach * w + x, reach * w - y, reach * w + y, w + z, w - z]
        )
        near = [placed[index] for index in boxes.touching(planes)]
        # Where things are smaller than pixels, a smaller reach finds the same thing sooner.
        if len(near) <= _CHUNK_BUDGET or reach < 0.01:
            chunks = [each.shape().chunks_touching(planes @ each.matrix) for each in near]
            if sum(map(len, chunks)) <= _CHUNK_BUDGET or reach < 0.01:
                break
        reach /= 2.5
    parts = [(each, some) for each, some in zip(near, chunks, strict=True) if len(some)]
    if not parts:
        return None
    with np.errstate(divide="ignore", invalid="ignore"):  # NaN fails every comparison.
        return _Patch(parts, clip, view.see_through).pick(reach, kinds)


class _Patch:
    """The polygons near the mouse. All is in clip space, so those behind the eye need no care."""

    def __init__(self, parts: list[tuple[Placed, Array]], clip: Array, see_through: bool) -> None:
        pieces = [each.shape().polygons(chunks) for each, chunks in parts]
        self.placed = [each for each, _ in parts]
        self.local, self.sizes = map(np.concatenate, zip(*pieces, strict=True))
        self.owners = np.repeat(np.arange(len(parts)), [len(sizes) for _, sizes in pieces])
        self.world = np.concatenate([
            points @ each.matrix[:3, :3].T + each.matrix[:3, 3]
            for each, (points, _) in zip(self.placed, pieces, strict=True)
        ])  # fmt: skip
        self.matrix, self.see_through = clip, see_through
        self.clip = self.world @ clip[:, :3].T + clip[:, 3]
        self.starts = np.cumsum(self.sizes) - self.sizes
        self.polygon = np.repeat(np.arange(len(self.sizes)), self.sizes)
        corner, first = np.arange(len(self.world)), self.starts[self.polygon]
        self.next = first + (corner - first + 1) % self.sizes[self.polygon]
        solid = np.array([each.solid for each in self.placed])[self.owners][self.polygon]
        middle = np.flatnonzero((corner != first) & (self.next != first) & solid)
        self.fans = np.stack([first[middle], middle, middle + 1])

    def pick(self, reach: float, kinds: Collection[str]) -> Hit | None:
        face = self._front_face(np.zeros(2))
        starts, ends = self._clipped_edges()
        flat = starts[:, :2] / starts[:, 3:4]
        along = ends[:, :2] / ends[:, 3:4] - flat
        # Short edges reach less far, or a fine mesh would offer nothing but vertices.
        limits = np.minimum(reach, length(along) / 4)
        sizes = self.sizes[self.polygon]
        if "vertex" in kinds:
            distances = length(self.clip[:, :2] / self.clip[:, 3:])
            generous = "edge" not in kinds and not (face and "face" in kinds)
            near = distances <= np.where(generous | (sizes == 1), reach, limits)
            if found := self._nearest_visible(np.flatnonzero(near), distances, self.world):
                return self._hit("vertex", [found[0]], found[1])
        if "edge" in kinds:
            share = np.clip(-dot(flat, along) / dot(along, along), 0, 1)
            distances = length(flat + share[:, None] * along)
            share *= starts[:, 3] / (share * starts[:, 3] + (1 - share) * ends[:, 3])
            spots = (starts + share[:, None] * (ends - starts))[:, 4:]
            near = distances <= 0.8 * (np.where(sizes < 3, reach, limits) if face else reach)
            if found := self._nearest_visible(np.flatnonzero(near), distances, spots):
                return self._hit("edge", [found[0], self.next[found[0]]], found[1])
        if face and "face" in kinds:
            return self._hit("face", np.flatnonzero(self.polygon == face[0]), face[1])
        return None

    def _clipped_edges(self) -> tuple[Array, Array]:
        """Each corner's edge, cut at the near plane: clip coordinates, then world ones."""
        starts = np.hstack([self.clip, self.world])
        ends = starts[self.next]
        ahead = starts[:, 2] + starts[:, 3]
        if (ahead >= 0).all():
            return starts, ends
        cut = starts + (ends - starts) * (ahead / (ahead - ahead[self.next]))[:, None]
        cut[(ahead < 0) & (ahead[self.next] < 0)] = np.nan
        return np.where(ahead[:, None] < 0, cut, starts), np.where(
            ahead[self.next, None] < 0, cut, ends
        )

    def _nearest_visible(
        self, rows: Array, distances: Array, spots: Array
    ) -> tuple[int, Array] | None:
        clip = spots[rows] @ self.matrix[:, :3].T + self.matrix[:, 3]
        order = np.lexsort((clip[:, 2] / clip[:, 3], distances[rows].round(2)))
        order = order[np.abs(clip[order, 2]) <= clip[order, 3]]
        for _ in range(_TRIES):
            if not len(order):
                break
            row = rows[order[0]]
            pixel = clip[order[0], :2] / clip[order[0], 3]
            if self.see_through or not (face := self._front_face(pixel)):
                return row, spots[row]
            # One face often hides many of the candidates, so strike them all out at once.
            hidden = self._hides(face[0], spots[rows[order]], clip[order])
            if not hidden[0]:
                return row, spots[row]
            order = order[~hidden]
        return None

    def _front_face(self, pixel: Array) -> tuple[int, Array] | None:
        inside, weights = self._covering(self.fans, pixel[None])
        fans, weights = self.fans[:, inside[0]], weights[:, 0, inside[0], None]
        clip, polygons = (weights * self.clip[fans]).sum(axis=0), self.polygon[fans[0]]
        # The fan of a concave polygon covers its notches twice.
        valid = (np.bincount(polygons)[polygons] % 2 == 1) & (np.abs(clip[:, 2]) <= clip[:, 3])
        if not valid.any():
            return None
        best = np.where(valid, clip[:, 2] / clip[:, 3], np.inf).argmin()
        return polygons[best], (weights[:, best] * self.world[fans[:, best]]).sum(axis=0)

    def _hides(self, polygon: int, spots: Array, clip: Array) -> Array:
        fans = self.fans[:, self.polygon[self.fans[0]] == polygon]
        if len(spots) > 1 and fans.shape[1] * len(spots) > 100_000:
            return np.pad(self._hides(polygon, spots[:1], clip[:1]), (0, len(spots) - 1))
        inside, weights = self._covering(fans, clip[:, :2] / clip[:, 3:])
        offsets = spots[:, None] - np.einsum("kpt,ktc->ptc", weights, self.world[fans])
        margin = 32 * EPS32 * np.abs(self.world[fans]).max()
        behind = (offsets @ self.matrix[2, :3] > 0) & (length(offsets) > margin)
        return (inside & behind).sum(axis=1) % 2 == 1

    def _covering(self, fans: Array, pixels: Array) -> tuple[Array, Array]:
        """For p pixels and t triangles: which covers which (p×t), and at what weights (3×p×t)."""
        # The nudge keeps a pixel off the diagonals, where it would count twice.
        x, y = (
            self.clip[fans, k][:, None] - (pixels[:, k, None] + nudge) * self.clip[fans, 3][:, None]
            for k, nudge in enumerate((1.3e-7, 0.7e-7))
        )
        areas = np.stack([x[i] * y[j] - x[j] * y[i] for i, j in ((1, 2), (2, 0), (0, 1))])
        weights = areas / areas.sum(axis=0)
        return (weights >= 0).all(axis=0), weights

    def _hit(self, kind: str, corners: Sequence[int] | Array, point: Array) -> Hit:
        matrix = self.placed[self.owners[self.polygon[corners[0]]]].matrix
        rows = np.array(corners)[:: -1 if np.linalg.det(matrix) < 0 else 1]
        return Hit(kind, self.world[rows], point, rounding_error(self.local[rows], matrix))
