"""What objects display, as triangles in a space whose Z is the axis."""

from collections.abc import Iterator
from typing import NamedTuple

from bpy.types import Mesh, Object
import numpy as np

from ...core.contact.body import Soup
from ...core.inputs import Array
from ...core.vectors import length, transform_points
from ..meshes.instances import Shown, ShownMesh, shown_by
from ..meshes.mesh_arrays import box_of, corner_edges, edge_vertices, positions, read

_OUTLINES = ("WIRE", "BOUNDS")


class Reach(NamedTuple):
    """The cylinder that a turning part stays in."""

    bottom: float
    top: float
    radius: float

    @classmethod
    def of(cls, points: Array) -> "Reach":
        return cls(points[:, 2].min(), points[:, 2].max(), length(points[:, :2]).max())

    def takes_in(self, low: Array, high: Array) -> Array:
        """Any of each of these boxes, given by their n×3 corners."""
        nearest = length(np.clip(0, low[:, :2], high[:, :2]))
        return (low[:, 2] <= self.top) & (high[:, 2] >= self.bottom) & (nearest <= self.radius)


def is_solid(obj: Object) -> bool:
    return obj.display_type not in _OUTLINES


def soup_of(owners: list[Object], to_axis: Array, reach: Reach | None = None) -> Soup:
    """Its owners are places in the list. What is out of reach is not even read."""
    numbers = {obj: number for number, obj in enumerate(owners)}
    if reach:
        owners = _within(reach, owners, to_axis)
    parts, count = [Soup(np.empty((0, 3)), np.empty((0, 3), int), np.empty(0, int))], 0
    for shown in _meshes_of(owners):
        matrix = to_axis @ shown.matrix
        if reach and not reach.takes_in(*_bounds(box_of(shown.obj)[None], matrix[None]))[0]:
            continue
        with ShownMesh.of(shown.obj).opened() as mesh:
            points, triangles = transform_points(matrix, positions(mesh)), _triangles(mesh)
        if reach:
            corners = points.take(triangles.T, axis=0)
            triangles = triangles[reach.takes_in(corners.min(axis=0), corners.max(axis=0))]
        if np.linalg.det(matrix) < 0:  # So that the normals still point outward.
            triangles = triangles[:, ::-1]
        parts.append(Soup(points, triangles + count, np.full(len(triangles), numbers[shown.owner])))
        count += len(points)
    return Soup(*map(np.concatenate, zip(*parts, strict=True)))


def _meshes_of(owners: list[Object]) -> Iterator[Shown]:
    """An instance of a Boolean cutter is left out like the cutter itself."""
    for shown in shown_by(owners, even_hidden=True):
        if shown.obj.type == "MESH" and (is_solid(shown.obj) or not is_solid(shown.owner)):
            yield shown


def _within(reach: Reach, owners: list[Object], to_axis: Array) -> list[Object]:
    found = [(shown.owner, box_of(shown.obj), shown.matrix) for shown in _meshes_of(owners)]
    if not found:
        return []
    shown_owners, boxes, matrices = zip(*found, strict=True)
    is_near = reach.takes_in(*_bounds(np.array(boxes), to_axis @ np.array(matrices)))
    return list({shown_owners[row] for row in np.flatnonzero(is_near).tolist()})


def _bounds(boxes: Array, matrices: Array) -> tuple[Array, Array]:
    """Of n×2×3 boxes, after the matrices."""
    linear = matrices[:, :3, :3]
    middles = np.einsum("nij,nj->ni", linear, boxes.mean(axis=1)) + matrices[:, :3, 3]
    halves = np.einsum("nij,nj->ni", np.abs(linear), np.ptp(boxes, axis=1) / 2)
    return middles - halves, middles + halves


def _triangles(mesh: Mesh) -> Array:
    """With each loose edge as one more."""
    is_loose = np.ones(len(mesh.edges), dtype=bool)
    is_loose[corner_edges(mesh)] = False
    wires = edge_vertices(mesh)[is_loose][:, [0, 1, 1]]
    return np.vstack([read(mesh.loop_triangles, "vertices", 3, np.int32), wires])
