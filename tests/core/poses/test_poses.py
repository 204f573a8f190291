"""The channels that carry out a move, against SciPy and with no Blender."""

import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from rotaxis_addon import Axis
from rotaxis_addon.core.poses.motion import Motion, is_flat, is_rigid, on_target, stretches
from rotaxis_addon.core.poses.pose import Pose, moved_pose
from rotaxis_addon.core.vectors import affine_inverses, determinants

MODES = ("XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX", "QUATERNION", "AXIS_ANGLE")
WORLD = np.eye(4)[None]
COUNT = 20


def attitudes(mode, values):
    if mode == "QUATERNION":
        return Rotation.from_quat(values[:, [1, 2, 3, 0]])
    if mode == "AXIS_ANGLE":
        axes = values[:, 1:] / np.linalg.norm(values[:, 1:], axis=1, keepdims=True)
        return Rotation.from_rotvec(values[:, :1] * axes)
    return Rotation.from_euler(mode.lower(), values[:, ["XYZ".index(each) for each in mode]])


def bases(pose):
    matrices = np.tile(np.eye(4), (len(pose.location), 1, 1))
    turns = attitudes("QUATERNION", pose.delta_rotation) * attitudes(pose.mode, pose.rotation)
    matrices[:, :3, :3] = turns.as_matrix() * (pose.scale * pose.delta_scale)[:, None]
    matrices[:, :3, 3] = pose.location + pose.delta_location
    return matrices


def random_pose(mode, random):
    deltas = random.normal(size=(COUNT, 4))
    deltas /= np.linalg.norm(deltas, axis=1, keepdims=True)
    location, scale, delta_location, delta_scale = random.normal(size=(4, COUNT, 3))
    rotation = 3 * random.normal(size=(COUNT, 3 if len(mode) == 3 else 4))
    return Pose(mode, location, rotation, scale, delta_location, deltas, delta_scale)


def plain_pose(mode, rotation):
    zeros, ones = np.zeros((1, 3)), np.ones((1, 3))
    return Pose(mode, zeros, np.array([rotation], float), ones, zeros, np.eye(4)[:1], ones)


def moved(pose, motion, space=WORLD, blocked=False):
    blocked = np.broadcast_to(blocked, pose.rotation.shape)
    return moved_pose(pose, motion.steps(space, space), blocked)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("parent_scale", [1, -2])
def test_a_turn_lands_on_its_target_and_leaves_the_scale(mode, parent_scale):
    random = np.random.default_rng(1)
    pose, axis = random_pose(mode, random), Axis(*random.normal(size=(2, 3)))
    space, turn = np.eye(4), np.eye(4)
    space[:3] = np.column_stack([parent_scale * Rotation.random(None, 2).as_matrix(), (1, 2, 3)])
    turn[:3, :3] = Rotation.from_rotvec(2.5 * axis.direction).as_matrix()
    turn[:3, 3] = axis.point - turn[:3, :3] @ axis.point
    after, fits = moved(pose, Motion.about(axis, 2.5), space[None])
    np.testing.assert_allclose(space @ bases(after), turn @ space @ bases(pose), atol=1e-11)
    assert fits.all()
    assert np.array_equal(after.scale, pose.scale)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("by_all_scales", [False, True])
def test_a_mirror_negates_one_scale_or_all_three(mode, by_all_scales):
    pose = random_pose(mode, np.random.default_rng(2))
    mirror = np.diag([2.0, -2, 2, 1])
    after, fits = moved(pose._replace(mirrors_by_all_scales=by_all_scales), Motion.by(mirror))
    np.testing.assert_allclose(bases(after), mirror @ bases(pose), atol=1e-8)
    assert fits.all()
    assert set((after.scale * pose.scale < 0).sum(axis=1)) == {3 if by_all_scales else 1}


def test_a_stretch_fits_only_along_the_objects_own_axes():
    stretch = Motion.by(np.diag([3.0, 1, 1, 1]))
    after, fits = moved(plain_pose("XYZ", (0, 0, math.pi / 2)), stretch)
    np.testing.assert_allclose([*after.scale[0], fits[0]], [1, 3, 1, True])
    assert not moved(plain_pose("XYZ", (0, 0, 0.5)), stretch)[1][0]


@pytest.mark.parametrize("parent_scale", [1, -1])
def test_a_turn_about_a_channels_own_axis_keeps_its_whole_turns(parent_scale):
    space = np.diag([parent_scale, 1.0, 1, 1])[None]
    motion = Motion.about(Axis((0, 0, 0), (0, 0, -1)), 15.0)
    after, _ = moved(plain_pose("XYZ", (0.25, 0.5, 7)), motion, space)
    assert after.rotation.tolist() == [[0.25, 0.5, 7 - 15 * parent_scale]]
    after, _ = moved(plain_pose("AXIS_ANGLE", (7, 0, 0, 2)), motion, space)
    assert after.rotation.tolist() == [[7 - 15 * parent_scale, 0, 0, 2]]


@pytest.mark.parametrize("mode", MODES)
def test_a_small_turn_changes_the_channels_little(mode):
    pose = random_pose(mode, np.random.default_rng(3))
    if mode == "AXIS_ANGLE":
        pose.rotation[:, 1:] /= np.linalg.norm(pose.rotation[:, 1:], axis=1, keepdims=True)
    after, _ = moved(pose, Motion.about(Axis((0, 0, 0), (1, 2, 3)), 1e-4))
    assert np.abs(after.rotation - pose.rotation).max() < 0.1


@pytest.mark.parametrize("channel", [0, 2])
def test_in_gimbal_lock_the_blocked_channel_is_spared(channel):
    pose = plain_pose("XYZ", (0.25, math.pi / 2, 0.5))
    motion = Motion.about(Axis((0, 0, 0), (0, 0, 1)), 1.0)
    after, _ = moved(pose, motion, blocked=np.arange(3) == channel)
    assert after.rotation[0, channel] == pose.rotation[0, channel]
    np.testing.assert_allclose(bases(after), motion.matrices @ bases(pose), atol=1e-12)


@pytest.mark.parametrize(
    ("scales", "answers"),
    [
        ((1, 1, 1), (True, False, False)),
        ((-1, 1, 1), (False, False, False)),
        ((1e-5, 1e-5, 1e-5), (False, False, False)),
        ((1, 1, 1.0001), (False, True, False)),
        ((1, 0, 1), (False, False, True)),
    ],
)
def test_rigid_stretching_and_flat_matrices_are_told_apart(scales, answers):
    matrix = np.eye(4)
    matrix[:3, :3] = Rotation.random(None, 4).as_matrix() * scales
    assert (is_rigid(matrix), stretches(matrix), is_flat(matrix[None])[0]) == answers


@pytest.mark.parametrize("size", [1e-4, 1.0, 1e4])
@pytest.mark.parametrize("column", [0, 3])
def test_a_target_is_met_within_float32_at_any_size(size, column):
    targets = np.diag([size, size, size, 1])[None]
    for error, is_met in ((1e-7, True), (1e-4, False)):
        worlds = targets.copy()
        worlds[0, 1, column] += error * size
        assert on_target(worlds, targets, [targets], np.zeros(1))[0] == is_met


def test_inverses_and_determinants_are_numpys():
    matrices = np.random.default_rng(5).normal(size=(COUNT, 4, 4))
    matrices[:, 3] = 0, 0, 0, 1
    np.testing.assert_allclose(affine_inverses(matrices), np.linalg.inv(matrices), atol=1e-10)
    np.testing.assert_allclose(determinants(matrices[:, :3, :3]), np.linalg.det(matrices))
