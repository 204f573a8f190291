"""A turn that follows the mouse, and can be taken back bit for bit."""

from bpy.types import Object
import bmesh
import numpy as np
from bmesh.types import BMVert
from mathutils import Vector

from ...core.geometry import Axis
from ...core.rotation import rotation_matrix
from ..data_blocks import exists
from ..evaluation import to_blender, world_matrix
from ..geometry.meshes import local_matrix, require_editable
from ..geometry.selection import mesh_of
from ..objects.move import Move
from ..objects.turning import describe_blocked, plan_rotation


class LiveObjectTurn:
    def __init__(self, objects: list[Object]) -> None:
        self.objects = objects
        self._move: Move | None = None

    def is_intact(self) -> bool:
        return all(map(exists, self.objects))

    def show(self, axis: Axis, angle: float) -> str:
        """Always from the first pose. Returns words for what cannot follow."""
        self.restore()
        self._move = plan_rotation(self.objects, axis, angle)
        self._move.run(skip_blocked=True)
        return describe_blocked(self._move)

    def restore(self) -> None:
        if self._move:
            self._move.result.journal.restore()
            self._move = None


class LiveMeshTurn:
    """Of the selections of meshes in Edit Mode."""

    def __init__(self, objects: list[Object]) -> None:
        self.objects = objects
        self._worlds = [world_matrix(obj) for obj in objects]
        for obj, world in zip(objects, self._worlds, strict=True):
            require_editable(obj)
            local_matrix(obj, world, np.eye(4))  # Refuses a zero scale now, not half way.
        self._meshes = [bmesh.from_edit_mesh(mesh_of(obj)) for obj in objects]
        self._saved: list[tuple[BMVert, Vector]] = []
        self._shown = np.eye(4)

    def is_intact(self) -> bool:
        return all(map(exists, self.objects)) and all(mesh.is_valid for mesh in self._meshes)

    def show(self, axis: Axis, angle: float) -> str:
        """Step by step, which is fast. The final turn starts again from the saved positions."""
        if not self._saved:
            self._saved = [
                (v, v.co.copy()) for mesh in self._meshes for v in mesh.verts if v.select
            ]
        matrix = rotation_matrix(axis, angle)
        step, self._shown = matrix @ np.linalg.inv(self._shown), matrix
        for obj, world, mesh in zip(self.objects, self._worlds, self._meshes, strict=True):
            mesh.transform(to_blender(local_matrix(obj, world, step)), filter={"SELECT"})
        self._refresh()
        return ""

    def restore(self) -> None:
        if self._saved:
            for vertex, position in self._saved:
                if vertex.is_valid:
                    vertex.co = position
            self._saved, self._shown = [], np.eye(4)
            self._refresh()

    def _refresh(self) -> None:
        for obj, mesh in zip(self.objects, self._meshes, strict=True):
            if mesh.is_valid and exists(obj):
                mesh.normal_update()
                bmesh.update_edit_mesh(mesh_of(obj), destructive=False)
