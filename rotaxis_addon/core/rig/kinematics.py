"""The model of a rig: joints, the relations between them, and where they put the parts.

Joints are known by their numbers in the model. A pose is one value for each joint, and every
function takes many poses at once, as an array whose last index is the joint.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple, Protocol

import numpy as np

from ..geometry import Axis
from ..inputs import Array
from ..rotation import rotation_matrix

Kind = Literal["HINGE", "SLIDER"]
Range = tuple[float, float]
BASE = -1  # The parent of a joint that rides on no other.
OWN_Z = Axis((0, 0, 0), (0, 0, 1))


class Joint(NamedTuple):
    """A joint as it stood when the rig was read."""

    name: str
    kind: Kind
    parent: int
    # 4×4, in world space. A hinge turns about its Z, and a slider runs along that. A mirror or a
    # scale above the joint is in it too, so nothing else need know of those.
    frame: Array
    value: float  # The angle or the distance.
    limits: Range | None = None

    @property
    def axis(self) -> Axis:
        return axis_in(self.kind, self.frame)


class Relation(Protocol):
    """A rule that gives the values of some joints, its followers, from those of its leaders."""

    @property
    def followers(self) -> tuple[int, ...]: ...

    @property
    def leaders(self) -> tuple[int, ...]: ...

    def solve(self, poses: Array) -> list[Array]:
        """Work out the values of each follower in these poses."""


@dataclass(frozen=True)
class Model:
    """A parent comes before its children, and a relation after those that move its leaders."""

    joints: tuple[Joint, ...]
    relations: tuple[Relation, ...] = ()

    @property
    def pose(self) -> Array:
        """The pose in which it was read, as a new array."""
        return np.array([joint.value for joint in self.joints])

    @property
    def free(self) -> list[int]:
        """The joints that follow nothing."""
        return [number for number in range(len(self.joints)) if number not in self.relation_of]

    @cached_property
    def relation_of(self) -> dict[int, Relation]:
        return {number: relation for relation in self.relations for number in relation.followers}

    def line_to(self, number: int) -> list[int]:
        """List the joints from the base out to this one."""
        line = []
        while number != BASE:
            line.append(number)
            number = self.joints[number].parent
        return line[::-1]

    def free_behind(self, numbers: Iterable[int]) -> list[int]:
        """List the free joints that set the values of these. A free joint stands for itself."""
        found = list(dict.fromkeys(numbers))
        for number in found:  # The loop goes on into what it adds.
            if number in self.relation_of:
                found += [each for each in self.relation_of[number].leaders if each not in found]
        return [number for number in found if number not in self.relation_of]

    def followed(self, poses: Array) -> Array:
        """Copy the poses, and give each follower the value that its leaders ask for."""
        poses = np.array(poses, dtype=float)
        for relation in self.relations:
            for follower, values in zip(relation.followers, relation.solve(poses), strict=True):
                poses[..., follower] = values
        return poses

    def motions(self, poses: Array) -> Array:
        """Give the …×n×4×4 matrices that take each joint's parts from the read pose to these."""
        motions = np.empty((*poses.shape, 4, 4))
        for number, joint in enumerate(self.joints):
            own = own_motion(joint.kind, poses[..., number] - joint.value)
            motion = joint.frame @ own @ self._inverse_frames[number]
            if joint.parent != BASE:
                motion = motions[..., joint.parent, :, :] @ motion
            motions[..., number, :, :] = motion
        return motions

    def at(self, pose: Array) -> Model:
        """Give the same rig as it would be read in another pose."""
        joints = [
            joint._replace(frame=motion @ joint.frame, value=value)
            for joint, motion, value in zip(
                self.joints, self.motions(pose), pose.tolist(), strict=True
            )
        ]
        return replace(self, joints=tuple(joints))

    def with_relation(self, relation: Relation) -> Model:
        return replace(self, relations=(*self.relations, relation))

    @cached_property
    def _inverse_frames(self) -> Array:
        frames = np.array([joint.frame for joint in self.joints])
        inverses = np.tile(np.eye(4), (len(frames), 1, 1))
        inverses[:, :3, :3] = np.linalg.pinv(frames[:, :3, :3])  # A scale may be zero.
        inverses[:, :3, 3:] = -inverses[:, :3, :3] @ frames[:, :3, 3:]
        return inverses


def own_motion(kind: Kind, amounts: Array | float) -> Array:
    """Give the …×4×4 matrices that move a joint by these amounts, within its own frame."""
    if kind == "HINGE":
        return rotation_matrix(OWN_Z, amounts)
    matrices = np.tile(np.eye(4), (*np.shape(amounts), 1, 1))
    matrices[..., 2, 3] = amounts
    return matrices


def axis_in(kind: Kind, frame: Array) -> Axis:
    """Give the line about which a rising value turns the parts, or along which it moves them."""
    is_reversed = kind == "HINGE" and np.linalg.det(frame) < 0  # A mirror reverses a turn.
    return Axis(frame[:3, 3], -frame[:3, 2] if is_reversed else frame[:3, 2])


def clamped(limits: Range | None, value: float) -> float:
    return value if limits is None else min(max(value, limits[0]), limits[1])
