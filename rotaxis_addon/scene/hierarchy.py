"""Parents and children."""

from collections.abc import Iterable

import bpy
from bpy.types import Object


def ancestors(obj: Object | None) -> list[Object]:
    """List the object itself, its parent, and so on."""
    line = []
    while obj is not None:
        line.append(obj)
        obj = obj.parent
    return line


def children_by_parent() -> dict[Object | None, list[Object]]:
    """Group all objects by parent, once. `Object.children` goes through the file each time."""
    children: dict[Object | None, list[Object]] = {}
    for obj in bpy.data.objects:
        children.setdefault(obj.parent, []).append(obj)
    return children


def with_descendants(objects: Iterable[Object]) -> list[Object]:
    """List the objects, and then all that are below them."""
    children = children_by_parent()
    family = list(objects)
    given = set(family)
    for obj in family:  # The loop goes on into what it adds.
        family += [child for child in children.get(obj, ()) if child not in given]
    return family


def topmost(objects: list[Object]) -> list[Object]:
    """Keep the objects that have no ancestor among the others."""
    chosen = set(objects)
    return [obj for obj in objects if chosen.isdisjoint(ancestors(obj.parent))]
