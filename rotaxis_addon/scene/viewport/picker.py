"""Find what is under the mouse in all that a viewport displays."""

from collections.abc import Collection, Sequence
from functools import cache

from bpy.types import SpaceView3D
import numpy as np

from ...core.picking.patch import Placed
from ...core.picking.under_mouse import KINDS, Hit, pick
from ...core.picking.view import View
from ...core.surfaces.polygon_index import Boxes, PolygonIndex
from ..meshes.instances import all_shown_meshes
from ..meshes.mesh_arrays import with_loose_parts


class Picker:
    """Valid until the scene changes. A mesh is read only when the mouse first comes near it."""

    def __init__(self, viewport: SpaceView3D | None = None) -> None:
        self._meshes, self._which, self._matrices = all_shown_meshes(viewport)
        own = np.reshape([mesh.box for mesh in self._meshes], (-1, 2, 3)).astype(np.float32)
        self._boxes = Boxes.between(own[:, 0], own[:, 1]).placed(self._which, self._matrices)
        self._index_of = cache(self._read_mesh)
        self._placed = cache(self._place)

    def pick(
        self, view: View, mouse: Sequence[float], kinds: Collection[str] = KINDS
    ) -> Hit | None:
        return pick(self._placed, self._boxes, view, mouse, kinds)

    def _place(self, row: int) -> Placed:
        number = int(self._which[row])
        matrix = self._matrices[row].astype(np.float64)
        return Placed(self._index_of(number), matrix, self._meshes[number].is_solid)

    def _read_mesh(self, number: int) -> PolygonIndex:
        shown = self._meshes[number]
        with shown.opened() as mesh:  # Only in Edit Mode is hidden geometry not drawn.
            return PolygonIndex(*with_loose_parts(mesh, skip_hidden=shown.edited is not None)[0])
