"""Write a move into the channels of objects, unless something holds them."""

from collections import defaultdict
from collections.abc import Collection, Container, Sequence
from typing import NamedTuple

import bpy
from bpy.types import Object
import numpy as np

from ...core.inputs import MAX32, Array
from ...core.poses.pose import NOISE, Pose, Turn, moved_pose
from ...core.poses.rotation_modes import from_channels, length, nearest_eulers
from ..animation import rotation_path, transform_drivers, transform_keys
from ..evaluation import is_library_data
from ..hinges.record import HINGE_MODE, is_hinge
from .parent_spaces import frame_holder
from .property_table import Journal, Table

MESH_ROUTE = "transform the mesh instead (Edit Mode, Apply To: Meshes, or transform_mesh)"
LIBRARY = "LIBRARY"
FREE, KEYED, DRIVEN, LOCKED = range(4)
_HELD_BECAUSE = {
    KEYED: "keyframes would put its {} back; hinge it, or remove the keys",
    DRIVEN: "a driver controls its {}; remove or mute the driver",
    LOCKED: "its {} is locked; unlock it",
}


class Steps(NamedTuple):
    """A move as each object's frame sees it. One row may stand for all the objects."""

    matrices: Array
    turn: Turn | None
    may_scale: bool
    reach: Array  # The size of the coordinates involved, which sets their rounding.


class Holds(NamedTuple):
    """What may hold a channel. A driver always does."""

    animated: Collection[Object]
    keys: Container[Object]  # The objects whose keyframes do.
    locks: bool


def rows_by_kind(objects: Sequence[Object]) -> dict[str, list[int]]:
    """By rotation mode, with hinges and library data apart."""
    groups: dict[str, list[int]] = defaultdict(list)
    has_libraries = bool(bpy.data.libraries)
    for row, obj in enumerate(objects):
        kind: str = obj.rotation_mode
        if has_libraries and is_library_data(obj):
            kind = LIBRARY
        elif kind == HINGE_MODE and is_hinge(obj):
            kind = "HINGE"
        groups[kind].append(row)
    return groups


def channel_paths(obj: Object, may_scale: bool) -> tuple[str, str, str]:
    # A hinge turns by its delta, so that its angle, limits and keys keep their meaning.
    by_delta = obj.rotation_mode == HINGE_MODE and is_hinge(obj) and not may_scale
    return "location", "delta_" * by_delta + rotation_path(obj.rotation_mode), "scale"


def write_steps(
    objects: Sequence[Object], steps: Steps, journal: Journal, respected: Holds
) -> dict[Object, str]:
    """Move objects of one kind. Returns the ones left alone, with the reason."""
    table = Table(objects)
    paths = channel_paths(objects[0], steps.may_scale)
    old = _read_pose(table, objects[0].rotation_mode, paths[1])
    holds = _read_holds(table, paths, respected)
    new, fits = moved_pose(old, steps.matrices, steps.turn, steps.may_scale, holds[1] != FREE)
    noises = (NOISE * (steps.reach + length(old.location))[:, None], NOISE, 0)

    reasons: dict[int, str] = {}
    columns = []
    for label, path, hold, noise in zip(Pose._fields[1:], paths, holds, noises, strict=False):
        before, after = getattr(old, label), getattr(new, label)
        broken = hold * (np.abs(after - before) > noise + np.spacing(np.float32(np.abs(before))))
        if label == "rotation":
            broken[~fits] = hold[~fits]
        for row in np.flatnonzero(broken.any(axis=1)).tolist():
            reasons.setdefault(row, _HELD_BECAUSE[broken[row].max()].format(label))
        for row in np.flatnonzero(~(np.abs(after) < MAX32).all(axis=1)).tolist():
            reasons[row] = f"its {label} would not be a finite number; check its transform"
        columns.append((path, before, np.where(hold != FREE, before, after)))
    if len(old.mode) > 3 and respected.locks:
        for row in _broken_euler_locks(table, old, new):
            reasons.setdefault(row, _HELD_BECAUSE[LOCKED].format("rotation"))

    matrices = np.broadcast_to(steps.matrices, (len(objects), 4, 4))
    flattens = np.broadcast_to(np.abs(np.linalg.det(steps.matrices)) < NOISE, len(objects))
    for row in np.flatnonzero(~fits).tolist():
        holder = frame_holder(objects[row])
        if holder is None or flattens[row]:
            advice = MESH_ROUTE if steps.may_scale else "even out the scale of what it follows"
            reasons[row] = f"an object's transform cannot hold the shear this needs; {advice}"
        elif row not in reasons:
            # No location and rotation give this pose, but the end of the frame holds any matrix.
            journal.assign(*holder, np.array(getattr(*holder), dtype=np.float64) @ matrices[row])

    free = fits.copy()
    free[list(reasons)] = False
    touched = np.zeros(len(objects), dtype=bool)
    for path, before, after in columns:
        changed = free & (after != before).any(axis=1)
        journal.write(table, path, before, after, np.flatnonzero(changed))
        touched |= changed
    table.tag(np.flatnonzero(touched))
    return {objects[row]: reason for row, reason in reasons.items()}


def _read_pose(table: Table, mode: str, path: str) -> Pose:
    if mode == "AXIS_ANGLE" or path.startswith("delta_"):  # Neither has a delta.
        delta = np.tile((1.0, 0, 0, 0), (len(table.objects), 1))
    else:
        delta = from_channels(mode, table.read(f"delta_{path}"))
    location, rotation, scale = map(table.read, ("location", path, "scale"))
    return Pose(
        mode, location, rotation, scale,
        table.read("delta_location"), delta, table.read("delta_scale"),
    )  # fmt: skip


def _read_holds(table: Table, paths: Sequence[str], respected: Holds) -> list[Array]:
    """For each of the paths, what holds each channel of each object."""
    location, rotation, scale = map(table.read, ("lock_location", "lock_rotation", "lock_scale"))
    if not paths[1].endswith("euler"):
        rotation = np.column_stack([table.read("lock_rotation_w"), rotation])
        rotation &= table.read("lock_rotations_4d")[:, None]
    holds = [locks * respected.locks * LOCKED for locks in (location, rotation, scale)]
    for row, obj in enumerate(table.objects if respected.animated else ()):
        if obj in respected.animated:
            keys = transform_keys(obj) if obj in respected.keys else []
            for hold, curves in ((KEYED, keys), (DRIVEN, transform_drivers(obj))):
                for curve in curves:
                    if curve.data_path in paths:
                        index = curve.array_index
                        holds[paths.index(curve.data_path)][row, index : index + 1] = hold
    return holds


def _broken_euler_locks(table: Table, old: Pose, new: Pose) -> list[int]:
    """With 4D locks off, Blender applies the locks of a quaternion to its XYZ Euler angles."""
    locks = table.read("lock_rotation") & ~table.read("lock_rotations_4d")[:, None]
    if not locks.any():
        return []
    zeros = np.zeros(locks.shape)
    before = nearest_eulers("XYZ", from_channels(old.mode, old.rotation), zeros, zeros != 0)
    after = nearest_eulers("XYZ", from_channels(new.mode, new.rotation), before, locks)
    return np.flatnonzero((locks & (np.abs(after - before) > NOISE)).any(axis=1)).tolist()
