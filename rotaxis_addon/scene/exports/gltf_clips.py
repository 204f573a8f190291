"""Foresee the clips that Blender's glTF exporter will make, and join Rotaxis's own actions."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

import bpy
from bpy.types import Action, FCurve, Object

from .. import current
from ..animation import TRANSFORM_PATHS, Player, animation_data_of, curves_of
from ..clips.shared_actions import NAME

Settings = dict[str, Any]  # The exporter's options, and its working state.


class Play(NamedTuple):
    """One object playing one action, over the frames that the exporter takes of it."""

    obj: Object
    action: Action
    curves: list[FCurve]  # Those that move the object.
    first: int
    last: int


def plays_by_name(objects: Iterable[Object], settings: Settings) -> dict[str, list[Play]]:
    """Group what the objects can play by the name of the animation that the exporter puts it in."""
    found = defaultdict(list)
    for obj in objects:
        for action, (player, track) in _players(obj, settings).items():
            play = Play(obj, action, _moving_curves(obj, player), *_frames(action, settings))
            if play.curves and play.first <= play.last:
                found[_name(action, track, settings)].append(play)
    return found


def joined_names(named: dict[str, list[Play]]) -> dict[str, str]:
    """Give each of our animations the name of its clip, in which no object plays two actions."""

    def is_set_aside(name: str) -> bool:
        return all(animation_data_of(play.obj).action != play.action for play in named[name])

    clips: dict[str, set[Object]] = {}
    joined = {}
    ours = sorted(name for name in named if name.startswith(NAME))
    for name in sorted(ours, key=is_set_aside):  # What plays now belongs together.
        objects = {play.obj for play in named[name]}
        joined[name] = next((clip for clip in clips if clips[clip].isdisjoint(objects)), name)
        clips.setdefault(joined[name], set()).update(objects)
    return joined


def slide_of(plays: list[Play], settings: Settings) -> int:
    """Give the frame that is time 0 in a clip."""
    first = min(play.first for play in plays)
    if first < 0:
        return first if settings["gltf_negative_frames"] == "SLIDE" else 0
    return first if settings["gltf_anim_slide_to_zero"] else 0


def _players(obj: Object, settings: Settings) -> dict[Action, tuple[Player, str]]:
    """Find the actions that the exporter takes of an object, each with its player and track."""
    data = animation_data_of(obj)
    found: dict[Action, tuple[Player, str]] = {data.action: (data, "")} if data.action else {}
    for track in data.nla_tracks if settings["gltf_animation_mode"] == "ACTIONS" else ():
        strips = [strip for strip in track.strips if strip.action and not strip.mute]
        if len(strips) == 1 and strips[0].action:
            found[strips[0].action] = strips[0], track.name
    for item in getattr(bpy.data.scenes[0], "gltf_action_filter", ()):
        if not item.keep:
            found.pop(item.action, None)
    return found


def _moving_curves(obj: Object, player: Player) -> list[FCurve]:
    drivers = animation_data_of(obj).drivers
    curves = [curve for curve in curves_of(player) if curve.data_path in TRANSFORM_PATHS]
    curves = [curve for curve in curves if not (curve.mute or curve.is_empty)]
    return [each for each in curves if not drivers.find(each.data_path, index=each.array_index)]


def _frames(action: Action, settings: Settings) -> tuple[int, int]:
    first, last = map(int, action.frame_range[:])
    if settings["gltf_negative_frames"] == "CROP":
        first = max(first, 0)
    if settings["gltf_frame_range"]:
        return max(first, current.scene().frame_start), min(last, current.scene().frame_end)
    return first, last


def _name(action: Action, track: str, settings: Settings) -> str:
    if settings["gltf_animation_mode"] == "ACTIVE_ACTIONS":
        return settings["gltf_nla_strips_merged_animation_name"] or "Animation"
    merges_tracks = settings.get("gltf_merge_animation", "NLA_TRACK") == "NLA_TRACK"
    is_named = track and not track.startswith(("NlaTrack", "[Action Stash]"))
    return track if merges_tracks and is_named else action.name
