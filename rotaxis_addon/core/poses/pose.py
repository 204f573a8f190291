"""Find the location, rotation and scale channels that carry out a transform."""

from typing import NamedTuple

import numpy as np

from ..float32 import storable
from ..inputs import EPS32, Array
from . import rotation_modes
from .rotation_modes import conjugate, dot, from_channels, length, multiply, to_matrices, unit

# What a chain of float32 parent matrices may be off by, and still count as a pure turn.
NOISE = 16 * EPS32


class Pose(NamedTuple):
    """The transform channels of n objects that share a rotation mode."""

    mode: str
    location: Array
    rotation: Array
    scale: Array
    delta_location: Array
    delta_rotation: Array  # Unit quaternions.
    delta_scale: Array

    def attitude(self) -> Array:
        """The whole rotation, as n×3×3."""
        return to_matrices(multiply(self.delta_rotation, from_channels(self.mode, self.rotation)))


class Turn(NamedTuple):
    """What a matrix forgets of a rotation: how many whole turns it made, and which way."""

    directions: Array
    angles: Array


def is_rigid(matrices: Array) -> Array:
    """Whether each matrix's linear part only turns."""
    linear = matrices[..., :3, :3]
    error = np.abs(linear.swapaxes(-1, -2) @ linear - np.eye(3)).max(axis=(-1, -2))
    return (error <= NOISE) & (np.linalg.det(linear) > 0)


def moved_pose(
    pose: Pose, steps: Array, turn: Turn | None, may_scale: bool, held_rotation: Array
) -> tuple[Pose, Array]:
    """The pose after affine `steps` (n×4×4, or 1×4×4 for all), and which rows can hold it."""
    count = len(pose.location)
    linear, scale = steps[:, :3, :3], pose.scale
    fits = is_rigid(steps)
    if may_scale and not fits.all():
        linear, factors, fits = _turn_and_stretch(pose, linear)
        scale = scale * np.where(np.abs(factors - 1) <= NOISE, 1, factors)

    directions, angles = _directions_and_angles(linear, turn)
    directions, angles = np.broadcast_to(directions, (count, 3)), np.broadcast_to(angles, count)
    if pose.delta_rotation[:, 1:].any():
        undo_delta = to_matrices(conjugate(pose.delta_rotation))
        directions = np.einsum("nij,nj->ni", undo_delta, directions)
    rotation = rotation_modes.turned_channels(
        pose.mode, pose.rotation, directions, storable(angles), held_rotation
    )
    if pose.mode != "QUATERNION":
        rotation = storable(rotation)

    origins = pose.location + pose.delta_location
    location = (steps[:, :3, :3] @ origins[:, :, None])[:, :, 0] + steps[:, :3, 3]
    reach = (length(origins) + length(steps[:, :3, 3]))[:, None]
    result = pose._replace(
        location=_settled(location - pose.delta_location, pose.location, reach),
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
    """Split each step into a turn and a stretch along the object's axes, where no shear is left."""
    attitude = pose.attitude()
    matters = (pose.scale * pose.delta_scale != 0)[:, None]
    images = linear @ attitude * matters
    sizes = np.linalg.norm(images, axis=1, keepdims=True)
    alive = sizes > NOISE * np.linalg.norm(linear, axis=(1, 2), keepdims=True)
    axes = np.where(alive, images / np.where(alive, sizes, 1), 0)
    # A mirror needs one negative scale: put it on the axis that was turned round the most.
    rows = np.flatnonzero(np.linalg.det(axes) < -0.5)
    axes[rows, :, (axes * attitude).sum(axis=1).argmin(axis=1)[rows]] *= -1
    # The trace of the old attitude decides the axes that a zero scale leaves open.
    left, _, right = np.linalg.svd(axes + 1e-9 * attitude * ~alive)
    left[:, :, 2] *= np.sign(np.linalg.det(left @ right))[:, None]
    new_attitude = left @ right
    factors = (new_attitude * images * alive).sum(axis=1)
    shear = np.abs(new_attitude - axes) * alive
    turns = new_attitude @ attitude.swapaxes(1, 2)
    return turns, np.where(matters[:, 0], factors, 1), shear.max(axis=(1, 2)) <= NOISE


def _settled(new: Array, old: Array, size: Array | float) -> Array:
    """Without float64's own noise, which would show as 1e-16 or change an untouched channel."""
    noise = 1e-14 * size
    return np.where(np.abs(new - old) <= noise, old, np.where(np.abs(new) <= noise, 0.0, new))
