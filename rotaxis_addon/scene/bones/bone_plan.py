"""The chosen bones of one armature, as the solver sees them."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

from bpy.types import Constraint, Object, PoseBone
import numpy as np

from ...core.inputs import EPS32, Array
from ...core.poses.motion import NOISE, Motion, is_flat, on_target
from ..animation import by_channel_owner, rotation_path
from ..evaluation import from_blender
from ..solver.attempts import Plan, Result
from ..solver.channels import (
    AnimatedChannel,
    Blocker,
    Blockers,
    Paths,
    solve_channels,
    write_channels,
)
from ..solver.property_table import Posed
from ..solver.reasons import DRIVER_OVERRIDES, FLAT_PARENT, overridden_by
from .bone_steps import SKEW, bone_steps
from .skeleton import NO_PARENT, BoneSpaces, Skeleton

_CONNECTED = "it is connected, so the axis must run through its head; or disconnect it"
_SHEAR = "a bone cannot hold the shear this needs; even out the scale of its parent or armature"
_ROUNDINGS_ALLOWED = 4  # How many bones in a row the usual tolerance has room for.


def bone_paths(rotation_mode: str) -> Paths:
    return Paths("location", rotation_path(rotation_mode), "scale")


class BonePlan(Plan[PoseBone]):
    """Its items are all the bones of the armature, of which only the chosen ones move."""

    def __init__(self, armature: Object, bones: list[PoseBone], motion: Motion) -> None:
        self._skeleton = Skeleton(armature)
        self._motion = motion
        self.items = self._skeleton.bones
        self.worlds_before = self._skeleton.worlds()
        self._chosen = self._skeleton.rows_of(bones)
        self._spaces_of_chosen = self._skeleton.spaces(self._chosen)
        self._driven = _driven_channels(armature, self.items)

    def generations(self, blocked: dict[PoseBone, str]) -> Iterator[Array]:
        is_done = np.zeros(len(self.items), dtype=bool)
        pending = self._in_order(self._unblocked(blocked))
        while pending:
            rows = pending.pop(0)
            rows = rows[~is_done[rows]]
            if not len(rows):
                continue
            blocked_before = len(blocked)
            yield rows
            is_done[rows] = True
            if len(blocked) > blocked_before:  # Those that were to ride on these must now move.
                pending = self._in_order(self._unblocked(blocked))

    def write(self, rows: Array, attempt: Result[PoseBone], has_anything_moved: bool) -> None:
        now = self._skeleton.spaces(rows) if has_anything_moved else self._spaces_before(rows)
        has_flat_parent = is_flat(now.rotation)
        if not now.are_one():
            has_flat_parent |= is_flat(now.location)
        for row in rows[has_flat_parent]:
            attempt.blocked[self.items[row]] = FLAT_PARENT
        modes = self._skeleton.rotation_modes[rows]
        for mode in np.unique(modes[~has_flat_parent]):
            places = np.flatnonzero((modes == mode) & ~has_flat_parent)
            self._write_one_mode(rows[places], now.take(places), attempt)

    def worlds(self, rows: Array) -> Array:
        return self._skeleton.worlds()[rows]

    def on_target(self, rows: Array) -> Array:
        before = self.worlds_before[rows]
        targets = self._motion.matrices @ before
        # Every bone above one rounds once more, so its error counts for less than an object's.
        leeway = np.maximum(self._chain_lengths[rows] / _ROUNDINGS_ALLOWED, SKEW / (2 * NOISE))
        errors = (self.worlds(rows) - targets) / leeway[:, None, None]
        armature_world = from_blender(self._skeleton.armature.matrix_world)
        passed = [before, self._spaces_before(rows).location, armature_world[None]]
        eulers = self._skeleton.table.read("rotation_euler")[rows]
        angle_noise = EPS32 * np.abs(eulers).max(axis=1)
        return on_target(targets + errors, targets, passed, angle_noise)

    def first_astray(self, blocked: dict[PoseBone, str]) -> dict[PoseBone, str]:
        moving = self._unblocked(blocked)
        astray = moving[~self.on_target(moving)]
        has_parent_astray = np.isin(self._skeleton.parents[astray], astray)
        return {self.items[row]: self._what_overrides(row) for row in astray[~has_parent_astray]}

    def _unblocked(self, blocked: dict[PoseBone, str]) -> Array:
        if not blocked:
            return self._chosen
        return np.setdiff1d(self._chosen, self._skeleton.rows_of(list(blocked)))

    def _in_order(self, moving: Array) -> list[Array]:
        """Group the bones that do not simply ride on a moving one, parents before children."""
        skeleton = self._skeleton
        if not skeleton.constraints and (skeleton.parents == NO_PARENT).all():
            return [moving]
        can_ride = skeleton.inherits_rotation.copy()
        can_ride[list(skeleton.constraints)] = False
        can_ride[[skeleton.row_of(bone) for bone in self._driven]] = False
        chosen = set(moving.tolist())
        moves = {NO_PARENT: False}
        depths = {NO_PARENT: 0}
        groups = defaultdict(list)
        for row, parent in enumerate(skeleton.parents.tolist()):
            moves[row] = moves[parent] and can_ride[row]
            depths[row] = depths[parent]
            if row in skeleton.constraints:  # A constraint can follow any bone, so these go last.
                depths[row] += len(self.items)
            if row in chosen and not moves[row]:
                moves[row] = True
                depths[row] += 1
                groups[depths[row]].append(row)
        return [np.array(groups[depth]) for depth in sorted(groups)]

    def _spaces_before(self, rows: Array) -> BoneSpaces:
        return self._spaces_of_chosen.take(np.searchsorted(self._chosen, rows))

    def _write_one_mode(self, rows: Array, now: BoneSpaces, attempt: Result[PoseBone]) -> None:
        table = self._skeleton.table.take(rows)
        is_connected = self._skeleton.is_connected[rows]
        before = self._spaces_before(rows)
        steps, tears_joint = bone_steps(table, is_connected, self._motion, before, now)
        paths = bone_paths(table.items[0].rotation_mode)
        solution = solve_channels(table, paths, steps, Blockers(self._driven, locks=True))
        for place in np.flatnonzero(~solution.fits).tolist():
            solution.reasons[place] = _SHEAR
        for place in np.flatnonzero(tears_joint).tolist():
            solution.reasons[place] = _CONNECTED
        write_channels(table, solution, attempt.journal)
        attempt.note(table.items, solution.reasons)

    @cached_property
    def _chain_lengths(self) -> Array:
        """Count for each bone the bones from its root down to itself."""
        parents = self._skeleton.parents
        lengths = np.ones(len(parents), dtype=int)
        for row in np.flatnonzero(parents != NO_PARENT).tolist():
            lengths[row] += lengths[parents[row]]
        return lengths

    def _what_overrides(self, row: int) -> str:
        bone = self.items[row]
        culprits = self._skeleton.constraints.get(row, []) + self._chains_through(bone)
        if culprits:
            return overridden_by(culprits)
        if bone in self._driven:
            return DRIVER_OVERRIDES
        return "what it follows would carry it elsewhere; turn it by itself"

    def _chains_through(self, bone: PoseBone) -> list[Constraint]:
        """List the IK constraints further down whose chains take in this bone."""
        found = []
        for row, constraints in self._skeleton.constraints.items():
            above = self.items[row].parent_recursive
            for constraint in constraints:
                if constraint.type not in ("IK", "SPLINE_IK"):
                    continue
                reach = getattr(constraint, "chain_count", 0) or len(above)  # 0 is for all.
                if bone in above[:reach]:
                    found.append(constraint)
        return found


def _driven_channels(armature: Object, bones: list[PoseBone]) -> dict[Posed, list[AnimatedChannel]]:
    data = armature.animation_data
    if data is None or not data.drivers:
        return {}
    drivers = by_channel_owner(data.drivers)
    driven: dict[Posed, list[AnimatedChannel]] = defaultdict(list)
    for bone in bones:
        for path, curve in drivers.get(bone.path_from_id(), ()):
            driven[bone].append(AnimatedChannel(Blocker.DRIVER, path, curve.array_index))
    return driven
