"""Bring each pose bone to R · (its world matrix), or leave it alone and say why.

The channels are solved and written as an object's are. Here is only what bones add: their order,
their two parent spaces, and the connected joint.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import cast

from bpy.types import Armature, Object, PoseBone
import numpy as np

from ...core.inputs import EPS32, Array
from ...core.poses.motion import NOISE, Motion, Steps, Turn, is_flat, on_target
from ...core.poses.rotation_modes import about, to_matrices
from ...core.vectors import length, unit
from ..animation import by_channel_owner, rotation_path
from ..editability import IS_LIBRARY_DATA, is_library_data
from ..evaluation import evaluated, from_blender, update
from ..objects.object_writer import FLAT_PARENT
from ..solver.channels import (
    AnimatedChannel,
    Blocker,
    Blockers,
    Paths,
    solve_channels,
    write_channels,
)
from ..solver.dependencies import DRIVER_OVERRIDES, all_leaders, overridden_by
from ..solver.property_table import Journal, Posed, PropertyTable
from .skeleton import BoneSpaces, Skeleton

_CONNECTED = "it is connected, so the axis must run through its head; or disconnect it"
_SHEAR = "a bone cannot hold the shear this needs; even out the scale of its parent or armature"
_ROUNDINGS_ALLOWED = 4  # How many bones in a row the usual tolerance has room for.
_SKEW = 5e-5  # How far from square Blender's own matrix of a bone can be.
_AT_REST = "its armature is in Rest Position; switch that to Pose Position"


class BoneMove:
    """Of bones of any number of armatures. Runs once, and `journal` can take it all back."""

    def __init__(self, bones: Sequence[PoseBone], motion: Motion) -> None:
        self.bones, self._motion = bones, motion
        self.journal = Journal()
        self.blocked: dict[PoseBone, str] = {}
        self.written: list[PoseBone] = []  # Those that moved by themselves, not with a parent.

    def run(self, skip_blocked: bool) -> None:
        by_armature = defaultdict(list)
        for bone in self.bones:
            by_armature[bone.id_data].append(bone)
        # One armature may follow a bone of another.
        armatures = sorted(
            cast(list[Object], list(by_armature)), key=lambda each: len(all_leaders(each))
        )
        with evaluated(armatures):
            plans = [_Plan(each, by_armature[each], self._motion) for each in armatures]
            try:
                for plan in plans:
                    self._carry_out(plan)
            except BaseException:
                self.journal.restore()
                raise
            if self.blocked and not skip_blocked:
                self.journal.restore()

    def _carry_out(self, plan: "_Plan") -> None:
        """Try again without the blocked bones, until all the others land on target."""
        blocked: dict[int, str] = plan.never_movable()
        while True:
            journal = Journal()
            try:
                written, more = plan.attempt(blocked, journal)
            except BaseException:
                journal.restore()
                raise
            if not more:
                break
            journal.restore()
            blocked |= more
        self.journal.take_over(journal)
        self.written += [plan.skeleton.bones[row] for row in written]
        self.blocked |= {plan.skeleton.bones[row]: why for row, why in blocked.items()}


class _Plan:
    """For the chosen bones of one armature, by their rows in its skeleton."""

    def __init__(self, armature: Object, bones: list[PoseBone], motion: Motion) -> None:
        self.skeleton, self._motion = Skeleton(armature), motion
        self._rows = np.unique([self.skeleton.rows[bone] for bone in bones])
        self._worlds = self.skeleton.worlds()  # b×4×4, before the move.
        self._spaces = self.skeleton.spaces(self._rows)  # One for each of the rows.
        data = armature.animation_data
        drivers = by_channel_owner(data.drivers if data else ())
        self._driven: dict[Posed, list[AnimatedChannel]] = {
            bone: [AnimatedChannel(Blocker.DRIVER, path, c.array_index) for path, c in found]
            for bone in (self.skeleton.bones if drivers else ())
            if (found := drivers.get(bone.path_from_id()))
        }

    def never_movable(self) -> dict[int, str]:
        armature = self.skeleton.armature
        is_at_rest = cast(Armature, armature.data).pose_position == "REST"
        why = IS_LIBRARY_DATA if is_library_data(armature) else _AT_REST if is_at_rest else ""
        return dict.fromkeys(self._rows.tolist(), why) if why else {}

    def attempt(
        self, blocked: dict[int, str], journal: Journal
    ) -> tuple[list[int], dict[int, str]]:
        """Returns the rows that it wrote, and the earliest further ones that cannot follow."""
        moving = self._rows[~np.isin(self._rows, list(blocked))]
        generations, written = self._generations(moving), []
        for rows in generations:
            update()
            rows, spaces_now = self._still_to_move(rows)
            if reasons := self._write(rows, spaces_now, journal):
                return [], reasons
            written += rows.tolist()
        update()
        if not len(astray := moving[~self._on_target(moving)]):
            return written, {}
        # Those below the topmost may be astray only because it is.
        first = astray[~np.isin(self.skeleton.parents[astray], astray)]
        return [], {row: self._what_overrides(row) for row in first.tolist()}

    def _generations(self, moving: Array) -> list[Array]:
        """Those that do not simply ride on a moving bone, each after what it can depend on."""
        skeleton, chosen = self.skeleton, set(moving.tolist())
        rides = skeleton.inherits_rotation.copy()
        rides[
            [*skeleton.constraints, *(skeleton.rows[cast(PoseBone, bone)] for bone in self._driven)]
        ] = False
        count = len(rides)
        # One more entry, for NO_PARENT. A constraint can follow any bone, so those go last.
        moves, depths, groups = [False] * (count + 1), [0] * (count + 1), defaultdict(list)
        for row, (parent, can_ride) in enumerate(
            zip(skeleton.parents.tolist(), rides.tolist(), strict=True)
        ):
            moves[row] = can_ride and moves[parent]
            depths[row] = depths[parent] + count if row in skeleton.constraints else depths[parent]
            if row in chosen and not moves[row]:
                moves[row], depths[row] = True, depths[row] + 1
                groups[depths[row]].append(row)
        return [np.array(groups[depth]) for depth in sorted(groups)]

    def _still_to_move(self, rows: Array) -> tuple[Array, BoneSpaces]:
        """Those that have not followed by themselves, and their parent spaces as they are now."""
        worlds = self.skeleton.worlds()
        if np.array_equal(worlds, self._worlds):
            return rows, self._spaces_before(rows)
        has_moved = (worlds[rows] != self._worlds[rows]).any(axis=(1, 2))
        rows = rows[~(has_moved & self._on_target(rows))]
        return rows, self.skeleton.spaces(rows)

    def _spaces_before(self, rows: Array) -> BoneSpaces:
        places = np.searchsorted(self._rows, rows)
        return BoneSpaces(self._spaces.rotation[places], self._spaces.location[places])

    def _write(self, rows: Array, now: BoneSpaces, journal: Journal) -> dict[int, str]:
        """Returns the rows that are blocked."""
        if (flat := is_flat(now.rotation) | is_flat(now.location)).any():
            return dict.fromkeys(rows[flat].tolist(), FLAT_PARENT)
        modes = np.array([self.skeleton.bones[row].rotation_mode for row in rows.tolist()])
        reasons: dict[int, str] = {}
        for mode in set(modes.tolist()):
            some = modes == mode
            table = self.skeleton.table.take(rows[some])
            steps, torn = self._steps(
                rows[some], table, BoneSpaces(now.rotation[some], now.location[some])
            )
            paths = Paths("location", rotation_path(mode), "scale")
            solution = solve_channels(table, paths, steps, Blockers(self._driven, locks=True))
            found = solution.reasons | dict.fromkeys(
                np.flatnonzero(~solution.fits).tolist(), _SHEAR
            )
            found |= dict.fromkeys(np.flatnonzero(torn).tolist(), _CONNECTED)
            reasons |= {int(rows[some][place]): why for place, why in found.items()}
            write_channels(table, solution, journal)
        return reasons

    def _steps(self, rows: Array, table: PropertyTable, now: BoneSpaces) -> tuple[Steps, Array]:
        """With a shift that lands each head rightly. Also the mask of joints that it would tear."""
        before = self._spaces_before(rows)
        steps = shifts = self._motion.steps(before.rotation, now.rotation)
        if not (np.array_equal(*before) and np.array_equal(*now)):
            shifts = self._motion.steps(before.location, now.location)
        is_connected, stored = self.skeleton.is_connected[rows], table.read("location")
        in_use = np.where(is_connected[:, None], 0, stored)  # A connected bone ignores its own.
        wanted = (
            np.einsum("nij,nj->ni", shifts.matrices[:, :3, :3], in_use) + shifts.matrices[:, :3, 3]
        )
        torn = is_connected & (length(wanted) > NOISE * (shifts.extent + table.read("length")))
        wanted[is_connected] = stored[is_connected]
        if steps.turn:  # So that a turn about the bone's own axis is seen to be one.
            directions = steps.turn.directions * (np.abs(steps.turn.directions) > _SKEW / 4)
            steps = steps._replace(turn=Turn(unit(directions, (0, 0, 1)), steps.turn.angles))
        matrices = steps.matrices.copy()
        matrices[:, :3, :3] = _squared_up(steps)
        matrices[:, :3, 3] = wanted - np.einsum("nij,nj->ni", matrices[:, :3, :3], stored)
        return steps._replace(matrices=matrices, extent=shifts.extent), torn

    def _on_target(self, rows: Array) -> Array:
        before = self._worlds[rows]
        angle_noise = EPS32 * np.abs(self.skeleton.table.read("rotation_euler")[rows]).max(axis=1)
        # In multiples of an object's tolerance. Every bone above it rounds once more.
        chain = np.maximum(self._chain_lengths[rows] / _ROUNDINGS_ALLOWED, _SKEW / (2 * NOISE))
        passed = [
            before,
            self._spaces_before(rows).location,
            from_blender(self.skeleton.armature.matrix_world)[None],
        ]
        targets = self._motion.matrices @ before
        errors = (self.skeleton.worlds()[rows] - targets) / chain[:, None, None]
        return on_target(targets + errors, targets, passed, angle_noise)

    @cached_property
    def _chain_lengths(self) -> Array:
        lengths = [0] * (len(self.skeleton.bones) + 1)
        for row, parent in enumerate(self.skeleton.parents.tolist()):
            lengths[row] = lengths[parent] + 1
        return np.array(lengths)

    def _what_overrides(self, row: int) -> str:
        """Its own constraints, or an IK constraint further down whose chain takes it in."""
        skeleton = self.skeleton
        culprits = list(skeleton.constraints.get(row, ()))
        for owner, constraints in skeleton.constraints.items():
            above = skeleton.bones[owner].parent_recursive
            for each in (each for each in constraints if each.type in ("IK", "SPLINE_IK")):
                reach = getattr(each, "chain_count", 0) or len(above) + 1
                culprits += [each] if skeleton.bones[row] in above[:reach] else []
        if culprits:
            return overridden_by(culprits)
        if skeleton.bones[row] in self._driven:
            return DRIVER_OVERRIDES
        return "what it follows would carry it elsewhere; turn it by itself"


def _squared_up(steps: Steps) -> Array:
    """Their n×3×3 linear parts, without the skew that is only Blender's rounding."""
    linear = steps.matrices[:, :3, :3]
    skew = linear.swapaxes(1, 2) @ linear - np.eye(3)
    is_slight = np.abs(skew).max(axis=(1, 2), keepdims=True) <= 2 * _SKEW
    linear = np.where(is_slight, linear - linear @ skew / 2, linear)
    if steps.turn is None:
        return linear
    asked = to_matrices(about(*steps.turn))  # Where it is that turn, its angle can count on.
    return np.where(np.abs(asked - linear).max(axis=(1, 2), keepdims=True) <= _SKEW, asked, linear)
