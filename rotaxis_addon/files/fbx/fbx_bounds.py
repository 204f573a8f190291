"""The box round the meshes of an FBX file."""

from pathlib import Path

from ...core.inputs import Array
from ..edit import Box, damaged
from .fbx_scene import FbxScene, numbers_in


def bounds(path: Path) -> Array | None:
    """Measure it in Blender's world. None if keys or deformers have a say in where it is."""
    scene = FbxScene(path)
    if scene.of_class(b"Deformer") or any(map(scene.is_animated, scene.nodes)):
        return None
    to_world = scene.settings().to_world
    box = Box()
    for node in scene.with_descendants(scene.children(scene.root)) & set(scene.nodes):
        for geometry in scene.parts_of(node, b"Geometry"):
            if geometry.kind != b"Mesh":
                continue
            numbers = numbers_in(geometry.record.first(b"Vertices"))
            if numbers.size % 3:
                raise damaged("a mesh's vertices are not three numbers each")
            place = scene.world_matrix(node) @ scene.properties(node).geometry_matrix()
            box.add(numbers.reshape(-1, 3), to_world @ place)
    return box.corners
