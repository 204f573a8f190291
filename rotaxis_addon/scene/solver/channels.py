"""Solve the channels that carry out a move, see what blocks them, and write the rest."""

from collections.abc import Mapping
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ...core.inputs import MAX32, Array
from ...core.poses.motion import NOISE, Steps
from ...core.poses.pose import Pose, moved_pose
from ...core.poses.rotation_modes import from_channels, is_euler, nearest_eulers
from ...core.vectors import length
from .property_table import Journal, Posed, PropertyTable

_NO_ROTATION = (1.0, 0.0, 0.0, 0.0)


class Blocker(IntEnum):
    """What keeps a channel as it is. Of several, the user is told the highest."""

    NONE = 0
    KEY = 1
    DRIVER = 2
    LOCK = 3


_BLOCKED_BECAUSE = {
    Blocker.KEY: "keyframes would put its {} back; hinge it, or remove the keys",
    Blocker.DRIVER: "a driver controls its {}; remove or mute the driver",
    Blocker.LOCK: "its {} is locked; unlock it",
}


class AnimatedChannel(NamedTuple):
    blocker: Blocker
    path: str
    component: int


class Blockers(NamedTuple):
    animated: Mapping[Posed, list[AnimatedChannel]]
    locks: bool  # Whether they count.


class Paths(NamedTuple):
    """The properties that a move writes."""

    location: str
    rotation: str
    scale: str


class Column(NamedTuple):
    path: str
    before: Array  # n×3 or n×4.
    after: Array


class Solution(NamedTuple):
    columns: list[Column]
    fits: Array  # For each object, whether any channels can express its new pose.
    reasons: dict[int, str]  # Row → why it is blocked.


def solve_channels(
    table: PropertyTable, paths: Paths, steps: Steps, blockers: Blockers
) -> Solution:
    """For objects, or bones, that share a rotation mode. This changes nothing."""
    old = _read_pose(table, paths)
    blocked = _read_blockers(table, paths, blockers)
    new, fits = moved_pose(old, steps, blocked["rotation"] != Blocker.NONE)
    noises = {
        "location": NOISE * (steps.extent + length(old.location))[:, None],
        "rotation": NOISE,
        "scale": 0.0,
    }
    reasons: dict[int, str] = {}
    columns = []
    for label, path in paths._asdict().items():
        before, after = getattr(old, label), getattr(new, label)
        if (is_blocked := blocked[label] != Blocker.NONE).any():
            changes = np.abs(after - before) > noises[label] + np.spacing(np.float32(abs(before)))
            if label == "rotation":
                changes[~fits] = True  # It would turn some other way, which a lock forbids too.
            worst = np.where(changes, blocked[label], Blocker.NONE).max(axis=1)
            for row in np.flatnonzero(worst).tolist():
                reasons.setdefault(row, _BLOCKED_BECAUSE[worst[row]].format(label))
        for row in np.flatnonzero(~(np.abs(after) < MAX32).all(axis=1)).tolist():
            reasons[row] = f"its {label} would not be a finite number; check its transform"
        columns.append(Column(path, before, np.where(is_blocked, before, after)))
    if blockers.locks and not is_euler(old.mode):
        for row in _broken_euler_locks(table, old, new):
            reasons.setdefault(row, _BLOCKED_BECAUSE[Blocker.LOCK].format("rotation"))
    return Solution(columns, fits, reasons)


def write_channels(table: PropertyTable, solution: Solution, journal: Journal) -> None:
    """Of the objects that fit and are not blocked."""
    free = solution.fits.copy()
    free[list(solution.reasons)] = False
    touched = np.zeros(len(free), dtype=bool)
    for path, before, after in solution.columns:
        changed = free & (after != before).any(axis=1)
        journal.write(table, path, before, after, np.flatnonzero(changed))
        touched |= changed
    table.tag(np.flatnonzero(touched))


def _read_pose(table: PropertyTable, paths: Paths) -> Pose:
    mode, count = table.items[0].rotation_mode, len(table.items)
    location, rotation, scale = map(table.read, paths)
    no_rotation = np.tile(_NO_ROTATION, (count, 1))
    pose = Pose(
        mode, location, rotation, scale, np.zeros((count, 3)), no_rotation, np.ones((count, 3))
    )
    if table.armature is not None:  # Bones have no deltas.
        return pose
    if mode != "AXIS_ANGLE" and not paths.rotation.startswith("delta_"):  # Neither has one.
        pose = pose._replace(
            delta_rotation=from_channels(mode, table.read(f"delta_{paths.rotation}"))
        )
    return pose._replace(
        delta_location=table.read("delta_location"), delta_scale=table.read("delta_scale")
    )


def _read_blockers(table: PropertyTable, paths: Paths, blockers: Blockers) -> dict[str, Array]:
    """For location, rotation and scale: the Blocker of each channel of each object."""
    locks = {label: table.read(f"lock_{label}") for label in Paths._fields}
    if not is_euler(table.items[0].rotation_mode):
        four_locks = np.column_stack([table.read("lock_rotation_w"), locks["rotation"]])
        locks["rotation"] = four_locks & table.read("lock_rotations_4d")[:, None]
    lock = Blocker.LOCK if blockers.locks else Blocker.NONE
    blocked = {label: np.where(locked, lock, Blocker.NONE) for label, locked in locks.items()}
    if blockers.animated:
        labels = dict(zip(paths, Paths._fields, strict=True))
        for row, item in enumerate(table.items):
            for blocker, path, component in blockers.animated.get(item, ()):
                if path in labels:  # A slice, as a curve may name a component that is not there.
                    blocked[labels[path]][row, component : component + 1] = blocker
    return blocked


def _broken_euler_locks(table: PropertyTable, old: Pose, new: Pose) -> list[int]:
    """With 4D locks off, Blender applies the locks of a quaternion to its XYZ Euler angles."""
    locks = table.read("lock_rotation") & ~table.read("lock_rotations_4d")[:, None]
    if not locks.any():
        return []
    zeros, no_locks = np.zeros(locks.shape), np.zeros_like(locks)
    before = nearest_eulers("XYZ", from_channels(old.mode, old.rotation), zeros, no_locks)
    after = nearest_eulers("XYZ", from_channels(new.mode, new.rotation), before, locks)
    return np.flatnonzero((locks & (np.abs(after - before) > NOISE)).any(axis=1)).tolist()
