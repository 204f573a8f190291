"""Arithmetic on many vectors and matrices at once. A vector runs along the last index."""

import numpy as np

from .inputs import Array


def dot(first: Array, second: Array) -> Array:
    return np.einsum("...i,...i->...", first, second)


def length(vectors: Array) -> Array:
    return np.sqrt(dot(vectors, vectors))


def unit(vectors: Array, fallback: tuple[float, ...]) -> Array:
    """`fallback` stands in for a vector of no length."""
    sizes = length(vectors)[..., None]
    return np.where(sizes > 0, vectors / np.where(sizes > 0, sizes, 1), fallback)


def transform_points(matrix: Array, points: Array) -> Array:
    """The images of …×3 points under one affine 4×4 matrix."""
    return points @ matrix[:3, :3].T + matrix[:3, 3]


def apply_each(matrices: Array, vectors: Array) -> Array:
    """Multiply each of n vectors by its own matrix, or all by a single one."""
    return np.einsum("...ij,...j->...i", matrices, vectors)


def take_rows(values: Array, rows: Array | list[int]) -> Array:
    """Some rows of an array in which a single row stands for all."""
    return values if len(values) == 1 else values[rows]


def ranges(starts: Array, sizes: Array) -> Array:
    """All of range(start, start + size), one after another."""
    return np.arange(sizes.sum()) + np.repeat(starts - (np.cumsum(sizes) - sizes), sizes)


def cell_keys(cells: Array) -> Array:
    """From n×3 whole numbers, n that are as good as certain to differ wherever those do."""
    scatter = np.array([0x9E3779B97F4A7C1, 0xC2B2AE3D27D4EB5, 0x165667B19E3779F])
    return np.clip(np.nan_to_num(cells), -1e18, 1e18).astype(np.int64) @ scatter


def pointing_up(direction: Array) -> Array:
    """Of a direction and its opposite, the one whose largest component is positive."""
    return direction * np.sign(direction[np.argmax(np.abs(direction))])
