"""Arithmetic on many vectors and matrices at once. A vector runs along the last index."""

import numpy as np

from .inputs import Array


def dot(first: Array, second: Array) -> Array:
    return np.einsum("...i,...i->...", first, second)


def length(vectors: Array) -> Array:
    return np.sqrt(dot(vectors, vectors))


def unit(vectors: Array, fallback: tuple[float, ...]) -> Array:
    """Scale the vectors to a length of 1. `fallback` stands in for one of no length."""
    sizes = length(vectors)[..., None]
    return np.where(sizes > 0, vectors / np.where(sizes > 0, sizes, 1), fallback)


def without_flips(quaternions: Array) -> Array:
    """Negate some of n×4 quaternions, so that each lies on the same side as the one before."""
    flips = np.where(dot(quaternions[1:], quaternions[:-1]) < 0, -1, 1)
    return quaternions * np.cumprod([1, *flips])[:, None]


def transform_points(matrix: Array, points: Array) -> Array:
    """Give the images of …×3 points under one affine 4×4 matrix."""
    return points @ matrix[:3, :3].T + matrix[:3, 3]


def apply_each(matrices: Array, vectors: Array) -> Array:
    """Multiply each of n vectors by its own matrix, or all by a single one."""
    return np.einsum("...ij,...j->...i", matrices, vectors)


def determinants(linear: Array) -> Array:
    """Give the determinants of …×3×3 matrices, several times as fast as NumPy's general way."""
    (a, b, c), (d, e, f), (g, h, i) = np.moveaxis(linear, (-2, -1), (0, 1))
    return a * (e * i - f * h) + b * (f * g - d * i) + c * (d * h - e * g)


def affine_inverses(matrices: Array) -> Array:
    """Invert n×4×4 affine matrices, none of them flat, by their cofactors."""
    (a, b, c), (d, e, f), (g, h, i) = np.moveaxis(matrices[:, :3, :3], 0, -1)
    cofactors = np.array([
        [e * i - f * h, c * h - b * i, b * f - c * e],
        [f * g - d * i, a * i - c * g, c * d - a * f],
        [d * h - e * g, b * g - a * h, a * e - b * d],
    ])  # fmt: skip
    linear = np.moveaxis(cofactors / determinants(matrices[:, :3, :3]), -1, 0)
    inverses = np.zeros_like(matrices)
    inverses[:, :3, :3] = linear
    inverses[:, :3, 3] = 0.0 - apply_each(linear, matrices[:, :3, 3])
    inverses[:, 3, 3] = 1
    return inverses


def take_rows(values: Array, rows: Array | list[int]) -> Array:
    """Take some rows of an array in which a single row stands for all."""
    return values if len(values) == 1 else values[rows]


def ranges(starts: Array, sizes: Array) -> Array:
    """Join range(start, start + size) for all the starts and sizes, one after another."""
    return np.arange(sizes.sum()) + np.repeat(starts - (np.cumsum(sizes) - sizes), sizes)


def cell_keys(cells: Array) -> Array:
    """Hash n×3 whole numbers into n, which are as good as certain to differ wherever those do."""
    scatter = np.array([0x9E3779B97F4A7C1, 0xC2B2AE3D27D4EB5, 0x165667B19E3779F])
    return np.clip(np.nan_to_num(cells), -1e18, 1e18).astype(np.int64) @ scatter


def pointing_up(direction: Array) -> Array:
    """Reverse a direction if need be, so that its largest component is positive."""
    return direction * np.sign(direction[np.argmax(np.abs(direction))])
