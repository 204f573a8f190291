"""`reach`, `key_reach` and a drag, beside ikpy and Blender's IK.

ROTAXIS_ARMS may list JSON files of arms, as PATH lists folders, to use in place of the models.
"""

import os
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from bpy.types import Object
import numpy as np
from scipy.interpolate import PchipInterpolator

import rotaxis_addon as rx
from rotaxis_addon.core.errors import collecting_warnings
from rotaxis_addon.core.inputs import Array
from rotaxis_addon.scene import current
from rotaxis_addon.scene.evaluation import to_blender
from rotaxis_addon.scene.reaching.dragging import MachineDrag

from .arms import MODELS, Arm, Bones, add_empty, add_rig, chain_of, read_arm
from .common import Row, clear

TARGETS, PATHS, FRAMES = 200, 20, 250  # For each arm.
MET, MET_BY_PEER = 1e-5, 1e-3  # Of the reach, and in radians. The peers stop sooner by design.
JUMP = np.radians(20)


def _arms() -> list[Arm]:
    paths = os.environ.get("ROTAXIS_ARMS")
    return [read_arm(Path(path)) for path in paths.split(os.pathsep)] if paths else list(MODELS)


def _misses(arm: Arm, poses: Array, goals: Array, orient: bool, tolerance: float) -> Array:
    errors = arm.tips(poses) - goals
    gaps = np.linalg.norm(errors[:, :3, 3], axis=1) / arm.reach
    turns = np.linalg.norm(errors[:, :3, :3], axis=(1, 2)) / np.sqrt(2) * orient
    return np.maximum(gaps, turns) > tolerance


def _try_targets(arm: Arm, orient: bool, missed: dict[str, int], times: dict[str, list]) -> None:
    low, high = arm.limits.T
    goals = arm.tips(np.random.default_rng(0).uniform(low, high, (TARGETS, len(low))))
    poses: dict[str, list] = defaultdict(list)
    clear()
    target, (hinges, tip), chain = add_empty("Target", np.zeros(3)), add_rig(arm), chain_of(arm)
    for goal in goals:
        rx.Rig(tip).pose(dict.fromkeys(hinges, 0.0))
        target.matrix_world = to_blender(goal)
        start = time.process_time()
        with collecting_warnings():
            rx.reach(tip, target, orient=orient)
        middle = time.process_time()
        by_ikpy = chain.inverse_kinematics(goal[:3, 3], goal[:3, :3], "all" if orient else None)
        times["ikpy"].append(time.process_time() - middle)
        times["ours"].append(middle - start)
        poses["ours"].append([hinge.angle for hinge in hinges])
        poses["ikpy"].append(by_ikpy[1:-1])
    bones = Bones(arm, target)
    bones.solver.use_rotation = orient
    for goal in goals:
        target.matrix_world = to_blender(goal)
        poses["Blender's IK"].append(bones.pose())
    for name, found in poses.items():
        tolerance = MET if name == "ours" else MET_BY_PEER
        missed[name] += _misses(arm, np.array(found), goals, orient, tolerance).sum()


def reaching(scale: int) -> Iterator[Row]:
    if scale > 1:
        return
    for orient in (False, True):
        missed: dict[str, int] = defaultdict(int)
        times: dict[str, list] = defaultdict(list)
        for arm in _arms():
            _try_targets(arm, orient, missed, times)
        work = f"Reach, {len(times['ours'])} targets{' with rotation' if orient else ''}"
        for peer in ("ikpy", "Blender's IK"):
            yield Row(f"{work}: missed", peer, missed["ours"], missed[peer], 0.05, "count")
        ours, theirs = (float(np.median(times[name])) for name in ("ours", "ikpy"))
        yield Row(f"{work}: median time", "ikpy", ours, theirs, 1)


def _feasible_path(arm: Arm, seed: int) -> Array:
    """Give the tip's matrices as the joints ease through four random poses."""
    low, high = np.clip(arm.limits, -np.pi, np.pi).T
    poses = np.random.default_rng(seed).uniform(low, high, (4, len(low)))
    return arm.tips(PchipInterpolator(range(4), poses)(np.linspace(0, 3, FRAMES)))


def _add_target(goals: Array) -> Object:
    target = add_empty("Target", np.zeros(3))
    target.rotation_mode = "QUATERNION"
    for frame, goal in enumerate(goals, 1):
        target.location, target.rotation_quaternion, _ = to_blender(goal).decompose()
        target.keyframe_insert("location", frame=frame)
        target.keyframe_insert("rotation_quaternion", frame=frame)
    return target


def _follow(arm: Arm, seed: int) -> tuple[bool, bool]:
    """Say whether ours jumps or misses on a path, and whether Blender's IK jumps."""
    goals, orient = _feasible_path(arm, seed), bool(seed % 2)
    clear()
    target, (hinges, tip) = _add_target(goals), add_rig(arm)
    with collecting_warnings():
        rx.key_reach(tip, target, 1, FRAMES, orient=orient)
    bones = Bones(arm, target)
    bones.solver.use_rotation = orient
    ours, theirs = [], []
    for frame in range(1, FRAMES + 1):
        current.scene().frame_set(frame)
        ours.append([hinge.angle for hinge in hinges])
        theirs.append(bones.pose())
    has_missed = _misses(arm, np.array(ours), goals, orient, MET).any()
    our_leap, their_leap = (
        np.abs(np.diff(poses, axis=0)).max() for poses in (ours, np.unwrap(theirs, axis=0))
    )
    return bool(has_missed or our_leap > JUMP), their_leap > JUMP


def tracking(scale: int) -> Iterator[Row]:
    if scale > 1:
        return
    results = [_follow(arm, seed) for arm in _arms() for seed in range(PATHS)]
    ours, theirs = np.sum(results, axis=0)
    work = f"Key Reach, {len(results)} paths of {FRAMES} frames: with a jump or a miss"
    yield Row(work, "Blender's IK, jumps alone", ours, theirs, 0.12, "count")


def dragging(scale: int) -> Iterator[Row]:
    clear()
    arm = MODELS[0]
    _, tip = add_rig(arm)
    for _ in range(1000 * scale):
        add_empty("Other", np.zeros(3))
    drag, times = MachineDrag(tip, arm.points[-1]), []
    for bearing in np.linspace(0, 2 * np.pi, 400):  # A circle, of which part is out of reach.
        start = time.process_time()
        offset = np.array([np.sin(bearing), 0, (np.cos(bearing) - 1) / 2])
        drag.follow(arm.points[-1] + offset, np.eye(3)[1])
        times.append(time.process_time() - start)
    work = f"Drag seven joints among {1000 * scale:,} objects: the 99th percentile of a step"
    yield Row(work, "half a frame at 60 Hz", float(np.percentile(times, 99)), 0.008, 1)


CASES = (reaching, tracking, dragging)
