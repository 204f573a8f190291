"""How each part was parented before it was put on a joint, as stored on the part."""

from bpy.types import Object
import numpy as np

from ..hierarchy import ancestors
from ..objects.parent_link import Parenting, ParentLink
from ..records.joint_record import FORMER, JOINT, Group, socket_of, stored_numbers


def remember_parent(part: Object, joint: Object, former: Parenting, is_mount: bool) -> None:
    """Store on the part how it was parented.

    The mount is not named, so that a duplicate or an appended copy finds its own.
    """
    link = former.link
    entry = {"hinge": joint[JOINT]["id"], "inverse": former.inverse.ravel().tolist()}
    if not is_mount:
        entry |= {"kind": link.kind, "bone": link.bone, "vertices": list(link.vertices)}
        if link.parent:
            entry["parent"] = link.parent
    _set_entries(part, [*_entries(part), entry])


def fix_former_parent(part: Object, joint: Object) -> None:
    """Name the part's former parent outright, before the joint gets another mount."""
    entries = _entries(part)
    if entries and entries[-1]["hinge"] == joint[JOINT]["id"]:
        former = former_parenting(part, joint)
        _set_entries(part, entries[:-1])
        remember_parent(part, joint, former, is_mount=False)


def former_parenting(part: Object, joint: Object) -> Parenting:
    """Find how the part should be parented once the joint is gone."""
    mount = ParentLink.of(socket_of(joint) or joint)
    entries = _entries(part)
    if not entries or entries[-1]["hinge"] != joint[JOINT]["id"]:
        return Parenting(mount, np.eye(4))  # It was parented by hand, or is a joint mounted here.
    entry = entries[-1]
    parent = entry.get("parent")
    if "kind" not in entry:
        link = mount
    elif isinstance(parent, Object) and parent.users_scene:
        link = ParentLink(parent, entry["kind"], entry["bone"], tuple(entry["vertices"]))
        if not link.is_possible():
            link = ParentLink(parent)
    else:
        link = ParentLink()  # It had none, or that was deleted.
    if part in ancestors(link.parent):  # Its former parent has become its child since.
        link = ParentLink()
    return Parenting(link, np.reshape(entry["inverse"], (4, 4)))


def forget_joint(part: Object, joint: Object) -> None:
    entries = _entries(part)
    for place, entry in enumerate(entries):
        if entry["hinge"] == joint[JOINT]["id"]:
            if place + 1 < len(entries):  # It went on to another joint, which inherits its origin.
                entries[place + 1] = entry | {"hinge": entries[place + 1]["hinge"]}
            _set_entries(part, entries[:place] + entries[place + 1 :])
            return


def _entries(part: Object) -> list[Group]:
    """Read one entry for each joint that the part was put on, the latest last."""
    stored = part.get(FORMER)
    if not isinstance(stored, list):
        return []
    entries = [each.to_dict() for each in stored if hasattr(each, "to_dict")]
    return [entry for entry in entries if _is_whole(entry)]


def _is_whole(entry: Group) -> bool:
    if not isinstance(entry.get("hinge"), str) or stored_numbers(entry.get("inverse"), 16) is None:
        return False
    vertices = entry.get("vertices")
    return "kind" not in entry or (
        isinstance(entry.get("bone"), str)
        and stored_numbers(vertices, 3) is not None
        and all(isinstance(index, int) for index in vertices or ())
    )


def _set_entries(part: Object, entries: list[Group]) -> None:
    if entries:
        part[FORMER] = entries
    else:
        part.pop(FORMER, None)
