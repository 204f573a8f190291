"""What each kind of data offers, and the part of that which is just arrays of coordinates."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, cast

import bpy
from bpy.types import ID, Object
import numpy as np

from ...core.errors import RotaxisError
from ...core.inputs import MAX32, Array
from ...core.rotation import inverse
from ...core.vectors import transform_points
from ..data_blocks import exists
from ..meshes.mesh_arrays import Items, read
from ..what_counts import has_edited_data, is_in_edit_mode

Deed = Callable[[], None]


class Points:
    """The points of one object that are to move: the selection in Edit Mode, or else all.

    Coordinates and matrices are in the object's own space.
    """

    def __init__(self, obj: Object) -> None:
        self.obj = obj
        self.is_whole = not is_in_edit_mode(obj)

    def is_empty(self) -> bool:
        raise NotImplementedError

    def plan(self, matrix: Array) -> Deed:
        """Check everything, and return the move as a function that cannot fail half way."""
        raise NotImplementedError

    def preview(self, matrix: Array) -> None:
        """Make one step of a live turn, which `remember` will take back."""
        self.plan(matrix)()

    def remember(self) -> Deed:
        """Return a function that puts the points back, bit for bit."""
        raise NotImplementedError

    def is_intact(self) -> bool:
        return exists(self.obj) and self.is_whole != is_in_edit_mode(self.obj)

    def marks(self) -> Array:
        """Give the n×3 points that count for an axis, in order and without handles."""
        raise NotImplementedError

    def outline(self) -> Array:
        """Give n×2×3 segments for the ghost. A lone point is one of no length."""
        return np.repeat(self.marks()[:, None], 2, axis=1)


class Coordinates(NamedTuple):
    """One property of n items."""

    items: Items
    name: str
    moves: Array  # A mask of n.
    width: int = 3  # A fourth number is a weight, and stays.
    space: Array | None = None  # From their own space to the object's, if those differ.
    is_mark: bool = True

    def read(self) -> Array:
        return read(self.items, self.name, self.width)

    def write(self, values: Array) -> None:
        self.items.foreach_set(self.name, values.ravel())

    def moved(self, matrix: Array) -> Array:
        if self.space is not None:
            matrix = inverse(self.space, "layer") @ matrix @ self.space
        values = self.read()
        rows = slice(None) if self.moves.all() else self.moves  # A slice is much faster.
        images = transform_points(matrix, values[rows, :3])
        if np.abs(images).max(initial=0) >= MAX32:
            raise RotaxisError(
                "The points would go too far for Blender's numbers: choose a nearer axis"
            )
        values[rows, :3] = images
        return values

    def positions(self) -> Array:
        points = self.read()[:, :3].astype(np.float64)
        return points if self.space is None else transform_points(self.space, points)


class ArrayPoints(Points):
    """Subclasses fill in `coordinates`, and see to anything else in `settle`."""

    is_chain = True  # Each mark is joined to the next.

    def __init__(self, obj: Object) -> None:
        super().__init__(obj)
        self.coordinates: list[Coordinates] = []

    def add(self, coordinates: Coordinates) -> None:
        if coordinates.moves.any():
            self.coordinates.append(coordinates)

    def chosen(self, items: Items, flag: str = "select") -> Array:
        return np.ones(len(items), dtype=bool) if self.is_whole else read(items, flag, 1, bool)

    def settle(self) -> None:
        """Bring the data up to date, once the coordinates have been written."""
        cast(ID, self.obj.data).update_tag()

    def is_empty(self) -> bool:
        return not self.coordinates

    def plan(self, matrix: Array) -> Deed:
        return partial(self._write, [each.moved(matrix) for each in self.coordinates])

    def remember(self) -> Deed:
        return partial(self._write, [each.read() for each in self.coordinates])

    def marks(self) -> Array:
        found = [each.positions()[each.moves] for each in self.coordinates if each.is_mark]
        return np.vstack([np.empty((0, 3)), *found])

    def outline(self) -> Array:
        pieces = [np.empty((0, 2, 3))]
        for each in self.coordinates:
            if not each.is_mark:
                continue
            rows = np.flatnonzero(each.moves)
            is_joined = np.isin(rows + 1, rows) & self.is_chain
            ends = rows + is_joined
            pieces.append(each.positions()[np.column_stack([rows, ends])])
        return np.concatenate(pieces)

    def _write(self, arrays: list[Array]) -> None:
        for each, values in zip(self.coordinates, arrays, strict=True):
            each.write(values)
        self.settle()


def shape_keys_to_move(obj: Object) -> list[bpy.types.ShapeKey]:
    """List the shape keys to move, or refuse a locked one. In Edit Mode, Blender sees to them."""
    shapes = getattr(obj.data, "shape_keys", None)
    keys = list(shapes.key_blocks) if shapes else []
    is_edited = has_edited_data(obj)
    for key in [obj.active_shape_key] if is_edited else keys:
        if key and key.lock_shape:
            raise RotaxisError(f'The shape key "{key.name}" of "{obj.name}" is locked: unlock it')
    return [] if is_edited else keys
