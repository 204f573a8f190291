"""Blender's eight rotation modes, for n rotations at once.

A quaternion is (w, x, y, z) and an axis-angle is (angle, x, y, z), as in Blender. So channel values
are n×3 or n×4, quaternions n×4, directions n×3, and angles n.
"""

import math

import numpy as np

from ..float32 import exact_quarters
from ..inputs import EPS32, Array
from ..vectors import apply_each, dot, length, unit

_TURN = 2 * math.pi
# Directions this close, in radians, are the same as far as float32 can tell.
_ALIGNED = 4 * EPS32
# Ties within float64's rounding go to the first choice, so that results do not flicker.
_SIGN_TIE, _EULER_TIE = 1e-12, 1e-6
_NO_AXIS = 1e-14  # The sine of half a turn so small that its axis is only rounding.
_BLOCKED_WEIGHT = 1e4  # Makes any change of a blocked channel cost more than the free ones can.


def is_euler(mode: str) -> bool:
    return mode not in ("QUATERNION", "AXIS_ANGLE")


def multiply(first: Array, second: Array) -> Array:
    """Give the quaternions that apply `second`, then `first`."""
    a, b, c, d = first.T
    w, x, y, z = second.T
    return np.stack([
        a * w - b * x - c * y - d * z,
        a * x + b * w + c * z - d * y,
        a * y - b * z + c * w + d * x,
        a * z + b * y - c * x + d * w,
    ], axis=-1)  # fmt: skip


def conjugate(quaternions: Array) -> Array:
    return quaternions * (1, -1, -1, -1)


def to_matrices(quaternions: Array) -> Array:
    w, x, y, z = quaternions.T
    return np.stack([
        1 - 2 * (y * y + z * z), 2 * (x * y - w * z), 2 * (x * z + w * y),
        2 * (x * y + w * z), 1 - 2 * (x * x + z * z), 2 * (y * z - w * x),
        2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y),
    ], axis=-1).reshape(*quaternions.shape[:-1], 3, 3)  # fmt: skip


def from_matrices(matrices: Array) -> Array:
    """Find the nearest unit quaternions, with w ≥ 0, accurate from tiny turns to half turns."""
    xx, xy, xz, yx, yy, yz, zx, zy, zz = matrices.reshape(-1, 9).T
    # This is 4·q·qᵀ, so the row with the largest diagonal is the safest multiple of q.
    outer = np.stack([
        1 + xx + yy + zz, zy - yz, xz - zx, yx - xy,
        zy - yz, 1 + xx - yy - zz, xy + yx, xz + zx,
        xz - zx, xy + yx, 1 - xx + yy - zz, yz + zy,
        yx - xy, xz + zx, yz + zy, 1 - xx - yy + zz,
    ], axis=-1).reshape(-1, 4, 4)  # fmt: skip
    largest = outer.diagonal(axis1=1, axis2=2).argmax(axis=1)
    pivots = outer[np.arange(len(outer)), largest]
    # One more product spreads a rounded matrix's error evenly.
    quaternions = unit(apply_each(outer, pivots), (1, 0, 0, 0))
    return quaternions * np.where(quaternions[:, :1] < 0, -1, 1)


def about(directions: Array, angles: Array) -> Array:
    """Give the quaternions of turns about unit directions."""
    halves = angles[:, None] / 2
    return np.concatenate([np.cos(halves), np.sin(halves) * directions], axis=1)


def from_channels(mode: str, values: Array) -> Array:
    """Read the rotation channels of a mode as unit quaternions."""
    if mode == "QUATERNION":
        return unit(values, (0, 1, 0, 0))  # Blender reads all zeros as a half turn about X.
    if mode == "AXIS_ANGLE":
        has_axis = values[:, 1:].any(axis=1)
        angles = np.where(has_axis, exact_quarters(values[:, 0]), 0)
        return about(unit(values[:, 1:], (0, 1, 0)), angles)
    if not values.any():
        return np.tile((1.0, 0, 0, 0), (len(values), 1))
    angles = exact_quarters(values)
    first, second, third = (about(np.eye(3)[i], angles[:, i]) for i in _order(mode))
    return multiply(third, multiply(second, first))


