"""What the cases share."""

import gc
import time
from collections.abc import Callable
from typing import NamedTuple

import bpy
from bpy.types import Object
import numpy as np

import rotaxis_addon as rx
from rotaxis_addon.core.inputs import Array
from rotaxis_addon.scene import current

AXIS = rx.Axis.from_points((2, 1, 5), (4, 7, 2))
ANGLE = 0.3
MATRIX = rx.rotation_matrix(AXIS, ANGLE)
Work = Callable[[], object]


class Row(NamedTuple):
    work: str
    peer: str
    ours: float
    theirs: float
    target: float | None = None
    unit: str = "s"


def race(*entrants: Work, rounds: int = 5) -> list[float]:
    """The best time of each. They take turns, so that a busy moment harms all alike."""
    times = np.empty((rounds, len(entrants)))
    for round_, entrant in np.ndindex(times.shape):
        gc.collect()
        start = time.perf_counter()
        entrants[entrant]()
        times[round_, entrant] = time.perf_counter() - start
    return times.min(axis=0).tolist()


def add_mesh(points: Array, quads: Array) -> Object:
    mesh = bpy.data.meshes.new("Part")
    mesh.vertices.add(len(points))
    mesh.vertices.foreach_set("co", points.astype(np.float32).ravel())
    mesh.loops.add(quads.size)
    mesh.loops.foreach_set("vertex_index", quads.astype(np.int32).ravel())
    mesh.polygons.add(len(quads))
    mesh.polygons.foreach_set("loop_start", np.arange(0, quads.size, 4, dtype=np.int32))
    mesh.update(calc_edges=True)
    obj = bpy.data.objects.new("Part", mesh)
    current.scene().collection.objects.link(obj)
    return obj


def add_sheet(points: Array) -> Object:
    """Of quads, through rows×columns×3 points."""
    at = np.arange(points[..., 0].size).reshape(points.shape[:2])
    quads = np.stack([at[:-1, :-1], at[1:, :-1], at[1:, 1:], at[:-1, 1:]], axis=-1)
    return add_mesh(points.reshape(-1, 3), quads.reshape(-1, 4))


def clear() -> None:
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
