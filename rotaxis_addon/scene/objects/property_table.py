"""Read and write one property of many objects at once, and put the old values back."""

from collections.abc import Sequence
from typing import Any

import bpy
from bpy.types import Object
import numpy as np

from ...core.inputs import Array
from ..evaluation import exists, to_blender, update

_TRANSFORM = {"OBJECT"}


class Table:
    """Valid until an object is added to the file or removed from it."""

    def __init__(self, objects: Sequence[Object]) -> None:
        self.objects = objects
        self._rows: Array | None = None
        # foreach_get is twenty times faster an object, but visits every object in the file.
        if len(objects) >= 64 and len(objects) * 20 >= len(bpy.data.objects):
            index = {obj: row for row, obj in enumerate(bpy.data.objects)}
            if all(map(index.__contains__, objects)):
                self._rows, self._total = np.array([index[obj] for obj in objects]), len(index)

    def read(self, name: str) -> Array:
        """One row an object, as float64 or bool; a matrix is 4×4."""
        kind = bool if name.startswith("lock_") else np.float64
        if self._rows is None:
            return np.array([getattr(obj, name) for obj in self.objects], dtype=kind)
        values = self._read_all(name)[self._rows].astype(kind)
        return values.swapaxes(1, 2) if values.ndim == 3 else values

    def write(self, name: str, values: Array, rows: Array) -> None:
        """Set a vector property of the objects in `rows`. Call `tag` when all is written."""
        if self._rows is None or bpy.data.libraries:  # foreach_set would write to linked data.
            for row, value in zip(rows.tolist(), values[rows].tolist(), strict=True):
                setattr(self.objects[row], name, value)
        elif len(rows):
            everything = self._read_all(name)
            everything[self._rows[rows]] = values[rows]
            bpy.data.objects.foreach_set(name, everything.ravel())
            # One plain assignment tells the editors to redraw.
            setattr(self.objects[rows[0]], name, values[rows[0]].tolist())

    def tag(self, rows: Array) -> None:
        if self._rows is not None and not bpy.data.libraries:
            for row in rows.tolist():
                self.objects[row].update_tag(refresh=_TRANSFORM)

    def _read_all(self, name: str) -> Array:
        shape = (self._total, *np.shape(getattr(self.objects[0], name)))
        values = np.empty(shape, dtype=bool if name.startswith("lock_") else np.float32)
        bpy.data.objects.foreach_get(name, values.ravel())
        return values


class Journal:
    """Makes changes and remembers them, so that `restore` can undo them bit for bit."""

    def __init__(self) -> None:
        self._columns: list[tuple[Sequence[Object], str, Array, Array]] = []
        self._values: list[tuple[Object, Any, str, Any]] = []

    def write(self, table: Table, name: str, old: Array, new: Array, rows: Array) -> None:
        self._columns.append((table.objects, name, old, rows))
        table.write(name, new, rows)

    def assign(self, owner: Any, name: str, value: Any) -> None:
        """Set a property of an object, or of one of its constraints."""
        old = getattr(owner, name)
        is_view = hasattr(old, "is_wrapped")  # A mathutils value follows the property.
        self._values.append((owner.id_data, owner, name, old.copy() if is_view else old))
        setattr(owner, name, to_blender(value) if isinstance(value, np.ndarray) else value)

    def owners(self) -> set[Object]:
        """The objects that `assign` was called for."""
        return {obj for obj, *_ in self._values}

    def restore(self) -> None:
        """Objects deleted in the meantime are passed over."""
        while self._columns:
            objects, name, old, rows = self._columns.pop()
            for row in rows.tolist():
                if exists(objects[row]):
                    setattr(objects[row], name, old[row].tolist())
        while self._values:
            obj, owner, name, value = self._values.pop()
            if exists(obj):
                setattr(owner, name, value)
        update()
