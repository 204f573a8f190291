"""Arrange the hinges' actions so that glTF and FBX, with default settings, play them right.

glTF makes an animation of each action, and only the first plays after an import. So the hinges
share one action; before Blender 4.4, an NLA track name, by which the exporter merges them.

FBX makes a take of every action that fits an animated object, each starting at its first key,
and an import plays the first take. So the hinges' actions sort first, and where it matters have a
one-key curve, at the common start, on a property that no other object has.
"""

from typing import cast

import bpy
from bpy.types import Action, Object

from .. import current
from ..animation import animation_data_of, curve_collection, curves_of, has_slots, players_of
from ..editability import is_local
from ..records.joint_record import HINGE, is_hinge
from ..records.relation_record import is_follower
from .action_slots import copy_to_new_slot

_NAME = "(Hinges)"
TAKE = "rotaxis_take_"


def give_actions(objects: list[Object]) -> None:
    """Give objects that have no action one for new keys, in the same clip as the hinges'."""
    shared = _shared_actions() if objects else []
    for obj in objects:
        data = animation_data_of(obj)
        if not has_slots(data):
            _give_named_action(obj, bpy.data.actions.new(_NAME))
            continue
        action = _first_that_is_no_clip(obj, shared)
        if action is None:
            action = bpy.data.actions.new(_NAME)
            shared.append(action)
        slot = action.slots.new("OBJECT", obj.name)
        data.action = action
        data.action_slot = slot


def track_name(hinge: Object, action: Action) -> str:
    """Before Blender 4.4: give the name under which glTF will merge one of the hinge's actions."""
    data = animation_data_of(hinge)
    for track in reversed(data.nla_tracks):
        if any(strip.action == action for strip in track.strips):
            return track.name
    if is_local(hinge) and not data.use_tweak_mode:
        _give_named_action(hinge, action)
    return _NAME


def give_own_curves(hinge: Object) -> None:
    """Give the hinge a copy of the curves that it shares with something else, or cannot edit."""
    data = animation_data_of(hinge)
    action = cast(Action, data.action)
    if not has_slots(data):
        _give_named_action(hinge, action.copy())
    elif action == _first_that_is_no_clip(hinge, _shared_actions()):
        copy_to_new_slot(hinge, action)
    else:
        data.action = action.copy()


def stray_duplicates() -> dict[Object, Action]:
    """Find the hinges that Shift+D gave a copy of the shared action, each with the original.

    A duplicate has its twin's id, and plays a slot of the same name in another action.
    """
    actions = [each for each in bpy.data.actions if each.name.startswith(_NAME)]
    if len(actions) < 2 or not hasattr(actions[0], "slots"):
        return {}
    hinges = _keyed_hinges()
    clips = {strip.action for hinge in hinges for strip in players_of(hinge)[1:]}
    originals: dict[tuple[str, str], Action] = {}
    strays = {}
    for hinge in sorted(hinges, key=lambda each: hinges[each].name):
        action = hinges[hinge]
        slot = animation_data_of(hinge).action_slot
        if slot is None or action not in actions or action in clips or not is_local(hinge):
            continue
        original = originals.setdefault((hinge[HINGE]["id"], slot.identifier), action)
        if original != action and not action.use_fake_user:
            strays[hinge] = original
    return strays


def rejoin(strays: dict[Object, Action]) -> None:
    """Move each hinge's curves into the action given, and remove the actions that are left over."""
    copies = {cast(Action, animation_data_of(hinge).action) for hinge in strays}
    for hinge, action in strays.items():
        copy_to_new_slot(hinge, action)
    bpy.data.batch_remove([action for action in copies if not action.users])


def _shared_actions() -> list[Action]:
    """Find the actions that Rotaxis has keyed the scene's objects in."""
    found = set()
    for obj in current.scene().objects:
        data = obj.animation_data
        if data is None or data.action is None or data.use_tweak_mode or is_follower(obj):
            continue
        if data.action.name.startswith(_NAME) and obj.is_editable and data.action.is_editable:
            found.add(data.action)
    return sorted(found, key=lambda each: each.name)


def _first_that_is_no_clip(obj: Object, actions: list[Action]) -> Action | None:
    clips = [strip.action for strip in players_of(obj)[1:]]
    return next((action for action in actions if action not in clips), None)


def _give_named_action(hinge: Object, action: Action) -> None:
    """Before Blender 4.4: assign the action, and name it to the exporter by a muted NLA track."""
    data = animation_data_of(hinge)
    clips = [strip.action for strip in players_of(hinge)[1:]]
    for track in name_tracks(hinge):
        named = track.strips[0].action
        if named == data.action or clips.count(named) > 1:  # Else it alone keeps the action.
            data.nla_tracks.remove(track)
    data.action = action
    track = data.nla_tracks.new()
    track.strips.new(_NAME, 1, action)
    track.name = _NAME
    track.mute = track.lock = True  # Or Push Down would use it.


def name_tracks(hinge: Object) -> list[bpy.types.NlaTrack]:
    """Find the tracks that were added only for their name. A pushed-down one can share that."""
    found = []
    for track in hinge.animation_data.nla_tracks if hinge.animation_data else ():
        has_our_strip = len(track.strips) == 1 and track.strips[0].name.startswith(_NAME)
        if track.name == _NAME and track.mute and has_our_strip:
            found.append(track)
    return found


def mark_takes() -> None:
    """Give each keyed hinge the one-key curve that FBX needs, or take it away if it does not."""
    hinges = [hinge for hinge in _keyed_hinges() if not is_follower(hinge)]
    curves = [curve for hinge in hinges for curve in curves_of(hinge.animation_data)]
    starts = [curve.range()[0] for curve in curves if TAKE not in curve.data_path]
    first = min(starts, default=1)
    is_needed = first > 1 or len(bpy.data.actions) > 1
    for number, hinge in enumerate(hinges):
        _mark(hinge, f"{TAKE}{number}", min(first, 1) if is_needed else None)


def _mark(hinge: Object, name: str, frame: float | None) -> None:
    curves = curve_collection(hinge.animation_data)
    if curves is None or not is_local(hinge):  # An override would lose the property when saved.
        return
    marks = [curve for curve in curves if TAKE in curve.data_path]
    present = [(curve.data_path, curve.range()[0]) for curve in marks]
    wanted = [] if frame is None else [(f'["{name}"]', frame)]
    if present == wanted:
        return
    for curve in marks:
        curves.remove(curve)
    for key in list(hinge.keys()):
        if key.startswith(TAKE):
            del hinge[key]
    if frame is not None:
        hinge[name] = 0.0
        hinge.keyframe_insert(f'["{name}"]', frame=frame)


def _keyed_hinges() -> dict[Object, Action]:
    """Find the scene's hinges whose action can be edited."""
    found = {}
    for obj in current.scene().objects:
        data = obj.animation_data
        if data is None or data.action is None or not is_hinge(obj):
            continue
        is_tweaked = data.use_tweak_mode  # A mark would lengthen the user's clip.
        if obj.is_editable and data.action.is_editable and not is_tweaked:
            found[obj] = data.action
    return found
