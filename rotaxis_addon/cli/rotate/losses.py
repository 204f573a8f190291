"""What a trip through Blender's importers and exporters is known to lose."""

from collections.abc import Iterator
from pathlib import Path

import bpy
from bpy.types import Mesh

from ...files import obj, ply
from ...files.gltf_container import Gltf
from ...scene import current
from .importing import usd_conventions

_BARE_MESHES = (".stl", ".ply", ".obj")
_KEPT_BY_BLENDER = ("KHR_materials_", "KHR_texture_transform", "KHR_lights_punctual")


def known_losses(source: Path, target: Path) -> list[str]:
    """Of the loaded file."""
    return [*_lost_on_import(source), *_lost_on_export(target.suffix.lower())]


def _lost_on_import(source: Path) -> Iterator[str]:
    suffix = source.suffix.lower()
    if suffix == ".obj" and (count := obj.group_count(source)) > len(bpy.data.objects):
        yield f"Its {count} groups are lost"
    elif suffix == ".ply":
        (kinds,) = [e.scalars for e in ply.header_of(source).elements if e.name == "vertex"][:1]
        if kinds["x"].itemsize > 4:
            yield "Its coordinates are doubles, and Blender keeps only about seven digits"
        if "rot_0" in kinds:
            yield "Its splats' orientations and colours are not turned, and may be lost"
        elif "nx" in kinds and not any(mesh.polygons for mesh in bpy.data.meshes):
            yield "Its points' normals are not turned, and may be lost"
    elif suffix in (".gltf", ".glb"):
        used = map(str, Gltf(source).document.get("extensionsUsed", ()))
        if lost := [name for name in used if not name.startswith(_KEPT_BY_BLENDER)]:
            yield f"What it holds by {', '.join(lost)} is unpacked or lost"
    elif (conventions := usd_conventions(source)) and conventions.has_variants:
        yield "Only its selected variants are kept"


def _lost_on_export(suffix: str) -> Iterator[str]:
    if suffix == ".blend":
        return
    data, objects = bpy.data, current.scene().objects
    meshes = [each.data for each in objects if isinstance(each.data, Mesh)]
    is_cached = any(c.type == "TRANSFORM_CACHE" for each in objects for c in each.constraints)
    types = {each.type for each in objects}
    held_by_all_but = {
        "animation": (data.actions, _BARE_MESHES),
        "cached animation": (is_cached, (*_BARE_MESHES, ".glb", ".gltf", ".fbx")),
        "bones": ("ARMATURE" in types, _BARE_MESHES),
        "shape keys": (any(mesh.shape_keys for mesh in meshes), _BARE_MESHES),
        "cameras and lights": (types & {"CAMERA", "LIGHT"}, _BARE_MESHES),
        "materials": (any(mesh.materials for mesh in meshes), (".stl", ".ply")),
        "packed images": (any(image.packed_file for image in data.images), (".obj",)),
        "UVs": (any(mesh.uv_layers for mesh in meshes), (".stl",)),
        "vertex colours": (any(mesh.color_attributes for mesh in meshes), (".stl",)),
    }
    if lost := [
        name for name, (has, formats) in held_by_all_but.items() if has and suffix in formats
    ]:
        yield f"Not kept in {suffix}: its {', '.join(lost)}"
    if data.actions and suffix not in _BARE_MESHES:
        yield "Its animation is sampled anew, at every frame"
