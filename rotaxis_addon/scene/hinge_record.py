"""The custom properties that mark a hinge in a .blend. docs/hinges.md describes the format."""

import uuid
from typing import Any, Final

from bpy.types import Object
import numpy as np

from ..core.errors import RotaxisError
from ..core.inputs import MAX32, Array

VERSION = 2
HINGE_MODE: Final = "ZYX"  # Z is applied first: X and Y aim the Empty, and Z alone is the angle.
ARROW: Final = "SINGLE_ARROW"
HINGE, SOCKET, FORMER = "rotaxis_hinge", "rotaxis_socket", "rotaxis_former"
Group = dict[str, Any]  # A group of custom properties, whose values may be of any type.


def mark_hinge(obj: Object) -> None:
    obj[HINGE] = {"version": VERSION, "id": uuid.uuid4().hex}
    note_placing(obj)


def note_placing(hinge: Object) -> None:
    """Take where the Empty is now, and how it is aimed, as how it should be."""
    placing = {"location": hinge.location[:], "aim": hinge.rotation_euler[:2]}
    hinge[HINGE].update({"version": VERSION, **placing})


def placing_of(hinge: Object) -> tuple[Array | None, Array | None]:
    """Its noted location, and X and Y rotation. Format 1 has neither."""
    record = hinge[HINGE]
    return stored_numbers(record.get("location"), 3), stored_numbers(record.get("aim"), 2)


def mark_socket(obj: Object) -> None:
    obj[SOCKET] = VERSION


def is_hinge(obj: Object | None) -> bool:
    """A malformed record makes none, nor does one that came back through glTF on a plain Empty."""
    if obj is None or not hasattr(stored := obj.get(HINGE), "to_dict"):
        return False
    is_whole = isinstance(stored.get("version"), int) and isinstance(stored.get("id"), str)
    return is_whole and (obj.rotation_mode == HINGE_MODE or obj.empty_display_type == ARROW)


def is_socket(obj: Object | None) -> bool:
    return obj is not None and obj.type == "EMPTY" and obj.get(SOCKET) is not None


def socket_of(hinge: Object) -> Object | None:
    return hinge.parent if is_socket(hinge.parent) else None


def record_of(obj: Object) -> Group:
    if not is_hinge(obj):
        raise RotaxisError(f'"{obj.name}" is not a hinge: give the Empty that Make Hinge added')
    if version_of(obj) > VERSION:
        raise RotaxisError(f'A newer Rotaxis made the hinge "{obj.name}": update the add-on')
    return obj[HINGE]


def limits_of(obj: Object) -> tuple[float, float] | None:
    limits = stored_numbers(obj[HINGE].get("limits"), 2) if is_hinge(obj) else None
    return None if limits is None or limits[0] > limits[1] else (float(limits[0]), float(limits[1]))


def version_of(hinge: Object) -> int:
    return hinge[HINGE]["version"]


def stored_numbers(value: Any, count: int) -> Array | None:
    """None unless the stored value is so many finite numbers."""
    values = value.to_list() if hasattr(value, "to_list") else value
    if not isinstance(values, list) or len(values) != count:
        return None
    are_finite = all(isinstance(each, int | float) and abs(each) < MAX32 for each in values)
    return np.array(values, dtype=float) if are_finite else None
