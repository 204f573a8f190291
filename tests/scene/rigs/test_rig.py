"""The model of a rig against Blender's own evaluation, and `Rig` as its public face."""

import math

import bpy
import numpy as np
import pytest
from linkages import Bench

import rotaxis_addon as rx
from helpers import X, Z, add, add_mesh, at, close, reference, seeds, select, world
from rotaxis_addon.scene.relations.rig_reading import read_rig

pytestmark = [pytest.mark.usefixtures("scene"), pytest.mark.filterwarnings("error::UserWarning")]


def random_rig(seed):
    """A four-bar and a strut on a base, and on those a tree of hinges, sliders and screws."""
    bench = Bench(seed, mounted=True)
    bench.four_bar()
    bench.bar("Barrel", -3 - 1j, -2 + 0j)
    bench.bar("Ram", 2 + 1.6j, 0j, on="Coupler")
    bench.link("Barrel", "Ram")
    random, parts, joints = bench.random, [bench.base, *bench.parts.values()], []
    for _ in range(7):
        scale = random.uniform(0.5, 2, 3) * random.choice((1, -1), 3)
        turn = random.normal(size=3)
        part = add_mesh(location=random.normal(size=3), rotation_euler=turn, scale=scale)
        axis, mount = rx.Axis(*random.normal(size=(2, 3))), parts[random.integers(len(parts))]
        make = random.choice([rx.add_hinge, rx.add_slider, rx.add_screw])
        joint = make([part], axis, *[0.3] * (make is rx.add_screw), mount=mount)
        joint.value = random.normal()
        for leader in random.permutation([bench.hinges["Rocker"], *joints])[: random.integers(3)]:
            joint.follow(leader, random.normal(), add=True)
        parts.append(part)
        joints.append(joint)
    bench.base.scale = np.multiply(random.uniform(0.5, 2), random.choice((1, -1), 3))
    parts[-3].scale.x *= 1.5  # What is mounted on it is sheared from now on.
    bench.hinges["Crank"].angle = random.normal()
    return rx.Rig(bench.base), random


@pytest.mark.parametrize("seed", seeds(8))
def test_the_model_puts_every_joint_where_blender_does(seed):
    rig, random = random_rig(seed)
    model, empties, _ = read_rig(joint.object for joint in rig.joints)
    assert [empties[number] for number in model.free] == [joint.object for joint in rig.free]
    before = np.array([world(empty) for empty in empties])
    poses = model.followed(random.uniform(-3, 3, (2, 3, len(empties))))
    motions = model.motions(poses)
    for pose, motion in zip(poses.reshape(6, -1), motions.reshape(6, -1, 4, 4), strict=True):
        rig.pose(dict(zip(rig.free, pose[model.free], strict=True)))
        close([joint.value for joint in rig.joints], pose, 2e-5)
        now = np.array([world(empty) for empty in empties])
        close(now, motion @ before, 3e-6 * np.abs(now).max() * (1 + np.abs(pose).max()))
        posed = [joint.axis.direction for joint in model.at(pose).joints]
        close(posed, [joint.axis.direction for joint in rig.joints], 1e-4)


def add_machine():
    """An arm of two joints on a base, and a gear that stands apart and follows its shoulder."""
    base, upper, lower, gear = (add_mesh(name=name) for name in ("Base", "Upper", "Lower", "Gear"))
    shoulder = rx.add_hinge([upper], Z, "Z Shoulder", base, limits=(-1, 1))
    reach = rx.add_slider([lower], X, "A Reach", upper)
    follower = rx.add_hinge([gear], Z, "Gear Hinge")
    follower.follow(shoulder, 2)
    return base, shoulder, reach, follower


def test_a_rig_is_the_same_from_any_of_its_objects_and_no_stranger_is_in_it():
    _, shoulder, reach, follower = add_machine()
    own = list(bpy.data.objects)
    rx.add_hinge([add_mesh()], Z)
    for obj in own:
        rig = rx.Rig(obj)
        assert (rig.joints, rig.free) == ([follower, shoulder, reach], [shoulder, reach])
    later = rx.add_hinge([add_mesh()], X, mount=bpy.data.objects["Lower"])
    assert rig.joints[-1] == later
    with pytest.raises(rx.RotaxisError, match="belongs to no rig"):
        rx.Rig(add())


def test_pose_sets_all_within_their_limits_in_one_update():
    base, shoulder, reach, follower = add_machine()
    rig, updates = rx.Rig(base), []
    bpy.context.view_layer.update()
    bpy.app.handlers.depsgraph_update_post.append(lambda *_: updates.append(1))
    try:
        rig.pose({shoulder: 3, reach: 0.5})
    finally:
        bpy.app.handlers.depsgraph_update_post.pop()
    close(bpy.data.objects["Lower"].matrix_world.translation, reference(Z, 1)[:3, 0] / 2)
    assert (len(updates), shoulder.value, reach.value, follower.value) == (1, 1, 0.5, 2)


def test_a_bad_pose_changes_nothing():
    base, shoulder, reach, follower = add_machine()
    stranger = rx.add_hinge([add_mesh()], Z)
    for bad, words in (
        ({follower: 1}, 'follows "Z Shoulder"'),
        ({stranger: 1}, "not in this rig"),
        ({reach: math.nan}, "finite"),
        ({reach: "far"}, "real numbers"),
        ({"A Reach": 1}, "Hinge or Slider"),
    ):
        with pytest.raises(rx.RotaxisError, match=words):
            rx.Rig(base).pose({shoulder: 0.5, **bad})
        assert shoulder.value == 0
    with pytest.raises(rx.RotaxisError, match="dict"):
        rx.Rig(base).pose([0.5, 1])


def test_keyframe_keys_the_free_joints_as_they_stand_at_any_frame():
    base, shoulder, reach, follower = add_machine()
    rig = rx.Rig(base)
    for frame, values in ((11, (0.5, 2)), (21, (-1, 3))):
        rig.pose(dict(zip(rig.free, values, strict=True)))
        rig.keyframe(frame)
        assert (shoulder.value, reach.value, bpy.context.scene.frame_current) == (*values, 1)
    at(16)
    close([shoulder.value, reach.value, follower.value], [-0.25, 2.5, -0.5])
    assert follower.object.animation_data.action is None
    with pytest.raises(rx.RotaxisError, match="frame"):
        rig.keyframe(1e9)


@pytest.mark.parametrize("whole_rig", [False, True])
def test_a_button_returns_a_joint_or_its_rig_to_rest(addon, whole_rig):
    base, shoulder, reach, _ = add_machine()
    rx.Rig(base).pose({shoulder: 0.5, reach: 2})
    select(bpy.data.objects["Gear"])
    bpy.ops.rotaxis.rest_joint(whole_rig=whole_rig)
    assert (shoulder.value, reach.value) == (0, 0 if whole_rig else 2)
