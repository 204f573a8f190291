"""What objects display, as triangles in a space whose Z is the axis."""

from collections.abc import Iterator

from bpy.types import Mesh, Object
import numpy as np

from ...core.contact.body import Reach, Soup
from ...core.geometry import Axis, perpendiculars
from ...core.inputs import Array
from ...core.vectors import transform_points
from ..meshes.instances import Shown, ShownMesh, shown_by
from ..meshes.mesh_arrays import box_of, corner_edges, edge_vertices, positions, read
from ..what_counts import is_shown

_OUTLINES = ("WIRE", "BOUNDS")


def is_in_the_way(obj: Object) -> bool:
    """Say whether the object is shown, and not as a mere outline, as a Boolean cutter is."""
    return _is_solid(obj) and is_shown(obj)


def meshes_of(owners: list[Object]) -> Iterator[Shown]:
    """Yield the meshes that the objects show, leaving out the instances of Boolean cutters."""
    for shown in shown_by(owners, even_hidden=True):
        is_cutter = _is_solid(shown.owner) and not _is_solid(shown.obj)
        if shown.obj.type == "MESH" and not is_cutter:
            yield shown


def span_along(owners: list[Object], axis: Axis) -> tuple[float, float] | None:
    """Measure from where to where evaluated objects lie along the axis. None with no mesh."""
    heights = soup_of(owners, np.linalg.inv(space_of(axis))).points[:, 2]
    return (float(heights.min()), float(heights.max())) if len(heights) else None


def soup_of(owners: list[Object], to_axis: Array, reach: Reach | None = None) -> Soup:
    """Gather the objects' triangles. What is out of reach is not even read.

    Each triangle's owner is a place in the list.
    """
    numbers = {obj: number for number, obj in enumerate(owners)}
    if reach:
        owners = owners_within(reach, owners, to_axis)
    all_points = [np.empty((0, 3))]
    all_triangles = [np.empty((0, 3), dtype=int)]
    all_owners = [np.empty(0, dtype=int)]
    count = 0
    for shown in meshes_of(owners):
        matrix = to_axis @ shown.matrix
        if reach:
            lows, highs = _moved_bounds(box_of(shown.obj)[None], matrix[None])
            if not reach.meets_boxes(lows, highs)[0]:
                continue
        with ShownMesh.of(shown.obj).opened() as mesh:
            points = transform_points(matrix, positions(mesh))
            triangles = _triangles_and_wires(mesh)
        if np.linalg.det(matrix) < 0:  # So that the normals still point outward.
            triangles = triangles[:, ::-1]
        all_points.append(points)
        all_triangles.append(triangles + count)
        all_owners.append(np.full(len(triangles), numbers[shown.owner]))
        count += len(points)
    return Soup(np.vstack(all_points), np.vstack(all_triangles), np.concatenate(all_owners))


def owners_within(reach: Reach, owners: list[Object], to_axis: Array) -> list[Object]:
    """Return the objects that show a mesh whose bounds reach into the cylinder."""
    shown_owners, boxes, matrices = [], [], []
    for shown in meshes_of(owners):
        shown_owners.append(shown.owner)
        boxes.append(box_of(shown.obj))
        matrices.append(shown.matrix)
    if not shown_owners:
        return []
    lows, highs = _moved_bounds(np.array(boxes), to_axis @ np.array(matrices))
    rows = np.flatnonzero(reach.meets_boxes(lows, highs))
    return list({shown_owners[row] for row in rows.tolist()})


def _is_solid(obj: Object) -> bool:
    return obj.display_type not in _OUTLINES


def _moved_bounds(boxes: Array, matrices: Array) -> tuple[Array, Array]:
    """Return the low and the high corners of n×2×3 boxes, each moved by its matrix."""
    linear = matrices[:, :3, :3]
    middles = np.einsum("nij,nj->ni", linear, boxes.mean(axis=1)) + matrices[:, :3, 3]
    halves = np.einsum("nij,nj->ni", np.abs(linear), np.ptp(boxes, axis=1) / 2)
    return middles - halves, middles + halves


def _triangles_and_wires(mesh: Mesh) -> Array:
    """Return the triangles, and each loose edge as a triangle with two corners in one place."""
    is_loose = np.ones(len(mesh.edges), dtype=bool)
    is_loose[corner_edges(mesh)] = False
    wires = edge_vertices(mesh)[is_loose][:, [0, 1, 1]]
    return np.vstack([read(mesh.loop_triangles, "vertices", 3, np.int32), wires])


def space_of(axis: Axis) -> Array:
    """Return a rigid 4×4 matrix whose Z is the axis."""
    columns = np.column_stack([*perpendiculars(axis.direction), axis.direction, axis.point])
    return np.vstack([columns, (0, 0, 0, 1)])
