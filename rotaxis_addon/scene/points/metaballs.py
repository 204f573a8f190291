"""Metaballs, whose elements have an orientation too."""

from functools import partial
from typing import cast

from bpy.types import MetaBall, Object
import numpy as np

from ...core.errors import warn
from ...core.inputs import Array
from ...core.poses.motion import is_rigid
from ...core.poses.rotation_modes import from_matrices, multiply
from ..meshes.mesh_arrays import read
from .adapter import ArrayPoints, Coordinates, Deed


class MetaballPoints(ArrayPoints):
    is_chain = False

    def __init__(self, obj: Object) -> None:
        super().__init__(obj)
        self._elements = cast(MetaBall, obj.data).elements
        self._moves = self.chosen(self._elements)
        if not self.is_whole:
            self._moves &= ~read(self._elements, "hide", 1, bool)
        self.add(Coordinates(self._elements, "co", self._moves))

    def plan(self, matrix: Array) -> Deed:
        left, _, right = np.linalg.svd(matrix[:3, :3])  # The turn that is nearest to it.
        rotations = read(self._elements, "rotation", 4)
        rotations[self._moves] = multiply(from_matrices(left @ right), rotations[self._moves])
        if not is_rigid(matrix):
            warn(
                f'"{self.obj.name}" is unevenly scaled, so only its elements\' centres turn exactly'
            )
        return partial(self._set, rotations, super().plan(matrix))

    def remember(self) -> Deed:
        return partial(self._set, read(self._elements, "rotation", 4), super().remember())

    def _set(self, rotations: Array, set_centres: Deed) -> None:
        self._elements.foreach_set("rotation", rotations.ravel())
        set_centres()
