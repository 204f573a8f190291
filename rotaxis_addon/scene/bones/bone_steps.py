"""A move as pose bones' channels see it: with two parent spaces, and joints that cannot shift."""

from typing import NamedTuple

from bpy.types import PoseBone
import numpy as np

from ...core.inputs import Array
from ...core.poses.motion import NOISE, Motion, Steps, Turn
from ...core.poses.rotation_modes import about, to_matrices
from ...core.vectors import apply_each, length, unit
from ..solver.property_table import PropertyTable
from .skeleton import BoneSpaces

SKEW = 5e-5  # How far from square Blender's own matrix of a bone can be.


class BoneSteps(NamedTuple):
    steps: Steps
    tears_joint: Array  # For each bone, whether it is connected and its head would have to leave.


def bone_steps(
    table: PropertyTable[PoseBone],
    is_connected: Array,
    motion: Motion,
    before: BoneSpaces,
    now: BoneSpaces,
) -> BoneSteps:
    """Find the steps that turn each bone in its rotation space and land its head rightly."""
    turning = motion.steps(before.rotation, now.rotation)
    shifting = turning
    if not (before.are_one() and now.are_one()):
        shifting = motion.steps(before.location, now.location)

    stored = table.read("location")
    in_use = np.where(is_connected[:, None], 0, stored)  # A connected bone ignores its own.
    wanted = apply_each(shifting.matrices[:, :3, :3], in_use) + shifting.matrices[:, :3, 3]
    tears_joint = is_connected
    if is_connected.any():
        noise = NOISE * (shifting.extent + table.read("length"))
        tears_joint = is_connected & (length(wanted) > noise)
        wanted[is_connected] = stored[is_connected]

    turn = None if turning.turn is None else _without_skew(turning.turn)
    matrices = turning.matrices.copy()
    linear = _squared_up(matrices[:, :3, :3], turn)
    matrices[:, :3, :3] = linear
    matrices[:, :3, 3] = wanted - apply_each(linear, stored)
    return BoneSteps(Steps(matrices, turn, turning.may_scale, shifting.extent), tears_joint)


def _without_skew(turn: Turn) -> Turn:
    """Drop the traces in each direction, so that a turn about a bone's own axis is seen as one."""
    is_real = np.abs(turn.directions) > SKEW / 4
    return Turn(unit(turn.directions * is_real, (0, 0, 1)), turn.angles)


def _squared_up(linear: Array, turn: Turn | None) -> Array:
    """Take out of n×3×3 matrices the skew that is only Blender's rounding."""
    if turn is None:
        return _nearest_square(linear)
    # Where a matrix is the very turn that was asked for, the bone's angle can count on past 360°.
    asked = to_matrices(about(turn.directions, turn.angles))
    if np.abs(asked - linear).max() <= SKEW:
        return asked
    linear = _nearest_square(linear)
    return np.where(_largest_entry(asked - linear) <= SKEW, asked, linear)


def _nearest_square(linear: Array) -> Array:
    skew = linear.swapaxes(1, 2) @ linear - np.eye(3)
    is_slight = _largest_entry(skew) <= 2 * SKEW
    return np.where(is_slight, linear - linear @ skew / 2, linear)


def _largest_entry(matrices: Array) -> Array:
    return np.abs(matrices).max(axis=(1, 2), keepdims=True)
