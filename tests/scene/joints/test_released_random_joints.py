"""Random work on an arm with the operators, judged against a small model of its joints."""

import math
from dataclasses import dataclass, field

import bpy
import numpy as np
import pytest

import rotaxis_addon as rx
from helpers import add_mesh, at, reference, seeds, select, world

ops = bpy.ops.rotaxis
FRAMES = (1, 11, 21)


@dataclass
class Joint:
    """Its part is at carrier · rotation(axis, angle) · rest, where the carrier is its mount's turn.

    `axis` and `rest` are as they would be if the mount had not moved since the start.
    """

    axis: rx.Axis
    rest: np.ndarray
    mount: str | None = None
    limits: tuple = (-math.inf, math.inf)
    angle: float = 0
    keys: dict = field(default_factory=dict)
    leader: str | None = None  # Then its angle is ratio · the leader's + offset.
    ratio: float = 1
    offset: float = 0

    def clamp(self, angle):
        return min(max(angle, self.limits[0]), self.limits[1])

    def carry(self, matrix):
        """Move the joint and its part by a matrix, which may be a mirror."""
        moved = self.axis.transformed(matrix)
        self.axis = moved if np.linalg.det(matrix) > 0 else moved.reversed()
        self.rest = matrix @ self.rest


class Session:
    """Each edit is done in Blender, and to the model, which is keyed by the parts' names."""

    def __init__(self, random, path):
        self.random, self.path, self.joints, self.frame = random, path, {}, 1

    def part(self, name):
        return bpy.data.objects[name]

    def hinge(self, name):
        return rx.Hinge(self.part(name).parent)

    def any_axis(self):
        return rx.Axis(*self.random.normal(size=(2, 3)))

    def line(self, name):
        return [] if name is None else [name, *self.line(self.joints[name].mount)]

    def upstream(self, name):
        """It, and all that it rides on or follows."""
        if name is None:
            return set()
        joint = self.joints[name]
        return {name} | self.upstream(joint.mount) | self.upstream(joint.leader)

    def free(self, name):
        leader = self.joints[name].leader
        return name if leader is None else self.free(leader)

    def angle_of(self, name):
        joint = self.joints[name]
        if joint.leader is not None:
            joint.angle = joint.ratio * self.angle_of(joint.leader) + joint.offset
        return joint.angle

    def follow(self, name):
        joint, leader = self.joints[name], str(self.random.choice(list(self.joints)))
        ratio = self.random.choice((-2, -1, 0.5))
        if joint.keys or name in self.upstream(leader):
            with pytest.raises(rx.RotaxisError, match=r"cycle|has keys"):
                self.hinge(name).follow(self.hinge(leader), ratio)
            return
        self.hinge(name).limits, joint.limits = None, (-math.inf, math.inf)
        select(self.part(name), self.part(leader))
        ops.follow_hinge(ratio=ratio)
        joint.leader, joint.ratio = leader, ratio
        joint.offset = joint.angle - ratio * self.joints[leader].angle

    def unlink(self, name):
        self.hinge(name).unlink()
        self.joints[name].leader = None

    def is_tied(self, name):
        """Select Hinge would take in more than it carries."""
        return any(name in (other, joint.leader) for other, joint in self.followers().items())

    def followers(self):
        return {name: joint for name, joint in self.joints.items() if joint.leader}

    def turn_of(self, name):
        if name is None:
            return np.eye(4)
        joint = self.joints[name]
        return self.turn_of(joint.mount) @ reference(joint.axis, self.angle_of(name))

    def add(self, _=None):
        part = add_mesh(name=f"Part {len(self.joints)}", location=self.random.normal(size=3))
        self.joints[part.name] = joint = Joint(self.any_axis(), world(part))
        rx.add_hinge([part], joint.axis)

    def rotate(self, name):
        name = self.free(name)
        joint, way, angle = self.joints[name], self.random.choice((1, -1)), self.random.normal()
        line = joint.axis.transformed(self.turn_of(joint.mount))
        select(self.part(name) if self.random.random() < 0.5 else self.hinge(name).object)
        ops.rotate(point=line.point, direction=way * line.direction, angle=way * angle)
        was_beyond = (min(joint.angle, joint.limits[0]), max(joint.angle, joint.limits[1]))
        joint.angle = float(np.clip(joint.angle + angle, *was_beyond))

    def ring(self, name):
        name = self.free(name)
        joint = self.joints[name]
        joint.angle = joint.clamp(self.random.normal())
        select(self.part(name))
        ops.turn_hinge(angle=joint.angle)

    def limit(self, name):
        name = self.free(name)
        joint = self.joints[name]
        self.hinge(name).limits = joint.limits = (-self.random.random(), self.random.random())
        joint.angle = joint.clamp(joint.angle)

    def note_key(self, joint):
        joint.keys[self.frame] = joint.angle = joint.clamp(joint.angle)

    def key(self, name):
        select(self.part(name))
        ops.key_hinge()
        self.note_key(self.joints[self.free(name)])

    def key_rig(self, name):
        select(self.part(name))
        ops.key_rig()
        for other in self.joints:
            if self.line(other)[-1] == self.line(name)[-1]:
                self.note_key(self.joints[self.free(other)])

    def go_to(self, frame):
        """Keys are made at FRAMES alone, so between two of them is exactly half way."""
        at(frame)
        self.frame = frame
        for joint in self.joints.values():
            if joint.keys:
                joint.angle = np.interp(frame, *np.transpose(sorted(joint.keys.items())))

    def scrub(self, _):
        self.go_to(int(self.random.choice([each for each in FRAMES if each != self.frame])))

    def mount(self, name):
        choices = [None, *(other for other in self.joints if name not in self.upstream(other))]
        mount, joint = choices[self.random.integers(len(choices))], self.joints[name]
        select(self.part(name))
        ops.mount_hinge(mount=mount or "")
        change = np.linalg.solve(self.turn_of(mount), self.turn_of(joint.mount))
        for other in self.carried_by(name):
            self.joints[other].carry(change)
        joint.mount = mount

    def axis(self, name):
        joint = self.joints[name]
        self.hinge(name).axis = axis = self.any_axis()
        joint.axis = axis.transformed(np.linalg.inv(self.turn_of(joint.mount)))

    def mirror(self, name):
        if self.is_tied(name):
            return
        joint, normal = self.joints[name], self.any_axis().direction
        select(self.part(name))
        ops.select_hinge()
        ops.transform_by_plane(kind="MIRROR", plane_point=(0, 0, 0), plane_normal=normal)
        mirror = np.eye(4)
        mirror[:3, :3] -= 2 * np.outer(normal, normal)
        carrier = self.turn_of(joint.mount)
        for other in self.carried_by(name):
            self.joints[other].carry(np.linalg.solve(carrier, mirror @ carrier))

    def duplicate(self, name):
        """As Shift+D does for any object, this plays the keys afresh."""
        if len(self.joints) > 6 or len(self.carried_by(name)) > 1 or self.is_tied(name):
            return
        select(self.part(name))
        ops.select_hinge()
        bpy.ops.object.duplicate(linked=self.random.random() < 0.5)
        (copy,) = (obj for obj in bpy.context.selected_objects if obj.type == "MESH")
        joint = self.joints[name]
        self.joints[copy.name] = Joint(**{**vars(joint), "keys": dict(joint.keys)})
        self.scrub(name)

    def undo(self, name):
        self.scrub(name)
        bpy.ops.ed.undo_push()
        self.hinge(name).axis = self.any_axis()
        self.hinge(self.free(name)).keyframe(self.frame, 3)
        bpy.ops.ed.undo_push()
        bpy.ops.ed.undo()

    def reopen(self, name):
        bpy.ops.wm.save_as_mainfile(filepath=str(self.path))
        bpy.ops.wm.open_mainfile(filepath=str(self.path))
        self.scrub(name)

    def carried_by(self, name):
        return [other for other in self.joints if name in self.line(other)]

    def check(self, edit):
        for name, joint in self.joints.items():
            assert abs(self.hinge(name).angle - self.angle_of(name)) < 1e-5, (edit, name)
            error = world(self.part(name)) - self.turn_of(name) @ joint.rest
            assert np.abs(error).max() < 2e-4, (edit, name)


EDITS = (
    "add rotate rotate rotate ring limit key key key_rig scrub scrub mount mount axis mirror "
    "duplicate undo reopen follow follow follow unlink"
)


@pytest.mark.usefixtures("addon", "whole_undo")
@pytest.mark.parametrize("seed", seeds(8))
def test_random_work_on_joints_does_what_the_model_does(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(bpy.context.preferences.edit, "keyframe_new_interpolation_type", "LINEAR")
    session = Session(np.random.default_rng(seed), tmp_path / "arm.blend")
    for _ in range(3):
        session.add()
    for edit in session.random.choice(EDITS.split(), 25):
        getattr(session, edit)(str(session.random.choice(list(session.joints))))
        session.check(edit)
    for frame in (11, 21, 1):
        session.go_to(frame)
        session.check("playback")
