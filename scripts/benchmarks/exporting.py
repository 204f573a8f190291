"""Export Rig, beside Blender's own glTF export of the same scene."""

import contextlib
import io
import tempfile
from collections.abc import Iterator
from pathlib import Path

import bpy
from bpy.types import Object
import numpy as np

import rotaxis_addon as rx

from .common import Row, add_sheet, clear, race

JOINTS, FRAMES = 100, 250


def _machine(frames: int) -> Object:
    """Build ten arms of ten keyed hinges on one base, with 2,000 triangles on each hinge."""
    clear()
    random = np.random.default_rng(0)
    x, y = np.meshgrid(np.linspace(0, 1, 41), np.linspace(0, 1, 26))
    sheet = np.stack([x, y, np.sin(5 * x * y) / 5], axis=-1)
    base = mount = add_sheet(sheet[:2, :2])
    for number in range(JOINTS):
        place = (number % 10, number // 10, 0)
        part = add_sheet(sheet + place)
        axis = rx.Axis(place, random.normal(size=3))
        hinge = rx.add_hinge([part], axis, mount=mount if number % 10 else base)
        hinge.keyframe(1, 0)
        hinge.keyframe(frames, random.uniform(-2, 2))
        mount = part
    return base


def exporting(scale: int) -> Iterator[Row]:
    base = _machine(FRAMES * scale)
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
        path = str(Path(folder, "rig.glb"))
        ours, blenders, short = race(
            lambda: rx.export_rig(base, path),
            lambda: bpy.ops.export_scene.gltf(filepath=path),
            lambda: rx.export_rig(base, path, {"Start": (1, FRAMES)}),
            rounds=2,
        )
    work = f"Export Rig, {JOINTS} joints, 200,000 triangles, {FRAMES * scale:,} frames"
    yield Row(work, "Blender's own glTF export", ours, blenders, 2)
    if scale > 1:
        yield Row(work, f"itself, with {FRAMES} frames", ours, short, 1.2 * scale)


CASES = (exporting,)
