"""Export with default settings, and import into an empty file."""

import json
import struct

import bpy


def through_gltf(folder, **settings):
    """Returns the number of clips in the file."""
    path = folder / "trip.glb"
    bpy.ops.export_scene.gltf(filepath=str(path), **settings)
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.ops.import_scene.gltf(filepath=str(path))
    content = path.read_bytes()
    (size,) = struct.unpack_from("<I", content, 12)
    return len(json.loads(content[20 : 20 + size]).get("animations", ()))


def through_fbx(folder, **settings):
    path = str(folder / "trip.fbx")
    bpy.ops.export_scene.fbx(filepath=path, **settings)
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.ops.import_scene.fbx(filepath=path)
