"""What Blender's glTF exporter calls while it runs. The user's actions are only read.

The exporter makes an animation of each action, and leaves out a driven object that plays none.
So Rotaxis's own actions are joined into one clip, and followers are sampled into their leaders'.
"""

from collections import defaultdict

import bpy
from bpy.types import Action, Object, Scene

from ...core.wording import quoted
from ..animation import TRANSFORM_PATHS, animation_data_of
from ..clips.shared_actions import NAME
from ..records.joint_channel import is_driven
from ..records.joint_record import is_joint
from ..records.relation_record import free_leaders, is_follower
from .gltf_channels import Gltf, gltf_classes, sampled_tracks
from .gltf_clips import Play, Settings, joined_names, plays_by_name, slide_of


class GltfHook:
    """Lives for one export. The exporter names the methods, and calls them in this order."""

    def __init__(self) -> None:
        self._clip_names: dict[str, str] = {}  # By the name that the exporter gives an animation.
        self._tracks: dict[str, list[Gltf]] = defaultdict(list)  # Our own, by the clip's name.
        self._slides: dict[Object, dict[str, int]] = defaultdict(dict)
        self._nodes: dict[Object, list[Gltf]] = {}  # Instances give an object several.
        self._channels: dict[str, tuple[float, ...]] = {}

    def gather_scene_hook(self, _gltf: Gltf, _scene: Scene, settings: Settings) -> None:
        """Sample the followers, while the scene still stands as its nodes were written."""
        self._nodes = {}
        if not settings["gltf_animations"] or settings["gltf_animation_mode"] == "SCENE":
            return
        for node in settings["vtree"].nodes.values():
            if node.node is not None and node.blender_type != node.BONE:
                self._nodes.setdefault(node.blender_object, []).append(node)
        exported = [obj for obj in self._nodes if isinstance(obj, Object) and obj.animation_data]
        movers = {obj: {obj, *free_leaders(obj)} for obj in exported if is_follower(obj)}
        leaders = [obj for each in movers.values() for obj in each if obj.animation_data]
        _warn_of_losses(exported + leaders, settings)
        if not _goes_by_actions(settings):
            return
        named = plays_by_name(dict.fromkeys(exported + leaders), settings)
        joined = joined_names(named)
        clips: dict[str, list[Play]] = defaultdict(list)
        for name, plays in named.items():
            clips[joined.get(name, name)] += plays
        for name, plays in clips.items():
            playing = {play.obj for play in plays}
            missing = [obj for obj in movers if not playing.isdisjoint(movers[obj])]
            missing += [play.obj for play in plays if _has_a_namesake(play.obj, play.action)]
            if not settings["gltf_force_sampling"]:  # The exporter would lose a hinge's aim.
                missing += filter(is_joint, playing)
            if missing or name in joined:
                self._plan(name, plays, missing, settings)
        self._clip_names |= joined

    def _plan(
        self, name: str, plays: list[Play], missing: list[Object], settings: Settings
    ) -> None:
        self._clip_names.setdefault(name, name)
        slide = slide_of(plays, settings)
        for play in plays:
            self._slides[play.obj][play.action.name] = slide
        nodes = [node for obj in dict.fromkeys(missing) for node in self._nodes.get(obj, ())]
        if nodes:
            self._tracks[name] += sampled_tracks(nodes, plays, settings)

    def gather_actions_hook(self, obj: Object, found: Gltf, settings: Settings) -> None:
        """Keep from the exporter what is sampled here. Older files give followers actions too."""
        if not (isinstance(obj, Object) and _goes_by_actions(settings)):
            return
        if hasattr(found, "blender_actions"):  # Before Blender 4.4.
            found.blender_actions = [] if is_follower(obj) else found.blender_actions
            return
        for each in list(found.values()):
            if is_follower(obj) or _has_a_namesake(obj, each.action):
                found.actions.pop(id(each.action), None)

    def animation_switch_loop_hook(self, obj: Object, is_over: bool, settings: Settings) -> None:
        """Start a clip's actions together, and put a joint's channels back as they were."""
        for node in self._nodes.get(obj, ()):
            settings["slide"].setdefault(node.uuid, {}).update(self._slides[obj])
        if not (isinstance(obj, Object) and is_joint(obj)):
            return
        if not is_over:
            self._channels = {path: getattr(obj, path)[:] for path in TRANSFORM_PATHS}
            return
        # The exporter restores only a matrix, from which Blender may take other Euler angles.
        for path, values in self._channels.items():
            setattr(obj, path, values)

    def gather_gltf_hook(self, _: int, _scenes: Gltf, animations: Gltf, settings: Settings) -> None:
        """Put each clip together, where the first of its animations stood."""
        plain = {"extensions": None, "extras": None}
        clips: dict[str, Gltf] = {}
        for animation in animations[:]:
            name = self._clip_names.get(animation.name)
            if name is None:
                continue
            samplers = animation.samplers
            self._tracks[name] += [
                (one.target, samplers[one.sampler]) for one in animation.channels
            ]
            if clips.setdefault(name, animation) is not animation:
                animations.remove(animation)
        for name, tracks in self._tracks.items():
            if name not in clips:  # None of its leaders is exported.
                clips[name] = gltf_classes().Animation(channels=[], name=name, samplers=[], **plain)
                animations.append(clips[name])
            clip = clips[name]
            clip.name, clip.channels, clip.samplers = name, [], []
            for target, sampler in _one_for_each_target(tracks):
                place = {"sampler": len(clip.samplers), "target": target}
                clip.channels.append(gltf_classes().AnimationChannel(**place, **plain))
                clip.samplers.append(sampler)


def _goes_by_actions(settings: Settings) -> bool:
    return settings["gltf_animation_mode"] in ("ACTIONS", "ACTIVE_ACTIONS")


def _warn_of_losses(animated: list[Object], settings: Settings) -> None:
    def is_lost(joint: Object) -> bool:
        if is_follower(joint):
            return not _goes_by_actions(settings)
        tracks = animation_data_of(joint).nla_tracks if _goes_by_actions(settings) else ()
        is_skipped = any(sum(not each.mute for each in track.strips) > 1 for track in tracks)
        return is_skipped or (is_driven(joint) and not settings["gltf_bake_animation"])

    lost = [obj.name for obj in dict.fromkeys(animated) if is_joint(obj) and is_lost(obj)]
    if lost:
        message = f"This export cannot hold all the motion of {quoted(lost[:5])}: use Export Rig"
        settings["log"].warning(f"Rotaxis: {message}", popup=True)


def _has_a_namesake(obj: Object, action: Action) -> bool:
    """Say whether the exporter, which looks actions up by name, would find another library's."""
    is_hidden = hasattr(action, "slots") and bpy.data.actions[action.name] != action
    return is_hidden and (action.name.startswith(NAME) or is_joint(obj))


def _one_for_each_target(tracks: list[Gltf]) -> list[Gltf]:
    found: dict[object, Gltf] = {}
    for target, sampler in tracks:
        key = id(target) if target.path == "pointer" else (id(target.node), target.path)
        found.setdefault(key, (target, sampler))
    return list(found.values())
