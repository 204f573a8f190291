"""Rotate or transform the points inside objects, in world space."""

from collections.abc import Iterable, Sequence
from typing import cast

import bpy
from bpy.types import ID, Object
import numpy as np

from ...core.errors import RotaxisError
from ...core.geometry import Axis
from ...core.inputs import Array, Numbers, as_matrix, as_number
from ...core.rotation import inverse, rotation_matrix
from ..data_blocks import as_object
from ..editability import is_local
from ..evaluation import update, world_matrices
from ..what_counts import has_edited_data, is_in_edit_mode, objects_in_edit_mode
from .adapter import Points, shape_keys_to_move
from .attributes import CloudPoints, OldStrokePoints, StrokePoints
from .curves import CurvePoints
from .edit_bones import BonePoints
from .lattices import LatticePoints
from .meshes import MeshPoints
from .metaballs import MetaballPoints

_ADAPTERS: dict[str, type[Points]] = {
    "MESH": MeshPoints,
    "CURVE": CurvePoints,
    "SURFACE": CurvePoints,
    "LATTICE": LatticePoints,
    "META": MetaballPoints,
    "ARMATURE": BonePoints,
    "CURVES": CloudPoints,
    "POINTCLOUD": CloudPoints,
    "GREASEPENCIL": StrokePoints,
    "GPENCIL": OldStrokePoints,
}


def rotate_geometry(obj: Object, axis: Axis, angle: float) -> list[str]:
    """Turn any data with points as `rotate_mesh` does: the selection in Edit Mode, else all."""
    return move_points([points_of(obj)], rotation_matrix(axis, as_number(angle, "angle")))


def rotate_mesh(
    obj: Object, axis: Axis, angle: float, vertices: Iterable[int] | None = None
) -> list[str]:
    """Turn vertices by `angle` radians about a world-space axis.

    It turns those with the given indices; else the selection in Edit Mode, or the whole mesh in
    Object Mode. Returns the names of the other objects that share the mesh, and so changed too.
    """
    return transform_mesh(obj, rotation_matrix(axis, as_number(angle, "angle")), vertices)


def transform_mesh(
    obj: Object, matrix: Numbers, vertices: Iterable[int] | None = None
) -> list[str]:
    """Do as `rotate_mesh`, with any homogeneous matrix. Mirrored faces stay outward."""
    return move_points([MeshPoints(obj, vertices)], matrix)


def has_points(obj: Object) -> bool:
    return obj.type in _ADAPTERS


def points_of(obj: Object) -> Points:
    obj = as_object(obj)
    if not has_points(obj):
        raise RotaxisError(
            f'"{obj.name}" has no points to turn: rotate the object, or convert it to a mesh'
        )
    if obj.type != "MESH" and has_edited_data(obj) and not is_in_edit_mode(obj):
        raise RotaxisError(f'The data of "{obj.name}" is being edited in another object: use that')
    return _ADAPTERS[obj.type](obj)


def edited_points() -> list[Points]:
    """List the points of each object in Edit Mode that has some selected, the active one last."""
    edited = [points_of(obj) for obj in objects_in_edit_mode()]
    return [points for points in edited if not points.is_empty()]


def selected_points() -> list[Points]:
    found = edited_points()
    if not found:
        raise RotaxisError("Select the vertices, points or bones that should move")
    return found


def move_points(targets: Sequence[Points], matrix: Numbers) -> list[str]:
    """Move all the targets or none. Shared data moves once, as the last of its objects sees it.

    Returns the names of the other objects that share it.
    """
    matrix = as_matrix(matrix)
    by_data = {each.obj.data: each for each in targets}
    chosen = list(by_data.values())
    worlds = world_matrices([each.obj for each in chosen])
    deeds = []
    for points, world in zip(chosen, worlds, strict=True):
        require_movable(points)
        deeds.append(points.plan(local_matrix(points.obj, world, matrix)))
    for deed in deeds:
        deed()
    update()
    shared = {data for data in by_data if data and data.users > 1}
    if not shared:
        return []
    users = [obj for obj in bpy.data.objects if obj.data in shared]
    return [obj.name for obj in users if obj != by_data[obj.data].obj]


def require_movable(points: Points) -> None:
    obj = points.obj
    if not is_local(cast(ID, obj.data)):
        noun = "mesh" if obj.type == "MESH" else "data"
        raise RotaxisError(f'The {noun} of "{obj.name}" is library data: make it local')
    if obj.use_dynamic_topology_sculpting:
        raise RotaxisError(f'"{obj.name}" is being sculpted with Dyntopo: leave Sculpt Mode')
    shape_keys_to_move(obj)
    if not points.is_whole and points.is_empty():
        raise RotaxisError(f'Nothing is selected in "{obj.name}": select what should move')


def local_matrix(obj: Object, world: Array, matrix: Array) -> Array:
    """Give the world-space `matrix` as it acts on the object's own coordinates."""
    matrix = matrix / (matrix[3, 3] or np.abs(matrix).max())
    try:
        return np.eye(4) + inverse(world, "object") @ (matrix - np.eye(4)) @ world
    except RotaxisError as error:
        raise RotaxisError(
            f'"{obj.name}" has a zero scale, so its vertices cannot follow: give it a scale'
        ) from error
