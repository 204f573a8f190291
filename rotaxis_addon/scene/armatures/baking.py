"""Bake rigs into one armature, with rigidly bound copies of their parts and an action a clip."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import NamedTuple, cast

import bpy
from bpy.types import ID, Action, ArmatureModifier, Collection, Mesh, Object
import numpy as np

from ...core.errors import warn
from ...core.inputs import Array
from ...core.poses.motion import is_flat
from ...core.vectors import transform_points
from ...core.wording import quoted
from .. import current
from ..animation import animation_data_of, curves_of
from ..bones.skeleton import pose_bones
from ..clips.clip_list import Ranges
from ..data_blocks import as_objects
from ..evaluation import evaluated, from_blender, to_blender, update
from ..meshes.mesh_arrays import box_of
from ..progress import progress
from ..unkeyed_poses import visiting_frames
from .bone_layout import Bone, keys_of, lay_out
from .mode_switching import editing_bones, in_object_mode
from .part_copies import BendWatch, copy_shapes, transform_mesh
from .rig_samples import Take, cast_of, clips_of, play

_LINEAR = 1  # Of `Keyframe.interpolation`.
_STEADY = 4e-7  # A channel that varies less than this, of the rig's size, needs two keys.


class Bake(NamedTuple):
    """All that is needed to build the armature, in this scene or another."""

    bones: list[Bone]
    shapes: list[tuple[Object, Mesh]]  # Each part's new meshes, in world space at rest.
    takes: list[Take]
    size: float


def make_armature(objects: Object | Iterable[Object], clips: Ranges | None = None) -> Object:
    """Add an armature with a skinned copy of the objects' whole rigs, and an action for each clip.

    `clips` maps names to a first and a last frame. Each action starts at frame 0.
    """
    chosen = as_objects(objects)
    with in_object_mode(), visiting_frames(), scratch_data() as removal, progress() as report:
        baked = bake(chosen, clips, report)
        collection = bpy.data.collections.new("Armature")
        current.scene().collection.children.link(collection)
        armature, _ = build(baked, collection)
        tracks = animation_data_of(armature).nla_tracks
        if tracks:
            _play(armature, tracks[0].strips[0].action)
        removal.pop_all()
    return armature


@contextmanager
def scratch_data() -> Iterator[ExitStack]:
    """Remove the data that is made inside, unless `pop_all` is called on the stack given."""

    def blocks() -> set[ID]:
        kinds = "scenes", "collections", "objects", "meshes", "armatures", "actions"
        return {block for kind in kinds for block in getattr(bpy.data, kind)}

    before = blocks()
    with ExitStack() as removal:
        removal.callback(lambda: bpy.data.batch_remove(list(blocks() - before)))
        yield removal


def bake(chosen: list[Object], ranges: Ranges | None, report: Callable[[float], None]) -> Bake:
    """Sample the rigs, and copy their parts as they stand when the first clip starts."""
    members = cast_of(chosen)
    clips = clips_of(members, ranges)
    parts = [obj for obj in members if not obj.hide_render or obj in chosen]
    with evaluated(members):
        now = np.array([from_blender(obj.matrix_world) for obj in members])
        shapes = list(copy_shapes(parts))
        boxes = [box_of(obj) for obj in members]
        watch = BendWatch(parts)

        def at_each_frame(share: float) -> None:
            watch.look()
            report(share)

        takes = play(members, clips, at_each_frame)
    if watch.bent:
        warn(f"{quoted(obj.name for obj in watch.bent)}: it bends, but its copy keeps one shape")
    worlds = np.concatenate([take.worlds for take in takes] or [now[None]])
    flat = is_flat(worlds.reshape(-1, 4, 4)).reshape(len(worlds), -1)
    rest = worlds[flat.sum(axis=1).argmin()].astype(float)  # A part may grow out of nothing.
    corners = np.vstack([transform_points(*pair) for pair in zip(rest, boxes, strict=True)])
    size = float(np.ptp(corners, axis=0).max()) or 1.0
    places = dict(zip(members, rest, strict=True))
    for part, mesh, place in shapes:
        transform_mesh(mesh, places[part] @ place)
    return Bake(lay_out(members, worlds, rest, size), [each[:2] for each in shapes], takes, size)


def build(baked: Bake, home: Collection, pace: float = 1) -> tuple[Object, dict[Object, Object]]:
    """Give the armature, and whose name each new object lacks. `pace` stretches time."""
    armature = bpy.data.objects.new("Armature", bpy.data.armatures.new("Armature"))
    armature.show_in_front = True
    home.objects.link(armature)
    _add_bones(armature, baked)
    keys = keys_of(baked.bones)
    end = 0
    for take in baked.takes:
        samples = slice(end, end + len(take.frames))
        end = samples.stop
        _add_action(armature, take.name, take.frames * pace, _curves(baked, keys, samples))
    carriers = {part: bone.name for bone in baked.bones for part in bone.parts}
    originals = {}
    if armature.name != "Armature":
        originals[armature] = bpy.data.objects["Armature"]
    for part, mesh in baked.shapes:
        copy = bpy.data.objects.new(part.name, mesh)
        _bind(copy, armature, carriers[part])
        home.objects.link(copy)
        originals[copy] = part
    return armature, originals


def _add_bones(armature: Object, baked: Bake) -> None:
    update()
    with editing_bones(armature) as edit_bones:
        made = {bone: edit_bones.new(bone.name) for bone in baked.bones[::-1]}  # The root yields.
        for bone, edited in made.items():
            edited.tail = (0, baked.size / 10, 0)
            edited.matrix = to_blender(bone.rest)
            edited.parent = made[bone.parent] if bone.parent else None
            bone.name = edited.name
    for bone in baked.bones:  # Blender has rounded it.
        bone.rest = from_blender(pose_bones(armature)[bone.name].bone.matrix_local)


def _curves(
    baked: Bake, keys: list[dict[str, Array]], samples: slice
) -> dict[tuple[str, str], Array]:
    curves = {}
    for bone, channels in zip(baked.bones, keys, strict=True):
        for path, all_values in channels.items():
            values = all_values[samples]
            if np.ptp(values, axis=0).max() < _STEADY * (baked.size if path == "location" else 1):
                values = np.tile(values.mean(axis=0), (2, 1))
            if path != "scale" or not np.allclose(all_values, 1, 0, _STEADY):
                curves[bone.name, path] = values
    return curves


def _add_action(
    armature: Object, name: str, frames: Array, curves: dict[tuple[str, str], Array]
) -> None:
    """Key a new action, and keep it on a muted NLA track of that name."""
    data, action = animation_data_of(armature), bpy.data.actions.new(name)
    data.action = action
    for bone, path in curves:
        pose_bones(armature)[bone].keyframe_insert(path, frame=0, group=bone)
    by_channel = {(each.data_path, each.array_index): each for each in curves_of(data)}
    for (bone, path), values in curves.items():
        times = frames if len(values) == len(frames) else frames[[0, -1]]
        for index, column in enumerate(values.T):
            curve = by_channel[pose_bones(armature)[bone].path_from_id(path), index]
            curve.keyframe_points.add(len(times) - 1)
            curve.keyframe_points.foreach_set("co", np.column_stack([times, column]).ravel())
            curve.keyframe_points.foreach_set("interpolation", [_LINEAR] * len(times))
            curve.update()
    track = data.nla_tracks.new()
    track.strips.new(name, 0, action).name = track.name = name
    track.mute = True
    data.action = None


def _play(armature: Object, action: Action | None) -> None:
    data = animation_data_of(armature)
    data.action = action
    if action and hasattr(action, "slots"):
        data.action_slot = action.slots[0]


def _bind(copy: Object, armature: Object, bone: str) -> None:
    copy.shape_key_clear()
    copy.vertex_groups.clear()
    count = len(cast(Mesh, copy.data).vertices)
    copy.vertex_groups.new(name=bone).add(range(count), 1, "REPLACE")
    copy.parent = armature
    cast(ArmatureModifier, copy.modifiers.new("Armature", "ARMATURE")).object = armature
