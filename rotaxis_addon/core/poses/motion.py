"""A move in world space, and the same move as each object's channels see it.

In every array here, a single row may stand for all n objects.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..geometry import Axis
from ..inputs import EPS32, Array
from ..rotation import rotation_matrix
from ..vectors import affine_inverses, determinants, length, take_rows, unit

# What a chain of float32 parent matrices may be off by, relative to its size.
NOISE = 16 * EPS32
_FLAT = 1e-12  # The volume of a parent space over that of a box with its sides.


class Turn(NamedTuple):
    """What a matrix forgets of a rotation: how many whole turns it made, and which way."""

    directions: Array  # n×3, unit.
    angles: Array  # n.


class Steps(NamedTuple):
    """A move in each object's parent space."""

    matrices: Array  # n×4×4.
    turn: Turn | None
    may_scale: bool
    extent: Array  # n: the size of the coordinates involved, which sets their rounding.


class Motion(NamedTuple):
    matrices: Array  # n×4×4, affine.
    may_scale: bool = False
    axis: Axis | None = None  # If they are rotations,
    angles: Array | None = None  # by these n angles.

    @classmethod
    def about(cls, axis: Axis, angles: Array | float) -> Motion:
        return cls(rotation_matrix(axis, angles).reshape(-1, 4, 4), False, axis, np.ravel(angles))

    @classmethod
    def by(cls, matrices: Array) -> Motion:
        return cls(matrices.reshape(-1, 4, 4), may_scale=not is_rigid(matrices).all())

    def take(self, rows: Array | list[int]) -> Motion:
        angles = None if self.angles is None else take_rows(self.angles, rows)
        return self._replace(matrices=take_rows(self.matrices, rows), angles=angles)

    def steps(self, before: Array, now: Array) -> Steps:
        """Find what is left for the channels to do, given the parent spaces before and now."""
        inverses = affine_inverses(now)
        matrices = inverses @ (self.matrices @ before)
        extent = length(inverses[:, :3, 3]) + length(matrices[:, :3, 3])
        if self.axis is None or self.angles is None:
            return Steps(matrices, None, self.may_scale, extent)
        linear = inverses[:, :3, :3]
        handedness = np.sign(determinants(linear))[:, None]  # A mirror reverses a turn.
        directions = unit(linear @ self.axis.direction * handedness, (0, 0, 1))
        count = len(matrices)
        turn = Turn(np.broadcast_to(directions, (count, 3)), np.broadcast_to(self.angles, count))
        return Steps(matrices, turn, self.may_scale, extent + length(linear @ self.axis.point))


def is_rigid(matrices: Array) -> Array:
    """Say whether each matrix's linear part only turns."""
    linear = matrices[..., :3, :3]
    products = linear.swapaxes(-1, -2) @ linear
    error = np.abs(products - np.eye(3)).max(axis=(-1, -2))
    return (error <= NOISE) & (determinants(linear) > 0)


def stretches(matrix: Array) -> bool:
    """Say whether a matrix scales unevenly or shears, short of flattening."""
    return not (is_flat(matrix[None])[0] or keeps_shapes(matrix[None]))


def keeps_shapes(matrices: Array) -> bool:
    """Say whether all of n×4×4 matrices only turn, shift, mirror and scale evenly."""
    if is_flat(matrices).any():
        return False
    linear = matrices[:, :3, :3]
    factors = np.cbrt(np.linalg.det(linear))  # Negative for a mirror.
    return bool(is_rigid(linear / factors[:, None, None]).all())


def is_flat(spaces: Array) -> Array:
    """Say whether each of n×4×4 matrices has a zero scale, which nothing inside it can undo."""
    linear = spaces[:, :3, :3]
    volumes = np.abs(determinants(linear))
    box_volumes = _column_lengths(linear).prod(axis=1)
    return ~(volumes > _FLAT * box_volumes)  # Written so that NaN counts as flat.


def on_target(
    worlds: Array,
    targets: Array,
    passed: list[Array],
    angle_noise: Array | float = 0.0,
    roundings: float = 1,
) -> Array:
    """Say whether each of n×4×4 world matrices is its target, as far as float32 can tell.

    `passed` holds the matrices that the result was computed through, the old world matrix first.
    `angle_noise` is how coarsely each object's own angles are stored. `roundings` allows for a
    chain of parents, each of which rounds.
    """
    # Each column has its own allowance: the three axes, and then the origin.
    sizes = _column_lengths(targets[:, :3])
    allowed = (4 * NOISE + np.reshape(angle_noise, (-1, 1))) * sizes
    allowed[:, :3] += NOISE * _column_lengths(passed[0][:, :3, :3])
    distances = sum(length(matrices[:, :3, 3]) for matrices in (targets, *passed))
    allowed[:, 3] = NOISE * (sizes[:, :3].max(axis=1) + distances)
    errors = _column_lengths((worlds - targets)[:, :3])
    return np.logical_and.reduce(errors <= roundings * allowed, axis=1)


def _column_lengths(matrices: Array) -> Array:
    return length(matrices.swapaxes(1, 2))
