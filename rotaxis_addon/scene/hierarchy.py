"""Parents and children."""

from collections.abc import Iterable

import bpy
from bpy.types import Object


def ancestors(obj: Object | None) -> list[Object]:
    """The object itself, its parent, and so on."""
    line = []
    while obj is not None:
        line.append(obj)
        obj = obj.parent
    return line


def children_by_parent() -> dict[Object | None, list[Object]]:
    """`Object.children` visits every object in the file each time; this does it once."""
    children: dict[Object | None, list[Object]] = {}
    for obj in bpy.data.objects:
        children.setdefault(obj.parent, []).append(obj)
    return children


def with_descendants(objects: Iterable[Object]) -> list[Object]:
    children, family = children_by_parent(), list(objects)
    given = set(family)
    for obj in family:  # The loop goes on into what it adds.
        family += [child for child in children.get(obj, ()) if child not in given]
    return family


def topmost(objects: list[Object]) -> list[Object]:
    """Those that have no ancestor among the others."""
    chosen = set(objects)
    return [obj for obj in objects if chosen.isdisjoint(ancestors(obj.parent))]
