"""The selection as line segments (n×2×3, in world space), for the ghost."""

from collections.abc import Sequence

from bpy.types import Mesh, Object, PoseBone, SpaceView3D
import numpy as np

from ...core.errors import RotaxisError
from ...core.inputs import Array
from ...core.vectors import transform_points
from ..bones.skeleton import armature_of, ends_of, pose_bones
from ..evaluation import from_blender
from ..hierarchy import with_descendants
from ..meshes.instances import displayed_mesh, original_of, shown_by
from ..meshes.mesh_arrays import box_outline, edge_vertices, positions
from ..points.point_turns import edited_points

MAX_EDGES = 50_000  # A selection with more is shown by bounding boxes.


def outline_of_objects(objects: list[Object], viewport: SpaceView3D | None = None) -> Array:
    """With their children, which ride along, and what they instance."""
    family = set(with_descendants(objects))
    count = sum(
        _count_edges(each.obj) for each in shown_by(family, viewport) if each.obj.type == "MESH"
    )
    known: dict[int, Array] = {}
    pieces = [np.empty((0, 2, 3))]
    for obj, _, matrix in shown_by(family, viewport):
        if (key := obj.data.as_pointer() if obj.data else 0) not in known:
            known[key] = (
                _edges(obj) if obj.type == "MESH" and count <= MAX_EDGES else box_outline(obj)
            )
        pieces.append(transform_points(matrix, known[key]))
    return np.concatenate(pieces)


def outline_of_geometry() -> Array:
    """Of the selection in Edit Mode. This runs while Blender draws, so it updates nothing."""
    try:
        edited = edited_points()
    except RotaxisError:  # It cannot turn, which the button will say.
        edited = []
    pieces = [transform_points(from_blender(p.obj.matrix_world), p.outline()) for p in edited]
    return np.concatenate([np.empty((0, 2, 3)), *pieces])


def outline_of_bones(bones: Sequence[PoseBone]) -> Array:
    """With the bones that they carry."""
    chosen = set(bones)
    rigs = {armature_of(bone) for bone in bones}
    family = []
    for bone in (bone for rig in rigs for bone in pose_bones(rig)):  # Parents come first.
        if bone in chosen or bone.parent in chosen:
            chosen.add(bone)
            family.append(bone)
    return np.reshape([ends_of(bone) for bone in family], (-1, 2, 3))


def _count_edges(obj: Object) -> int:
    """An edited mesh reports its size only through the original, which need not be a mesh."""
    meshes = (data for data in (obj.data, original_of(obj).data) if isinstance(data, Mesh))
    return max(len(mesh.edges) for mesh in meshes)


def _edges(obj: Object) -> Array:
    with displayed_mesh(obj) as mesh:
        return positions(mesh)[edge_vertices(mesh)]
