"""Have Blender's FBX exporter write one take for each clip.

Left alone, it pairs every action with every animated object. But it can also bake the whole scene
once for each NLA strip, while only that strip is unmuted. So each clip gets an empty strip as its
cue, and a handler switches the clip on when the exporter unmutes that.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import bpy
from bpy.types import NlaStrip, Object

from ...scene import current
from ...scene.unkeyed_poses import Poses
from .clips import Clip, animated_blocks, animation_of, find_clips

_EXPORTED_TYPES = ("MESH", "ARMATURE", "EMPTY", "CURVE", "SURFACE", "FONT", "CAMERA", "LIGHT")
_SIMPLIFY = 0.001  # The default of 1 drops keys that are a hundredth of a part's size off.


class _Rest(Poses):
    """The values that a clip may leave changed, as they are now."""

    def __init__(self) -> None:
        blocks = animated_blocks()
        super().__init__(block for block in blocks if isinstance(block, Object))
        shapes = [block for block in blocks if not isinstance(block, Object)]
        self._weights = [(key, key.value) for block in shapes for key in block.key_blocks]

    def restore_all(self) -> None:
        self.restore()
        for key, weight in self._weights:
            key.value = weight


@contextmanager
def one_take_for_each_clip() -> Iterator[dict[str, object]]:
    """Prepare the scene, which is then only fit to be exported. Gives the exporter's options."""
    clips = find_clips()
    objects = current.view_layer().objects
    holders = [obj for obj in objects if obj.is_editable and obj.type in _EXPORTED_TYPES]
    if not clips or not holders:
        # Then the exporter bakes the scene's range as it plays, if anything can move in it.
        yield {
            "bake_anim": bool(clips or animated_blocks()),
            "bake_anim_use_all_actions": False,
            "bake_anim_use_nla_strips": False,
        }
        return
    current.view_layer().update()
    rest = _Rest()
    _stop_everything()
    cues = [(_add_cue(holders[0], clip), clip) for clip in clips]
    playing: Clip | None = None

    def follow_cue(*_: object) -> None:
        nonlocal playing
        cued = [clip for cue, clip in cues if not cue.mute]
        wanted = cued[0] if len(cued) == 1 else None
        if wanted is playing:
            return
        if playing:
            playing.stop()
        rest.restore_all()
        if wanted:
            wanted.play()
        playing = wanted

    bpy.app.handlers.frame_change_pre.append(follow_cue)
    try:
        yield {"bake_anim_use_all_actions": False, "bake_anim_simplify_factor": _SIMPLIFY}
    finally:
        bpy.app.handlers.frame_change_pre.remove(follow_cue)


def _stop_everything() -> None:
    for block in animated_blocks():
        data = animation_of(block)
        data.action = None
        data.use_nla = True
        for track in data.nla_tracks:
            track.is_solo = False
            track.mute = True
            for strip in track.strips:
                strip.mute = True
                strip.name = "Stopped"  # A cue names its take, and may need this strip's name.


def _add_cue(holder: Object, clip: Clip) -> NlaStrip:
    first = math.floor(min(clip.frames))
    last = max(math.ceil(max(clip.frames)), first + 1)
    action = bpy.data.actions.new("Cue")
    action.use_frame_range = True
    action.frame_range = first, last
    data = animation_of(holder)
    cue = data.nla_tracks.new().strips.new(clip.name, first, action)
    cue.name = clip.name
    return cue
