"""Find the location, rotation and scale channels that carry out a transform."""

from typing import NamedTuple

import numpy as np

from ..float32 import storable
from ..inputs import Array
from ..vectors import apply_each, dot, length, unit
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
    # A mirror then negates all three scales. That commutes with any turn, as a hinge's keys need.
    mirrors_by_all_scales: bool = False

    def attitude(self) -> Array:
        """Give the whole rotation, delta included, as n×3×3."""
        rotation = from_channels(self.mode, self.rotation)
        return to_matrices(multiply(self.delta_rotation, rotation))


def moved_pose(pose: Pose, steps: Steps, blocked_rotation: Array) -> tuple[Pose, Array]:
    """Find the pose after the steps, and for each object whether channels can express it.

    Where there is a choice, the channels marked in `blocked_rotation` are spared.
    """
    turns = steps.matrices[:, :3, :3]
    scale = pose.scale
    fits = is_rigid(steps.matrices)
    if steps.may_scale and not fits.all():
        turns, factors, fits = _turn_and_stretch(pose, turns)
        is_unscaled = np.abs(factors - 1) <= NOISE
        scale = scale * np.where(is_unscaled, 1, factors)
    moved = pose._replace(
        location=_moved_location(pose, steps.matrices),
        rotation=_turned_rotation(pose, turns, steps.turn, blocked_rotation),
        scale=scale,
    )
    return moved, np.broadcast_to(fits, len(pose.location))


def _moved_location(pose: Pose, matrices: Array) -> Array:
    origins = pose.location + pose.delta_location
    shifts = matrices[:, :3, 3]
    moved = apply_each(matrices[:, :3, :3], origins) + shifts
    extent = length(origins) + length(shifts)
    return _settled(moved - pose.delta_location, pose.location, extent[:, None])


def _turned_rotation(pose: Pose, turns: Array, asked: Turn | None, blocked: Array) -> Array:
    count = len(pose.location)
    directions, angles = _directions_and_angles(turns, asked)
    directions = np.broadcast_to(directions, (count, 3))
    angles = storable(np.broadcast_to(angles, count))
    if pose.delta_rotation[:, 1:].any():  # The channels act inside the delta.
        undo_delta = to_matrices(conjugate(pose.delta_rotation))
        directions = apply_each(undo_delta, directions)
    rotation = rotation_modes.turned_channels(pose.mode, pose.rotation, directions, angles, blocked)
    if pose.mode != "QUATERNION":
        rotation = storable(rotation)
    return _settled(rotation, pose.rotation, 1.0)


def _directions_and_angles(turns: Array, asked: Turn | None) -> Turn:
    """Read n×3×3 rotations as turns. Where one is the asked turn, its whole turns are kept."""
    quaternions = rotation_modes.from_matrices(turns)
    directions = unit(quaternions[:, 1:], (0, 0, 1))
    angles = 2 * np.arctan2(length(quaternions[:, 1:]), quaternions[:, 0])
    if asked is None:
        return Turn(directions, angles)
    asked_quaternions = rotation_modes.about(asked.directions, asked.angles)
    signs = np.where(dot(asked_quaternions, quaternions) < 0, -1, 1)  # q and -q are one rotation.
    is_asked = length(asked_quaternions - signs[:, None] * quaternions) <= NOISE
    directions = np.where(is_asked[:, None], asked.directions, directions)
    return Turn(directions, np.where(is_asked, asked.angles, angles))


def _turn_and_stretch(pose: Pose, linear: Array) -> tuple[Array, Array, Array]:
    """Split each step into a turn (n×3×3) and factors along the object's axes (n×3).

    Also says for each whether that is all of it, with no shear left over. In `images` and `axes`,
    each column is one of the object's own axes after the step.
    """
    attitude = pose.attitude()
    has_size = (pose.scale * pose.delta_scale != 0)[:, None]
    images = linear @ attitude * has_size
    sizes = np.linalg.norm(images, axis=1, keepdims=True)
    survives = sizes > NOISE * np.linalg.norm(linear, axis=(1, 2), keepdims=True)
    axes = np.where(survives, images / np.where(survives, sizes, 1), 0)

    mirrored = np.flatnonzero(np.linalg.det(axes).round() == -1)
    if pose.mirrors_by_all_scales:
        axes[mirrored] *= -1
    else:  # One negative scale will do: put it on the axis that was turned round the most.
        agreement = (axes * attitude).sum(axis=1)
        axes[mirrored, :, agreement.argmin(axis=1)[mirrored]] *= -1

    # The nearest rotation. A trace of the old attitude decides the axes that have no size.
    left, _, right = np.linalg.svd(axes + _TRACE * attitude * ~survives)
    left[:, :, 2] *= np.sign(np.linalg.det(left @ right))[:, None]
    new_attitude = left @ right

    turns = new_attitude @ attitude.swapaxes(1, 2)
    factors = (new_attitude * images * survives).sum(axis=1)
    shear = np.abs(new_attitude - axes) * survives
    return turns, np.where(has_size[:, 0], factors, 1), shear.max(axis=(1, 2)) <= NOISE


def _settled(new: Array, old: Array, size: Array | float) -> Array:
    """Take out float64's own noise, which would show as 1e-16 or change an untouched channel."""
    noise = _FLOAT64_NOISE * size
    cleaned = np.where(np.abs(new) <= noise, 0.0, new)
    return np.where(np.abs(new - old) <= noise, old, cleaned)
