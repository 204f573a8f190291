"""Rotate or transform the vertices of meshes, in world space."""

from collections.abc import Iterable, Sequence
from functools import cache, partial
from typing import NamedTuple

import bpy
from bpy.types import Mesh, Object
import bmesh
import numpy as np
from bmesh.types import BMesh, BMVert

from ...core.errors import RotaxisError, warn
from ...core.geometry import Axis
from ...core.inputs import EPS32, MAX32, Array, Numbers, as_matrix, as_number
from ...core.poses.motion import is_rigid
from ...core.rotation import inverse, rotation_matrix, sensitivity
from ..evaluation import to_blender, update, world_matrices
from .custom_normals import (
    custom_normals_turned,
    edited_normals_turned,
    flattens,
    has_any_custom_normals,
    normals_can_follow,
)
from .mesh_arrays import faces_within, point_sets, read, vertex_mask
from .selection import mesh_of

_SAFE_IN_FLOAT32 = 1e15  # A matrix with larger entries could overflow in Blender's own transform.
_FLATTENS_FROM_A_POINT = 1e10  # A sensitivity.


def rotate_mesh(
    obj: Object, axis: Axis, angle: float, vertices: Iterable[int] | None = None
) -> list[str]:
    """Turn vertices by `angle` radians about a world-space axis.

    Those with the given indices; else the selection in Edit Mode, or the whole mesh in Object
    Mode. Returns the names of the other objects that share the mesh, and so have changed too.
    """
    return transform_mesh(obj, rotation_matrix(axis, as_number(angle, "angle")), vertices)


def transform_mesh(
    obj: Object, matrix: Numbers, vertices: Iterable[int] | None = None
) -> list[str]:
    """As `rotate_mesh`, for any homogeneous world-space matrix. Mirrored faces stay outward."""
    return transform_meshes([obj], matrix, vertices)


def transform_meshes(
    objects: Sequence[Object], matrix: Numbers, vertices: Iterable[int] | None = None
) -> list[str]:
    """All or nothing. A shared mesh moves once, as the last of its objects sees it."""
    matrix = as_matrix(matrix)
    owners = {mesh_of(obj): obj for obj in objects}
    chosen = list(owners.values())
    changes = [
        plan_mesh_change(obj, local_matrix(obj, world, matrix), vertices)
        for obj, world in zip(chosen, world_matrices(chosen), strict=True)
    ]
    for change in changes:
        change.apply()
    update()
    shared = {mesh for mesh in owners if mesh.users > 1}
    users = (obj for obj in bpy.data.objects if obj.data in shared) if shared else ()
    return [obj.name for obj in users if obj != owners[mesh_of(obj)]]


def local_matrix(obj: Object, world: Array, matrix: Array) -> Array:
    """The world-space `matrix` as it acts on the object's own coordinates."""
    matrix = matrix / (matrix[3, 3] or np.abs(matrix).max())
    try:
        return np.eye(4) + inverse(world, "object") @ (matrix - np.eye(4)) @ world
    except RotaxisError as error:
        raise RotaxisError(
            f'"{obj.name}" has a zero scale, so its vertices cannot follow: give it a scale'
        ) from error


def require_editable(obj: Object) -> None:
    mesh = mesh_of(obj)
    if not mesh.is_editable or mesh.override_library:
        raise RotaxisError(f'The mesh of "{obj.name}" is library data: make it local')
    if obj.use_dynamic_topology_sculpting:
        raise RotaxisError(f'"{obj.name}" is being sculpted with Dyntopo: leave Sculpt Mode')
    keys = mesh.shape_keys.key_blocks if mesh.shape_keys else ()
    for key in [obj.active_shape_key] if mesh.is_editmode else keys:
        if key and key.lock_shape:
            raise RotaxisError(f'The shape key "{key.name}" of "{obj.name}" is locked: unlock it')


class MeshChange(NamedTuple):
    """Everything about it has been checked, so that `apply` cannot fail half way."""

    obj: Object
    matrix: Array  # In the object's own space.
    indices: Array | None  # Else the selection in Edit Mode, or the whole mesh.
    # The new positions, n×3 for the mesh and each shape key. None where Blender's own transform
    # will do, which is the fastest, but is affine and takes no indices.
    images: list[Array] | None

    def apply(self) -> None:
        mesh = mesh_of(self.obj)
        _warn_of_what_cannot_follow(self.obj, self.matrix)
        if mesh.is_editmode:
            self._apply_in_edit_mode(mesh)
        else:
            self._apply_in_object_mode(mesh)

    def _apply_in_object_mode(self, mesh: Mesh) -> None:
        chosen = slice(None) if self.indices is None else self.indices
        with custom_normals_turned(mesh, self.matrix, chosen):
            if self.images is None:
                mesh.transform(to_blender(self.matrix), shape_keys=True)
            else:
                for (items, name), image in zip(point_sets(mesh), self.images, strict=True):
                    points = read(items, name)
                    points[chosen] = image
                    items.foreach_set(name, points.ravel())
            if _mirrors(self.matrix):
                _flip_faces(self.obj, chosen)
            mesh.update()

    def _apply_in_edit_mode(self, mesh: Mesh) -> None:
        edited = bmesh.from_edit_mesh(mesh)
        moved = cache(partial(_edited_vertices, edited, self.indices))  # Slow, and seldom needed.
        with edited_normals_turned(self.obj, edited, self.matrix, moved):
            if self.images is None:
                edited.transform(to_blender(self.matrix), filter={"SELECT"})
            else:
                for vertex, image in zip(moved(), self.images[0].tolist(), strict=True):
                    vertex.co = image
            if _mirrors(self.matrix):
                _reverse_faces(edited, moved())
            edited.normal_update()
        bmesh.update_edit_mesh(mesh, destructive=False)


