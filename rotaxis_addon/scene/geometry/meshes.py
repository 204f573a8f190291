"""Rotate or transform the vertices of meshes, in world space."""

from collections.abc import Iterable, Sequence
from typing import Any

import bpy
from bpy.types import Object
import bmesh
import numpy as np

from ...core.errors import RotaxisError
from ...core.geometry import Axis
from ...core.inputs import EPS32, MAX32, Array, Numbers, as_matrix, as_number
from ...core.rotation import inverse, rotation_matrix, sensitivity
from ..evaluation import to_blender, update, world_matrices
from .custom_normals import custom_normals_turned
from .mesh_arrays import faces_within, point_sets, read
from .selection import mesh_of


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
        _Change(obj, local_matrix(obj, world, matrix), vertices)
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


def _mirrors(matrix: Array) -> bool:
    """Not if it flattens, along a direction or from a point: then its determinant is only noise."""
    if not np.linalg.det(matrix) < 0:
        return False
    return bool(np.linalg.cond(matrix[:3, :3]) < 1e12 and sensitivity(matrix) < 1e10)


class _Change:
    """Checks everything when it is made, so that `apply` cannot fail half way."""

    def __init__(self, obj: Object, matrix: Array, vertices: Iterable[int] | None) -> None:
        require_editable(obj)
        self.name, self.mesh, self.matrix = obj.name, mesh_of(obj), matrix
        self.edited: Any = bmesh.from_edit_mesh(self.mesh) if self.mesh.is_editmode else None
        self.indices = None if vertices is None else self._checked_indices(vertices)
        if self.edited and vertices is None and not self.mesh.total_vert_sel:
            raise RotaxisError(f'Nothing is selected in "{obj.name}": select what should move')
        self.mirrors = _mirrors(matrix)
        # Blender's own transform is the fastest, but is affine and takes no indices.
        self.images: list[Array] | None = None
        if self.indices is not None or matrix[3, :3].any() or not np.abs(matrix).max() < 1e15:
            self.images = [self._mapped(points) for points in self._points()]
        elif not matrix[3, 3]:
            raise RotaxisError("The matrix sends every vertex to infinity: use another")

    def apply(self) -> None:
        if self.edited:
            self._apply_in_edit_mode()
            return
        chosen = slice(None) if self.indices is None else self.indices
        with custom_normals_turned(self.mesh, self.matrix, chosen):
            if self.images is None:
                self.mesh.transform(to_blender(self.matrix), shape_keys=True)
            else:
                for (items, name), image in zip(point_sets(self.mesh), self.images, strict=True):
                    points = read(items, name)
                    points[chosen] = image
                    items.foreach_set(name, points.ravel())
            if self.mirrors and self.indices is None:
                self.mesh.flip_normals()
            elif self.mirrors:
                for face in faces_within(self.mesh, chosen):
                    self.mesh.polygons[face].flip()
            self.mesh.update()

    def _apply_in_edit_mode(self) -> None:
        if self.images is None:
            self.edited.transform(to_blender(self.matrix), filter={"SELECT"})
        else:
            for vertex, image in zip(self._edited_vertices(), self.images[0].tolist(), strict=True):
                vertex.co = image
        if self.mirrors:
            moved = set(self._edited_vertices())
            faces = [face for face in self.edited.faces if moved.issuperset(face.verts)]
            bmesh.ops.reverse_faces(self.edited, faces=faces, flip_multires=True)
        self.edited.normal_update()
        bmesh.update_edit_mesh(self.mesh, destructive=False)

    def _edited_vertices(self) -> list[Any]:
        if self.indices is None:
            return [vertex for vertex in self.edited.verts if vertex.select]
        self.edited.verts.ensure_lookup_table()
        return [self.edited.verts[index] for index in self.indices.tolist()]

    def _points(self) -> list[Array]:
        if self.edited:
            return [np.array([vertex.co[:] for vertex in self._edited_vertices()]).reshape(-1, 3)]
        chosen = slice(None) if self.indices is None else self.indices
        return [read(items, name)[chosen] for items, name in point_sets(self.mesh)]

    def _mapped(self, points: Array) -> Array:
        images = points @ self.matrix[:, :3].T + self.matrix[:, 3]
        weights = images[:, 3]
        noise = 4 * EPS32 * (np.abs(points) @ np.abs(self.matrix[3, :3]) + abs(self.matrix[3, 3]))
        # Where the weights change sign, the edges between would pass through infinity.
        if (weights > noise).all() or (weights < -noise).all():
            images = images[:, :3] / weights[:, None]
            if (np.abs(images) < MAX32).all():
                return images
        raise RotaxisError(
            f'Part of "{self.name}" would go to infinity: move it, or the centre, further off'
        )

    def _checked_indices(self, vertices: Iterable[int]) -> Array:
        count = len(self.edited.verts if self.edited else self.mesh.vertices)
        advice = "Give the vertices as a list of indices, which are whole numbers"
        try:
            indices = np.array(vertices if isinstance(vertices, np.ndarray) else list(vertices))
        except (TypeError, ValueError) as error:
            raise RotaxisError(advice) from error
        if indices.size and (indices.ndim != 1 or indices.dtype.kind not in "iu"):
            raise RotaxisError(advice)
        for index in indices[(indices < 0) | (indices >= count)]:
            raise RotaxisError(f'"{self.name}" has no vertex {index}: use 0 to {count - 1}')
        return np.unique(indices).astype(int)
