"""The demo's model: a hut with a hatch in its slanted roof."""

import itertools
import math
from typing import Any

import bpy
from bpy.types import Object
from mathutils import Vector

_BOX_FACES = [(0, 1, 3, 2), (2, 3, 7, 6), (6, 7, 5, 4), (4, 5, 1, 0), (2, 6, 4, 0), (7, 3, 1, 5)]
HINGE_VERTICES = (6, 2)  # The hatch's upper edge, on its underside,
HINGE_FACES = (1, 4)  # which is where its back and its underside meet.
_PITCH = math.radians(28)
_HEADING = math.radians(25)


def add_model() -> Object:
    """Returns the hatch, which is selected."""
    walls = _add_box("Walls", (2.6, 2.2, 1), (0.75, 0.7, 0.6), location=(0, 0, 0.5))
    walls.rotation_euler.z = _HEADING
    for vertex in walls.data.vertices[:][1::2]:
        vertex.co.z += vertex.co.y * math.tan(_PITCH)
    roof = _add_box("Roof", (3, 2.9, 0.1), (0.45, 0.1, 0.06), location=(0, 0, 1.05))
    roof.rotation_euler = (_PITCH, 0, _HEADING)
    _add_box("Opening", (1, 1, 0.1), (0.01, 0.01, 0.01), location=(0, 0, 0.01), parent=roof)
    hatch = _add_box("Hatch", (1.2, 1.2, 0.07), (0.08, 0.35, 0.65), location=(0, 0, 0.1))
    hatch.parent = roof
    hatch.select_set(True)
    bpy.context.view_layer.objects.active = hatch
    return hatch


def _add(name: str, data: Any, **properties: Any) -> Any:
    obj = bpy.data.objects.new(name, data)
    bpy.context.scene.collection.objects.link(obj)
    for key, value in properties.items():
        setattr(obj, key, value)
    return obj


def _add_box(name: str, size: tuple[float, ...], color: tuple[float, ...], **more: Any) -> Any:
    mesh = bpy.data.meshes.new(name)
    corners = list(itertools.product(*((-side / 2, side / 2) for side in size)))
    mesh.from_pydata(corners, [], _BOX_FACES)
    material: Any = bpy.data.materials.new(name)
    material.diffuse_color = (*color, 1)
    if material.node_tree:  # Blender 5 gives every material one.
        material.node_tree.nodes["Principled BSDF"].inputs[0].default_value = (*color, 1)
    mesh.materials.append(material)
    return _add(name, mesh, **more)


def add_camera_and_light() -> None:
    scene: Any = bpy.context.scene
    scene.camera = _add("Camera", bpy.data.cameras.new("Camera"), location=(5.6, -3.4, 3.8))
    view = Vector((0, 0, 0.85)) - scene.camera.location
    scene.camera.rotation_euler = view.to_track_quat("-Z", "Y").to_euler()
    sun = _add("Sun", bpy.data.lights.new("Sun", "SUN"), location=(3, -3, 6))
    sun.rotation_euler, sun.data.energy = (0.7, 0.5, 0), 3
    scene.world = bpy.data.worlds.new("Sky")
    scene.world.color = (0.6, 0.7, 0.8)
    if scene.world.node_tree:
        scene.world.node_tree.nodes["Background"].inputs[0].default_value = (0.6, 0.7, 0.8, 1)
    scene.render.engine = "CYCLES"
    scene.render.resolution_x, scene.render.resolution_y = 480, 400
    scene.cycles.samples, scene.cycles.max_bounces, scene.cycles.use_denoising = 10, 2, False
    scene.view_settings.view_transform = "Standard"
