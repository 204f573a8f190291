"""How far a wheel rolls, and where it points, as its mount travels.

Each function takes n×4×4 rigid frames: those of a hinge at rest, in world space, at even times.
"""

import math
from typing import NamedTuple

import numpy as np

from ..inputs import EPS32, TINY, Array
from ..poses.rotation_modes import from_matrices
from ..vectors import apply_each, length
from .kinematics import Range, clamped

_STEEPEST = math.tan(math.radians(70))  # A mount that rises more steeply is lifted off the ground.
_STANDING = 100  # Times the rounding of a position: a shorter step has no direction to go by.


class Roll(NamedTuple):
    """What a wheel does in each step from one frame to the next."""

    angles: Array
    distances: Array
    skids: Array  # Along its axle, which no rolling can take up.


def roll(frames: Array, centre: Array, radius: float) -> Roll:
    """Roll a wheel about Z. `centre` is in the frames' space, and down is as at the first frame."""
    turns, shifts = _arcs(frames)
    steps = shifts + np.cross(turns, centre)
    up_x, up_y = frames[0, 2, :2] / math.hypot(*frames[0, 2, :2])
    ahead, rise = steps[:, :2] @ (-up_y, up_x), steps[:, :2] @ (up_x, up_y)
    # A mount that keeps level over a hill still takes the wheel the whole way up the slope.
    rise = np.where(np.abs(rise) <= _STEEPEST * np.abs(ahead), rise, 0)
    distances = np.copysign(np.hypot(ahead, rise), ahead)
    return Roll(distances / radius - turns[:, 2], np.abs(distances), np.abs(steps[:, 2]))


def steer(frames: Array, centre: Array, axle: Array, limits: Range | None) -> Array:
    """Find the angle about Z, at each frame, at which a wheel does not move along its axle.

    `centre` and `axle` are in the frames' space. While it stands, the angle blends on to the next.
    """
    turns, shifts = _arcs(frames)
    moment = np.cross(centre, axle)
    # At an angle δ, the step along the axle is |wave|·cos(δ − arg wave) + steady.
    waves = _flat(shifts) * np.conj(_flat(axle)) + _flat(turns) * np.conj(_flat(moment))
    steady = shifts[:, 2] * axle[2] + turns[:, 2] * moment[2]
    rounding = EPS32 * (length(frames[1:, :3, 3]) + length(centre))
    moving = np.flatnonzero(np.abs(waves) > _STANDING * rounding)
    if not len(moving):
        return np.full(len(frames), clamped(limits, 0.0))
    spreads = np.arccos(np.clip(-steady[moving] / np.abs(waves[moving]), -1, 1))
    angles = [clamped(limits, 0.0)]
    for middle, spread in zip(np.angle(waves[moving]), spreads, strict=True):
        # The two lie half a turn apart. With the nearer, a wheel that reverses is not turned round.
        changes = [math.remainder(middle + way * spread - angles[-1], math.tau) for way in (1, -1)]
        angles.append(clamped(limits, angles[-1] + min(changes, key=abs)))
    return np.interp(np.arange(len(frames)), moving + 0.5, angles[1:])


def _arcs(frames: Array) -> tuple[Array, Array]:
    """Take each step as a steady screw motion. Gives its turn and its shift, in its own frame."""
    backward = frames[:-1, :3, :3].swapaxes(1, 2)
    chords = apply_each(backward, np.diff(frames[:, :3, 3], axis=0))
    quaternions = from_matrices(backward @ frames[1:, :3, :3])
    sines = length(quaternions[:, 1:])[:, None]
    angles = 2 * np.arctan2(sines, quaternions[:, :1])
    turns = quaternions[:, 1:] * angles / (sines + TINY)
    across = np.cross(turns, chords)
    return turns, chords - across / 2 + (1 / 12 + angles**2 / 720) * np.cross(turns, across)


def _flat(vectors: Array) -> Array:
    return vectors[..., 0] + 1j * vectors[..., 1]
