"""`rotaxis demo`: open a hatch on a slanted roof."""

import math
import tempfile
from argparse import Namespace
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ...core.inputs import Array
from ...core.rotation import rotation_matrix
from ...scene import current
from ...scene.geometry.axes import axis_from_faces, axis_from_vertices
from ...scene.hinges.hinge import add_hinge, animate
from ...scene.objects.object_turns import rotate_objects
from ..output import format_matrix, silenced
from .model import HINGE_FACES, HINGE_VERTICES, add_camera_and_light, add_model

DEGREES = 70


def run(options: Namespace) -> int:
    folder = options.output_dir.absolute()
    folder.mkdir(parents=True, exist_ok=True)
    angle = math.radians(DEGREES)
    with silenced():
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        hatch = add_model()
        add_camera_and_light()
        by_vertices = axis_from_vertices(hatch, *HINGE_VERTICES)
        by_faces = axis_from_faces(hatch, *HINGE_FACES)
        before = _render()
        rotate_objects([hatch], by_vertices, angle)
        _write_picture(np.hstack([before, _render()]), folder / "hatch.png")
        rotate_objects([hatch], by_vertices, -angle)
        hinge = add_hinge([hatch], by_vertices, "Hatch Hinge", limits=(0, math.radians(110)))
        animate(hinge, [1, 36, 72], [0, angle, 0], "BEZIER")
        current.scene().frame_end = 72
        bpy.ops.wm.save_as_mainfile(filepath=str(folder / "hatch.blend"), copy=True)

    for source, axis in (("vertices", by_vertices), ("faces", by_faces)):
        print(f"Axis from two {source}: through {axis.point.round(4)}", end=" ")
        print(f"along {axis.direction.round(4)}")
    matrix = rotation_matrix(by_vertices, angle)
    gap = np.abs(matrix - rotation_matrix(by_faces, angle)).max()
    print(f"\nThe matrix of a {DEGREES} degree turn (the two axes agree on it to {gap:.0e}):")
    print(format_matrix(matrix.round(6)))
    print(f"\nWrote {options.output_dir / 'hatch.png'}: before and after")
    print(f"Wrote {options.output_dir / 'hatch.blend'}: press Play, and the hatch opens")
    return 0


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
    image.save(filepath=str(path))
    bpy.data.images.remove(image)
