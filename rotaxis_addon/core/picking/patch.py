"""The polygons near the mouse, as the viewport sees them.

All is in clip space, so polygons that run behind the eye need no care. The mouse is at (0, 0).
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..inputs import EPS32, Array
from ..surfaces.polygon import fan_triangles, following_corners
from ..surfaces.polygon_index import PolygonIndex
from ..surfaces.recognition import Surfaces
from ..surfaces.welded import Polygons, WeldedMesh, likely_noises
from ..vectors import dot, length, ranges, transform_points, unit

_TRIES = 16  # How many hiding faces to look behind before giving up.
_PAIR_BUDGET = 100_000  # Of spots and triangles, to test at once.
_SAME_SURFACE = 32 * EPS32  # Relative. A spot this close behind a face is on it.
_NUDGE = (1.3e-7, 0.7e-7)  # Keeps a pixel off the diagonals of a fan, where it would count twice.
# In a straight view, much that is hidden lies exactly on the outline of what hides it. So a spot
# must be clear at these offsets too, in pixels.
_ALL_ROUND = 0.02 * np.array([(0, 0), (4, 3), (-3, 4), (-4, -3), (3, -4)])


@dataclass
class Placed:
    """One use of a mesh."""

    polygons: PolygonIndex
    matrix: Array  # To world space.
    solid: bool = True  # False if it is drawn as wire.
    all_edges: bool = False  # Whether those within flat sides are drawn too, as in Edit Mode.

    @cached_property
    def surfaces(self) -> Surfaces:
        """Its holes, pins, rims and flat sides."""
        return Surfaces(self.polygons, self.matrix)


class Spot(NamedTuple):
    """A place on a corner's edge, or on a polygon."""

    row: int  # Of the corner or the polygon.
    point: Array  # In world space.


class ScreenEdges(NamedTuple):
    """The edge from each of c corners to the following one."""

    lengths: Array  # c, in pixels.
    distances: Array  # c, in pixels from the mouse.
    spots: Array  # c×3: where in world space it is nearest the mouse.


