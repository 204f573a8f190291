"""Find the location, rotation and scale channels that carry out a transform."""

from typing import NamedTuple

import numpy as np

from ..float32 import storable
from ..inputs import Array
from ..vectors import dot, length, unit
from . import rotation_modes
from .motion import NOISE, Steps, Turn, is_rigid
from .rotation_modes import conjugate, from_channels, multiply, to_matrices

_FLOAT64_NOISE = 1e-14  # Relative, after the few dozen operations of a solve.
_TRACE = 1e-9  # Enough of the old attitude to decide an open axis, and too little to bend the rest.


class Pose(NamedTuple):
    """The transform channels of n objects that share a rotation mode."""

    mode: str
    location: Array  # n×3.
    rotation: Array  # n×3 or n×4, as the mode has it.
    scale: Array  # n×3.
    delta_location: Array  # n×3.
    delta_rotation: Array  # n×4, unit quaternions.
    delta_scale: Array  # n×3.

    def attitude(self) -> Array:
        """The whole rotation, as n×3×3."""
        return to_matrices(multiply(self.delta_rotation, from_channels(self.mode, self.rotation)))


def moved_pose(pose: Pose, steps: Steps, blocked_rotation: Array) -> tuple[Pose, Array]:
    """The pose after the steps, and for each object whether channels can express it.

    Where there is a choice, the channels marked in `blocked_rotation` are spared.
    """
    count, matrices = len(pose.location), steps.matrices
    linear, scale = matrices[:, :3, :3], pose.scale
    fits = is_rigid(matrices)
    if steps.may_scale and not fits.all():
        linear, factors, fits = _turn_and_stretch(pose, linear)
        scale = scale * np.where(np.abs(factors - 1) <= NOISE, 1, factors)

    directions, angles = _directions_and_angles(linear, steps.turn)
    directions, angles = np.broadcast_to(directions, (count, 3)), np.broadcast_to(angles, count)
    if pose.delta_rotation[:, 1:].any():
        undo_delta = to_matrices(conjugate(pose.delta_rotation))
        directions = np.einsum("nij,nj->ni", undo_delta, directions)
    rotation = rotation_modes.turned_channels(
        pose.mode, pose.rotation, directions, storable(angles), blocked_rotation
    )
    if pose.mode != "QUATERNION":
        rotation = storable(rotation)

    origins = pose.location + pose.delta_location
    location = (matrices[:, :3, :3] @ origins[:, :, None])[:, :, 0] + matrices[:, :3, 3]
    extent = (length(origins) + length(matrices[:, :3, 3]))[:, None]
    result = pose._replace(
        location=_settled(location - pose.delta_location, pose.location, extent),
        rotation=_settled(rotation, pose.rotation, 1.0),
        scale=scale,
    )
    return result, np.broadcast_to(fits, count)


def _directions_and_angles(linear: Array, turn: Turn | None) -> tuple[Array, Array]:
    quaternions = rotation_modes.from_matrices(linear)
    directions = unit(quaternions[:, 1:], (0, 0, 1))
    angles = 2 * np.arctan2(length(quaternions[:, 1:]), quaternions[:, 0])
    if turn is None:
        return directions, angles
    asked = rotation_modes.about(turn.directions, turn.angles)
    signs = np.where(dot(asked, quaternions) < 0, -1, 1)[:, None]
    same = length(asked - signs * quaternions) <= NOISE
    return np.where(same[:, None], turn.directions, directions), np.where(same, turn.angles, angles)


def _turn_and_stretch(pose: Pose, linear: Array) -> tuple[Array, Array, Array]:
    """Each step as a turn (n×3×3), factors along the object's axes (n×3), and whether that is all.

    In `images` and `axes`, each column is one of the object's own axes after the step.
    """
    attitude = pose.attitude()
    matters = (pose.scale * pose.delta_scale != 0)[:, None]
    images = linear @ attitude * matters
    sizes = np.linalg.norm(images, axis=1, keepdims=True)
    alive = sizes > NOISE * np.linalg.norm(linear, axis=(1, 2), keepdims=True)
    axes = np.where(alive, images / np.where(alive, sizes, 1), 0)
    # A mirror needs one negative scale: put it on the axis that was turned round the most.
    rows = np.flatnonzero(np.linalg.det(axes).round() == -1)
    axes[rows, :, (axes * attitude).sum(axis=1).argmin(axis=1)[rows]] *= -1
    # The trace of the old attitude decides the axes that a zero scale leaves open.
    left, _, right = np.linalg.svd(axes + _TRACE * attitude * ~alive)
    left[:, :, 2] *= np.sign(np.linalg.det(left @ right))[:, None]
    new_attitude = left @ right
    factors = (new_attitude * images * alive).sum(axis=1)
    shear = np.abs(new_attitude - axes) * alive
    turns = new_attitude @ attitude.swapaxes(1, 2)
    return turns, np.where(matters[:, 0], factors, 1), shear.max(axis=(1, 2)) <= NOISE


def _settled(new: Array, old: Array, size: Array | float) -> Array:
    """Without float64's own noise, which would show as 1e-16 or change an untouched channel."""
    noise = _FLOAT64_NOISE * size
    return np.where(np.abs(new - old) <= noise, old, np.where(np.abs(new) <= noise, 0.0, new))
