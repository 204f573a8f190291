"""What a trip through Blender's importers and exporters is known to lose."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import bpy
from bpy.types import Mesh

from ...files import fbx, obj, ply
from ...files.gltf import Gltf
from ...scene import current
from .formats import is_usd
from .importing import usd_conventions

_BARE_MESHES = (".stl", ".ply", ".obj")
_KEPT_BY_BLENDER = ("KHR_materials_", "KHR_texture_transform", "KHR_lights_punctual")
_PLY_KEPT_BY_BLENDER = ("vertex_indices", "vertex_index", "vertex1", "vertex2")
_BLOCK = 1 << 20  # Bytes.


def known_losses(source: Path, target: Path) -> list[str]:
    """Describe what the loaded file has lost on its way in, and will lose on its way out."""
    return [*_lost_on_import(source), *_lost_on_export(target.suffix.lower())]


def _lost_on_import(source: Path) -> Iterator[str]:
    suffix = source.suffix.lower()
    if suffix == ".obj":
        count = obj.group_count(source)
        if count > len(bpy.data.objects):
            yield f"Its {count} groups are lost"
    elif suffix == ".ply":
        yield from _lost_from_ply(source)
    elif suffix == ".fbx":
        lost = fbx.unknown_to_blender(source)
        if lost:
            yield f"Blender does not read its {', '.join(lost)}"
    elif suffix in (".gltf", ".glb"):
        used = map(str, Gltf(source).document.get("extensionsUsed", ()))
        lost = [name for name in used if not name.startswith(_KEPT_BY_BLENDER)]
        if lost:
            yield f"What it holds by {', '.join(lost)} is unpacked or lost"
    elif is_usd(source):
        yield from _lost_from_usd(source)


def _lost_from_ply(source: Path) -> Iterator[str]:
    header = ply.header_of(source)
    kinds = next(each.scalars for each in header.elements if each.name == "vertex" and each.records)
    if kinds["x"].itemsize > 4:
        yield "Its coordinates are doubles, and Blender keeps only about seven digits"
    if "rot_0" in kinds:
        yield "Its splats' orientations and colours are not turned, and may be lost"
    elif "nx" in kinds and not any(mesh.polygons for mesh in bpy.data.meshes):
        yield "Its points' normals are not turned, and may be lost"
    lost = [f"texture {name}" for name in header.textures]
    for element in header.elements:
        names = [each.name for each in element.properties if each.name not in _PLY_KEPT_BY_BLENDER]
        if element.name == "vertex" or not (element.records and names):
            continue
        if element.name not in ("face", "edge"):
            lost.append(element.name)
            continue
        if "texcoord" in names:
            names.remove("texcoord")
            lost.append("UVs")
        if names:
            lost.append(f"{element.name}s' {' '.join(names)}")
    if lost:
        yield f"Blender does not read its {', '.join(lost)}"


def _lost_from_usd(source: Path) -> Iterator[str]:
    conventions = usd_conventions(source)
    if conventions:
        has_variants, has_physics = conventions.has_variants, conventions.has_physics
    else:
        # A binary file packs its names, but spells a word out where it first comes.
        has_variants, has_physics = _mentions(source, b"variantSet"), _mentions(source, b"hysics")
    if has_variants:
        yield "Only its selected variants are kept"
    if has_physics:
        yield "Its physics is lost: bodies, colliders and joints"


def _mentions(path: Path, word: bytes) -> bool:
    with path.open("rb") as file:
        before = b""
        for block in iter(partial(file.read, _BLOCK), b""):
            if word in before + block:
                return True
            before = block[-len(word) :]
    return False


def _lost_on_export(suffix: str) -> Iterator[str]:
    if suffix == ".blend":
        return
    data, objects = bpy.data, current.scene().objects
    meshes = [each.data for each in objects if isinstance(each.data, Mesh)]
    is_cached = any(c.type == "TRANSFORM_CACHE" for each in objects for c in each.constraints)
    modifiers = {modifier.type for each in objects for modifier in each.modifiers}
    is_deformed_by_cache = "MESH_SEQUENCE_CACHE" in modifiers
    types = {each.type for each in objects}
    held_by_all_but = {
        "animation": (data.actions, _BARE_MESHES),
        "cached animation": (is_cached, (*_BARE_MESHES, ".glb", ".gltf")),
        "cached deformation": (is_deformed_by_cache, (*_BARE_MESHES, ".glb", ".gltf", ".fbx")),
        "bones": ("ARMATURE" in types, _BARE_MESHES),
        "shape keys": (any(mesh.shape_keys for mesh in meshes), _BARE_MESHES),
        "cameras and lights": (types & {"CAMERA", "LIGHT"}, _BARE_MESHES),
        "materials": (any(mesh.materials for mesh in meshes), (".stl", ".ply")),
        "packed images": (any(image.packed_file for image in data.images), (".obj",)),
        "UVs": (any(mesh.uv_layers for mesh in meshes), (".stl",)),
        "vertex colours": (any(mesh.color_attributes for mesh in meshes), (".stl",)),
    }
    lost = []
    for name, (is_there, formats) in held_by_all_but.items():
        if is_there and suffix in formats:
            lost.append(name)
    if lost:
        yield f"Not kept in {suffix}: its {', '.join(lost)}"
    if data.actions and suffix not in _BARE_MESHES:
        yield "Its animation is sampled anew, at every frame"