def plan_mesh_change(obj: Object, matrix: Array, vertices: Iterable[int] | None) -> MeshChange:
    require_editable(obj)
    mesh = mesh_of(obj)
    indices = None if vertices is None else _checked_indices(obj, vertices)
    if mesh.is_editmode and vertices is None and not mesh.total_vert_sel:
        raise RotaxisError(f'Nothing is selected in "{obj.name}": select what should move')
    if indices is None and not matrix[3, :3].any() and np.abs(matrix).max() < _SAFE_IN_FLOAT32:
        if not matrix[3, 3]:
            raise RotaxisError("The matrix sends every vertex to infinity: use another")
        return MeshChange(obj, matrix, None, None)
    if mesh.is_editmode:
        edited = bmesh.from_edit_mesh(mesh)
        sets = [np.reshape([v.co[:] for v in _edited_vertices(edited, indices)], (-1, 3))]
    else:
        chosen = slice(None) if indices is None else indices
        sets = [read(items, name)[chosen] for items, name in point_sets(mesh)]
    return MeshChange(obj, matrix, indices, [_images(obj, matrix, points) for points in sets])


def _mirrors(matrix: Array) -> bool:
    """Not if it flattens, along a direction or from a point: then its determinant is only noise."""
    if not np.linalg.det(matrix) < 0:
        return False
    return not flattens(matrix) and sensitivity(matrix) < _FLATTENS_FROM_A_POINT


def _has_multires(obj: Object) -> bool:
    return any(getattr(each, "total_levels", 0) for each in obj.modifiers[:])


def _warn_of_what_cannot_follow(obj: Object, matrix: Array) -> None:
    # Multires detail is stored relative to the surface, but at a fixed size.
    if _has_multires(obj) and (matrix[3, :3].any() or not (is_rigid(matrix) or is_rigid(-matrix))):
        warn(
            f'The Multires detail of "{obj.name}" keeps its own size, so it is not exact: '
            "apply the modifier first, or move the object and not its mesh"
        )
    if not normals_can_follow(matrix) and has_any_custom_normals(obj):
        warn(f'The custom normals of "{obj.name}" cannot follow a flattening or a perspective')


def _flip_faces(obj: Object, vertices: Array | slice) -> None:
    mesh = mesh_of(obj)
    if _has_multires(obj):  # Only BMesh flips a face and leaves its detail standing outward.
        whole = bmesh.new()
        whole.from_mesh(mesh)
        _reverse_faces(whole, _edited_vertices(whole, np.flatnonzero(vertex_mask(mesh, vertices))))
        whole.to_mesh(mesh)
        whole.free()
    elif isinstance(vertices, slice):
        mesh.flip_normals()
    else:
        for face in faces_within(mesh, vertices):
            mesh.polygons[face].flip()


def _reverse_faces(edited: BMesh, vertices: list[BMVert]) -> None:
    moved = set(vertices)
    faces = [face for face in edited.faces if moved.issuperset(face.verts)]
    bmesh.ops.reverse_faces(edited, faces=faces, flip_multires=False)


def _edited_vertices(edited: BMesh, indices: Array | None) -> list[BMVert]:
    if indices is None:
        return [vertex for vertex in edited.verts if vertex.select]
    edited.verts.ensure_lookup_table()
    return [edited.verts[index] for index in indices.tolist()]


def _images(obj: Object, matrix: Array, points: Array) -> Array:
    images = points @ matrix[:, :3].T + matrix[:, 3]
    weights = images[:, 3]
    noise = 4 * EPS32 * (np.abs(points) @ np.abs(matrix[3, :3]) + abs(matrix[3, 3]))
    # Where the weights change sign, the edges between would pass through infinity.
    if (weights > noise).all() or (weights < -noise).all():
        images = images[:, :3] / weights[:, None]
        if (np.abs(images) < MAX32).all():
            return images
    raise RotaxisError(
        f'Part of "{obj.name}" would go to infinity: move it, or the centre, further off'
    )


def _checked_indices(obj: Object, vertices: Iterable[int]) -> Array:
    mesh = mesh_of(obj)
    count = len(bmesh.from_edit_mesh(mesh).verts if mesh.is_editmode else mesh.vertices)
    advice = "Give the vertices as a list of indices, which are whole numbers"
    try:
        indices = np.array(vertices if isinstance(vertices, np.ndarray) else list(vertices))
    except (TypeError, ValueError) as error:
        raise RotaxisError(advice) from error
    if indices.size and (indices.ndim != 1 or indices.dtype.kind not in "iu"):
        raise RotaxisError(advice)
    if len(missing := indices[(indices < 0) | (indices >= count)]):
        raise RotaxisError(f'"{obj.name}" has no vertex {missing[0]}: use 0 to {count - 1}')
    return np.unique(indices).astype(int)
