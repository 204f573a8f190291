"""Sort a scene's animation into clips, each of which may move many things at once."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple, cast

import bpy
from bpy.types import Action, AnimData, Key, NlaStrip, NlaTrack, Object

from ...scene import current
from ...scene.animation import all_curves, curves_of, has_slots

if TYPE_CHECKING:
    from bpy.types import ActionSlot

Animated = Object | Key
_UNNAMED_TRACKS = ("NlaTrack", "[Action Stash]")


class Assigned(NamedTuple):
    data: AnimData
    action: Action
    slot: "ActionSlot | None"


@dataclass
class Clip:
    name: str
    actions: list[Assigned] = field(default_factory=list)
    strips: list[tuple[NlaTrack, NlaStrip]] = field(default_factory=list)
    frames: list[float] = field(default_factory=list)  # It spans all of these.

    def play(self) -> None:
        """Switch it on. Whatever played before must have been stopped."""
        for data, action, slot in self.actions:
            data.action = action
            if slot is not None:
                data.action_slot = slot
        for track, strip in self.strips:
            track.mute = strip.mute = False
        if self.strips:
            # Blender looks for what is animated when an action is set, but not on unmuting.
            data = animation_of(cast(Animated, self.strips[0][0].id_data))
            data.action = data.action

    def stop(self) -> None:
        for data, _, _ in self.actions:
            data.action = None
        for track, strip in self.strips:
            track.mute = strip.mute = True


def animated_blocks() -> list[Animated]:
    """List the scene's objects and shape keys whose animation can be switched."""
    blocks: list[Animated] = list(current.scene().objects)
    blocks += bpy.data.shape_keys
    return [block for block in blocks if block.animation_data and block.is_editable]


def animation_of(block: Animated) -> AnimData:
    return block.animation_data or block.animation_data_create()


def find_clips() -> list[Clip]:
    """List what plays now, then each NLA clip, then each action that nothing uses."""
    blocks = animated_blocks()
    for block in blocks:
        animation_of(block).use_tweak_mode = False
    clips = [*_playing(blocks), *_in_tracks(blocks)]
    return clips + list(_unused(blocks, clips))


def _playing(blocks: list[Animated]) -> Iterator[Clip]:
    """Yield the active actions as one clip, with the strips that play beneath them."""
    scene = current.scene()
    clip = Clip(scene.name, frames=[1])  # From frame 1, so that later keys keep their frames.
    names = set()
    for block in blocks:
        data = animation_of(block)
        if data.action and curves_of(data):
            slot = data.action_slot if has_slots(data) else None
            clip.actions.append(Assigned(data, data.action, slot))
            clip.frames += data.action.frame_range[:]
            names.add(_name_of_active(data, data.action))
        for track, strip in _strips_of(data):
            if _is_heard(data, track) and not strip.mute:
                clip.strips.append((track, strip))
                clip.frames += strip.frame_start, strip.frame_end
    if len(names) == 1:
        clip.name = names.pop()
    is_fixed = any(obj.animation_data and not obj.is_editable for obj in scene.objects)
    if bpy.data.cache_files or is_fixed:  # As from USD, or from a library.
        clip.frames += scene.frame_start, scene.frame_end
        yield clip
    elif clip.actions:
        yield clip


def _in_tracks(blocks: list[Animated]) -> Iterator[Clip]:
    """Yield a clip for each name. So the tracks that glTF's importer names alike stay together."""
    clips: dict[tuple[str, int], Clip] = {}
    for block in blocks:
        data = animation_of(block)
        names = []
        for track, strip in _strips_of(data):
            if strip.action is None and not strip.strips:  # A transition or a sound.
                continue
            if strip.action == data.action and not _is_heard(data, track):
                continue
            name = _name_of_strip(track, strip)
            names.append(name)
            clip = clips.setdefault((name, names.count(name)), Clip(name))
            clip.strips.append((track, strip))
            clip.frames += strip.frame_start, strip.frame_end
    yield from clips.values()


def _unused(blocks: list[Animated], clips: list[Clip]) -> Iterator[Clip]:
    used: set[Action | None] = set()
    for clip in clips:
        used.update(each.action for each in clip.actions)
        used.update(strip.action for _, strip in clip.strips)
    for action in bpy.data.actions:
        if action in used or action.users > action.use_fake_user:
            continue
        clip = Clip(action.name, frames=list(action.frame_range[:]))
        fitting = [block for block in blocks if _fits(action, block)]
        for slot in getattr(action, "slots", ()):
            for block in blocks:
                if block.name == slot.name_display and block.id_type == slot.target_id_type:
                    clip.actions.append(Assigned(animation_of(block), action, slot))
        if fitting and not clip.actions:
            slot = next(iter(getattr(action, "slots", ())), None)
            clip.actions.append(Assigned(animation_of(fitting[0]), action, slot))
        if clip.actions:
            yield clip


def _fits(action: Action, block: Animated) -> bool:
    """Tell whether the block has every property that the action animates."""
    curves = all_curves(action)
    try:
        for curve in curves:
            block.path_resolve(curve.data_path)
    except ValueError:
        return False
    return bool(curves)


def _strips_of(data: AnimData) -> Iterator[tuple[NlaTrack, NlaStrip]]:
    for track in data.nla_tracks:
        for strip in track.strips:
            yield track, strip


def _is_heard(data: AnimData, track: NlaTrack) -> bool:
    if any(each.is_solo for each in data.nla_tracks):
        return data.use_nla and track.is_solo
    return data.use_nla and not track.mute


def _name_of_active(data: AnimData, action: Action) -> str:
    for track, strip in _strips_of(data):
        if strip.action == action:
            return _name_of_strip(track, strip)
    return action.name


def _name_of_strip(track: NlaTrack, strip: NlaStrip) -> str:
    if len(track.strips) == 1 and not track.name.startswith(_UNNAMED_TRACKS):
        return track.name
    return strip.name
