"""Find what is under the mouse in all that a viewport displays."""

from collections.abc import Collection, Sequence
from functools import cache, partial

import bpy
from bpy.types import Object, SpaceView3D
import numpy as np

from ...core.inputs import Array
from ...core.picking.cage_first import Pick, pick_cage_first
from ...core.picking.hit import KINDS, Hit
from ...core.picking.patch import Placed
from ...core.picking.under_mouse import pick
from ...core.picking.view import View
from ...core.surfaces.polygon_index import Boxes, PolygonIndex
from ..evaluation import from_blender
from ..hierarchy import with_descendants
from ..meshes.instances import all_shown_meshes, evaluated_of
from ..meshes.mesh_arrays import box_of, with_loose_parts
from ..what_counts import objects_in_edit_mode
from .cages import cage_of

_MARGIN = 1e-3  # Of an object's size, by which a point on it may lie outside its bounds.


class Picker:
    """Picks until the scene changes. It reads a mesh only when the mouse first comes near it."""

    def __init__(self, viewport: SpaceView3D | None = None) -> None:
        edited = objects_in_edit_mode() if bpy.context.mode == "EDIT_MESH" else []
        cages = {obj: cage_of(obj) for obj in edited}
        self._meshes, self._which, self._matrices = all_shown_meshes(viewport)
        self._cages = [cages.get(mesh.edited) if mesh.edited else None for mesh in self._meshes]
        self._index_of = cache(self._read_mesh)
        self._placed = cache(self._place)
        self._on_result = self._among(with_cages=False)
        self._on_cage = self._among(with_cages=True) if any(self._cages) else None

    def pick(
        self, view: View, mouse: Sequence[float], kinds: Collection[str] = KINDS
    ) -> Hit | None:
        """Return what is under the mouse, of these kinds."""
        if self._on_cage:
            return pick_cage_first(self._on_cage, self._on_result, view, mouse, kinds)
        return self._on_result(view, mouse, kinds)

    def _among(self, with_cages: bool) -> Pick:
        """Make the function that picks among all meshes, with cages in place of results or not."""
        own = np.reshape([mesh.box for mesh in self._meshes], (-1, 2, 3)).astype(np.float32)
        is_cage = [with_cages and cage is not None for cage in self._cages]
        for number, cage in enumerate(self._cages):
            if with_cages and cage and len(cage[0]):
                own[number] = cage[0].min(axis=0), cage[0].max(axis=0)
        boxes = Boxes.between(own[:, 0], own[:, 1]).placed(self._which, self._matrices)
        return partial(pick, lambda row: self._placed(row, is_cage[self._which[row]]), boxes)

    def _place(self, row: int, is_cage: bool) -> Placed:
        number = int(self._which[row])
        shown, matrix = self._meshes[number], self._matrices[row].astype(np.float64)
        is_for_editing = is_cage or (shown.edited is not None and self._cages[number] is None)
        all_edges = is_for_editing or not shown.is_solid
        return Placed(self._index_of(number, is_cage), matrix, shown.is_solid, all_edges)

    def _read_mesh(self, number: int, is_cage: bool) -> PolygonIndex:
        shown, cage = self._meshes[number], self._cages[number]
        if is_cage and cage:
            return PolygonIndex(*cage)
        skip_hidden = shown.edited is not None  # Only in Edit Mode is hidden geometry not drawn.
        is_modified = bool(shown.edited and shown.edited.modifiers)
        with shown.opened() as mesh:
            return PolygonIndex(*with_loose_parts(mesh, skip_hidden, is_modified)[0])


def lies_on(objects: list[Object], point: Array) -> bool:
    """Say whether a point is within the bounds of one of the objects, or of their children."""
    for obj in map(evaluated_of, with_descendants(objects)):
        low, high = box_of(obj)
        local = (np.linalg.pinv(from_blender(obj.matrix_world)) @ (*point, 1))[:3]
        margin = _MARGIN * (high - low).max()
        if (low - margin <= local).all() and (local <= high + margin).all():
            return True
    return False
