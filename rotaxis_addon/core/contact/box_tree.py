"""A binary tree of bounds, kept as one pair of arrays for each level."""

import numpy as np

from ..inputs import Array

Level = tuple[Array, Array]  # The k×n least and greatest values of n nodes.
_BITS = 10
# Each number with two zeros put before each of its bits.
_SPREAD = np.array([int(f"{number:b}", 8) for number in range(1 << _BITS)], dtype=np.int32)


def near_ones_together(middles: Array) -> Array:
    """Return the order in which a Morton curve visits 3×n points, or 2×n."""
    cells = middles - middles.min(axis=1, keepdims=True)
    cells *= ((1 << _BITS) - 1) / (cells.max() or 1)
    codes = np.zeros(cells.shape[1], dtype=np.int32)
    for shift, row in enumerate(cells):
        codes |= _SPREAD.take(row.astype(np.int16)) << shift
    return np.argsort(codes)


def levels_of(low: Array, high: Array, order: Array) -> list[Level]:
    """Return the levels from the leaves up. Node n covers the nodes 2n and 2n + 1 below it."""
    # `take` is twice as fast as an index.
    low, high = low.take(order, axis=1), high.take(order, axis=1)
    levels = [(low, high)]
    while low.shape[1] > 1:
        count = low.shape[1]
        seconds = np.minimum(np.arange(1, count + 1, 2), count - 1)
        low = np.minimum(low[:, ::2], low.take(seconds, axis=1))
        high = np.maximum(high[:, ::2], high.take(seconds, axis=1))
        levels.append((low, high))
    return levels
