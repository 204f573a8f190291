"""`rotaxis demo`: open a hatch on a slanted roof, and set a small machine going."""

import math
import tempfile
from argparse import Namespace
from pathlib import Path
from typing import Any, cast

import bpy
from bpy.types import Object
import numpy as np

from ...core.inputs import Array
from ...core.rotation import rotation_matrix
from ...scene import current
from ...scene.assemblies.rigging import rig_assembly
from ...scene.geometry.axes import axis_from_faces, axis_from_vertices
from ...scene.objects.object_turns import rotate_objects
from ...scene.rigs.animating import Timing, animate
from ...scene.rigs.making import add_hinge
from ..output import format_matrix, silenced
from .machine import add_machine
from .model import HINGE_FACES, HINGE_VERTICES, add_camera_and_light, add_model

DEGREES = 70
_THERE_AND_BACK = Timing(1, 71, is_spin=False, and_back=True)
_REACHING = {"Turret": 35, "Arm": 45, "Forearm": -25, "Claw": -55}  # Degrees, about +Z or +Y.


def run(options: Namespace) -> int:
    options.output_dir.mkdir(parents=True, exist_ok=True)
    _open_hatch(options.output_dir)
    _start_machine(options.output_dir)
    return 0


def _open_hatch(folder: Path) -> None:
    angle = math.radians(DEGREES)
    with silenced():
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        hatch = add_model()
        add_camera_and_light((5.6, -3.4, 3.8), looking_at=(0, 0, 0.85))
        by_vertices = axis_from_vertices(hatch, *HINGE_VERTICES)
        by_faces = axis_from_faces(hatch, *HINGE_FACES)
        before = _render()
        rotate_objects([hatch], by_vertices, angle)
        _write_picture(np.hstack([before, _render()]), folder / "hatch.png")
        rotate_objects([hatch], by_vertices, -angle)
        hinge = add_hinge([hatch], by_vertices, "Hatch Hinge", limits=(0, math.radians(110)))
        animate({hinge.object: (0, angle)}, _THERE_AND_BACK)
        _save(folder / "hatch.blend")

    for source, axis in (("vertices", by_vertices), ("faces", by_faces)):
        print(f"Axis from two {source}: through {axis.point.round(4)}", end=" ")
        print(f"along {axis.direction.round(4)}")
    matrix = rotation_matrix(by_vertices, angle)
    gap = np.abs(matrix - rotation_matrix(by_faces, angle)).max()
    print(f"\nThe matrix of a {DEGREES} degree turn (the two axes agree on it to {gap:.0e}):")
    print(format_matrix(matrix.round(6)))
    print(f"\nWrote {folder / 'hatch.png'}: before and after")
    print(f"Wrote {folder / 'hatch.blend'}: press Play, and the hatch opens")


def _start_machine(folder: Path) -> None:
    with silenced():
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        parts = add_machine()
        add_camera_and_light((2.2, -3.7, 2.2), looking_at=(0.35, 0.1, 0.95))
        hinges, _ = rig_assembly(parts, parts[0])
        axes = [hinge.axis for hinge in hinges]
        before = _render()
        spans = {}
        for hinge, axis in zip(hinges, axes, strict=True):
            degrees = _REACHING[hinge.object.name.removesuffix(" Hinge")]
            spans[hinge.object] = 0.0, math.radians(degrees) * axis.direction.sum()
        animate(spans, _THERE_AND_BACK)
        _save(folder / "machine.blend")
        current.scene().frame_set(36)
        _write_picture(np.hstack([before, _render()]), folder / "machine.png")

    print(f"\nFind Hinges, on a machine of {len(parts)} bare meshes:")
    for hinge, axis in zip(hinges, axes, strict=True):
        mount = cast(Object, hinge.mount)
        print(f"{hinge.object.name} on {mount.name}: through {axis.point.round(4) + 0}", end=" ")
        print(f"along {axis.direction.round(4) + 0}")
    print(f"\nWrote {folder / 'machine.png'}: at rest, and posed by its hinges")
    print(f"Wrote {folder / 'machine.blend'}: press Play, and the machine reaches out")


def _save(path: Path) -> None:
    current.scene().frame_end = int(_THERE_AND_BACK.last)
    bpy.ops.wm.save_as_mainfile(filepath=str(path.absolute()), copy=True)


def _render() -> Array:
    with tempfile.TemporaryDirectory() as folder:
        bpy.ops.render.render()
        bpy.data.images["Render Result"].save_render(f"{folder}/render.png")
        image: Any = bpy.data.images.load(f"{folder}/render.png")
        pixels = np.array(image.pixels[:]).reshape(image.size[1], image.size[0], 4)
    bpy.data.images.remove(image)
    return pixels


def _write_picture(pixels: Array, path: Path) -> None:
    # The stubs take the pixels for one float.
    image: Any = bpy.data.images.new(path.stem, pixels.shape[1], pixels.shape[0])
    image.pixels.foreach_set(pixels.astype(np.float32).ravel())
    image.save(filepath=str(path.absolute()))
    bpy.data.images.remove(image)
