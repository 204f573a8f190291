"""Key a move as Blender's Auto Keying settings ask, and say where it is left unkeyed."""

import math
from collections.abc import Sequence

from bpy.types import Object

from ...core.poses.motion import NOISE
from ...core.wording import quoted
from .. import current
from ..animation import action_frame, animation_data_of, curves_of, key_at, transform_keys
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
            "a curve is locked, or Auto Keying is set to change only existing curves or keys": [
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
    """False if it got no key, or if a curve will take a channel back."""
    options: set[str] = set()
    if current.tool_settings().auto_keying_mode == "REPLACE_KEYS":
        options.add("INSERTKEY_REPLACE")
    if current.preferences().edit.use_keyframe_insert_available:
        options.add("INSERTKEY_AVAILABLE")
    if options:
        animated = {curve.data_path for curve in curves_of(obj.animation_data)}
        paths = [path for path in paths if path in animated]
    locked = {(c.data_path, c.array_index) for c in curves_of(obj.animation_data) if c.lock}
    done = [
        obj.keyframe_insert(path, index=index, group="Object Transforms", options=options)
        for path in paths
        for index in range(len(getattr(obj, path)))
        if (path, index) not in locked
    ]
    return any(done) and not _is_taken_back(obj)


def _is_taken_back(obj: Object) -> bool:
    data = animation_data_of(obj)
    frame = action_frame(data, current.scene().frame_current_final)
    keyed_now = {
        (curve.data_path, curve.array_index)
        for curve in curves_of(data)
        if not curve.lock and key_at(curve, frame)
    }
    return any(
        not math.isclose(
            curve.evaluate(frame),
            getattr(obj, curve.data_path)[curve.array_index],
            rel_tol=NOISE,
            abs_tol=NOISE,
        )
        for curve in transform_keys(obj)
        if (curve.data_path, curve.array_index) not in keyed_now
    )
