"""Make a mesh's custom normals follow a transform of its vertices.

From Blender 4.5 they can be free: plain vectors, on vertices, faces or corners. Otherwise they are
stored relative to the faces, and so follow a rigid move by themselves, but nothing else.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, cast

import bpy
from bpy.types import Attribute, Mesh, Object
import bmesh
import numpy as np
from bmesh.types import BMesh, BMFace, BMLoop, BMVert

from ...core.inputs import Array
from ...core.poses.motion import is_rigid
from ...core.vectors import unit
from ..meshes.elements import mesh_of
from ..meshes.mesh_arrays import corner_vertices, faces_within, read, values_of, vertex_mask

if TYPE_CHECKING:
    from bmesh.types import BMLayerAccessFace, BMLayerAccessLoop, BMLayerAccessVert

_FLATTENS = 1e12  # A condition number.
_FREE = "custom_normal"
_BEFORE = "rotaxis_normals"  # An attribute, which Blender reorders with a flipped face's corners.


def flattens(matrix: Array) -> bool:
    return bool(np.linalg.cond(matrix[:3, :3]) > _FLATTENS)


def normals_can_follow(matrix: Array) -> bool:
    return not (matrix[3, :3].any() or flattens(matrix))


def has_any_custom_normals(obj: Object) -> bool:
    mesh = mesh_of(obj)
    return mesh.has_custom_normals or _free_normals(mesh) is not None


@contextmanager
def custom_normals_turned(mesh: Mesh, matrix: Array, vertices: Array | slice) -> Iterator[None]:
    """Have the normals follow a transform of the vertices made inside. Not for Edit Mode."""
    free = _free_normals(mesh)
    if not normals_can_follow(matrix) or not (free or _need_setting(mesh, matrix)):
        yield
        return
    domain = free.domain if free else "CORNER"
    before = read(values_of(free) if free else mesh.corner_normals, "vector")
    kept = mesh.attributes.new(_BEFORE, "FLOAT_VECTOR", domain)
    values_of(kept).foreach_set("vector", before.ravel())
    try:
        yield
    finally:
        _set_turned(mesh, matrix, vertices)


@contextmanager
def edited_normals_turned(
    obj: Object, edited: BMesh, matrix: Array, moved: Callable[[], list[BMVert]]
) -> Iterator[None]:
    """Do as `custom_normals_turned`, in Edit Mode. `moved` gives the vertices that move."""
    if not normals_can_follow(matrix):
        yield
    elif any(layers.float_vector.get(_FREE) for layers in _layers(edited)):
        yield
        _turn_free_layer(edited, matrix, moved())
    elif _need_setting(mesh_of(obj), matrix):
        with _copy_of_edited(obj) as copy:
            before = read(copy.corner_normals, "vector").tolist()
        layer = edited.loops.layers.float_vector.new(_BEFORE)
        corners = (corner for face in edited.faces for corner in face.loops)
        for corner, normal in zip(corners, before, strict=True):
            corner[layer] = normal
        yield
        edited.verts.index_update()
        _set_turned_by_round_trip(obj, edited, matrix, np.array([v.index for v in moved()], int))
    else:
        yield


def _free_normals(mesh: Mesh) -> Attribute | None:
    stored = mesh.attributes.get(_FREE)
    return stored if stored and stored.data_type == "FLOAT_VECTOR" else None


def _need_setting(mesh: Mesh, matrix: Array) -> bool:
    return mesh.has_custom_normals and not is_rigid(matrix)


def _turned(normals: Array, matrix: Array) -> Array:
    return unit(normals @ np.linalg.inv(matrix[:3, :3]), (0, 0, 0))


def _set_turned(mesh: Mesh, matrix: Array, vertices: Array | slice) -> None:
    """Set the normals from those that were kept on the mesh before the move, and drop those."""
    kept = mesh.attributes[_BEFORE]
    domain = kept.domain
    before = read(values_of(kept), "vector")
    mesh.attributes.remove(kept)
    moved = vertex_mask(mesh, vertices)
    if domain == "CORNER":
        moved = moved[corner_vertices(mesh)]
    elif domain == "FACE":
        moved = np.array(faces_within(mesh, vertices), dtype=int)
    free = _free_normals(mesh)
    after = before.copy() if free else read(mesh.corner_normals, "vector")
    after[moved] = _turned(before[moved], matrix)
    if free:
        values_of(free).foreach_set("vector", after.ravel())
    else:
        mesh.normals_split_custom_set(after.tolist())
    mesh.update()


def _layers(edited: BMesh) -> tuple["BMLayerAccessVert", "BMLayerAccessFace", "BMLayerAccessLoop"]:
    return edited.verts.layers, edited.faces.layers, edited.loops.layers


def _turn_free_layer(edited: BMesh, matrix: Array, vertices: list[BMVert]) -> None:
    moved = set(vertices)
    on_vertices, on_faces, on_corners = (each.float_vector.get(_FREE) for each in _layers(edited))
    items: Sequence[BMVert | BMFace | BMLoop] = vertices
    if on_faces:
        items = [face for face in edited.faces if moved.issuperset(face.verts)]
    elif on_corners:
        items = [corner for vertex in vertices for corner in vertex.link_loops]
    layer = cast(bmesh.types.BMLayerItem, on_vertices or on_faces or on_corners)
    normals = _turned(np.reshape([item[layer][:] for item in items], (-1, 3)), matrix)
    for item, normal in zip(items, normals.tolist(), strict=True):
        item[layer] = normal


def _set_turned_by_round_trip(obj: Object, edited: BMesh, matrix: Array, vertices: Array) -> None:
    """Set the normals on a copy and load the BMesh from that, as Python cannot set them on it."""
    with _copy_of_edited(obj) as copy:
        _set_turned(copy, matrix, vertices)
        edited.clear()
        has_keys = copy.shape_keys is not None
        edited.from_mesh(
            copy, use_shape_key=has_keys, shape_key_index=obj.active_shape_key_index or 0
        )
    bmesh.update_edit_mesh(mesh_of(obj), destructive=True)
    obj.update_from_editmode()  # Or the attribute would linger on the mesh.


@contextmanager
def _copy_of_edited(obj: Object) -> Iterator[Mesh]:
    obj.update_from_editmode()
    copy = mesh_of(obj).copy()
    try:
        yield copy
    finally:
        bpy.data.meshes.remove(copy)
