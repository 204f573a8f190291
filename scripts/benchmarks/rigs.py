"""Posing, keying and building rigs, beside plain Blender and beside a tenth as many joints."""

import itertools
import tracemalloc
from collections.abc import Callable, Iterator

import bpy
from bpy.types import Object
import numpy as np

import rotaxis_addon as rx
from rotaxis_addon.scene import current
from rotaxis_addon.scene.joints.building import Plan, build_all
from rotaxis_addon.scene.rigs.rig import Rig

from .common import Row, Work, add_mesh, clear, race

_SQUARE = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)])
_LIMB = 10  # Joints in a row, in a rig of many.


def _plans(count: int) -> list[Plan]:
    """Limbs on one base, as Find Joints would plan them."""
    base = add_mesh(_SQUARE, np.array([[0, 1, 2, 3]]))
    plans: list[Plan] = []
    for number in range(count):
        corner = np.array([number % _LIMB, number // _LIMB, 0])
        part = add_mesh(_SQUARE + corner, np.array([[0, 1, 2, 3]]))
        mount = plans[-1].objects[0] if number % _LIMB else base
        plans.append(Plan("HINGE", [part], rx.Axis(corner, (0, 1, 1)), f"Joint {number}", mount))
    return plans


def _add_chain(count: int) -> list[Object]:
    chain: list[Object] = []
    for _ in range(count):
        chain.append(bpy.data.objects.new("Plain", None))
        current.scene().collection.objects.link(chain[-1])
    for parent, child in itertools.pairwise(chain):
        child.parent = parent
    return chain


def six_joints(scale: int) -> Iterator[Row]:
    clear()
    rig, plain = Rig(build_all(_plans(6))[0]), _add_chain(6)
    others = 10_000 * scale
    for number in range(others):
        current.scene().collection.objects.link(
            bpy.data.objects.new(str(number), bpy.data.meshes[0])
        )
    joints, steps = rig.free, itertools.count(1)

    def pose_plainly() -> None:
        for obj in plain:
            obj.rotation_euler.z = next(steps)
        current.view_layer().update()

    def key_plainly(objects: list[Object]) -> None:
        for obj in objects:
            obj.rotation_euler.z = next(steps)
            obj.keyframe_insert("rotation_euler", index=2, frame=next(steps))
        current.view_layer().update()

    def key_rig() -> None:
        joints[0].object.rotation_euler.z = next(steps)
        rig.keyframe(next(steps))

    among, peer = f"among {others:,} objects", "plain Blender, with one update"
    ours, theirs = race(lambda: rig.pose(dict.fromkeys(joints, next(steps))), pose_plainly)
    yield Row(f"`Rig.pose` of six joints {among}", peer, ours, theirs, 2)
    ours, theirs = race(key_rig, lambda: key_plainly(plain))
    yield Row(f"`Rig.keyframe` of six joints {among}", peer, ours, theirs, 3)
    ours, theirs = race(lambda: joints[0].keyframe(next(steps), 1), lambda: key_plainly(plain[:1]))
    yield Row(f"One `keyframe` {among}", peer, ours, theirs, 3)


def _building(count: int) -> Work:
    plans = _plans(count)
    return lambda: build_all(plans)


def _keying(count: int) -> Work:
    build_all(_plans(count))
    return bpy.ops.rotaxis.key_rig  # type: ignore[attr-defined]


def _animating(count: int) -> Work:
    for joint in build_all(_plans(count)):
        joint.select_set(True)
    return bpy.ops.rotaxis.animate_hinge  # type: ignore[attr-defined]


def _cost(prepare: Callable[[int], Work], count: int) -> tuple[float, float]:
    """Give the best time of a first run, and the peak of Python's memory in one more."""
    times = []
    for _ in range(3):
        clear()
        times += race(prepare(count), rounds=1)
    clear()
    work = prepare(count)
    tracemalloc.start()
    work()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return min(times), peak


def many_joints(scale: int) -> Iterator[Row]:
    if scale > 1:
        return
    rx.register()
    for name, prepare in (("Building", _building), ("Key All", _keying), ("Animate", _animating)):
        (time, memory), (few_time, few_memory) = _cost(prepare, 1000), _cost(prepare, 100)
        yield Row(f"{name}, 1,000 joints", "a tenth as many", time, few_time, 15)
        yield Row(
            f"{name}, 1,000 joints: memory", "a tenth as many", memory, few_memory, 15, "bytes"
        )
    rx.unregister()


CASES = (six_joints, many_joints)
