"""Make a mesh's custom normals follow a transform of its vertices."""

from collections.abc import Iterator
from contextlib import contextmanager

from bpy.types import Attribute, Mesh
import numpy as np

from ...core.inputs import Array
from ...core.poses.motion import is_rigid
from ...core.vectors import unit
from .mesh_arrays import corner_vertices, faces_within, read, values_of, vertex_mask

_FLATTENS = 1e12  # A condition number.


def free_normals(mesh: Mesh) -> Attribute | None:
    """From Blender 4.5, custom normals can be plain vectors. The others are relative to faces."""
    stored = mesh.attributes.get("custom_normal")
    return stored if stored and stored.data_type == "FLOAT_VECTOR" else None


def flattens(matrix: Array) -> bool:
    return bool(np.linalg.cond(matrix[:3, :3]) > _FLATTENS)


@contextmanager
def custom_normals_turned(mesh: Mesh, matrix: Array, vertices: Array | slice) -> Iterator[None]:
    """Around a transform of the vertices."""
    free = free_normals(mesh)
    follow_by_themselves = not free and (not mesh.has_custom_normals or is_rigid(matrix))
    if follow_by_themselves or matrix[3, :3].any() or flattens(matrix):
        yield
        return
    domain = free.domain if free else "CORNER"
    before = read(values_of(free) if free else mesh.corner_normals, "vector")
    # Kept in an attribute, which Blender reorders with the corners of a flipped face.
    name = mesh.attributes.new(".rotaxis_normals", "FLOAT_VECTOR", domain).name
    values_of(mesh.attributes[name]).foreach_set("vector", before.ravel())
    try:
        yield
        before = read(values_of(mesh.attributes[name]), "vector")
    finally:
        mesh.attributes.remove(mesh.attributes[name])
    moved = _moved_items(mesh, domain, vertices)
    free = free_normals(mesh)  # Adding an attribute has made the old reference unsafe.
    after = before.copy() if free else read(mesh.corner_normals, "vector")
    after[moved] = unit(before[moved] @ np.linalg.inv(matrix[:3, :3]), (0, 0, 0))
    if free:
        values_of(free).foreach_set("vector", after.ravel())
    else:
        mesh.normals_split_custom_set(after.tolist())
    mesh.update()


def _moved_items(mesh: Mesh, domain: str, vertices: Array | slice) -> Array | list[int]:
    if domain == "FACE":
        return faces_within(mesh, vertices)
    moved = vertex_mask(mesh, vertices)
    return moved[corner_vertices(mesh)] if domain == "CORNER" else moved