class Patch:
    """Holds p polygons, from one mesh or several, with c corners in all."""

    def __init__(
        self, parts: list[tuple[Placed, Array]], to_clip: Array, see_through: bool
    ) -> None:
        """`parts` are meshes, each with some of its chunks."""
        self._to_clip, self._see_through = to_clip, see_through
        self._meshes = [mesh for mesh, _ in parts]
        pieces = [mesh.polygons.in_chunks(chunks) for mesh, chunks in parts]
        points, sizes, ids = zip(*pieces, strict=True)
        matrices = [mesh.matrix for mesh in self._meshes]

        self.sizes = np.concatenate(sizes)  # p: each polygon's number of corners.
        self.ids = np.concatenate(ids)  # p: its number in its own mesh.
        self._owners = np.repeat(np.arange(len(parts)), list(map(len, sizes)))  # p: its mesh.
        self.local = np.concatenate(points)  # c×3, in the mesh's own space.
        self.world = np.concatenate(list(map(transform_points, matrices, points)))  # c×3.
        self._clip = self._clip_of(self.world)  # c×4.
        self.polygon_of = np.repeat(np.arange(len(self.sizes)), self.sizes)  # c.
        self.following = following_corners(self.sizes)  # c.

        is_solid = np.array([mesh.solid for mesh in self._meshes])[self._owners]
        fans = fan_triangles(self.sizes)
        self._fans = fans[:, is_solid[self.polygon_of[fans[0]]]]  # 3×t corners of triangles.
        self._fans_clip = self._clip.T.take(self._fans, axis=1)  # 4×3×t.

    def owner_of(self, polygon: int) -> Placed:
        """Return the mesh that a polygon is part of."""
        return self._meshes[self._owners[polygon]]

    def polygons_at(self, corners: list[int] | Array) -> Polygons:
        """Return the polygons of one mesh that have all these corners, their own one first."""
        own = self.polygon_of[corners[0]]
        rows = np.array([own])
        is_vertex_or_edge = len(corners) <= 2
        if is_vertex_or_edge:
            has_all = self._owners == self._owners[own]
            for corner in corners:
                is_there = (self.local == self.local[corner]).all(axis=1)
                has_all &= np.bincount(self.polygon_of[is_there], minlength=len(has_all)) > 0
            has_all[own] = False
            rows = np.append(own, np.flatnonzero(has_all))
        starts = np.cumsum(self.sizes) - self.sizes
        points = self.local[ranges(starts[rows], self.sizes[rows])]
        return Polygons(points, self.sizes[rows], self.ids[rows])

    def in_mesh_of(self, corner: int) -> Array:
        """Mask the corners of the mesh that has this one."""
        owners = self._owners[self.polygon_of]
        return owners == owners[corner]

    def flat_edges(self, among: Array) -> Array:
        """Mask those of these corners, all of one mesh, whose edges join faces in one plane."""
        chosen = np.bincount(self.polygon_of[among], minlength=len(self.sizes)) > 0
        polygons = Polygons(self.local, self.sizes, self.ids).take(chosen)
        noise_of_text_file = likely_noises(polygons.points, polygons.points)[1]
        mesh = WeldedMesh(polygons, noise_of_text_file)
        flat = np.setdiff1d(mesh.joint_edges[mesh.is_flat], mesh.joint_edges[~mesh.is_flat])
        is_flat = np.zeros(len(among), dtype=bool)
        is_flat[chosen[self.polygon_of]] = np.isin(mesh.edge_of, flat)
        return is_flat

    def corner_distances(self) -> Array:
        """Return how many pixels each corner is from the mouse."""
        return length(_pixels(self._clip))

    @cached_property
    def edges_on_screen(self) -> ScreenEdges:
        """How each corner's edge stands to the mouse."""
        starts, ends = self._edges_before_the_eye()
        start_clip, end_clip = self._clip_of(starts), self._clip_of(ends)
        origins = _pixels(start_clip)
        along = _pixels(end_clip) - origins
        on_screen = np.clip(-dot(origins, along) / dot(along, along), 0, 1)
        # Perspective makes the far part of an edge look shorter.
        toward_end, toward_start = on_screen * start_clip[:, 3], (1 - on_screen) * end_clip[:, 3]
        in_space = toward_end / (toward_end + toward_start)
        return ScreenEdges(
            lengths=length(along),
            distances=length(origins + on_screen[:, None] * along),
            spots=starts + in_space[:, None] * (ends - starts),
        )

    def nearest_visible(self, spots: Array, distances: Array, limits: Array | float) -> Spot | None:
        """Return the visible one of c×3 spots that is nearest the mouse, and within its limit."""
        rows = np.flatnonzero(distances <= limits)
        clip = self._clip_of(spots[rows])
        # Of spots on the same hundredth of a pixel, the front one comes first.
        order = np.lexsort((_depths(clip), distances[rows].round(2)))
        rows = rows[order[_is_in_range(clip[order])]]
        for _ in range(_TRIES):
            if not len(rows):
                break
            best = Spot(rows[0], spots[rows[0]])
            hidden = None if self._see_through else self._hidden_with_first(spots[rows])
            if hidden is None:
                return best
            rows = rows[~hidden]
        return None

    def front_face(self, pixel: Array) -> Spot | None:
        """Return the polygon that is seen at a pixel, and where."""
        covers, weights = _covering(self._fans_clip, pixel[None])
        fans = self._fans[:, covers[0]]
        weights = weights[:, 0, covers[0], None]
        clip = (weights * self._clip[fans]).sum(axis=0)  # Where the pixel meets each triangle.
        polygons = self.polygon_of[fans[0]]
        # The fan of a concave polygon covers its notches twice.
        valid = (np.bincount(polygons)[polygons] % 2 == 1) & _is_in_range(clip)
        if not valid.any():
            return None
        best = np.where(valid, _depths(clip), np.inf).argmin()
        return Spot(polygons[best], (weights[:, best] * self.world[fans[:, best]]).sum(axis=0))

    def _clip_of(self, points: Array) -> Array:
        return points @ self._to_clip[:, :3].T + self._to_clip[:, 3]

    def _edges_before_the_eye(self) -> tuple[Array, Array]:
        """The c×3 starts and ends of the edges, cut at the near plane. NaN if wholly behind it."""
        starts, ends = self.world, self.world[self.following]
        start_ahead = (self._clip[:, 2] + self._clip[:, 3])[:, None]
        if (start_ahead >= 0).all():
            return starts, ends
        end_ahead = start_ahead[self.following]
        cuts = starts + (ends - starts) * start_ahead / (start_ahead - end_ahead)
        cuts = np.where((start_ahead < 0) & (end_ahead < 0), np.nan, cuts)
        return np.where(start_ahead < 0, cuts, starts), np.where(end_ahead < 0, cuts, ends)

    def _hidden_with_first(self, spots: Array) -> Array | None:
        """Mask the n×3 spots behind the face that hides the first of them. None if none does."""
        pixel = _pixels(self._clip_of(spots[0]))
        for offset in _ALL_ROUND:
            face = self.front_face(pixel + offset)
            if face:
                hidden = self._hides(face.row, spots, offset)
                if hidden[0]:
                    return hidden
        return None

    def _hides(self, polygon: int, spots: Array, offset: Array) -> Array:
        """Say for each of n×3 spots whether the polygon is in front, this many pixels beside it."""
        own = np.flatnonzero(self.polygon_of[self._fans[0]] == polygon)
        fans = self._fans[:, own]
        tested = spots
        if fans.shape[1] * len(spots) > _PAIR_BUDGET:
            tested = spots[:1]
        clip, corners = self._clip_of(tested), self.world[fans]
        covers, weights = _covering(self._fans_clip[..., own], _pixels(clip) + offset)
        ways = tested[:, None] - np.einsum("knt,ktc->ntc", weights, corners)
        normals = unit(np.cross(corners[1] - corners[0], corners[2] - corners[0]), (0, 0, 0))
        off_the_plane = np.abs(np.einsum("ntc,tc->nt", ways, normals))
        aside = length(offset) * clip[:, 3:] / length(self._to_clip[0, :3])  # In world space.
        margin = _SAME_SURFACE * np.abs(corners).max() + 2 * aside
        behind = (ways @ self._to_clip[2, :3] > 0) & (off_the_plane > margin)
        is_hidden = (covers & behind).sum(axis=1) % 2 == 1  # Twice means in a notch.
        return np.pad(is_hidden, (0, len(spots) - len(tested)))


def _covering(triangles: Array, pixels: Array) -> tuple[Array, Array]:
    """Say which of 4×3×t triangles covers which of n pixels (n×t), at what weights (3×n×t)."""
    x, y, _, w = triangles[:, :, None]
    x = x - (pixels[:, 0, None] + _NUDGE[0]) * w
    y = y - (pixels[:, 1, None] + _NUDGE[1]) * w
    areas = np.stack([x[i] * y[j] - x[j] * y[i] for i, j in ((1, 2), (2, 0), (0, 1))])
    weights = areas / areas.sum(axis=0)
    return (weights >= 0).all(axis=0), weights


def _pixels(clip: Array) -> Array:
    return clip[..., :2] / clip[..., 3:]


def _depths(clip: Array) -> Array:
    return clip[:, 2] / clip[:, 3]


def _is_in_range(clip: Array) -> Array:
    """Say which points lie between the near and the far plane."""
    return np.abs(clip[:, 2]) <= clip[:, 3]
