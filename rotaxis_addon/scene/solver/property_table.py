"""Read and write one property of many objects at once, and put the old values back."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Generic, NamedTuple, TypeVar, cast

import bpy
from bpy.types import ID, Object, PoseBone, bpy_prop_collection, bpy_struct
import numpy as np

from ...core.inputs import Array
from ..data_blocks import exists
from ..evaluation import to_blender, update

# foreach_get is twenty times faster an object, but visits every object in the file.
_BULK_SPEEDUP = 20
_BULK_MINIMUM = 64
_TRANSFORM = {"OBJECT"}
Posed = Object | PoseBone  # What has location, rotation and scale channels.
Item = TypeVar("Item", Object, PoseBone)


class PropertyTable(Generic[Item]):
    """A table with a row for each of some objects, or some bones of one armature.

    It is valid until an object or a bone is added or removed.
    """

    def __init__(
        self, items: Sequence[Item], places: Array | None = None, armature: Object | None = None
    ) -> None:
        self.items: Sequence[Item] = items
        self.armature = armature
        self._collection: bpy_prop_collection = bpy.data.objects
        if armature is not None and armature.pose is not None:
            self._collection = armature.pose.bones
        self._total = len(self._collection)
        # Each item's index in the collection, or None if they are too few to go through it.
        self._places = None
        if len(items) >= max(_BULK_MINIMUM, self._total / _BULK_SPEEDUP):
            self._places = self._find_places() if places is None else places

    def take(self, rows: Array | list[int]) -> PropertyTable[Item]:
        """Make a table of some of the rows, which must be in order."""
        if len(rows) == len(self.items):
            return self
        places = None if self._places is None else self._places[rows]
        return PropertyTable([self.items[row] for row in rows], places, self.armature)

    def read(self, name: str) -> Array:
        """Read a property as float64, or as bool for a lock: n, n×3, n×4 or n×4×4."""
        kind = bool if name.startswith("lock_") else np.float64
        if self._places is None:
            return np.array([getattr(item, name) for item in self.items], dtype=kind)
        return self._by_rows(self._read_all(name)[self._places]).astype(kind, order="C")

    def write(self, name: str, values: Array, rows: Array) -> None:
        """Give the items in `rows` their rows of `values`. Call `tag` when all is written."""
        if not self._writes_in_bulk():
            for row in rows.tolist():
                _set(self.items[row], name, values[row])
        elif len(rows) and self._places is not None:
            everything = self._read_all(name)
            everything[self._places[rows]] = self._by_rows(values[rows])
            self._collection.foreach_set(name, everything.ravel())
            _set(self.items[rows[0]], name, values[rows[0]])  # Tells the editors to redraw.

    def tag(self, rows: Array) -> None:
        """Tell the depsgraph of the rows. A write in bulk tells it of its first row alone."""
        if self._writes_in_bulk() and self.armature is None:
            for row in rows.tolist():
                self.items[row].update_tag(refresh=_TRANSFORM)

    def _writes_in_bulk(self) -> bool:
        # With libraries, foreach_set on the objects would write to linked data too.
        return self._places is not None and (self.armature is not None or not bpy.data.libraries)

    def _find_places(self) -> Array | None:
        everything = self._collection[:]
        if everything == self.items:
            return np.arange(self._total)
        places = {item: place for place, item in enumerate(everything)}
        found = list(map(places.get, self.items))
        return None if None in found else np.array(found)

    def _read_all(self, name: str) -> Array:
        shape = (self._total, *np.shape(getattr(self.items[0], name)))
        values = np.empty(shape, dtype=bool if name.startswith("lock_") else np.float32)
        self._collection.foreach_get(name, values.ravel())
        return values

    @staticmethod
    def _by_rows(values: Array) -> Array:
        """Transpose matrices, which Blender stores by columns."""
        return values.swapaxes(1, 2) if values.ndim == 3 else values


class _Change(NamedTuple):
    block: ID  # Asked whether it still exists, which is not safe to ask of the owner.
    owner: bpy_struct
    name: str
    old: object


class _ColumnChange(NamedTuple):
    table: PropertyTable
    name: str
    old: Array  # One row an item,
    rows: Array  # of which these changed.


class Journal:
    """Makes changes and remembers them, so that `restore` can undo them bit for bit."""

    def __init__(self) -> None:
        self._columns: list[_ColumnChange] = []
        self._values: list[_Change] = []

    def take_over(self, other: Journal) -> None:
        self._columns += other._columns
        self._values += other._values

    def is_empty(self) -> bool:
        return not (self._columns or self._values)

    def write(self, table: PropertyTable, name: str, old: Array, new: Array, rows: Array) -> None:
        if len(rows):
            self._columns.append(_ColumnChange(table, name, old, rows))
            table.write(name, new, rows)

    def assign(self, owner: bpy_struct, name: str, value: object) -> None:
        """Set a property of an object, or of one of its constraints."""
        old = getattr(owner, name)
        is_view = hasattr(old, "is_wrapped")  # A mathutils value follows the property.
        block = cast(ID, owner.id_data)
        self._values.append(_Change(block, owner, name, old.copy() if is_view else old))
        _set(owner, name, value)

    def restore(self) -> None:
        """Take back all the changes. Objects that were deleted in the meantime are passed over."""
        while self._columns:
            table, name, old, rows = self._columns.pop()
            for row in rows.tolist():
                if exists(table.armature or table.items[row]):
                    _set(table.items[row], name, old[row])
        while self._values:
            change = self._values.pop()
            if exists(change.block):
                _set(change.owner, change.name, change.old)
        update()


def _set(owner: bpy_struct, name: str, value: object) -> None:
    if isinstance(value, np.ndarray):
        value = to_blender(value) if value.ndim == 2 else value.tolist()
    setattr(owner, name, value)
