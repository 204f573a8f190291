"""How a Gaussian splat's orientation and view-dependent colour change under a turn."""

import math
from collections.abc import Collection, Iterator

import numpy as np

from ..core.errors import RotaxisError
from ..core.inputs import EPS64, Array
from ..core.poses.rotation_modes import from_matrices, multiply
from ..core.vectors import unit

_ORIENTATION = [f"rot_{n}" for n in range(4)]
_COEFFICIENTS = {3: 1, 8: 2, 15: 3, 24: 4}  # For each colour → the highest degree.


def splat_maps(names: Collection[str], rotation: Array) -> Iterator[tuple[list[str], Array]]:
    """Groups of k properties, each with the k×k matrix that turns them."""
    if set(_ORIENTATION) <= set(names):
        yield _ORIENTATION, multiply(np.tile(from_matrices(rotation), (4, 1)), np.eye(4)).T
    if not (total := sum(name.startswith("f_rest_") for name in names)):
        return
    each_colour = [[f"f_rest_{n}" for n in some] for some in np.array_split(range(total), 3)]
    is_usual = total / 3 in _COEFFICIENTS and all(set(some) <= set(names) for some in each_colour)
    if not is_usual:
        raise RotaxisError(
            f"Its {total} f_rest properties are no spherical harmonics that Rotaxis knows"
        )
    # The new colour toward d is the old one toward Rᵀ·d. Any spread of directions settles that.
    directions = unit(np.random.default_rng(0).normal(size=(100, 3)), (0, 0, 1))
    new, old = (
        _harmonics(each, _COEFFICIENTS[total // 3]) for each in (directions, directions @ rotation)
    )
    mixing = np.linalg.lstsq(new, old, rcond=None)[0]
    mixing[np.abs(mixing) < 1e3 * EPS64] = 0
    yield from ((some, mixing) for some in each_colour)


def _harmonics(directions: Array, highest: int) -> Array:
    """n×k real spherical harmonics from degree 1 up, with the Condon-Shortley sign."""
    x, y, z = directions.T
    columns = []
    for degree in range(1, highest + 1):
        for order in range(-degree, degree + 1):
            m = abs(order)
            share = math.factorial(degree - m) / math.factorial(degree + m)
            scale = (-1) ** m * math.sqrt(
                (2 * degree + 1) / (4 * math.pi) * share * (2 if m else 1)
            )
            round_z = (x + 1j * y) ** m
            along_z = np.polynomial.Legendre.basis(degree).deriv(m)(z)
            columns.append(scale * along_z * (round_z.imag if order < 0 else round_z.real))
    return np.column_stack(columns)
