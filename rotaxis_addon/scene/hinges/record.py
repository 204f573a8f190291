"""The custom properties that mark a hinge in a .blend. docs/hinges.md describes the format."""

import uuid
from typing import Any, Final

from bpy.types import Object
import numpy as np

from ...core.errors import RotaxisError
from ..hierarchy import ancestors
from ..objects.parent_link import Parenting, ParentLink

VERSION = 1
HINGE_MODE: Final = "ZYX"  # Z is applied first: X and Y aim the Empty, and Z alone is the angle.
HINGE, SOCKET, FORMER = "rotaxis_hinge", "rotaxis_socket", "rotaxis_former"
Group = dict[str, Any]  # A group of custom properties, whose values may be of any type.


def mark_hinge(obj: Object) -> None:
    obj[HINGE] = {"version": VERSION, "id": uuid.uuid4().hex}


def mark_socket(obj: Object) -> None:
    obj[SOCKET] = VERSION


def is_hinge(obj: Object | None) -> bool:
    return obj is not None and obj.get(HINGE) is not None


def is_socket(obj: Object | None) -> bool:
    return obj is not None and obj.get(SOCKET) is not None


def socket_of(hinge: Object) -> Object | None:
    return hinge.parent if is_socket(hinge.parent) else None


def record_of(obj: Object) -> Group:
    if not is_hinge(obj):
        raise RotaxisError(f'"{obj.name}" is not a hinge: give the Empty that Make Hinge added')
    if obj[HINGE]["version"] > VERSION:
        raise RotaxisError(f'A newer Rotaxis made the hinge "{obj.name}": update the add-on')
    return obj[HINGE]


def limits_of(obj: Object) -> tuple[float, float] | None:
    limits = obj[HINGE].get("limits") if is_hinge(obj) else None
    return None if limits is None else (limits[0], limits[1])


def remember_parent(part: Object, hinge: Object, former: Parenting, is_mount: bool) -> None:
    """The mount is not named, so that a duplicate or an appended copy finds its own."""
    link = former.link
    entry = {"hinge": hinge[HINGE]["id"], "inverse": former.inverse.ravel().tolist()}
    if not is_mount:
        entry |= {"kind": link.kind, "bone": link.bone, "vertices": list(link.vertices)}
        if link.parent:
            entry["parent"] = link.parent
    _set_entries(part, [*_entries(part), entry])


def former_parenting(part: Object, hinge: Object) -> Parenting:
    mount, entries = ParentLink.of(socket_of(hinge) or hinge), _entries(part)
    if not entries or entries[-1]["hinge"] != hinge[HINGE]["id"]:
        return Parenting(mount, np.eye(4))  # It was parented by hand, or is a hinge mounted here.
    entry = entries[-1]
    if "kind" not in entry:
        link = mount
    elif (parent := entry.get("parent")) and parent.users_scene:
        link = ParentLink(parent, entry["kind"], entry["bone"], tuple(entry["vertices"]))
    else:
        link = ParentLink()  # It had none, or that was deleted.
    if part in ancestors(link.parent):  # Its former parent has become its child since.
        link = ParentLink()
    return Parenting(link, np.reshape(entry["inverse"], (4, 4)))


def forget_hinge(part: Object, hinge: Object) -> None:
    entries = _entries(part)
    for place, entry in enumerate(entries):
        if entry["hinge"] == hinge[HINGE]["id"]:
            if place + 1 < len(entries):  # It went on to another hinge, which inherits its origin.
                entries[place + 1] = entry | {"hinge": entries[place + 1]["hinge"]}
            _set_entries(part, entries[:place] + entries[place + 1 :])
            return


def _entries(part: Object) -> list[Group]:
    """One for each hinge that the part was put on, the latest last."""
    return [each.to_dict() for each in part.get(FORMER, ())]


def _set_entries(part: Object, entries: list[Group]) -> None:
    if entries:
        part[FORMER] = entries
    else:
        part.pop(FORMER, None)
