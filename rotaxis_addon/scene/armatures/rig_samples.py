"""Play a rig's clips, and note where each of its objects is at every frame."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import bpy
from bpy.types import Object
import numpy as np

from ...core.errors import RotaxisError, warn
from ...core.inputs import Array
from ...core.wording import quoted
from .. import current
from ..animation import animation_data_of, curves_of, transform_drivers, transform_keys
from ..clips import clip_list
from ..clips.clip_list import Clip, Ranges
from ..hierarchy import ancestors, with_descendants
from ..meshes.mesh_arrays import Items, read
from ..records.relation_record import is_follower, spread
from ..relations.machines import rig_joints
from ..solver.dependencies import rigging_of
from ..unkeyed_poses import visiting_frames

_WIDEST_STEP = math.radians(170)  # Between two keys. From 180° on, a player goes the short way.
_MOST_KEYS_IN_A_FRAME = 16


class Take(NamedTuple):
    """A clip as it played."""

    name: str
    frames: Array  # From 0.
    worlds: Array  # For each frame and object, a 4×4 matrix.


def cast_of(objects: list[Object]) -> list[Object]:
    """List the objects, the bases of their rigs, and all that these carry, parents first."""
    joints = rig_joints(objects)
    if not joints:
        raise RotaxisError("There is no joint among these objects: select a part of a rig")
    bases = [ancestors(joint)[-1] for joint in joints]
    in_scene = set(current.scene().objects)
    if in_scene.isdisjoint(joints):
        raise RotaxisError(f'"{joints[0].name}" is not in this scene: switch to its scene')
    family = [obj for obj in with_descendants(dict.fromkeys(bases + objects)) if obj in in_scene]
    return sorted(family, key=lambda obj: len(ancestors(obj)))


def clips_of(cast: list[Object], ranges: Ranges | None = None) -> list[Clip]:
    """Give the clips asked for, or else those of the cast and of all that it follows."""
    if ranges is not None:
        return clip_list.given_clips(ranges)
    movers = spread(cast, _sources)
    clips = clip_list.found_clips(movers)
    if not clips and any(map(_may_move_without_keys, movers)):
        scene = current.scene()
        return [Clip(clip_list.ONLY_CLIP, scene.frame_start, scene.frame_end)]
    return clips


def play(cast: list[Object], clips: list[Clip], watch: Callable[[float], None]) -> list[Take]:
    """Sample each clip, telling `watch` at every frame what share is done. The scene is kept."""
    holders = clip_list.strip_holders(clips)
    _name_loose_actions(holders, clips)
    takes: list[Take] = []
    with _listing(cast) as listed:

        def sample(clip: Clip, keys_in_a_frame: int) -> tuple[Take, Array]:
            frames = np.arange((clip.last - clip.first) * keys_in_a_frame + 1) / keys_in_a_frame
            worlds, angles = [], []
            for frame in frames.tolist():
                current.scene().frame_set(clip.first + int(frame), subframe=frame % 1)
                worlds.append(read(listed, "matrix_world", 16).reshape(-1, 4, 4).swapaxes(1, 2))
                angles.append(read(listed, "rotation_euler"))
                watch((len(takes) + frame / max(frames[-1], 1)) / len(clips))
            steps = np.abs(np.diff(angles, axis=0)).max(axis=(0, 2), initial=0)
            return Take(clip.name, frames, np.array(worlds)), steps / _WIDEST_STEP

        for clip in clips:
            with visiting_frames(), clip_list.playing(clip, holders):
                take, excess = sample(clip, 1)
                if excess.max() > 1:
                    finer = min(2 ** math.ceil(math.log2(excess.max())), _MOST_KEYS_IN_A_FRAME)
                    take, excess = sample(clip, finer)
            if too_fast := [obj.name for obj, each in zip(cast, excess, strict=True) if each > 1]:
                warn(f"{quoted(too_fast)}: too fast to be right between the frames; slow it down")
            takes.append(take)
    return takes


@contextmanager
def _listing(objects: list[Object]) -> Iterator[Items]:
    """Hold the objects in a collection, from which Blender reads them ten times faster."""
    collection = bpy.data.collections.new("Rotaxis")
    try:
        for obj in objects:
            collection.objects.link(obj)
        yield collection.objects
    finally:
        bpy.data.collections.remove(collection)


def _sources(obj: Object) -> list[Object]:
    drivers = [curve.driver for curve in transform_drivers(obj) if curve.driver]
    targets = [each.id for driver in drivers for one in driver.variables for each in one.targets]
    return rigging_of(obj).sources + [each for each in targets if isinstance(each, Object)]


def _may_move_without_keys(obj: Object) -> bool:
    is_driven = transform_drivers(obj) and not is_follower(obj)
    is_generated = any(curve.modifiers for curve in transform_keys(obj))
    return bool(is_driven or is_generated or obj.rigid_body)


def _name_loose_actions(holders: list[Object], clips: list[Clip]) -> None:
    in_clips = {strip.action for clip in clips for strip in clip.strips}
    playing = [(obj, animation_data_of(obj)) for obj in holders]
    loose = [obj.name for obj, data in playing if curves_of(data) and data.action not in in_clips]
    if loose:
        warn(f"The active action of {quoted(loose)} is in no clip: name it and push it down")
