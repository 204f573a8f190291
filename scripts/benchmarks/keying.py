"""`key_turn`, beside a loop of `keyframe_insert`."""

import time
from collections.abc import Callable, Iterator

import bpy
from bpy.types import Object
import numpy as np

import rotaxis_addon as rx
from rotaxis_addon.scene import current
from rotaxis_addon.scene.evaluation import to_blender
from rotaxis_addon.scene.placing.keyed_turn import key_turn

from .common import AXIS, Row, clear

FRAMES = 250
TURN = 8.0  # Radians.


def _by_rotaxis(objects: list[Object]) -> None:
    key_turn(objects, AXIS, TURN, 1, FRAMES)


def _by_loop(objects: list[Object]) -> None:
    starts = [obj.matrix_world.copy() for obj in objects]
    for frame, matrix in enumerate(rx.rotation_matrix(AXIS, np.linspace(0, TURN, FRAMES)), 1):
        turn = to_blender(matrix)
        for obj, start in zip(objects, starts, strict=True):
            obj.matrix_world = turn @ start
            obj.keyframe_insert("location", frame=frame)
            obj.keyframe_insert("rotation_euler", frame=frame)
    current.view_layer().update()


def _time(work: Callable[[list[Object]], None], count: int) -> float:
    """Time the work on new objects, as old keys would change what there is to do."""
    clear()
    objects = []
    for numbers in np.random.default_rng(0).uniform(-3, 3, (count, 6)).tolist():
        obj = bpy.data.objects.new("Part", None)
        obj.location, obj.rotation_euler = numbers[:3], numbers[3:]
        current.scene().collection.objects.link(obj)
        objects.append(obj)
    current.view_layer().update()
    start = time.perf_counter()
    work(objects)
    return time.perf_counter() - start


def keying(scale: int) -> Iterator[Row]:
    count = 100 * scale
    rounds = [(_time(_by_rotaxis, count), _time(_by_loop, count)) for _ in range(3)]
    ours, theirs = np.min(rounds, axis=0).tolist()
    work = f"Key the Turn, {count:,} objects over {FRAMES} frames"
    yield Row(work, "a loop of `keyframe_insert`", ours, theirs, 0.5)


CASES = (keying,)
