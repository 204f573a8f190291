"""The selection as lines in world space, for the ghost. Segments are n×2×3 arrays."""

from collections.abc import Sequence
from typing import cast

from bpy.types import Mesh, Object, PoseBone, SpaceView3D
import numpy as np

from ...core.errors import RotaxisError
from ...core.inputs import Array
from ...core.picking.outline import Outline, outline_of
from ...core.vectors import transform_points
from ..bones.skeleton import armature_of, ends_of, pose_bones
from ..evaluation import from_blender
from ..hierarchy import with_descendants
from ..meshes.instances import displayed_mesh, evaluated_of, may_instance, original_of, shown_by
from ..meshes.mesh_arrays import box_outline, edges_of_box, with_loose_parts
from ..points.point_turns import edited_points
from ..what_counts import is_shown
from .scatters import scatter_of

MOST_FACES = 300_000  # A selection with more is shown by bounding boxes.
MOST_INSTANCES = 500  # What instances more is shown by one box.


def outline_of_objects(objects: list[Object], viewport: SpaceView3D | None = None) -> Outline:
    """Outline objects with their children, which ride along, and with what they instance."""
    family = [obj for obj in with_descendants(objects) if is_shown(obj, viewport)]
    pencil, instancers = _Pencil(), []
    for obj in family:
        scatter = scatter_of(obj) if may_instance(obj) else None
        if may_instance(obj) and (scatter is None or 0 < scatter.size <= MOST_INSTANCES):
            instancers.append(obj)
            continue
        shown = evaluated_of(obj)
        matrix = from_blender(shown.matrix_world)
        if scatter and scatter.size:
            pencil.outlines.append(Outline(edges_of_box(scatter.box)).transformed(matrix))
        else:
            pencil.add(shown, matrix)
    if instancers:
        _add_instances(pencil, instancers, viewport)
    return Outline.joined(pencil.outlines)


class _Pencil:
    """Outlines one object after another, and goes over to boxes when they are too many faces."""

    def __init__(self) -> None:
        self.outlines: list[Outline] = []
        self._known: dict[int, Outline] = {}
        self._faces_left = MOST_FACES

    def add(self, obj: Object, matrix: Array) -> None:
        faces = _count_faces(obj) if obj.type == "MESH" else None
        if faces is None or faces > self._faces_left:
            self.outlines.append(Outline(box_outline(obj)).transformed(matrix))
            return
        self._faces_left -= faces
        key = cast(Mesh, obj.data).as_pointer()
        if key not in self._known:
            with displayed_mesh(obj) as mesh:
                self._known[key] = outline_of(*with_loose_parts(mesh, skip_hidden=False)[0])
        self.outlines.append(self._known[key].transformed(matrix))


def _add_instances(pencil: _Pencil, owners: list[Object], viewport: SpaceView3D | None) -> None:
    """Outline the first instances, and put one box round the origins of the rest."""
    origins = []
    for number, (obj, _, matrix) in enumerate(shown_by(owners, viewport)):
        if number < MOST_INSTANCES + len(owners):
            pencil.add(obj, matrix)
        else:
            origins.append(matrix[:3, 3])
    if origins:
        box = np.array([np.min(origins, axis=0), np.max(origins, axis=0)])
        pencil.outlines.append(Outline(edges_of_box(box)))


def outline_of_geometry() -> Array:
    """Outline the selection in Edit Mode. This runs while Blender draws, so it updates nothing."""
    try:
        edited = edited_points()
    except RotaxisError:  # It cannot turn, which the button will say.
        edited = []
    pieces = [transform_points(from_blender(p.obj.matrix_world), p.outline()) for p in edited]
    return np.concatenate([np.empty((0, 2, 3)), *pieces])


def outline_of_bones(bones: Sequence[PoseBone]) -> Array:
    """Outline posed bones, with the bones that they carry."""
    chosen = set(bones)
    rigs = {armature_of(bone) for bone in bones}
    family = []
    for bone in (bone for rig in rigs for bone in pose_bones(rig)):  # Parents come first.
        if bone in chosen or bone.parent in chosen:
            chosen.add(bone)
            family.append(bone)
    return np.reshape([ends_of(bone) for bone in family], (-1, 2, 3))


def _count_faces(obj: Object) -> int:
    """Count an evaluated mesh's faces, or its vertices if those are more."""
    # An edited mesh reports its size only through the original, which need not be a mesh.
    meshes = [data for data in (obj.data, original_of(obj).data) if isinstance(data, Mesh)]
    return max(max(len(mesh.polygons), len(mesh.vertices)) for mesh in meshes)
