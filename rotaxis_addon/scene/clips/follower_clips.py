"""Put followers in their leaders' clip. Default glTF leaves out a driven object that plays none.

From Blender 4.4 a follower plays an empty slot of its leader's action. Before that, it plays an
empty action of its own, and a muted NLA track names the leader's action to the exporter. Either way
the exporter takes the frames from the leader's keys, whatever changes those later.
"""

import bpy
from bpy.types import Action, Object

from .. import current
from ..animation import Player, all_curves, animation_data_of, curves_of, has_slots, players_of
from ..editability import is_local
from ..records.relation_record import free_leaders, is_follower
from . import shared_actions

_EMPTY = "(Hinges) Follower"  # The name of an empty action, and of the strip on the muted track.


def share_clips() -> None:
    """Bring the clips of the scene's followers up to date."""
    followers = list(filter(is_follower, current.scene().objects))
    for follower in filter(_is_ours_to_assign, followers):
        clips = {}
        for leader in free_leaders(follower):
            clip = _clip_of(leader)
            if clip is not None:
                clips[leader] = clip
        if not clips:
            continue
        if has_slots(animation_data_of(follower)):
            _play_empty_slot(follower, max(clips.values(), key=_length))
        else:
            _name_clip(follower, clips)


def return_clips(hinge: Object) -> None:
    """Take from a hinge what `share_clips` gave it."""
    if not _is_ours_to_assign(hinge):
        return
    data = animation_data_of(hinge)
    action, slot = data.action, getattr(data, "action_slot", None)
    _remove_track(hinge)
    data.action = None
    if action is None or not action.is_editable:
        return
    if not (action.users or all_curves(action)):
        bpy.data.actions.remove(action)
    elif slot is not None and not slot.users():
        action.slots.remove(slot)


def _is_ours_to_assign(hinge: Object) -> bool:
    """Say whether the hinge has no keys of the user's in its action."""
    data = animation_data_of(hinge)
    return is_local(hinge) and not (_has_keys(data) or data.use_tweak_mode)


def _has_keys(player: Player) -> bool:
    return any(shared_actions.TAKE not in curve.data_path for curve in curves_of(player))


def _clip_of(leader: Object) -> Action | None:
    """Find the action that turns a free hinge. One with none gets one, for any keys to come."""
    for player in players_of(leader, muted_too=False):
        if player.action and _has_keys(player):
            return player.action if player.action.is_editable else None
    if not is_local(leader):
        return None
    if animation_data_of(leader).action is None:
        shared_actions.give_actions([leader])
    return animation_data_of(leader).action


def _length(action: Action) -> float:
    return action.frame_range[1] - action.frame_range[0]


def _play_empty_slot(follower: Object, action: Action) -> None:
    data = animation_data_of(follower)
    for track in data.nla_tracks[:]:  # An empty slot that was pushed down would be a second clip.
        if [strip.action for strip in track.strips] == [action] and not curves_of(track.strips[0]):
            data.nla_tracks.remove(track)
    if data.action == action and data.action_slot is not None:
        return
    return_clips(follower)
    slot = action.slots.new("OBJECT", follower.name)
    data.action = action
    data.action_slot = slot


def _name_clip(follower: Object, clips: dict[Object, Action]) -> None:
    data = animation_data_of(follower)
    if data.action is None or data.action.users > 2 or all_curves(data.action):
        return_clips(follower)
        data.action = bpy.data.actions.new(_EMPTY)
    names = [shared_actions.track_name(leader, clip) for leader, clip in clips.items()]
    ranges = [clip.frame_range[:] for clip in clips.values()]
    whole = min(first for first, _ in ranges), max(last for _, last in ranges)
    fitting = [each for each in clips.values() if each.frame_range[:] == whole and _is_safe(each)]
    clip = fitting[0] if fitting else data.action
    if not fitting and clip.frame_range[:] != whole:
        clip.use_frame_range = True
        clip.frame_range = whole
    elif fitting and data.action.use_frame_range:
        data.action.use_frame_range = False
    if [(track.name, track.strips[0].action) for track in _tracks(follower)] != [(names[0], clip)]:
        _remove_track(follower)
        track = data.nla_tracks.new()
        track.strips.new(_EMPTY, 1, clip).name = _EMPTY
        track.name = names[0]
        track.mute = track.lock = True


def _is_safe(action: Action) -> bool:
    """Say whether a follower could play the action: its driver overrides only the angle."""
    for curve in all_curves(action):
        is_angle = (curve.data_path, curve.array_index) == ("rotation_euler", 2)
        if not (is_angle or shared_actions.TAKE in curve.data_path):
            return False
    return True


def _tracks(follower: Object) -> list[bpy.types.NlaTrack]:
    tracks = animation_data_of(follower).nla_tracks
    return [track for track in tracks if [strip.name for strip in track.strips] == [_EMPTY]]


def _remove_track(follower: Object) -> None:
    for track in _tracks(follower):
        animation_data_of(follower).nla_tracks.remove(track)
