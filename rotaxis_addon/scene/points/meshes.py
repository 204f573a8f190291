"""Meshes."""

from collections.abc import Iterable
from functools import cache, partial
from typing import cast

from bpy.types import Object
import bmesh
import numpy as np
from bmesh.types import BMesh, BMVert

from ...core.errors import RotaxisError, warn
from ...core.inputs import EPS32, MAX32, Array
from ...core.poses.motion import is_rigid
from ...core.rotation import sensitivity
from ..data_blocks import exists
from ..evaluation import to_blender
from ..meshes.elements import Kind, corners_of, mesh_of, selected_items
from ..meshes.mesh_arrays import box_outline, faces_within, point_sets, read, vertex_mask
from .adapter import Deed, Points
from .custom_normals import (
    custom_normals_turned,
    edited_normals_turned,
    flattens,
    has_any_custom_normals,
    normals_can_follow,
)

_MOST_OUTLINED = 10_000  # Each edge is read by itself, so more are shown by their box.
_SAFE_IN_FLOAT32 = 1e15  # A matrix with larger entries could overflow in Blender's own transform.
_FLATTENS_FROM_A_POINT = 1e10  # A sensitivity.


class MeshPoints(Points):
    """A mesh's vertices. These take any homogeneous matrix, and can be given by index."""

    def __init__(self, obj: Object, vertices: Iterable[int] | None = None) -> None:
        self._mesh = mesh_of(obj)
        super().__init__(obj)
        self.is_whole = not self._mesh.is_editmode
        self._edited = None if self.is_whole else bmesh.from_edit_mesh(self._mesh)
        self._indices = None if vertices is None else checked_indices(obj, vertices)

    def is_empty(self) -> bool:
        return self._indices is None and not self._mesh.total_vert_sel

    def is_intact(self) -> bool:
        return exists(self.obj) and (self._edited is None or self._edited.is_valid)

    def plan(self, matrix: Array) -> Deed:
        # Blender's own transform is the fastest, but is affine and takes no indices.
        is_affine = not matrix[3, :3].any() and np.abs(matrix).max() < _SAFE_IN_FLOAT32
        images = None
        if self._indices is not None or not is_affine:
            images = [_images(self.obj, matrix, points) for points in self._point_sets()]
        elif not matrix[3, 3]:
            raise RotaxisError("The matrix sends every vertex to infinity: use another")
        _warn_of_what_cannot_follow(self.obj, matrix)
        if self._edited:
            return partial(self._move_edited, self._edited, matrix, images)
        return partial(self._move_unedited, matrix, images)

    def preview(self, matrix: Array) -> None:
        cast(BMesh, self._edited).transform(to_blender(matrix), filter={"SELECT"})
        self._refresh()

    def remember(self) -> Deed:
        saved = [(v, v.co.copy()) for v in _edited_vertices(cast(BMesh, self._edited), None)]

        def restore() -> None:
            for vertex, position in saved:
                if vertex.is_valid:
                    vertex.co = position
            self._refresh()

        return restore

    def marks(self) -> Array:
        return self._point_sets()[0]

    def outline(self) -> Array:
        if max(self._mesh.total_edge_sel, self._mesh.total_vert_sel) > _MOST_OUTLINED:
            return box_outline(self.obj)
        kind: Kind = "edges" if self._mesh.total_edge_sel else "verts"
        items = selected_items(cast(BMesh, self._edited), self._mesh, kind)
        return np.reshape([corners_of(item)[[0, -1]] for item in items], (-1, 2, 3))

    @property
    def _chosen(self) -> Array | slice:
        return slice(None) if self._indices is None else self._indices

    def _point_sets(self) -> list[Array]:
        """Read n×3 positions for the mesh, and outside Edit Mode for each shape key too."""
        if self._edited:
            vertices = _edited_vertices(self._edited, self._indices)
            return [np.reshape([vertex.co[:] for vertex in vertices], (-1, 3))]
        return [read(items, name)[self._chosen] for items, name in point_sets(self._mesh)]

    def _refresh(self) -> None:
        cast(BMesh, self._edited).normal_update()
        bmesh.update_edit_mesh(self._mesh, destructive=False)

    def _move_unedited(self, matrix: Array, images: list[Array] | None) -> None:
        mesh = self._mesh
        with custom_normals_turned(mesh, matrix, self._chosen):
            if images is None:
                mesh.transform(to_blender(matrix), shape_keys=True)
            else:
                for (items, name), image in zip(point_sets(mesh), images, strict=True):
                    points = read(items, name)
                    points[self._chosen] = image
                    items.foreach_set(name, points.ravel())
            if _mirrors(matrix):
                _flip_faces(self.obj, self._chosen)
            mesh.update()

    def _move_edited(self, edited: BMesh, matrix: Array, images: list[Array] | None) -> None:
        moved = cache(partial(_edited_vertices, edited, self._indices))  # Slow, and seldom needed.
        with edited_normals_turned(self.obj, edited, matrix, moved):
            if images is None:
                edited.transform(to_blender(matrix), filter={"SELECT"})
            else:
                for vertex, image in zip(moved(), images[0].tolist(), strict=True):
                    vertex.co = image
            if _mirrors(matrix):
                _reverse_faces(edited, moved())
        self._refresh()


def _mirrors(matrix: Array) -> bool:
    """Say whether the matrix mirrors. One that flattens does not: its determinant is only noise."""
    if not np.linalg.det(matrix) < 0:
        return False
    return not flattens(matrix) and sensitivity(matrix) < _FLATTENS_FROM_A_POINT


def _has_multires(obj: Object) -> bool:
    return any(getattr(each, "total_levels", 0) for each in obj.modifiers[:])


def _warn_of_what_cannot_follow(obj: Object, matrix: Array) -> None:
    # Multires detail is stored relative to the surface, but at a fixed size.
    keeps_sizes = not matrix[3, :3].any() and (is_rigid(matrix) or is_rigid(-matrix))
    if _has_multires(obj) and not keeps_sizes:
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


def checked_indices(obj: Object, vertices: Iterable[int]) -> Array:
    mesh = mesh_of(obj)
    count = len(bmesh.from_edit_mesh(mesh).verts if mesh.is_editmode else mesh.vertices)
    advice = "Give the vertices as a list of indices, which are whole numbers"
    try:
        indices = np.array(vertices if isinstance(vertices, np.ndarray) else list(vertices))
    except (TypeError, ValueError) as error:
        raise RotaxisError(advice) from error
    if indices.size and (indices.ndim != 1 or indices.dtype.kind not in "iu"):
        raise RotaxisError(advice)
    missing = indices[(indices < 0) | (indices >= count)]
    if len(missing):
        raise RotaxisError(f'"{obj.name}" has no vertex {missing[0]}: use 0 to {count - 1}')
    return np.unique(indices).astype(int)
