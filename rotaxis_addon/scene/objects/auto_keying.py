"""Key a move as Blender's Auto Keying settings ask, and say where it is left unkeyed."""

from collections.abc import Sequence

from bpy.types import Object

from ...core.wording import quoted
from .. import current
from ..animation import curves_of, transform_keys
from .move import Move
from .writer import channel_paths


def key_move(move: Move) -> list[str]:
    """Returns a warning for each reason why objects needed a key and got none."""

    def paths(obj: Object) -> tuple[str, ...]:
        location, rotation, scale = channel_paths(obj, move.motion.may_scale)
        return (location, rotation, scale) if move.motion.may_scale else (location, rotation)

    def is_keyed(obj: Object) -> bool:
        return any(curve.data_path in paths(obj) for curve in transform_keys(obj))

    unkeyable = set(move.result.by_parent_inverse)
    keyable = [obj for obj in move.result.written if obj not in unkeyable]
    if current.tool_settings().use_keyframe_insert_auto:
        unkeyed = {
            "Auto Keying is set to change only existing curves or keys": [
                obj for obj in keyable if not _auto_key(obj, paths(obj))
            ],
            "no key can hold this move under an unevenly scaled parent; use a hinge": (
                move.result.by_parent_inverse
            ),
        }
    else:
        keyed = [obj for obj in keyable if obj.animation_data and is_keyed(obj)]
        unkeyed = {"key the new pose, or the next frame will undo it": keyed}
    return [
        f"Not keyed: {quoted(obj.name for obj in objects)}: {why}"
        for why, objects in unkeyed.items()
        if objects
    ]


def _auto_key(obj: Object, paths: Sequence[str]) -> bool:
    """False if it got no key."""
    options: set[str] = set()
    if current.tool_settings().auto_keying_mode == "REPLACE_KEYS":
        options.add("INSERTKEY_REPLACE")
    if current.preferences().edit.use_keyframe_insert_available:
        options.add("INSERTKEY_AVAILABLE")
    if options:
        animated = {curve.data_path for curve in curves_of(obj.animation_data)}
        paths = [path for path in paths if path in animated]
    done = [obj.keyframe_insert(path, group="Object Transforms", options=options) for path in paths]
    return any(done)
