"""Key a move as Blender's Auto Keying settings ask, and say where it is left unkeyed."""

import math
from collections.abc import Sequence

from bpy.types import FCurve, Object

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
from .channels import Paths
from .dependencies import active_constraints
from .property_table import Posed

Moved = dict[Posed, tuple[str, ...]]  # An object, or bones of it → the properties that changed.

KEYING_IS_OFF = "key the new pose, or the next frame will undo it"
KEYING_IS_NARROW = "a curve is locked, or Auto Keying is set to change only existing curves or keys"


def paths_to_key(paths: Paths, may_scale: bool) -> tuple[str, ...]:
    """Choose the properties that a move keys. Without Only Insert Needed, Blender keys all."""
    is_on = current.tool_settings().use_keyframe_insert_auto
    keys_all = is_on and not current.preferences().edit.use_auto_keyframe_insert_needed
    if may_scale or keys_all:
        return tuple(paths)
    return paths.location, paths.rotation


def key_all(by_object: dict[Object, Moved]) -> list[str]:
    """Key what has moved, if Auto Keying is on. Returns warnings of what its curves will undo."""
    is_on = current.tool_settings().use_keyframe_insert_auto
    unkeyed = []
    for obj, moved in by_object.items():
        if is_on:
            unkeyed += _auto_key(obj, moved)
        else:
            unkeyed += _with_curves(obj, moved)
    warnings = _ignored_settings(by_object) if is_on else []
    if unkeyed:
        warnings.append(not_keyed(unkeyed, KEYING_IS_NARROW if is_on else KEYING_IS_OFF))
    return warnings


def not_keyed(items: Sequence[Posed], why: str) -> str:
    return f"Not keyed: {quoted(item.name for item in items)}: {why}"


def makes_new_curves() -> bool:
    """Say whether Auto Keying may key a channel that has no curve yet."""
    only_existing_keys = current.tool_settings().auto_keying_mode == "REPLACE_KEYS"
    return not only_existing_keys and not current.preferences().edit.use_keyframe_insert_available


def auto_key_channel(item: Posed, path: str, index: int, curve: FCurve | None) -> bool:
    """Have Blender key one channel, with the user's settings for Auto Keying.

    `curve` is the channel's curve in the active action, if it has one. Returns whether that action
    now holds the channel's value at this frame.
    """
    settings = current.tool_settings()
    preferences = current.preferences().edit
    only_existing_keys = settings.auto_keying_mode == "REPLACE_KEYS"
    options = set()
    if settings.use_keyframe_cycle_aware:
        options.add("INSERTKEY_CYCLE_AWARE")
    # Blender has options for the next three too, but prints a warning for each key that they skip.
    if curve is None and not makes_new_curves():
        return False
    if curve is not None:
        frame = _action_frame(item)
        if curve.lock:
            return False
        if only_existing_keys and key_at(curve, frame) is None:
            return False
        is_needless = curve.evaluate(frame) == getattr(item, path)[index]
        if is_needless and preferences.use_auto_keyframe_insert_needed:
            return True
    group = "Object Transforms" if isinstance(item, Object) else item.name
    kind = settings.keyframe_type
    return item.keyframe_insert(path, index=index, group=group, options=options, keytype=kind)


def _auto_key(obj: Object, moved: Moved) -> list[Posed]:
    """Key the items. Returns those that got no key, or of which a curve will undo a channel."""
    existing = {_address(curve): curve for curve in curves_of(obj.animation_data)}
    held = set()
    keyed_items = set()
    for item, paths in moved.items():
        for path in paths:
            for index in range(len(getattr(item, path))):
                address = item.path_from_id(path), index
                if auto_key_channel(item, path, index, existing.get(address)):
                    held.add(address)
                    keyed_items.add(item)

    if held and not existing:
        # Or Blender goes on playing the NLA strips alone, as if there were no new action.
        obj.update_tag(refresh={"OBJECT"})

    other_curves = [curve for curve in playing_curves(obj) if _address(curve) not in held]
    curves_by_owner = by_channel_owner(other_curves)
    unkeyed = []
    for item in moved:
        curves = curves_by_owner.get(_path_to(item), ())
        if item not in keyed_items or any(_would_undo(item, *each) for each in curves):
            unkeyed.append(item)
    return unkeyed


def _with_curves(obj: Object, moved: Moved) -> list[Posed]:
    """List the items that have a curve on a property that changed."""
    curves_by_owner = by_channel_owner(playing_curves(obj))
    found = []
    for item, paths in moved.items():
        curves = curves_by_owner.get(_path_to(item), ())
        if any(path in paths for path, _ in curves):
            found.append(item)
    return found


def _would_undo(item: Posed, path: str, curve: FCurve) -> bool:
    played = curve.evaluate(_action_frame(item))
    value = getattr(item, path)[curve.array_index]
    return not math.isclose(played, value, rel_tol=NOISE, abs_tol=NOISE)


def _ignored_settings(by_object: dict[Object, Moved]) -> list[str]:
    """Warn of the keying settings that would give keys which do not play the move."""
    warnings = []
    has_keying_set = current.scene().keying_sets_all.active is not None
    if by_object and has_keying_set and current.tool_settings().use_keyframe_insert_keyingset:
        warnings.append("Only Active Keying Set does not apply: what moved was keyed")
    if current.preferences().edit.use_visual_keying:
        items = [item for moved in by_object.values() for item in moved]
        if any(map(active_constraints, items)):
            warnings.append("Visual Keying does not apply: the channels' own values were keyed")
    return warnings


def _action_frame(item: Posed) -> float:
    owner = item if isinstance(item, Object) else item.id_data
    assert isinstance(owner, Object)
    return action_frame(animation_data_of(owner), current.scene().frame_current_final)


def _address(curve: FCurve) -> tuple[str, int]:
    return curve.data_path, curve.array_index


def _path_to(item: Posed) -> str:
    """Give the start of the data paths of the item's channels."""
    return "" if isinstance(item, Object) else item.path_from_id()