def turned_channels(
    mode: str, values: Array, directions: Array, angles: Array, blocked: Array
) -> Array:
    """Give the channels after a further turn, continuous with `values`.

    A turn about a channel's own axis is added to that channel, whole turns included.
    Where Euler angles leave a choice, the `blocked` channels are spared.
    """
    before = from_channels(mode, values)
    after = multiply(about(directions, angles), before)
    if mode == "QUATERNION":
        sizes = length(values)
        sizes[(sizes == 0) | (np.abs(sizes - 1) < 2 * EPS32)] = 1
        is_opposite = dot(before, after) < -_SIGN_TIE  # q and -q are one rotation.
        return after * np.where(is_opposite, -sizes, sizes)[:, None]
    if mode == "AXIS_ANGLE":
        return _turned_axis_angle(values, after, directions, angles)
    result = nearest_eulers(mode, after, values, blocked)
    exact = exact_quarters(values)
    i, j, k = _order(mode)
    basis = np.eye(3)
    outermost = exact[:, k, None]
    middle_axis = np.cos(outermost) * basis[j] + np.sin(outermost) * np.cross(basis[k], basis[j])
    gimbals = {  # The axis about which each channel now turns.
        j: middle_axis,
        i: to_matrices(before)[:, :, i],
        k: np.broadcast_to(basis[k], directions.shape),
    }
    for channel, gimbal in gimbals.items():
        free_gimbal = np.where(blocked[:, channel, None], 0, gimbal)
        rows, signs = _aligned(free_gimbal, directions)
        result[rows] = values[rows]
        result[rows, channel] = exact[rows, channel] + signs * angles[rows]
    return result


def nearest_eulers(mode: str, quaternions: Array, near: Array, blocked: Array) -> Array:
    """Choose, of all the Euler angles that give each rotation, those closest to `near`."""
    i, j, k = _order(mode)
    parity = 1 if (j - i) % 3 == 1 else -1
    w, x, y, z = (quaternions[:, n] for n in (0, i + 1, j + 1, k + 1))
    y = parity * y
    # Half the sum and half the difference of the outer angles stay well defined up to the
    # gimbal lock, where one of them is free: it is chosen to leave one outer angle as it was.
    falling = np.hypot(w - y, x + z)
    rising = np.hypot(w + y, z - x)
    half_sum = np.arctan2(x + z, w - y)
    half_gap = np.arctan2(z - x, w + y)
    keep_last = blocked[:, k]
    free_sum = np.where(keep_last, near[:, k] - half_gap, near[:, i] + half_gap)
    free_gap = np.where(keep_last, near[:, k] - half_sum, half_sum - near[:, i])
    half_sum = np.where(falling > EPS32, half_sum, free_sum)
    half_gap = np.where(rising > EPS32, half_gap, free_gap)
    middle = 2 * np.arctan2(rising, falling) - math.pi / 2

    # Two sets of angles give each rotation, apart from whole turns.
    one = np.empty_like(near)
    one[:, i] = half_sum - half_gap
    one[:, j] = parity * middle
    one[:, k] = half_sum + half_gap
    other = one + math.pi
    other[:, j] = math.pi - one[:, j]
    one = _unwrapped(one, near)
    other = _unwrapped(other, near)
    weights = np.where(blocked, _BLOCKED_WEIGHT, 1)
    closer = length((one - near) * weights) <= length((other - near) * weights) + _EULER_TIE
    return np.where(closer[:, None], one, other)


def _turned_axis_angle(values: Array, after: Array, directions: Array, angles: Array) -> Array:
    old_axes = unit(values[:, 1:], (0, 0, 0))
    old_angles = exact_quarters(values[:, 0])
    sines = length(after[:, 1:])
    axes = np.where(sines[:, None] > _NO_AXIS, unit(after[:, 1:], (0, 1, 0)), directions)
    signs = np.where(dot(axes, old_axes) < 0, -1, 1)
    new_angles = _unwrapped(signs * 2 * np.arctan2(sines, after[:, 0]), old_angles)
    result = np.column_stack([new_angles, axes * signs[:, None]])
    at_rest = old_angles == 0
    result[at_rest] = np.column_stack([angles, directions])[at_rest]
    rows, signs = _aligned(old_axes, directions)
    result[rows] = values[rows]
    result[rows, 0] = old_angles[rows] + signs * angles[rows]
    return result


def _aligned(axes: Array, directions: Array) -> tuple[Array, Array]:
    """Find the rows in which the two run along one line, and give ±1 for each of those."""
    signs = np.where(dot(axes, directions) < 0, -1, 1)
    rows = axes.any(axis=1) & (length(axes - signs[:, None] * directions) < _ALIGNED)
    return rows, signs[rows]


def _unwrapped(angles: Array, near: Array) -> Array:
    return angles + _TURN * np.round((near - angles) / _TURN)


def _order(mode: str) -> list[int]:
    return ["XYZ".index(letter) for letter in mode]
