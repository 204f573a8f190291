"""Copy the shapes that a rig's parts show, and notice those that bend."""

from collections.abc import Iterator
from typing import cast

import bpy
from bpy.types import Mesh, Object
import bmesh
import numpy as np

from ...core.inputs import Array
from ...core.poses.motion import keeps_shapes
from ...core.vectors import transform_points, unit
from ..evaluation import from_blender, to_blender
from ..meshes.instances import Shown, evaluated_of, may_instance, shown_by
from ..meshes.mesh_arrays import positions, read, values_of

_WITH_FACES = ("MESH", "CURVE", "FONT", "SURFACE", "META")
_SAME_SHAPE = 1e-5  # Of its size.


def copy_shapes(parts: list[Object]) -> Iterator[tuple[Object, Mesh, Array]]:
    """Give each shape that the parts show: its part, a new mesh, and its place in that part."""
    for shown in _shapes(parts):
        mesh = bpy.data.meshes.new_from_object(shown.obj)
        if not mesh.vertices:
            bpy.data.meshes.remove(mesh)
            continue
        for number, slot in enumerate(shown.obj.material_slots[: len(mesh.materials)]):
            mesh.materials[number] = slot.material and slot.material.original
        yield shown.owner, mesh, shown.matrix


def transform_mesh(mesh: Mesh, matrix: Array) -> None:
    """Move a mesh so that it looks as it did on an object with that matrix."""
    is_mirrored = np.linalg.det(matrix) < 0
    is_smooth = mesh.normals_domain != "FACE"
    needs_normals = mesh.has_custom_normals or (is_smooth and not keeps_shapes(matrix[None]))
    if needs_normals:
        normals = read(mesh.corner_normals, "vector") @ np.linalg.pinv(matrix[:3, :3])
        if "custom_normal" in mesh.attributes:
            mesh.attributes.remove(mesh.attributes["custom_normal"])
        carrier = mesh.attributes.new("rotaxis_normal", "FLOAT_VECTOR", "CORNER")
        values_of(carrier).foreach_set("vector", unit(normals, (0, 0, 1)).ravel())
    mesh.transform(to_blender(matrix))
    if is_mirrored:  # `Mesh.flip_normals` can crash.
        edited = bmesh.new()
        edited.from_mesh(mesh)
        bmesh.ops.reverse_faces(edited, faces=edited.faces[:])
        edited.to_mesh(mesh)
        edited.free()
    mesh.update()
    if needs_normals:
        normals = read(values_of(mesh.attributes["rotaxis_normal"]), "vector")
        mesh.attributes.remove(mesh.attributes["rotaxis_normal"])
        mesh.normals_split_custom_set(normals.tolist())


class BendWatch:
    """Finds the parts that have an armature or shape keys, or change shape between two looks."""

    def __init__(self, parts: list[Object]) -> None:
        self.bent = list(filter(_is_made_to_bend, parts))
        suspects = [obj for obj in parts if obj.modifiers or may_instance(obj)]
        self._first = _points([obj for obj in suspects if obj not in self.bent])

    def look(self) -> None:
        for obj, points in _points(list(self._first)).items():
            first = self._first[obj]
            allowed = _SAME_SHAPE * np.abs(first).max(initial=1)
            if points.shape != first.shape or not np.allclose(points, first, 0, allowed):
                self.bent.append(obj)
                del self._first[obj]


def _is_made_to_bend(obj: Object) -> bool:
    keys = getattr(obj.data, "shape_keys", None)
    has_skin = any(each.type == "ARMATURE" and each.show_viewport for each in obj.modifiers)
    return has_skin or (keys is not None and len(keys.key_blocks) > 1)


def _shapes(parts: list[Object]) -> Iterator[Shown]:
    """Go through what the parts show, each with its matrix in the part's own space."""
    instancers = {obj for obj in parts if may_instance(obj) and obj.visible_get()}
    plain = [obj for obj in parts if obj.type in _WITH_FACES and obj not in instancers]
    # All at once: after each new mesh, asking again would have Blender rebuild its whole graph.
    yield from [Shown(evaluated_of(obj), obj, np.eye(4)) for obj in plain]
    for shown in shown_by(instancers):
        if shown.obj.type == "MESH":
            inward = np.linalg.pinv(from_blender(shown.owner.matrix_world))
            yield shown._replace(matrix=inward @ shown.matrix)


def _points(parts: list[Object]) -> dict[Object, Array]:
    found = {obj: [np.empty((0, 3))] for obj in parts}
    for shown in _shapes(parts):
        if shown.obj.type == "MESH":
            points = positions(cast(Mesh, shown.obj.data))
            found[shown.owner].append(transform_points(shown.matrix, points))
    return {obj: np.vstack(points) for obj, points in found.items()}
