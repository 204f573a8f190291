"""Find what is under the mouse in all that a viewport displays."""

from collections.abc import Collection, Sequence
from functools import cache

from bpy.types import Object, SpaceView3D
import numpy as np

from ...core.inputs import Array
from ...core.picking.hit import KINDS, Hit
from ...core.picking.patch import Placed
from ...core.picking.under_mouse import pick
from ...core.picking.view import View
from ...core.surfaces.polygon_index import Boxes, PolygonIndex
from ..evaluation import from_blender
from ..hierarchy import with_descendants
from ..meshes.instances import all_shown_meshes, evaluated_of
from ..meshes.mesh_arrays import box_of, with_loose_parts

_MARGIN = 1e-3  # Of an object's size, by which a point on it may lie outside its bounds.


class Picker:
    """Picks until the scene changes. It reads a mesh only when the mouse first comes near it."""

    def __init__(self, viewport: SpaceView3D | None = None) -> None:
        self._meshes, self._which, self._matrices = all_shown_meshes(viewport)
        own = np.reshape([mesh.box for mesh in self._meshes], (-1, 2, 3)).astype(np.float32)
        self._boxes = Boxes.between(own[:, 0], own[:, 1]).placed(self._which, self._matrices)
        self._index_of = cache(self._read_mesh)
        self._placed = cache(self._place)

    def pick(
        self, view: View, mouse: Sequence[float], kinds: Collection[str] = KINDS
    ) -> Hit | None:
        """Return what is under the mouse, of these kinds."""
        return pick(self._placed, self._boxes, view, mouse, kinds)

    def _place(self, row: int) -> Placed:
        number = int(self._which[row])
        matrix = self._matrices[row].astype(np.float64)
        return Placed(self._index_of(number), matrix, self._meshes[number].is_solid)

    def _read_mesh(self, number: int) -> PolygonIndex:
        shown = self._meshes[number]
        with shown.opened() as mesh:  # Only in Edit Mode is hidden geometry not drawn.
            return PolygonIndex(*with_loose_parts(mesh, skip_hidden=shown.edited is not None)[0])


def lies_on(objects: list[Object], point: Array) -> bool:
    """Say whether a point is within the bounds of one of the objects, or of their children."""
    for obj in map(evaluated_of, with_descendants(objects)):
        low, high = box_of(obj)
        local = (np.linalg.pinv(from_blender(obj.matrix_world)) @ (*point, 1))[:3]
        margin = _MARGIN * (high - low).max()
        if (low - margin <= local).all() and (local <= high + margin).all():
            return True
    return False
