"""Find a rig's clips in Blender's own NLA strips, markers and keys, and play one alone."""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

import bpy
from bpy.types import AnimData, NlaStrip, NlaTrack, Object, bpy_struct

from ...core.errors import RotaxisError
from ...core.inputs import Numbers, as_vector
from .. import current
from ..animation import LAST_FRAME, TRANSFORM_PATHS, Player, animation_data_of, curves_of
from ..records.joint_record import is_joint
from ..records.relation_record import is_follower
from .shared_actions import NAME
from .take_marks import TAKE

ONLY_CLIP = "Animation"
_NUMBER = re.compile(r"\.\d{3}$")
_DEFAULT_NAMES = (NAME, "NlaTrack", "NlaStrip", "[Action Stash]")
Ranges = Mapping[str, Numbers]


class Clip(NamedTuple):
    name: str
    first: int
    last: int
    strips: tuple[NlaStrip, ...] = ()  # With none, it is a stretch of the timeline.


def given_clips(ranges: Ranges) -> list[Clip]:
    if not isinstance(ranges, Mapping) or not all(isinstance(n, str) and n for n in ranges):
        raise RotaxisError('Give the clips by their names and frames, as {"Open": (1, 24)}')
    return [_clip(name, *as_vector(ranges[name], f'range of "{name}"', 2)) for name in ranges]


def found_clips(movers: list[Object]) -> list[Clip]:
    """List the joints' named NLA clips; else the stretches between markers; else all the keys."""
    animated = [obj for obj in movers if obj.animation_data and not is_follower(obj)]
    paths = [obj.data for obj in movers if obj.type == "CURVE"]
    datas = [getattr(block, "animation_data", None) for block in (*animated, *paths)]
    keyed = [frame for data in datas if data for frame in _keyed_frames(data)]
    clips = _nla_clips(animated) or _marker_clips(max(keyed, default=current.scene().frame_end))
    if not clips and keyed and min(keyed) < max(keyed):
        return [_clip(ONLY_CLIP, min(keyed), max(keyed))]
    return clips


def strip_holders(clips: list[Clip]) -> list[Object]:
    strips = [strip for clip in clips for strip in clip.strips]
    return list(dict.fromkeys(each.id_data for each in strips if isinstance(each.id_data, Object)))


@contextmanager
def playing(clip: Clip, holders: list[Object]) -> Iterator[None]:
    """Have these objects play nothing but the clip's strips for a while."""
    with ExitStack() as undo:
        undo.callback(_replan, holders)

        def change(owner: bpy_struct, name: str, value: object) -> None:
            before = getattr(owner, name, value)  # Before Blender 4.4 there are no slots.
            if before != value:
                setattr(owner, name, value)
                undo.callback(setattr, owner, name, before)

        for obj in holders:
            for path in TRANSFORM_PATHS:  # Muted strips would leave it where this clip ends.
                undo.callback(setattr, obj, path, getattr(obj, path)[:])
            data = animation_data_of(obj)
            change(data, "use_tweak_mode", False)
            change(data, "use_nla", True)
            change(data, "action_slot", None)
            change(data, "action", None)
            for track in data.nla_tracks:
                change(track, "is_solo", False)
                change(track, "mute", not any(strip in clip.strips for strip in track.strips))
                for strip in () if track.mute else track.strips:
                    change(strip, "mute", strip not in clip.strips)
        _replan(holders)
        yield


def _replan(holders: list[Object]) -> None:
    """Blender leaves muted tracks out of its dependency graph, and does not see them change."""
    if holders:
        bpy.context.evaluated_depsgraph_get().debug_tag_update()


def _clip(name: str, first: float, last: float, strips: tuple[NlaStrip, ...] = ()) -> Clip:
    if last <= first:
        raise RotaxisError(f'The clip "{name}" has no frames: it must end after frame {first:g}')
    if max(-first, last) > LAST_FRAME:
        raise RotaxisError(f'The clip "{name}" runs past the end of the timeline: shorten it')
    return Clip(name, math.floor(first), math.ceil(last), strips)


def _key_ends(player: Player) -> Iterator[float]:
    for curve in curves_of(player):
        has_keys = curve.keyframe_points or curve.sampled_points
        if has_keys and not curve.mute and TAKE not in curve.data_path:
            yield from curve.range()[:]


def _start_of(strip: NlaStrip) -> float:
    """Give the strip's first frame, but for the wait that our mark for FBX has added."""
    marks = [curve.range()[0] for curve in curves_of(strip) if TAKE in curve.data_path]
    if strip.action_frame_start not in marks or strip.repeat != 1 or strip.use_reverse:
        return strip.frame_start
    wait = min(_key_ends(strip), default=strip.action_frame_start) - strip.action_frame_start
    start = strip.frame_start + max(wait, 0) * strip.scale
    return start if start < strip.frame_end else strip.frame_start


def _keyed_frames(data: AnimData) -> Iterator[float]:
    yield from map(data.nla_tweak_strip_time_to_scene, _key_ends(data))
    for strip in (each for track in data.nla_tracks if not track.mute for each in track.strips):
        yield from () if strip.mute else (_start_of(strip), strip.frame_end)


def _marker_clips(end: float) -> list[Clip]:
    markers = sorted(current.scene().timeline_markers, key=lambda marker: marker.frame)
    clips: dict[str, Clip] = {}
    for marker, following in zip(markers, [*markers[1:], None], strict=False):
        name = marker.name or ONLY_CLIP
        name = f"{name} {marker.frame}" if name in clips else name
        if following or marker.frame < end:  # A marker after the keys only ends the last clip.
            clips[name] = _clip(name, marker.frame, following.frame if following else end)
    return list(clips.values())


def _nla_clips(animated: list[Object]) -> list[Clip]:
    groups: dict[str, list[NlaStrip]] = {}
    for obj in sorted(animated, key=is_joint, reverse=True):  # Others only join in.
        for name, strips in _named_strips(obj).items():
            if is_joint(obj) or name in groups:
                groups.setdefault(name, []).extend(strips)
    clips = []
    for name, strips in groups.items():
        first, last = min(map(_start_of, strips)), max(strip.frame_end for strip in strips)
        clips.append(_clip(name, first, last, tuple(strips)))
    return clips


def _named_strips(obj: Object) -> dict[str, list[NlaStrip]]:
    named: dict[str, list[NlaStrip]] = {}
    for track in animation_data_of(obj).nla_tracks:
        if track.lock and track.mute and track.name.startswith(NAME):
            continue  # Older releases added it in Blender 4.2, only for its name.
        for strip in track.strips:
            named.setdefault(_name_of(strip, track, obj), []).append(strip)
    named.pop("", None)
    # Where each joint has an action of its own, "Dig" and "Dig.001" are one clip.
    stems = [_NUMBER.sub("", name) for name in named]
    pairs = zip(stems, named, strict=True)
    return {stem if stems.count(stem) == 1 else name: named[name] for stem, name in pairs}


def _name_of(strip: NlaStrip, track: NlaTrack, obj: Object) -> str:
    """Give the name that the user chose for the track, the strip or its action, or else ""."""
    own = [strip.name, strip.action.name] if strip.action else []
    names = [track.name, *own] if len(track.strips) == 1 else [*own, track.name]
    automatic = ("Action", f"{obj.name}Action")
    chosen = [name for name in names if _NUMBER.sub("", name) not in automatic]
    return next((name for name in chosen if not name.startswith(_DEFAULT_NAMES)), "")
