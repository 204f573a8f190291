"""The custom properties that mark a joint in a .blend. docs/file-format.md describes them."""

import uuid
from typing import Any, Final

import bpy
from bpy.types import Object
import numpy as np

from ...core.errors import RotaxisError
from ...core.inputs import MAX32, Array
from ...core.rig.kinematics import Kind, Range

VERSION = 4
JOINT_MODE: Final = "ZYX"  # Z is applied first: X and Y aim a hinge, and Z alone is its angle.
ARROW: Final = "SINGLE_ARROW"
JOINT, SOCKET, FORMER = "rotaxis_hinge", "rotaxis_socket", "rotaxis_former"
REVIEW = "review"  # In the record of a joint that was found, until the user keeps it.
THREAD = "thread"  # In the record of the slider inside a screw.
Group = dict[str, Any]  # A group of custom properties, whose values may be of any type.


def mark_joint(obj: Object) -> None:
    obj[JOINT] = {"version": VERSION, "id": uuid.uuid4().hex}


def note_placing(joint: Object) -> None:
    """Take where the Empty is now, and how it is aimed, as how it should be."""
    if is_slider(joint):  # Its parent inverse places it, and Apply Scale changes its size.
        joint[JOINT]["size"] = joint.empty_display_size
    else:
        joint[JOINT].update({"location": joint.location[:], "aim": joint.rotation_euler[:2]})


def placing_of(hinge: Object) -> tuple[Array | None, Array | None]:
    """Read the noted location, and X and Y rotation, of a hinge. Format 1 has neither."""
    record = hinge[JOINT]
    return stored_numbers(record.get("location"), 3), stored_numbers(record.get("aim"), 2)


def is_joint(obj: Object | None) -> bool:
    """Say whether the object is the Empty of a hinge or a slider.

    A malformed record makes none, nor does one that came back through glTF on a plain Empty.
    """
    if obj is None or JOINT not in obj:  # type: ignore[operator]  # Far quicker than `get`.
        return False
    stored = obj[JOINT]
    if not hasattr(stored, "to_dict"):
        return False
    is_whole = isinstance(stored.get("version"), int) and isinstance(stored.get("id"), str)
    return is_whole and (obj.rotation_mode == JOINT_MODE or obj.empty_display_type == ARROW)


def kind_of(joint: Object) -> Kind:
    return "SLIDER" if joint[JOINT].get("kind") == "SLIDER" else "HINGE"


def is_hinge(obj: Object | None) -> bool:
    return obj is not None and is_joint(obj) and kind_of(obj) == "HINGE"


def is_slider(obj: Object | None) -> bool:
    return obj is not None and is_joint(obj) and kind_of(obj) == "SLIDER"


def is_thread(obj: Object) -> bool:
    """Say whether the object is the slider inside a screw, which the user sees as one joint."""
    return is_slider(obj) and bool(obj[JOINT].get(THREAD)) and is_hinge(obj.parent)


def noun_for(joint: Object) -> str:
    return kind_of(joint).lower()


def joints_in_file() -> list[Object]:
    marked = [obj for obj in bpy.data.objects[:] if JOINT in obj]  # type: ignore[operator]
    return list(filter(is_joint, marked))


def is_socket(obj: Object | None) -> bool:
    return obj is not None and obj.type == "EMPTY" and obj.get(SOCKET) is not None


def is_rig_empty(obj: Object | None) -> bool:
    """Say whether the object is a joint or a socket, and so no part."""
    return is_joint(obj) or is_socket(obj)


def socket_of(joint: Object) -> Object | None:
    return joint.parent if is_socket(joint.parent) else None


def mount_of(joint: Object) -> Object | None:
    """Find the object that the joint rides on."""
    return (socket_of(joint) or joint).parent


def carrier_of(obj: Object | None) -> Object | None:
    """Find the nearest joint that the object is or rides on."""
    while obj is not None and not is_joint(obj):
        obj = obj.parent
    return obj


def scale_of(joint: Object) -> Array:
    return np.array(joint.scale[:]) * joint.delta_scale[:]


def is_left_handed(joint: Object) -> bool:
    """Say whether a hinge's own scale mirrors its parts across the axis, as Ctrl+M leaves it."""
    x, y, _ = scale_of(joint)
    return bool(x * y < 0) and kind_of(joint) == "HINGE"


def record_of(obj: Object) -> Group:
    if not is_joint(obj):
        raise RotaxisError(
            f'"{obj.name}" is not a hinge or a slider: give the Empty that carries the part'
        )
    if version_of(obj) > VERSION:
        raise RotaxisError(f'A newer Rotaxis made the joint "{obj.name}": update the add-on')
    return obj[JOINT]


def limits_of(obj: Object) -> Range | None:
    """Read the lowest and the highest value. They swap sides when a hinge's Empty is mirrored."""
    if not is_joint(obj):
        return None
    stored = stored_numbers(obj[JOINT].get("limits"), 2)
    if stored is None or stored[0] > stored[1]:
        return None
    return as_stored(obj, float(stored[0]), float(stored[1]))


def store_limits(joint: Object, limits: Range | None) -> None:
    if limits is None:
        joint[JOINT].pop("limits", None)
    else:
        joint[JOINT]["limits"] = as_stored(joint, *limits)


def as_stored(joint: Object, low: float, high: float) -> Range:
    """Convert limits between the stored sense and the present one, either way."""
    if version_of(joint) >= 3 and is_left_handed(joint):
        return 0.0 - high, 0.0 - low
    return low, high


def version_of(joint: Object) -> int:
    return joint[JOINT]["version"]


def stored_numbers(value: Any, count: int) -> Array | None:
    """Read a stored value as so many finite numbers, or give None if it is anything else."""
    values = value.to_list() if hasattr(value, "to_list") else value
    if not isinstance(values, list) or len(values) != count:
        return None
    are_finite = all(isinstance(each, int | float) and abs(each) < MAX32 for each in values)
    return np.array(values, dtype=float) if are_finite else None
