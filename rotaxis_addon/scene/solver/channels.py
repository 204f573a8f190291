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

    def turns_by_delta(self) -> bool:
        """Say whether these are a hinge's, whose own rotation is its angle and must stay."""
        return self.rotation.startswith("delta_")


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
    """Work out the new channels of objects, or bones, of one rotation mode. Nothing is written."""
    old = _read_pose(table, paths)
    blocked = _read_blockers(table, paths, blockers)
    new, fits = moved_pose(old, steps, blocked["rotation"] != Blocker.NONE)
    location_noise = NOISE * (steps.extent + length(old.location))
    noises = {"location": location_noise[:, None], "rotation": NOISE, "scale": 0.0}
    reasons: dict[int, str] = {}
    columns = []
    for label, path in paths._asdict().items():
        before = getattr(old, label)
        after = getattr(new, label)
        is_finite = (np.abs(after) < MAX32).all(axis=1)
        is_blocked = blocked[label] != Blocker.NONE
        if is_blocked.any():
            float32_step = np.spacing(np.abs(before).astype(np.float32))
            changes = np.abs(after - before) > noises[label] + float32_step
            if label == "rotation":
                changes[~fits] = True  # It would turn some other way, which a lock forbids too.
            reasons = _blocked_changes(changes, blocked[label], label) | reasons
            after = np.where(is_blocked, before, after)
        for row in np.flatnonzero(~is_finite).tolist():
            reasons[row] = f"its {label} would not be a finite number; check its transform"
        columns.append(Column(path, before, after))
    if blockers.locks and not is_euler(old.mode):
        for row in _broken_euler_locks(table, old, new):
            reasons.setdefault(row, _BLOCKED_BECAUSE[Blocker.LOCK].format("rotation"))
    return Solution(columns, fits, reasons)


def write_channels(table: PropertyTable, solution: Solution, journal: Journal) -> None:
    """Write the rows of the solution that fit and are not blocked."""
    is_free = solution.fits.copy()
    is_free[list(solution.reasons)] = False
    is_touched = np.zeros(len(is_free), dtype=bool)
    for path, before, after in solution.columns:
        changes = is_free & (after != before).any(axis=1)
        journal.write(table, path, before, after, np.flatnonzero(changes))
        is_touched |= changes
    table.tag(np.flatnonzero(is_touched))


def _blocked_changes(changes: Array, blocked: Array, label: str) -> dict[int, str]:
    """Give the reason for each row in which a blocked channel would have to change."""
    worst = np.where(changes, blocked, Blocker.NONE).max(axis=1)
    rows = np.flatnonzero(worst).tolist()
    return {row: _BLOCKED_BECAUSE[worst[row]].format(label) for row in rows}


def _read_pose(table: PropertyTable, paths: Paths) -> Pose:
    mode = table.items[0].rotation_mode
    count = len(table.items)
    pose = Pose(
        mode,
        location=table.read(paths.location),
        rotation=table.read(paths.rotation),
        scale=table.read(paths.scale),
        delta_location=np.zeros((count, 3)),
        delta_rotation=np.tile(_NO_ROTATION, (count, 1)),
        delta_scale=np.ones((count, 3)),
        mirrors_by_all_scales=paths.turns_by_delta(),
    )
    if table.armature is not None:  # Bones have no deltas.
        return pose
    pose = pose._replace(delta_location=table.read("delta_location"))
    pose = pose._replace(delta_scale=table.read("delta_scale"))
    if mode == "AXIS_ANGLE" or paths.turns_by_delta():  # Neither has a delta above it.
        return pose
    delta_channels = table.read(f"delta_{paths.rotation}")
    return pose._replace(delta_rotation=from_channels(mode, delta_channels))


def _read_blockers(table: PropertyTable, paths: Paths, blockers: Blockers) -> dict[str, Array]:
    """Find, for location, rotation and scale, the Blocker of each channel of each object."""
    lock = Blocker.LOCK if blockers.locks else Blocker.NONE
    blocked = {}
    for label, is_locked in _read_locks(table, paths).items():
        blocked[label] = np.where(is_locked, lock, Blocker.NONE)
    if not blockers.animated:
        return blocked
    labels = dict(zip(paths, Paths._fields, strict=True))
    for row, item in enumerate(table.items):
        for blocker, path, component in blockers.animated.get(item, ()):
            if path in labels:  # A slice, as a curve may name a component that is not there.
                blocked[labels[path]][row, component : component + 1] = blocker
    return blocked


def _read_locks(table: PropertyTable, paths: Paths) -> dict[str, Array]:
    rotation = table.read("lock_rotation")
    if paths.turns_by_delta():
        # A hinge's X and Y are locked to guard its aim from Blender's R. Only a lock on Z, which
        # is the user's own, makes them count.
        rotation = rotation & rotation[:, 2:]
    elif not is_euler(table.items[0].rotation_mode):
        rotation = np.column_stack([table.read("lock_rotation_w"), rotation])
        rotation &= table.read("lock_rotations_4d")[:, None]
    location = table.read("lock_location")
    return {"location": location, "rotation": rotation, "scale": table.read("lock_scale")}


def _broken_euler_locks(table: PropertyTable, old: Pose, new: Pose) -> list[int]:
    """With 4D locks off, Blender applies the locks of a quaternion to its XYZ Euler angles."""
    locks = table.read("lock_rotation") & ~table.read("lock_rotations_4d")[:, None]
    if not locks.any():
        return []
    zeros = np.zeros(locks.shape)
    no_locks = np.zeros_like(locks)
    before = nearest_eulers("XYZ", from_channels(old.mode, old.rotation), zeros, no_locks)
    after = nearest_eulers("XYZ", from_channels(new.mode, new.rotation), before, locks)
    is_broken = locks & (np.abs(after - before) > NOISE)
    return np.flatnonzero(is_broken.any(axis=1)).tolist()
