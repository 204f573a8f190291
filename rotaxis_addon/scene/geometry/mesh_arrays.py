"""A mesh's arrays outside Edit Mode, and its custom normals."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ...core.inputs import Array
from ...core.poses.pose import is_rigid
from ...core.poses.rotation_modes import unit


def read(items: Any, name: str, width: int = 3, kind: type = np.float32) -> Array:
    values: Array = np.empty((len(items), width) if width > 1 else len(items), dtype=kind)
    items.foreach_get(name, values.ravel())
    return values


def positions(mesh: Any) -> Array:
    """Through the attribute, which is ten times faster than through the vertices."""
    return read(*point_sets(mesh)[0])


def corner_vertices(mesh: Any) -> Array:
    if attribute := mesh.attributes.get(".corner_vert"):
        return read(attribute.data, "value", 1, np.int32)
    return read(mesh.loops, "vertex_index", 1, np.int32)


def edge_vertices(mesh: Any) -> Array:
    if attribute := mesh.attributes.get(".edge_verts"):
        return read(attribute.data, "value", 2, np.int32)
    return read(mesh.edges, "vertices", 2, np.int32)


def point_sets(mesh: Any) -> list[tuple[Any, str]]:
    """The positions and each shape key, as a collection and the name of its property."""
    keys = mesh.shape_keys.key_blocks if mesh.shape_keys else ()
    own = (mesh.attributes["position"].data, "vector") if mesh.vertices else (mesh.vertices, "co")
    return [own, *((key.points, "co") for key in keys)]


def faces_within(mesh: Any, vertices: Array | slice) -> list[int]:
    inside = _mask(mesh, vertices)[corner_vertices(mesh)]
    starts = read(mesh.polygons, "loop_start", 1, np.int32)
    return np.flatnonzero(np.logical_and.reduceat(inside, starts)).tolist() if len(starts) else []


@contextmanager
def custom_normals_turned(
    mesh: Any, matrix: Array, vertices: Array | None, mirrors: bool
) -> Iterator[None]:
    """Around a transform of the vertices, makes their custom normals follow it."""
    stored = mesh.attributes.get("custom_normal")
    # Blender 4.5 can store plain vectors. Otherwise normals are relative to the faces, and so
    # follow a rigid move by themselves.
    free = stored is not None and stored.data_type == "FLOAT_VECTOR"
    follows = not (free or (mesh.has_custom_normals and (mirrors or not is_rigid(matrix))))
    if follows or matrix[3, :3].any() or np.linalg.cond(matrix[:3, :3]) > 1e12:
        yield
        return
    domain = stored.domain if free else "CORNER"
    before = read(stored.data if free else mesh.corner_normals, "vector")
    # Kept in an attribute, which Blender reorders with the corners of a flipped face.
    keeper = mesh.attributes.new(".rotaxis_normals", "FLOAT_VECTOR", domain)
    keeper.data.foreach_set("vector", before.ravel())
    name = keeper.name
    try:
        yield
        before = read(mesh.attributes[name].data, "vector")
    finally:
        mesh.attributes.remove(mesh.attributes[name])
    chosen = slice(None) if vertices is None else vertices
    moved: Any = faces_within(mesh, chosen) if domain == "FACE" else _mask(mesh, chosen)
    if domain == "CORNER":
        moved = moved[corner_vertices(mesh)]
    after = before.copy() if free else read(mesh.corner_normals, "vector")
    after[moved] = unit(before[moved] @ np.linalg.inv(matrix[:3, :3]), (0, 0, 0))
    if free:
        mesh.attributes["custom_normal"].data.foreach_set("vector", after.ravel())
    else:
        mesh.normals_split_custom_set(after.tolist())
    mesh.update()


def _mask(mesh: Any, vertices: Array | slice) -> Array:
    mask = np.zeros(len(mesh.vertices), dtype=bool)
    mask[vertices] = True
    return mask
