"""Linked four-bars, beside the same rigs with Blender's IK."""

from collections.abc import Callable, Iterator
from typing import cast

import bpy
from bpy.types import Armature, KinematicConstraint, Object, Scene
import numpy as np

import rotaxis_addon as rx
from rotaxis_addon.scene import current
from rotaxis_addon.scene.bones.skeleton import pose_bones
from rotaxis_addon.scene.rigs.making import link_hinges

from .common import Row, add_mesh, clear, race

FRAMES = 50
TURN = 6.0  # Radians.
# The crank's pivot and its end, the pin, and the rocker's pivot.
CORNERS = np.array([(0, 0, 0), (0.6, 0.8, 0), (3.5, 2.5, 0), (4, 0, 0)])
UP = (0, 0, 1)


def _bar(start: np.ndarray, end: np.ndarray) -> Object:
    return add_mesh(np.array([start, end, end + UP, start + UP]), np.array([[0, 1, 2, 3]]))


def _linked(corners: np.ndarray) -> None:
    base, end, pin, pivot = corners
    arm = _bar(base, end)
    crank = rx.add_hinge([arm], rx.Axis(base, UP))
    coupler = rx.add_hinge([_bar(end, pin)], rx.Axis(end, UP), mount=arm)
    rocker = rx.add_hinge([_bar(pivot, pin)], rx.Axis(pivot, UP))
    link_hinges(coupler, rocker, rx.Axis(pin, UP))
    crank.keyframe(1, 0)
    crank.keyframe(FRAMES, TURN)


def _with_ik(corners: np.ndarray) -> None:
    """A bone carries each bar, and the last two reach for an Empty at the rocker's pivot."""
    data = bpy.data.armatures.new("Rig")
    rig, target = bpy.data.objects.new("Rig", data), bpy.data.objects.new("Target", None)
    for obj in (rig, target):
        current.scene().collection.objects.link(obj)
    target.location = corners[3].tolist()
    current.view_layer().objects.active = rig
    bpy.ops.object.mode_set(mode="EDIT")
    parent = None
    for number in range(3):
        bone = cast(Armature, rig.data).edit_bones.new(str(number))
        bone.head, bone.tail = corners[number : number + 2].tolist()
        bone.parent = parent
        parent = bone
    bpy.ops.object.mode_set(mode="OBJECT")
    for number in range(3):
        bar = _bar(corners[number] - corners[number + 1], np.zeros(3))
        bar.parent, bar.parent_type, bar.parent_bone = rig, "BONE", str(number)
    crank, _, rocker = pose_bones(rig)
    reach = cast(KinematicConstraint, rocker.constraints.new("IK"))
    reach.target, reach.chain_count = target, 2
    crank.rotation_mode = "XYZ"
    for frame, angle in ((1, 0), (FRAMES, TURN)):
        crank.rotation_euler.z = angle
        crank.keyframe_insert("rotation_euler", index=2, frame=frame)


def _frame_time(build: Callable[[np.ndarray], None], count: int) -> float:
    """Build one rig, copy it as Shift+D does, and time a frame."""
    clear()
    build(CORNERS)
    bpy.ops.object.select_all(action="SELECT")
    for _ in range(count - 1):
        bpy.ops.object.duplicate(linked=True)
    scene = current.scene()
    return race(lambda: _play(scene))[0] / FRAMES


def _play(scene: Scene) -> None:
    for frame in range(1, FRAMES + 1):
        scene.frame_set(frame)


def mechanisms(scale: int) -> Iterator[Row]:
    count = 100 * scale
    times = [(_frame_time(_linked, count), _frame_time(_with_ik, count)) for _ in range(2)]
    ours, theirs = np.min(times, axis=0).tolist()
    yield Row(f"A frame of {count:,} four-bars", "the same rigs with IK", ours, theirs, 1.3)


CASES = (mechanisms,)
