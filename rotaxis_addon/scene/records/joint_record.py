"""The custom properties that mark a hinge in a .blend. docs/hinges.md describes the format."""

import uuid
from typing import Any, Final

import bpy
from bpy.types import Object
import numpy as np

from ...core.errors import RotaxisError
from ...core.inputs import MAX32, Array

VERSION = 3
HINGE_MODE: Final = "ZYX"  # Z is applied first: X and Y aim the Empty, and Z alone is the angle.
ARROW: Final = "SINGLE_ARROW"
HINGE, SOCKET, FORMER = "rotaxis_hinge", "rotaxis_socket", "rotaxis_former"
REVIEW = "review"  # In the record of a hinge that Find Hinges made, until the user keeps it.
Group = dict[str, Any]  # A group of custom properties, whose values may be of any type.


def mark_hinge(obj: Object) -> None:
    obj[HINGE] = {"version": VERSION, "id": uuid.uuid4().hex}
    note_placing(obj)


def note_placing(hinge: Object) -> None:
    """Take where the Empty is now, and how it is aimed, as how it should be."""
    placing = {"location": hinge.location[:], "aim": hinge.rotation_euler[:2]}
    hinge[HINGE].update(placing)


def placing_of(hinge: Object) -> tuple[Array | None, Array | None]:
    """Read the noted location, and X and Y rotation, of a hinge. Format 1 has neither."""
    record = hinge[HINGE]
    return stored_numbers(record.get("location"), 3), stored_numbers(record.get("aim"), 2)


def mark_socket(obj: Object) -> None:
    obj[SOCKET] = VERSION


def is_hinge(obj: Object | None) -> bool:
    """Say whether the object is the Empty of a hinge.

    A malformed record makes none, nor does one that came back through glTF on a plain Empty.
    """
    if obj is None or HINGE not in obj:  # type: ignore[operator]  # Far quicker than `get`.
        return False
    stored = obj[HINGE]
    if not hasattr(stored, "to_dict"):
        return False
    is_whole = isinstance(stored.get("version"), int) and isinstance(stored.get("id"), str)
    return is_whole and (obj.rotation_mode == HINGE_MODE or obj.empty_display_type == ARROW)


def hinges_in_file() -> list[Object]:
    return list(filter(is_hinge, bpy.data.objects))


def is_socket(obj: Object | None) -> bool:
    return obj is not None and obj.type == "EMPTY" and obj.get(SOCKET) is not None


def socket_of(hinge: Object) -> Object | None:
    return hinge.parent if is_socket(hinge.parent) else None


def mount_of(hinge: Object) -> Object | None:
    """Find the object that the hinge follows."""
    return (socket_of(hinge) or hinge).parent


def scale_of(hinge: Object) -> Array:
    return np.array(hinge.scale[:]) * hinge.delta_scale[:]


def is_left_handed(hinge: Object) -> bool:
    """Say whether the Empty's own scale mirrors its parts across the axis, as Ctrl+M leaves it."""
    x, y, _ = scale_of(hinge)
    return bool(x * y < 0)


def record_of(obj: Object) -> Group:
    if not is_hinge(obj):
        raise RotaxisError(f'"{obj.name}" is not a hinge: give the Empty that Make Hinge added')
    if version_of(obj) > VERSION:
        raise RotaxisError(f'A newer Rotaxis made the hinge "{obj.name}": update the add-on')
    return obj[HINGE]


def limits_of(obj: Object) -> tuple[float, float] | None:
    """Read the lowest and the highest angle. They swap sides when the Empty is mirrored."""
    if not is_hinge(obj):
        return None
    stored = stored_numbers(obj[HINGE].get("limits"), 2)
    if stored is None or stored[0] > stored[1]:
        return None
    return as_stored(obj, float(stored[0]), float(stored[1]))


def store_limits(hinge: Object, limits: tuple[float, float] | None) -> None:
    if limits is None:
        hinge[HINGE].pop("limits", None)
    else:
        hinge[HINGE]["limits"] = as_stored(hinge, *limits)


def as_stored(hinge: Object, low: float, high: float) -> tuple[float, float]:
    """Convert limits between the stored sense and the present one, either way."""
    if version_of(hinge) >= 3 and is_left_handed(hinge):
        return 0.0 - high, 0.0 - low
    return low, high


def version_of(hinge: Object) -> int:
    return hinge[HINGE]["version"]


def stored_numbers(value: Any, count: int) -> Array | None:
    """Read a stored value as so many finite numbers, or give None if it is anything else."""
    values = value.to_list() if hasattr(value, "to_list") else value
    if not isinstance(values, list) or len(values) != count:
        return None
    are_finite = all(isinstance(each, int | float) and abs(each) < MAX32 for each in values)
    return np.array(values, dtype=float) if are_finite else None
