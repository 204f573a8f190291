"""`free_swing`, beside the BVH trees that stepping would build."""

from collections.abc import Iterator

import bpy
from bpy.types import Object
import numpy as np
from mathutils.bvhtree import BVHTree

import rotaxis_addon as rx

from .common import Row, add_sheet, clear, race

HINGE = rx.Axis((0, 0, 0), (0, 0, 1))


def _lump(faces: int, x: float, y: float) -> Object:
    """A bumpy ball."""
    side = round(faces**0.5) + 1
    up, around = np.meshgrid(np.linspace(0, np.pi, side), np.linspace(0, 2 * np.pi, side))
    radii = 1 + 0.1 * np.sin(5 * up) * np.cos(7 * around)
    ball = np.dstack([np.sin(up) * np.cos(around), np.sin(up) * np.sin(around), np.cos(up)])
    return add_sheet(ball * radii[..., None] + (x, y, 0))


def _plate(faces: int, bearing: float) -> Object:
    """Beside the axis, so that two of them meet all over at once, as a lid does."""
    side = round(faces**0.5) + 1
    out, up = np.meshgrid(np.linspace(0.2, 2, side), np.linspace(0, 2, side))
    plate = add_sheet(np.dstack([out, np.full_like(out, 0.1), up]))
    plate.rotation_euler.z = bearing
    return plate


def contact(scale: int) -> Iterator[Row]:
    def times(part: Object, peer: Object | None = None) -> list[float]:
        depsgraph = bpy.context.evaluated_depsgraph_get()
        return race(
            lambda: rx.free_swing([part], HINGE),
            lambda: BVHTree.FromObject(peer or part, depsgraph),
            rounds=2,
        )

    def lumps(faces: int) -> list[float]:
        clear()
        _lump(faces, -1, 3)
        return times(_lump(faces, 3, 0))

    faces = 100_000 * scale
    work = f"Free swing, {faces:,} faces"
    ours, tree = lumps(faces)
    yield Row(f"{work} each", "one BVH tree", ours, tree, 50)
    if scale > 1:
        yield Row(f"{work} each", "a tenth as many", ours, lumps(faces // 10)[0], 15)
    clear()
    _plate(faces, 1)
    ours, tree = times(_plate(faces, 0))
    yield Row(f"{work} flat on flat", "one BVH tree", ours, tree, 50)
    clear()
    ours, tree = times(_lump(100, 3, 0), _lump(faces, 0, 30))
    yield Row(f"{work} out of reach", "one BVH tree", ours, tree, 0.1)


CASES = (contact,)
