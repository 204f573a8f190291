"""Lattices."""

from typing import cast

from bpy.types import Lattice, Object

from .adapter import ArrayPoints, Coordinates, shape_keys_to_move


class LatticePoints(ArrayPoints):
    is_chain = False

    def __init__(self, obj: Object) -> None:
        super().__init__(obj)
        points = cast(Lattice, obj.data).points
        self.add(Coordinates(points, "co_deform", self.chosen(points)))
        for key in shape_keys_to_move(obj):
            self.add(Coordinates(key.data, "co", self.chosen(key.data), is_mark=False))
