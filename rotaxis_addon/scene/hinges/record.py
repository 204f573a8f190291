"""The custom properties that mark a hinge in a .blend. docs/hinges.md describes the format."""

from typing import Any

from bpy.types import Object
import numpy as np

from ...core.errors import RotaxisError
from ...core.inputs import Array
from ..objects.parent_link import Tie

VERSION = 1
HINGE_MODE = "ZYX"  # Z is applied first: X and Y aim the Empty, and Z alone is the angle.
HINGE, SOCKET, FORMER = "rotaxis_hinge", "rotaxis_socket", "rotaxis_former"


def is_hinge(obj: Any) -> bool:
    return obj is not None and HINGE in obj


def is_socket(obj: Any) -> bool:
    return obj is not None and SOCKET in obj


def record_of(obj: Object) -> Any:
    if not is_hinge(obj):
        raise RotaxisError(f'"{obj.name}" is not a hinge: give the Empty that Make Hinge added')
    if obj[HINGE]["version"] > VERSION:
        raise RotaxisError(f'A newer Rotaxis made the hinge "{obj.name}": update the add-on')
    return obj[HINGE]


def former_ties(part: Object) -> list[dict[str, Any]]:
    """One for each hinge that the part was put on, the latest last."""
    return [each.to_dict() for each in part.get(FORMER, ())]


def set_former_ties(part: Any, entries: list[dict[str, Any]]) -> None:
    if entries:
        part[FORMER] = entries
    elif FORMER in part:
        del part[FORMER]


def entry_for(hinge: Object, tie: Tie, inverse: Array, is_mount: bool) -> dict[str, Any]:
    """The mount is not named, so that a duplicate or an appended copy finds its own."""
    entry: dict[str, Any] = {"hinge": hinge[HINGE]["id"], "inverse": inverse.ravel().tolist()}
    if not is_mount:
        entry |= {"kind": tie.kind, "bone": tie.bone, "vertices": list(tie.vertices)}
        if tie.parent:
            entry["parent"] = tie.parent
    return entry


def tie_from(entry: dict[str, Any], mount: Tie) -> tuple[Tie, Array]:
    inverse = np.reshape(entry["inverse"], (4, 4))
    if "kind" not in entry:
        return mount, inverse
    if (parent := entry.get("parent")) is None or not parent.users_scene:  # It was deleted.
        return Tie(), inverse
    return Tie(parent, entry["kind"], entry["bone"], tuple(entry["vertices"])), inverse
