"""Sort objects into groups that move as one."""

from typing import NamedTuple

from bpy.types import Object

from ..contact.soups import is_in_the_way
from ..hierarchy import ancestors
from ..records.joint_record import is_joint

Children = dict[Object | None, list[Object]]


class Group(NamedTuple):
    """Objects that the user has parented together, or that one hinge carries."""

    root: Object  # The topmost. It may be an Empty, or a hinge.
    members: list[Object]  # Those whose shape counts.


def rigid_groups(objects: list[Object], children: Children) -> dict[Object, Group]:
    """Return the group of each object, unless it is only a container of them all.

    An import often hangs everything on one Empty, and that must not make it all one body.
    """
    lines = [ancestors(obj) for obj in objects]
    common = set(lines[0]).intersection(*lines)
    containers = set()
    for obj in reversed(lines[0]):
        if obj not in common or (obj in objects and obj.type != "EMPTY"):
            break
        containers.add(obj)

    given = set(objects)
    by_root: dict[Object, Group] = {}
    groups = {}
    for obj, line in zip(objects, lines, strict=True):
        line = [each for each in line if each not in containers]
        if not line:
            continue
        root = next(filter(is_joint, line), line[-1])
        if root not in by_root:
            by_root[root] = Group(root, members_of([root], children, given))
        groups[obj] = by_root[root]
    return groups


def members_of(roots: list[Object], children: Children, given: set[Object]) -> list[Object]:
    """List the objects and their descendants, as far as the next hinges.

    What is hidden or drawn as an outline, as a Boolean cutter is, counts only if it was given.
    """
    family = list(roots)
    for obj in family:  # The loop goes on into what it adds.
        family += [child for child in children.get(obj, ()) if not is_joint(child)]
    members = []
    for obj in dict.fromkeys(family):
        if obj in given or is_in_the_way(obj):
            members.append(obj)
    return members
