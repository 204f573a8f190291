"""Put a point of a part on a target, now or on every frame of a range."""

import math
from typing import NamedTuple

from bpy.types import Object
import numpy as np

from ...core.errors import RotaxisError, collecting_warnings, warn
from ...core.inputs import MAX32, Array, Numbers, as_vector
from ...core.rig.descent import solve
from ...core.rig.limb import Stances, Task, attitudes_of, task_for
from ...core.rig.tracking import JUMP, leaps, track
from ...core.vectors import length
from ...core.wording import degrees, distance, quoted
from ..data_blocks import as_object
from ..evaluation import evaluated, from_blender, update
from ..records.joint_channel import set_value
from ..rigs.posing import require_posable
from ..solver.dependencies import upstream_of
from ..unkeyed_poses import visiting_frames
from .every_frame import key_frames, visit, whole_frames
from .grips import Grip

_NOTICED = 4  # Times a task's tolerance, as Blender rounds the values and each matrix again.
_NOTICED_TURN = 1e-4  # Radians.


class Reached(NamedTuple):
    """How near the point has come."""

    gap: float  # The distance that is left, or the largest over all frames.
    warnings: list[str]


def reach(
    tip: Object, target: Object | Numbers, point: Numbers = None, orient: bool = False
) -> Reached:
    """Pose the free joints that move `tip`, so that its origin lands on a place or an object.

    `point` is another point that rides on it, given where it is now. With `orient`, it takes the
    target object's rotation too. Out of reach, it comes as near as it can, and warns.
    """
    return reach_with(Grip(as_object(tip), point), target, orient)


def key_reach(
    tip: Object,
    target: Object | Numbers,
    frame_start: int,
    frame_end: int,
    point: Numbers = None,
    orient: bool = False,
) -> Reached:
    """Do as `reach` on every frame, after a target that moves, in place of the keys there."""
    frames = whole_frames(frame_start, frame_end)
    grip = Grip(as_object(tip), point)
    target = _checked_target(grip, target, orient)
    keyed: set[Object] = set()
    with collecting_warnings() as warnings, visiting_frames(keyed), evaluated(_read(grip, target)):
        require_posable(grip.movers)
        stances, goals = zip(*[(grip.stance(), _goal(target)) for _ in visit(frames)], strict=True)
        joined = Stances(*map(np.concatenate, zip(*stances, strict=True)))
        task = _task(grip, joined, np.array(goals), orient)
        path = track(task)
        key_frames(frames, dict(zip(grip.movers, (path / task.limb.strides).T, strict=True)))
        keyed.update(grip.movers)
        gap = _measure(grip, task, np.array([grip.tip() for _ in visit(frames)]), frames)
        for joint, has_jumped in zip(grip.movers, leaps(task.limb, path).T > JUMP, strict=True):
            if has_jumped.any():
                warn(f'"{joint.name}" jumps{_when(frames, has_jumped)}')
    return _reported(gap, warnings)


def reach_with(grip: Grip, target: Object | Numbers, orient: bool) -> Reached:
    target = _checked_target(grip, target, orient)
    with collecting_warnings() as warnings, evaluated(_read(grip, target)):
        require_posable(grip.movers)
        task = _task(grip, grip.stance(), _goal(target)[None], orient)
        for joint, value in grip.values_by_joint(task.limb, solve(task)).items():
            set_value(joint, value)
        update()
        gap = _measure(grip, task, grip.tip()[None])
    return _reported(gap, warnings)


def _checked_target(grip: Grip, target: Object | Numbers, orient: bool) -> Object | Array:
    if not isinstance(target, Object):
        place = as_vector(target, "target")
        if np.abs(place).max() > MAX32:
            raise RotaxisError("The target is too far away for Blender: give a nearer one")
        if orient:
            raise RotaxisError("A place has no rotation to take: give an object as the target")
        return place
    upstream = upstream_of(as_object(target))
    carriers = [joint.name for joint in grip.movers if joint in upstream]
    if carriers:
        raise RotaxisError(
            f'The target "{target.name}" rides on {quoted(carriers)}, and would move away as '
            f'"{grip.part.name}" reaches for it: choose a target that is off the machine'
        )
    return target


def _read(grip: Grip, target: Object | Array) -> list[Object]:
    return [*grip.joints, grip.part, *([target] if isinstance(target, Object) else [])]


def _goal(target: Object | Array) -> Array:
    if isinstance(target, Object):
        return from_blender(target.matrix_world)
    matrix = np.eye(4)
    matrix[:3, 3] = target
    return matrix


def _task(grip: Grip, stances: Stances, goals: Array, orient: bool) -> Task:
    return task_for(grip.limb(), stances, goals[:, :3, 3], attitudes_of(goals) if orient else None)


def _measure(grip: Grip, task: Task, tips: Array, frames: Array | None = None) -> float:
    """Warn where the part, as Blender shows it, is off its goal. Returns the largest gap."""
    gaps = length(tips[:, :3, 3] - task.points)
    is_short = gaps > _NOTICED * task.tolerance * task.limb.size
    name, at_most = grip.part.name, "" if frames is None else "up to "
    if is_short.any():
        gap = distance(gaps.max())
        warn(
            f'"{name}" cannot reach the target, and is {at_most}{gap} off{_when(frames, is_short)}'
        )
    if task.attitudes is not None:
        chords = np.linalg.norm(attitudes_of(tips) - task.attitudes, axis=(1, 2))
        turns = 2 * np.arcsin(np.minimum(chords / math.sqrt(8), 1))
        is_askew = turns > _NOTICED_TURN
        if is_askew.any():
            warn(
                f'"{name}" cannot take the target\'s rotation, and is {at_most}'
                f"{degrees(turns.max())} off{_when(frames, is_askew)}"
            )
    return float(gaps.max())


def _when(frames: Array | None, chosen: Array) -> str:
    """Write some of the frames, as in " at frames 3, 7 to 9"."""
    if frames is None:
        return ""
    numbers = frames[chosen].astype(int)
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    words = [f"{run[0]} to {run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs]
    return f" at frame{'s' if len(numbers) > 1 else ''} {', '.join(words)}"


def _reported(gap: float, warnings: list[str]) -> Reached:
    for warning in warnings:
        warn(warning)
    return Reached(gap, warnings)
