"""One robot arm three times over: as a rig, as ikpy's chain, and as bones with Blender's IK."""

import json
from pathlib import Path
from typing import NamedTuple, cast

import bpy
from bpy.types import Armature, KinematicConstraint, Object, Pose
import numpy as np
from ikpy.chain import Chain
from ikpy.link import OriginLink, URDFLink
from scipy.spatial.transform import Rotation

import rotaxis_addon as rx
from rotaxis_addon.core.inputs import Array
from rotaxis_addon.scene import current
from rotaxis_addon.scene.evaluation import from_blender, update


class Arm(NamedTuple):
    """A line of hinges at rest, in world space."""

    points: Array  # On each axis, and then the tip.
    directions: Array
    limits: Array

    @property
    def reach(self) -> float:
        return float(np.linalg.norm(np.diff(self.points, axis=0), axis=1).sum())

    def tips(self, poses: Array) -> Array:
        """Give the tip's 4×4 matrix in each pose, by SciPy."""
        tips = np.tile(np.eye(4), (len(poses), 1, 1))
        tips[:, :3, 3] = self.points[-1]
        for number in reversed(range(len(self.directions))):
            turns = Rotation.from_rotvec(np.outer(poses[:, number], self.directions[number]))
            tips[:, :3, 3] -= self.points[number]
            tips[:, :3] = turns.as_matrix() @ tips[:, :3]
            tips[:, :3, 3] += self.points[number]
        return tips


def _model(axes: str, steps: list[tuple[float, float, float]], degrees: list[int]) -> Arm:
    directions = np.eye(3)[["xyz".index(axis) for axis in axes]]
    return Arm(
        np.cumsum([(0, 0, 0), *steps], 0), directions, np.radians(np.outer(degrees, (-1, 1)))
    )


_UP = [(0.0, 0.0, height) for height in (0.3, 0.2, 0.2, 0.2, 0.2, 0.1, 0.1)]
_OFFSET = [(0, 0.1, 0.1), (0.4, 0, 0), (0.4, -0.1, 0), (0, 0.1, 0), (0, 0, -0.1), (0, 0.1, 0)]
MODELS = (
    _model("zyzyzyz", _UP, [170, 120, 170, 120, 170, 120, 175]),
    _model("zyyyzy", _OFFSET, [360, 360, 180, 360, 360, 360]),
    _model("zyyzyz", _UP[:6], [170, 100, 140, 180, 120, 180]),
    _model("zyyyz", _UP[:5], [115, 100, 90, 105, 180]),
)


def read_arm(path: Path) -> Arm:
    """Read the longest line of hinges from a JSON file's `joints`, which list parents first.

    Each has a `kind`, `parent`, `child`, `point`, `direction` and `limits`.
    """
    lines: dict[str, list[dict]] = {}
    for joint in json.loads(path.read_text("utf-8"))["joints"]:
        if joint["kind"] == "hinge":
            lines[joint["child"]] = [*lines.get(joint["parent"], []), joint]
    line = max(lines.values(), key=len)
    points, directions, limits = (
        np.array([joint[name] for joint in line]) for name in ("point", "direction", "limits")
    )
    tip = points[-1] + 0.1 * (points[-1] - points[0])
    return Arm(np.vstack([points, tip]), directions, limits)


def add_empty(name: str, location: Array) -> Object:
    obj = bpy.data.objects.new(name, None)
    obj.location = location.tolist()
    current.scene().collection.objects.link(obj)
    return obj


def add_rig(arm: Arm) -> tuple[list[rx.Hinge], Object]:
    """Returns the hinges, and the tip."""
    hinges = []
    part: Object | None = None
    for number, (direction, limits) in enumerate(zip(arm.directions, arm.limits, strict=True)):
        mount, part = part, add_empty("Link", arm.points[number + 1])
        hinge = rx.add_hinge([part], rx.Axis(arm.points[number], direction), "Hinge", mount, limits)
        hinge.object.empty_display_size = arm.reach / 10
        hinges.append(hinge)
    return hinges, cast(Object, part)


def chain_of(arm: Arm) -> Chain:
    steps = np.diff(arm.points, axis=0, prepend=np.zeros((1, 3)))
    links = [
        URDFLink("Hinge", step, np.zeros(3), direction, bounds=tuple(limits))
        for step, direction, limits in zip(steps, arm.directions, arm.limits, strict=False)
    ]
    tip = URDFLink("Tip", steps[-1], np.zeros(3), joint_type="fixed")
    return Chain([OriginLink(), *links, tip], [False, *[True] * len(links), False])


class Bones:
    """A bone along each axis, which may only twist, and a stiff one that ends at the tip."""

    def __init__(self, arm: Arm, target: Object) -> None:
        data = bpy.data.armatures.new("Arm")
        obj = bpy.data.objects.new("Arm", data)
        current.scene().collection.objects.link(obj)
        current.view_layer().objects.active = obj
        bpy.ops.object.mode_set(mode="EDIT")
        parent, stub = None, arm.reach / 20
        heads = [*arm.points[:-1], arm.points[-1] - (0, stub, 0)]
        for head, direction in zip(heads, [*arm.directions, np.eye(3)[1]], strict=True):
            bone = cast(Armature, obj.data).edit_bones.new("Bone")
            bone.head, bone.tail, bone.parent = head, head + stub * direction, parent
            parent = bone
        bpy.ops.object.mode_set(mode="OBJECT")
        *self._hinges, self._tip = cast(Pose, obj.pose).bones
        for hinge, (low, high) in zip(self._hinges, arm.limits, strict=True):
            hinge.lock_ik_x = hinge.lock_ik_z = True
            hinge.use_ik_limit_y, hinge.ik_min_y, hinge.ik_max_y = high - low < 6.28, low, high
        self._tip.lock_ik_x = self._tip.lock_ik_y = self._tip.lock_ik_z = True
        self.solver = cast(KinematicConstraint, self._tip.constraints.new("IK"))
        self.solver.target, self.solver.use_stretch = target, False

    def pose(self) -> Array:
        """Let Blender solve, and read the angles."""
        update()
        turns = [from_blender(b.matrix @ b.bone.matrix_local.inverted()) for b in self._hinges]
        own = np.linalg.solve([np.eye(4), *turns[:-1]], turns)[:, :3, :3]
        axes = [from_blender(bone.bone.matrix_local)[:3, 1] for bone in self._hinges]
        return (Rotation.from_matrix(own).as_rotvec() * axes).sum(axis=1)
