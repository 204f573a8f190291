"""What is costly to read from the scene, kept until the scene changes."""

from collections.abc import Callable, Hashable
from typing import TypeVar, cast

import bpy
from bpy.app import handlers
from bpy.types import Depsgraph, Scene

T = TypeVar("T")
_EVENTS = ("depsgraph_update_post", "frame_change_post", "undo_post", "redo_post", "load_post")
_values: dict[Hashable, tuple[object, object]] = {}


def cached(name: Hashable, state: object, make: Callable[[], T]) -> T:
    """`state` is whatever else the value depends on, besides objects and their data."""
    entry = _values.get(name)  # Just once, as a render's thread may clear them at any time.
    if entry is None or entry[0] != state:
        entry = _values[name] = state, make()
    return cast(T, entry[1])


@handlers.persistent
def _forget(scene: Scene, depsgraph: Depsgraph | None = None) -> None:
    # Dragging the angle updates the scene and nothing else, and must stay cheap.
    if _values and depsgraph is not None:
        changed = [update.id for update in depsgraph.updates]
        if changed and all(isinstance(block, bpy.types.Scene) for block in changed):
            return
    _values.clear()


def register() -> None:
    for event in _EVENTS:
        getattr(handlers, event).append(_forget)


def unregister() -> None:
    for event in _EVENTS:
        if _forget in getattr(handlers, event):
            getattr(handlers, event).remove(_forget)
    _values.clear()
