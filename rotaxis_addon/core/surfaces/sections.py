"""Cut through a mesh with a plane, and follow the outline of the cut."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..inputs import Array
from ..vectors import dot, length, unit
from .polygon import following_corners
from .welded import WeldedMesh

# The most that one side of a pin turns from the next: a hexagon's 60°, and a little.
WIDEST_STEP = math.radians(61)


class Section(NamedTuple):
    """An outline of k steps, one for each face that it crosses."""

    mesh: WeldedMesh  # The polygons that the plane cuts.
    direction: Array  # The plane's normal.
    starts: Array  # k×3.
    ends: Array  # k×3.
    faces: Array  # k rows of the mesh.
    seed: int  # The step at the point that was asked about.
    is_closed: bool

    @property
    def lengths(self) -> Array:
        """The length of each step."""
        return length(self.ends - self.starts)

    @property
    def middles(self) -> Array:
        """The middle of each step."""
        return (self.starts + self.ends) / 2

    @property
    def face_mask(self) -> Array:
        """The mask of the mesh's faces that the outline crosses."""
        return np.bincount(self.faces, minlength=len(self.mesh.sizes)) > 0

    @property
    def normals(self) -> Array:
        """Each face's normal, all to the same side of the outline, however the faces are wound."""
        normals = self.mesh.normals[self.faces]
        to_the_right = np.cross(self.ends - self.starts, self.direction)
        return np.where(dot(normals, to_the_right)[:, None] < 0, -normals, normals)

    def steps(self, rows: Array) -> Section:
        """Return the open outline of these steps, among which is the seed."""
        return self._replace(
            starts=self.starts[rows],
            ends=self.ends[rows],
            faces=self.faces[rows],
            seed=int(np.flatnonzero(rows == self.seed)[0]),
            is_closed=False,
        )

    def opened(self) -> Section:
        """Return a closed outline as an open one, which goes round both ways from the seed."""
        if not self.is_closed:
            return self
        count = len(self.faces)
        rows = np.arange(self.seed - count + 1, self.seed + count) % count
        return self.steps(rows)

    def smooth_run(self, sharpest: float = WIDEST_STEP) -> Section:
        """Return the part round the seed in which no corner turns by more than this angle."""
        normals, count = self.normals, len(self.faces)
        breaks_before = dot(normals, np.roll(normals, 1, axis=0)) < math.cos(sharpest)
        breaks_before[0] |= not self.is_closed
        breaks = np.flatnonzero(breaks_before)
        if not len(breaks):
            return self
        first = self.seed - ((self.seed - breaks) % count).min()
        last = self.seed + ((breaks - self.seed - 1) % count).min()
        return self.steps(np.arange(first, last + 1) % count)


# Takes a point and a plane's normal, and gives the outline that passes nearest the point.
Cutter = Callable[[Array, Array], Section | None]


def section_of(mesh: WeldedMesh, point: Array, direction: Array) -> Section | None:
    """Return the outline that passes nearest the point, in the plane through it."""
    heights = (mesh.points - point) @ direction
    tails, heads = mesh.corners, mesh.corners[following_corners(mesh.sizes)]
    is_cut = (heights[tails] > 0) != (heights[heads] > 0)
    cut = np.flatnonzero(is_cut & mesh.is_face[mesh.face_of])  # Corners, by their edges.
    if not len(cut):
        return None
    tails, heads, faces = tails[cut], heads[cut], mesh.face_of[cut]
    shares = heights[tails] / (heights[tails] - heights[heads])
    spots = mesh.points[tails] + shares[:, None] * (mesh.points[heads] - mesh.points[tails])

    # A concave face is cut more than once. In order along the cut, its spots pair up.
    places = dot(spots, np.cross(mesh.normals[faces], direction))
    order = np.lexsort((places, faces))
    spots, faces, edges = spots[order], faces[order], mesh.edge_of[cut][order]

    firsts, seconds = spots[0::2], spots[1::2]
    ways = unit(seconds - firsts, (0, 0, 0))
    reaches = np.clip(dot(point - firsts, ways), 0, length(seconds - firsts))
    nearest = 2 * int(length(firsts + reaches[:, None] * ways - point).argmin())
    entries, is_closed = _chain(edges, nearest)

    has_length = length(spots[entries] - spots[entries ^ 1]) > mesh.noise
    entries = entries[has_length | (entries == nearest)]
    seed = int(np.flatnonzero(entries == nearest)[0])
    starts, ends = spots[entries], spots[entries ^ 1]
    return Section(mesh, direction, starts, ends, faces[entries], seed, is_closed)


def _chain(edges: Array, start: int) -> tuple[Array, bool]:
    """List the spots at which the outline enters each face, and say whether it closes.

    `edges` has the edge that each spot is on. Spots 2n and 2n + 1 are the ends of one step.
    """
    order = np.argsort(edges, kind="stable")
    is_shared = np.diff(edges[order]) == 0
    twins = np.full(len(edges), -1)
    twins[order[:-1][is_shared]] = order[1:][is_shared]
    twins[order[1:][is_shared]] = order[:-1][is_shared]
    twin_of = twins.tolist()
    seen = {start // 2}

    def walk(entry: int) -> tuple[list[int], bool]:
        entries: list[int] = []
        while True:
            entry = twin_of[entry ^ 1]
            if entry < 0 or entry // 2 in seen:
                return entries, entry == start
            seen.add(entry // 2)
            entries.append(entry)

    ahead, is_closed = walk(start)
    behind, _ = walk(start ^ 1)
    return np.array([*(entry ^ 1 for entry in reversed(behind)), start, *ahead]), is_closed
