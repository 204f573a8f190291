"""The actions that Rotaxis makes for keys. One that the user made or named is never rearranged.

glTF makes a clip of each action, and only the first plays after an import. So from Blender 4.4
the joints share one action, with a slot each. Before that each has its own, and the hook in
`exports` merges them.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import cast

import bpy
from bpy.types import Action, Object

from .. import current
from ..animation import animation_data_of, has_slots, players_of
from ..editability import is_local
from ..evaluation import update
from ..unkeyed_poses import Poses
from .hook_listing import list_gltf_hook

NAME = "(Hinges)"  # It sorts first, and an import of FBX plays the first take.


def is_ours(action: Action | None) -> bool:
    """Say whether Rotaxis made the action in this file, and the user has not named it."""
    return action is not None and action.name.startswith(NAME) and is_local(action)


def players_of_ours() -> list[Object]:
    """List the scene's objects that play one of our actions, also in a strip."""
    ours = set(filter(is_ours, bpy.data.actions))
    if not ours:
        return []
    animated = [obj for obj in current.scene().objects[:] if obj.animation_data]
    return [obj for obj in animated if any(each.action in ours for each in players_of(obj))]


def own_actions(objects: list[Object]) -> None:
    """See that the objects have actions, in which new keys change no duplicate.

    A strip that is being tweaked is edited as it is.
    """
    list_gltf_hook()
    idle = []
    for obj in objects:
        data = animation_data_of(obj)
        if data.action is None:
            idle.append(obj)
        elif not data.use_tweak_mode and (_shares_its_curves(obj) or not data.action.is_editable):
            _give_copy(obj)
    shared = _shared_actions() if idle else []
    for obj in idle:
        _give_action(obj, shared)


@contextmanager
def removing_keys_of(joint: Object) -> Iterator[None]:
    """Remove our keys of a joint that is removed inside, but for what anything else plays."""
    data = joint.animation_data
    action = data.action if data else None
    slot = getattr(data, "action_slot", None)
    yield
    if action is None or not is_ours(action) or action.use_fake_user:
        return
    if not action.users:
        bpy.data.actions.remove(action)
    elif slot and not slot.users():
        update()
        poses = Poses(players_of_ours())
        action.slots.remove(slot)
        update()
        poses.restore()
        update()


def _give_action(obj: Object, shared: list[Action]) -> None:
    data = animation_data_of(obj)
    if not has_slots(data):
        data.action = bpy.data.actions.new(NAME)
        return
    clips = [strip.action for strip in players_of(obj)[1:]]
    action = next((each for each in shared if each not in clips), None)
    if action is None:
        action = bpy.data.actions.new(NAME)
        shared.append(action)
    slot = action.slots.new("OBJECT", obj.name)
    data.action = action
    data.action_slot = slot


def _give_copy(obj: Object) -> None:
    data = animation_data_of(obj)
    slot = getattr(data, "action_slot", None)
    data.action = copy = cast(Action, data.action).copy()
    if slot is None:
        return
    data.action_slot = copy.slots[slot.identifier]
    for other in copy.slots[:] if is_ours(copy) else ():
        if other != data.action_slot:
            copy.slots.remove(other)


def _shared_actions() -> list[Action]:
    """List our actions that are active on the scene's objects."""
    found = set()
    for obj in players_of_ours():
        data = animation_data_of(obj)
        if data.action and is_ours(data.action) and not data.use_tweak_mode:
            found.add(data.action)
    return sorted(found, key=lambda action: action.name)


def _shares_its_curves(obj: Object) -> bool:
    """Say whether another object plays the very curves of its action, also in an NLA strip."""
    data = animation_data_of(obj)
    action = cast(Action, data.action)
    if has_slots(data):
        return data.action_slot is not None and set(data.action_slot.users()) != {obj}
    own_uses = sum(player.action == action for player in players_of(obj))
    return action.users > own_uses + action.use_fake_user
