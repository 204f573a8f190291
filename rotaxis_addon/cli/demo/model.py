"""The demo's model: a hut with a hatch in its slanted roof."""

import itertools
import math
from typing import Any, cast

import bpy
from bpy.types import ID, NodeTree, Object
from mathutils import Vector

from ...scene import current
from ...scene.meshes.elements import mesh_of

_BOX_FACES = [(0, 1, 3, 2), (2, 3, 7, 6), (6, 7, 5, 4), (4, 5, 1, 0), (2, 6, 4, 0), (7, 3, 1, 5)]
HINGE_VERTICES = (6, 2)  # The hatch's upper edge, on its underside,
HINGE_FACES = (1, 4)  # which is where its back and its underside meet.
_PITCH = math.radians(28)
_HEADING = math.radians(25)


def add_model() -> Object:
    """Add the hut, and return its hatch, which is selected."""
    walls = _add_box("Walls", (2.6, 2.2, 1), (0.75, 0.7, 0.6), location=(0, 0, 0.5))
    walls.rotation_euler.z = _HEADING
    for vertex in mesh_of(walls).vertices[:][1::2]:
        vertex.co.z += vertex.co.y * math.tan(_PITCH)
    roof = _add_box("Roof", (3, 2.9, 0.1), (0.45, 0.1, 0.06), location=(0, 0, 1.05))
    roof.rotation_euler = (_PITCH, 0, _HEADING)
    _add_box("Opening", (1, 1, 0.1), (0.01, 0.01, 0.01), location=(0, 0, 0.01)).parent = roof
    hatch = _add_box("Hatch", (1.2, 1.2, 0.07), (0.08, 0.35, 0.65), location=(0, 0, 0.1))
    hatch.parent = roof
    hatch.select_set(True)
    current.view_layer().objects.active = hatch
    return hatch


def _add(name: str, data: ID, location: tuple[float, float, float]) -> Object:
    obj = bpy.data.objects.new(name, data)
    obj.location = location
    current.scene().collection.objects.link(obj)
    return obj


def _tint(tree: NodeTree | None, node: str, color: tuple[float, ...]) -> None:
    if tree:  # Blender 5 gives every material and world one.
        cast(bpy.types.NodeSocketColor, tree.nodes[node].inputs[0]).default_value = (*color, 1)


def _add_box(
    name: str,
    size: tuple[float, ...],
    color: tuple[float, ...],
    location: tuple[float, float, float],
) -> Object:
    mesh = bpy.data.meshes.new(name)
    corners = list(itertools.product(*((-side / 2, side / 2) for side in size)))
    mesh.from_pydata(corners, [], _BOX_FACES)
    material = bpy.data.materials.new(name)
    material.diffuse_color = (*color, 1)
    _tint(material.node_tree, "Principled BSDF", color)
    mesh.materials.append(material)
    return _add(name, mesh, location)


def add_camera_and_light(
    location: tuple[float, float, float], looking_at: tuple[float, float, float]
) -> None:
    scene: Any = current.scene()  # The stubs lack Cycles, and the names of view transforms.
    scene.camera = _add("Camera", bpy.data.cameras.new("Camera"), location)
    view = Vector(looking_at) - scene.camera.location
    scene.camera.rotation_euler = view.to_track_quat("-Z", "Y").to_euler()
    light = cast(bpy.types.SunLight, bpy.data.lights.new("Sun", "SUN"))
    light.energy = 3
    _add("Sun", light, location=(3, -3, 6)).rotation_euler = (0.7, 0.5, 0)
    scene.world = bpy.data.worlds.new("Sky")
    scene.world.color = (0.6, 0.7, 0.8)
    _tint(scene.world.node_tree, "Background", (0.6, 0.7, 0.8))
    scene.render.engine = "CYCLES"
    scene.render.resolution_x, scene.render.resolution_y = 480, 400
    scene.cycles.samples, scene.cycles.max_bounces, scene.cycles.use_denoising = 10, 2, False
    scene.view_settings.view_transform = "Standard"
