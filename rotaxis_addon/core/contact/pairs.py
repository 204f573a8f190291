"""The pairs of triangles that might meet, the most promising first."""

from collections.abc import Callable, Iterator

import numpy as np

from ..inputs import Array
from .body import BEARING, HEIGHT, RADIUS, ROUND, Body

_BATCH = 4096
_MARGIN = 1e-3  # Radians. What rests on something may be this far into it by rounding.


def candidates(
    bodies: tuple[Body, Body],
    way: int,
    limit: Callable[[], float],
    slack: float,
    advance: Callable[[float], None],
) -> Iterator[tuple[Array, Array]]:
    """Batches of 2×n triangles, moving and fixed, with the least turn that each pair needs.

    `way` is 1 or −1. Pairs that need `limit()` or more are left out, so it pays to lower that.
    `advance` is told each share of the search as it is done.
    """
    stack = [([len(body.levels) - 1 for body in bodies], np.zeros((2, 1), dtype=int), 1.0)]
    while stack:
        levels, nodes, share = stack.pop()
        turns = _least_turns(bodies, levels, nodes, way, slack)
        rows = np.flatnonzero(turns < limit())
        rows = rows[np.argsort(turns[rows])]
        if len(rows) and any(levels):
            levels, nodes = _children(bodies, levels, nodes[:, rows])
            starts = range(0, nodes.shape[1], _BATCH)
            stack += [(levels, nodes[:, n : n + _BATCH], share / len(starts)) for n in starts[::-1]]
            continue
        if len(rows):
            leaves = [body.order[each] for body, each in zip(bodies, nodes[:, rows], strict=True)]
            yield np.array(leaves), turns[rows]
        advance(share)


def _children(
    bodies: tuple[Body, Body], levels: list[int], nodes: Array
) -> tuple[list[int], Array]:
    """Of the side that is higher up its tree, or of both."""
    top, levels = max(levels), levels.copy()
    for side in (side for side in (0, 1) if levels[side] == top):
        levels[side] -= 1
        nodes = np.repeat(nodes, 2, axis=1)
        nodes[side] = 2 * nodes[side] + (np.arange(nodes.shape[1]) & 1)
        nodes = nodes.compress(nodes[side] < bodies[side].levels[levels[side]][0].shape[1], axis=1)
    return levels, nodes


def _least_turns(
    bodies: tuple[Body, Body], levels: list[int], nodes: Array, way: int, slack: float
) -> Array:
    """Infinite for a pair that can only pass or slide, as a turn keeps height and radius."""
    (low, high), (fixed_low, fixed_high) = (
        [bounds.take(each, axis=1) for bounds in body.levels[level]]
        for body, level, each in zip(bodies, levels, nodes, strict=True)
    )
    can_meet = low[ROUND] * fixed_low[ROUND] == 0
    for kept in (HEIGHT, RADIUS):
        can_meet &= np.minimum(high[kept] - fixed_low[kept], fixed_high[kept] - low[kept]) > slack
    ahead = fixed_low[BEARING] - high[BEARING] if way > 0 else low[BEARING] - fixed_high[BEARING]
    ahead -= 2 * np.pi * np.floor(ahead / (2 * np.pi))  # Several times faster than %.
    widths = high[BEARING] - low[BEARING] + fixed_high[BEARING] - fixed_low[BEARING]
    return np.where(can_meet, np.where(ahead + widths + _MARGIN >= 2 * np.pi, 0, ahead), np.inf)
