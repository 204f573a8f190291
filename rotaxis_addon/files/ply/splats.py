"""How a Gaussian splat's orientation and view-dependent colour change under a turn."""

import math
from collections.abc import Collection, Iterator

import numpy as np

from ...core.errors import RotaxisError
from ...core.inputs import EPS64, Array
from ...core.poses.rotation_modes import from_matrices, multiply
from ...core.vectors import unit

_ORIENTATION = [f"rot_{n}" for n in range(4)]
_COEFFICIENTS = {3: 1, 8: 2, 15: 3, 24: 4}  # For each colour → the highest degree.


def splat_maps(names: Collection[str], rotation: Array) -> Iterator[tuple[list[str], Array]]:
    """Yield groups of k properties, each with the k×k matrix that turns them."""
    if set(_ORIENTATION) <= set(names):
        quaternion = from_matrices(rotation)
        yield _ORIENTATION, multiply(np.tile(quaternion, (4, 1)), np.eye(4)).T
    total = sum(name.startswith("f_rest_") for name in names)
    if not total:
        return
    coefficients = [f"f_rest_{number}" for number in range(total)]
    if total / 3 not in _COEFFICIENTS or not set(coefficients) <= set(names):
        raise RotaxisError(
            f"Its {total} f_rest properties are no spherical harmonics that Rotaxis knows"
        )
    per_colour = total // 3
    mixing = _mixing(rotation, _COEFFICIENTS[per_colour])
    for start in range(0, total, per_colour):
        yield coefficients[start : start + per_colour], mixing


def _mixing(rotation: Array, highest: int) -> Array:
    """Find the matrix that turns one colour's coefficients."""
    # The new colour toward d is the old one toward Rᵀ·d. Any spread of directions settles that.
    directions = unit(np.random.default_rng(0).normal(size=(100, 3)), (0, 0, 1))
    new = _harmonics(directions, highest)
    old = _harmonics(directions @ rotation, highest)
    mixing = np.linalg.lstsq(new, old, rcond=None)[0]
    mixing[np.abs(mixing) < 1e3 * EPS64] = 0
    return mixing


def _harmonics(directions: Array, highest: int) -> Array:
    """Evaluate the real spherical harmonics from degree 1 up, with the Condon-Shortley sign."""
    x, y, z = directions.T
    columns = []
    for degree in range(1, highest + 1):
        for order in range(-degree, degree + 1):
            m = abs(order)
            share = math.factorial(degree - m) / math.factorial(degree + m)
            if m:
                share *= 2
            scale = (-1) ** m * math.sqrt((2 * degree + 1) / (4 * math.pi) * share)
            round_z = (x + 1j * y) ** m
            along_z = np.polynomial.Legendre.basis(degree).deriv(m)(z)
            columns.append(scale * along_z * (round_z.imag if order < 0 else round_z.real))
    return np.column_stack(columns)
