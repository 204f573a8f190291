"""The largest error against mpmath at 50 digits, relative to the distance moved or the size."""

import math
from collections.abc import Iterator
from typing import Any

import bpy
import mpmath
import numpy as np
import trimesh
from mathutils import Matrix
from scipy.spatial.transform import Rotation

import rotaxis_addon as rx
from rotaxis_addon.scene.evaluation import update

from .common import AXIS, Row, clear

mpmath.mp.dps = 50


def exact(axis: rx.Axis, angle: float) -> Any:
    """As the exponential of the turn's generator, which shares no formula with Rotaxis."""
    x, y, z = mpmath.matrix(axis.direction.tolist()) / mpmath.norm(axis.direction.tolist())
    generator = mpmath.zeros(4)
    generator[:3, :3] = mpmath.matrix([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    generator[:, 3] = -generator * mpmath.matrix([*axis.point.tolist(), 0])
    return mpmath.expm(generator * angle)


def accuracy(scale: int) -> Iterator[Row]:
    for angle in (1.0, 1e-9):
        yield from _matrix(rx.Axis(AXIS.point * scale, AXIS.direction), angle, scale)
    yield from _many_turns(360 * scale)


def _matrix(axis: rx.Axis, angle: float, scale: int) -> Iterator[Row]:
    def error(offset: Any) -> float:
        return float(mpmath.norm(mpmath.matrix(offset.tolist()) - truth) / mpmath.norm(truth))

    truth, point = exact(axis, angle)[:3, 3], np.array(axis.point)
    ours = error(rx.rotation_matrix(axis, angle)[:3, 3])
    peers = {
        "SciPy": point - Rotation.from_rotvec(axis.direction * angle).apply(point),
        "trimesh": trimesh.transformations.rotation_matrix(angle, axis.direction, point)[:3, 3],
    }
    for peer, offset in peers.items():
        work = f"Error of a matrix: {angle:g} rad, {5 * scale} units out"
        yield Row(work, peer, ours, error(offset), unit="error")


def _many_turns(count: int) -> Iterator[Row]:
    """About a vertical axis, the only kind that a headless Rotate takes in every version."""
    axis, step = rx.Axis((2, 1, 5), (0, 0, 1)), math.radians(1)

    def error(turn: Any) -> float:
        clear()
        bpy.ops.object.empty_add(location=(1, -2, 3), rotation=(0.3, -0.8, 1.9))
        obj: Any = bpy.context.object
        truth = exact(axis, count * step) * mpmath.matrix([row[:] for row in obj.matrix_world])
        for _ in range(count):
            turn(obj)
            update()
        difference = np.array(truth.tolist(), dtype=float) - np.array(obj.matrix_world)
        return float(np.abs(difference).max() / obj.location.length)

    def assign(obj: Any) -> None:
        obj.matrix_world = Matrix(rx.rotation_matrix(axis, step).tolist()) @ obj.matrix_world

    ours = error(lambda obj: rx.rotate_objects([obj], axis, step))
    work = f"Error of an object after {count:,} turns of 1°"
    # Whole circles, so it does not matter that some versions turn the other way.
    builtin = error(lambda _: bpy.ops.transform.rotate(value=step, center_override=(2, 1, 5)))
    yield Row(work, "Blender's Rotate", ours, builtin, unit="error")
    yield Row(work, "`matrix_world` loop", ours, error(assign), unit="error")


CASES = (accuracy,)
