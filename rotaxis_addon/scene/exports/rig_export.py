"""Write rigs as one skeleton with named clips, through Blender's own exporters."""

import base64
import json
import os
import stat
import struct
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import bpy
from bpy.types import Object, Scene

from ...core.errors import RotaxisError
from .. import current
from ..animation import animation_data_of
from ..armatures.baking import Bake, bake, build, scratch_data
from ..armatures.mode_switching import in_object_mode
from ..clips.clip_list import Ranges
from ..data_blocks import as_objects
from ..progress import progress
from ..unkeyed_poses import visiting_frames

SUFFIXES = (".glb", ".gltf", ".fbx")
_GLTF = {
    "export_format": "GLB",
    "use_active_scene": True,
    "export_force_sampling": False,  # The keys are the samples, also those between frames.
    "export_merge_animation": "NLA_TRACK",
    "export_anim_single_armature": False,  # Or it would try every action in the file.
}
_FBX = {
    "add_leaf_bones": False,
    "apply_scale_options": "FBX_SCALE_ALL",
    "bake_anim_simplify_factor": 0,
    "bake_anim_use_all_actions": False,
    "use_mesh_modifiers": False,
    "path_mode": "COPY",
    "embed_textures": True,
}


def export_rig(
    objects: Object | Iterable[Object], path: str | os.PathLike[str], clips: Ranges | None = None
) -> None:
    """Write the objects' whole rigs as .glb, .gltf or .fbx, and leave the scene as it was.

    `clips` maps names to a first and a last frame. Each clip starts at time 0.
    """
    chosen = as_objects(objects)
    with (
        _replacing(path) as scratch,
        in_object_mode(),
        visiting_frames(),
        scratch_data(),
        progress(patience=0) as report,  # The exporters take the rest, and report nothing.
    ):
        baked = bake(chosen, clips, lambda share: report(share / 2))
        with _on_empty_stage() as stage:
            if scratch.suffix == ".fbx":
                _write_fbx(baked, stage, scratch)
            else:
                _write_gltf(baked, stage, scratch)


def _write_fbx(baked: Bake, stage: Scene, path: Path) -> None:
    armature, originals = build(baked, stage.collection)
    for track in animation_data_of(armature).nla_tracks:  # Each strip becomes a take.
        track.mute = False
    step = min((take.frames[1] for take in baked.takes), default=1)
    _export("fbx", path, originals, _FBX | {"bake_anim_step": step})


def _write_gltf(baked: Bake, stage: Scene, path: Path) -> None:
    # The exporter multiplies by the frame rate's base, where it should divide.
    _, originals = build(baked, stage.collection, pace=stage.render.fps_base)
    stage.render.fps_base = 1
    _export("gltf", path.with_suffix(".glb"), originals, _GLTF)
    if path.suffix == ".gltf":  # It holds its buffer, as only one file can be replaced in one step.
        content = path.with_suffix(".glb").read_bytes()
        (size,) = struct.unpack_from("<I", content, 12)
        document, binary = json.loads(content[20 : 20 + size]), content[28 + size :]
        for buffer in document.get("buffers", ()):
            buffer["uri"] = (
                "data:application/octet-stream;base64," + base64.b64encode(binary).decode()
            )
        path.write_text(json.dumps(document, indent=2), "utf-8")


def _export(
    kind: str, path: Path, originals: dict[Object, Object], options: dict[str, object]
) -> None:
    exporter = getattr(bpy.ops.export_scene, kind)
    if kind not in dir(bpy.ops.export_scene):
        raise RotaxisError(f"Blender's {kind} add-on is turned off: enable it in the Preferences")
    known = exporter.get_rna_type().properties
    with _borrowing_names(originals):
        try:
            exporter(filepath=str(path), **{key: options[key] for key in options if key in known})
        except RuntimeError as error:
            lines = [line for line in str(error).splitlines() if line and "Location:" not in line]
            raise RotaxisError(f"Blender's exporter failed ({lines[-1][:200]})") from error


@contextmanager
def _replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Lend a scratch file, which takes the place of `path` if all goes well."""
    if not isinstance(path, str | os.PathLike) or Path(path).suffix.lower() not in SUFFIXES:
        raise RotaxisError(f"Give a file name that ends in .glb, .gltf or .fbx, not {path!r:.80}")
    try:
        target = Path(bpy.path.abspath(os.fspath(path))).resolve()
        if target.is_dir() or (target.exists() and not target.stat().st_mode & stat.S_IWRITE):
            raise RotaxisError(f"{target} is a folder, or is read-only: choose another name")
        with tempfile.TemporaryDirectory(prefix=".rotaxis-", dir=target.parent) as folder:
            scratch = Path(folder, target.stem + Path(path).suffix.lower())
            yield scratch
            scratch.replace(target)
    except OSError as error:
        raise RotaxisError(
            f"Cannot write {path} ({error.strerror}): choose another place"
        ) from error


@contextmanager
def _on_empty_stage() -> Iterator[Scene]:
    """Work in a new scene, where the exporters find and evaluate nothing of the user's."""
    scene = current.scene()
    stage = bpy.data.scenes.new("Rig")
    stage.frame_start = stage.frame_current = 0
    stage.render.fps, stage.render.fps_base = scene.render.fps, scene.render.fps_base
    stage.unit_settings.system = scene.unit_settings.system
    stage.unit_settings.scale_length = scene.unit_settings.scale_length
    window = bpy.context.window or bpy.data.window_managers[0].windows[0]
    shown = window.scene, window.view_layer
    try:
        window.scene = stage
        with bpy.context.temp_override(window=window, scene=stage, view_layer=stage.view_layers[0]):
            yield stage
    finally:
        window.scene, window.view_layer = shown


@contextmanager
def _borrowing_names(originals: dict[Object, Object]) -> Iterator[None]:
    """Let each part's copy have its name for a while: the exporters name nodes after objects."""
    with ExitStack() as undo:
        for part, copy in {part: copy for copy, part in reversed(originals.items())}.items():
            if not (part.library or part.is_property_readonly("name")):
                undo.callback(_swap_names, part, copy)
                _swap_names(part, copy)
        yield


def _swap_names(one: Object, other: Object) -> None:
    names = one.name, other.name
    one.name = ".rotaxis"
    other.name, one.name = names
