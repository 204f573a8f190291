"""Rotation about any line: Lu and Chen's Rodrigues-like matrix and its vector form."""

import math
import struct

import numpy as np

from .errors import RotaxisError
from .geometry import Axis
from .inputs import (
    Array,
    Numbers,
    as_floats,
    as_matrix,
    as_number,
    as_vector,
    require_finite,
    require_type,
)

# sin θ and 1 − cos θ without the 1e-16 that the rounding of π would leave in place of 0.
_QUARTER_TURNS = {
    k * (math.pi / 2): ((0.0, 1.0, 0.0, -1.0)[k % 4], (0.0, 1.0, 2.0, 1.0)[k % 4])
    for k in range(-16, 17)
}
_POINTS_IN_CACHE = 8192
_SINGULAR = 1e14  # An inverse this sensitive keeps under two of float64's digits.
_pack = struct.Struct("16d").pack  # Makes an array in half the time that np.array takes.


def sine_and_versine(angle: float) -> tuple[float, float]:
    """Give sin θ and 1 − cos θ, the latter in a form that holds its digits for a tiny θ."""
    return _QUARTER_TURNS.get(angle) or (math.sin(angle), 2 * math.sin(angle / 2) ** 2)


def _sines_and_versines(angles: Numbers) -> tuple[Numbers, Numbers]:
    angles = require_finite(as_floats(angles, "angle"), "angle")
    if not angles.ndim:
        return sine_and_versine(float(angles))
    sines, versines = np.sin(angles), 2 * np.sin(angles / 2) ** 2
    exact = np.isin(angles, list(_QUARTER_TURNS))
    return np.where(exact, sines.round(), sines), np.where(exact, versines.round(), versines)


def cross_matrix(vector: Array) -> Array:
    """Give the matrix K for which K·v = vector × v."""
    x, y, z = vector
    return np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])


def rotation_matrix(axis: Axis, angle: Numbers) -> Array:
    """Make the 4×4 matrix of a turn by `angle` radians about `axis`; n angles give n×4×4.

    >>> rotation_matrix(Axis((1, 0, 0), (0, 0, 1)), math.pi / 2)[:2].tolist()
    [[0.0, -1.0, 0.0, 1.0], [1.0, 0.0, 0.0, -1.0]]
    """
    x, y, z, a, b, c = require_type(axis, Axis, "axis")._numbers
    is_one = isinstance(angle, float) and math.isfinite(angle)
    s, v = sine_and_versine(angle) if is_one else _sines_and_versines(angle)
    # The entries of R − I. Leaving I out of the translation keeps tiny turns accurate.
    xx, yy, zz = -v * (b * b + c * c), -v * (a * a + c * c), -v * (a * a + b * b)
    ab, ac, bc = v * a * b, v * a * c, v * b * c
    xy, xz, yz = ab - s * c, ac + s * b, bc - s * a
    yx, zx, zy = ab + s * c, ac - s * b, bc + s * a
    entries = (
        1 + xx, xy, xz, 0.0 - (xx * x + xy * y + xz * z),
        yx, 1 + yy, yz, 0.0 - (yx * x + yy * y + yz * z),
        zx, zy, 1 + zz, 0.0 - (zx * x + zy * y + zz * z),
        0.0, 0.0, 0.0, 1.0,
    )  # fmt: skip
    if is_one:
        return np.ndarray((4, 4), float, bytearray(_pack(*entries)))
    return np.stack(np.broadcast_arrays(*entries), axis=-1).reshape(*np.shape(s), 4, 4)


def rotate_points(points: Numbers, axis: Axis, angle: float) -> Array:
    """Turn one point, or n×3 points, by `angle` radians about `axis`, into a new array.

    >>> rotate_points((0, 1, 0), Axis((0, 0, 0), (1, 0, 0)), math.pi / 2).tolist()
    [0.0, 0.0, 1.0]
    """
    cross = cross_matrix(require_type(axis, Axis, "axis").direction)
    sine, versine = sine_and_versine(as_number(angle, "angle"))
    points = as_floats(points, "points")
    if points.shape == (0,):
        points = points.reshape(0, 3)
    if points.shape[-1:] != (3,):
        raise RotaxisError(f"The points must be three numbers or n×3, not of shape {points.shape}")
    rows = points.reshape(-1, 3)
    change = np.ascontiguousarray((sine * cross + versine * cross @ cross).T)
    result = np.empty(rows.shape)
    # Tiled, because NumPy broadcasts slowly over rows of three.
    pivot = np.tile(axis.point, (min(len(rows), _POINTS_IN_CACHE), 1))
    for start in range(0, len(rows), _POINTS_IN_CACHE):
        block = require_finite(rows[start : start + _POINTS_IN_CACHE], "points")
        turned = result[start : start + _POINTS_IN_CACHE]
        np.matmul(block - pivot[: len(block)], change, out=turned)
        turned += block
    return result.reshape(points.shape)


def rotation_matrix_2d(center: Numbers, angle: Numbers) -> Array:
    """Make the homogeneous 3×3 matrix of an anticlockwise turn about `center`, which is (x, y)."""
    axis = Axis((*as_vector(center, "centre", 2), 0), (0, 0, 1))
    return rotation_matrix(axis, angle)[..., [0, 1, 3], :][..., [0, 1, 3]]


def change_frame(matrix: Numbers, frame: Numbers) -> Array:
    """Give the same transform in the coordinates frame·x: `frame @ matrix @ inverse(frame)`."""
    shapes = {as_floats(matrix, "matrix").shape, as_floats(frame, "frame").shape}
    size = 3 if shapes == {(3, 3)} else 4
    frame = as_matrix(frame, "frame", size)
    return frame @ as_matrix(matrix, size=size) @ inverse(frame, "frame")


def sensitivity(matrix: Array) -> float:
    """Give a condition number that units and distance do not sway; infinite if it is singular."""
    if np.linalg.slogdet(matrix)[0] == 0:
        return math.inf
    growth = np.abs(np.linalg.inv(matrix)) @ np.abs(matrix)
    if not np.isfinite(growth).all():
        return math.inf
    return float(np.abs(np.linalg.eigvals(growth)).max())


def inverse(matrix: Array, name: str) -> Array:
    if sensitivity(matrix) < _SINGULAR:
        return np.linalg.inv(matrix)
    raise RotaxisError(f"The {name} flattens space and has no inverse: give it a non-zero scale")
