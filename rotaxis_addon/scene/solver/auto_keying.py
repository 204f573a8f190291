"""Key a move as Blender's Auto Keying settings ask, and say where it is left unkeyed."""

import math
from collections.abc import Sequence

from bpy.types import Object

from ...core.poses.motion import NOISE
from ...core.wording import quoted
from .. import current
from ..animation import (
    action_frame,
    animation_data_of,
    by_channel_owner,
    curves_of,
    key_at,
    playing_curves,
)
from .property_table import Posed

Moved = dict[Posed, tuple[str, ...]]  # An object, or bones of it → the properties that changed.


def key_all(by_object: dict[Object, Moved]) -> list[str]:
    if current.tool_settings().use_keyframe_insert_auto:
        find, why = (
            _auto_key,
            "a curve is locked, or Auto Keying is set to change only existing curves or keys",
        )
    else:
        find, why = _already_keyed, "key the new pose, or the next frame will undo it"
    unkeyed = [item for obj, moved in by_object.items() for item in find(obj, moved)]
    return [not_keyed(unkeyed, why)] if unkeyed else []


def not_keyed(items: Sequence[Posed], why: str) -> str:
    return f"Not keyed: {quoted(item.name for item in items)}: {why}"


def _path_to(item: Posed) -> str:
    return "" if isinstance(item, Object) else item.path_from_id()


def _already_keyed(obj: Object, moved: Moved) -> list[Posed]:
    curves = by_channel_owner(playing_curves(obj))
    return [
        item
        for item, paths in moved.items()
        if any(path in paths for path, _ in curves.get(_path_to(item), ()))
    ]


def _auto_key(obj: Object, moved: Moved) -> list[Posed]:
    """Returns those that got no key, or of which a curve will take a channel back."""
    options: set[str] = set()
    if current.tool_settings().auto_keying_mode == "REPLACE_KEYS":
        options.add("INSERTKEY_REPLACE")
    if current.preferences().edit.use_keyframe_insert_available:
        options.add("INSERTKEY_AVAILABLE")
    existing = {(c.data_path, c.array_index): c for c in curves_of(obj.animation_data)}

    def insert(item: Posed, path: str, index: int) -> bool:
        curve = existing.get((item.path_from_id(path), index))
        if curve.lock if curve else options:
            return False
        group = "Object Transforms" if item == obj else item.name
        return item.keyframe_insert(path, index=index, group=group, options=options)

    keyed = {
        item
        for item, paths in moved.items()
        for path in paths
        for index in range(len(getattr(item, path)))
        if insert(item, path, index)
    }
    taken_back = _taken_back(obj, keyed) if keyed else set()
    return [item for item in moved if item not in keyed or item in taken_back]


def _taken_back(obj: Object, items: set[Posed]) -> set[Posed]:
    data = animation_data_of(obj)
    frame = action_frame(data, current.scene().frame_current_final)
    keyed_now = {
        (c.data_path, c.array_index) for c in curves_of(data) if not c.lock and key_at(c, frame)
    }
    others = [c for c in playing_curves(obj) if (c.data_path, c.array_index) not in keyed_now]
    curves = by_channel_owner(others)
    return {
        item
        for item in items
        for path, curve in curves.get(_path_to(item), ())
        if not math.isclose(
            curve.evaluate(frame),
            getattr(item, path)[curve.array_index],
            rel_tol=NOISE,
            abs_tol=NOISE,
        )
    }
