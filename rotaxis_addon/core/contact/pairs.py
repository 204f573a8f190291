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
    """Yield batches of 2×n triangles, moving and fixed, with the least turn that each pair needs.

    `way` is 1 or −1. Pairs that need `limit()` or more are left out, so it pays to lower that.
    `advance` is told each share of the search as it is done.
    """
    tops = [len(body.levels) - 1 for body in bodies]
    # Each entry has a level in either tree, 2×n nodes on those levels, and its share of the work.
    stack = [(tops, np.zeros((2, 1), dtype=int), 1.0)]
    while stack:
        levels, nodes, share = stack.pop()
        turns = _least_turns(bodies, levels, nodes, way, slack)
        rows = np.flatnonzero(turns < limit())
        rows = rows[np.argsort(turns[rows])]
        if not len(rows):
            advance(share)
        elif levels == [0, 0]:
            moving = bodies[0].order[nodes[0, rows]]
            fixed = bodies[1].order[nodes[1, rows]]
            yield np.array([moving, fixed]), turns[rows]
            advance(share)
        else:
            levels, nodes = _children(bodies, levels, nodes[:, rows])
            starts = range(0, nodes.shape[1], _BATCH)
            for start in reversed(starts):  # So that the soonest batch is on top.
                stack.append((levels, nodes[:, start : start + _BATCH], share / len(starts)))


def _children(
    bodies: tuple[Body, Body], levels: list[int], nodes: Array
) -> tuple[list[int], Array]:
    """Go one level down on the side that is higher up its tree, or on both."""
    top = max(levels)
    levels = levels.copy()
    for side, body in enumerate(bodies):
        if levels[side] < top:
            continue
        levels[side] -= 1
        nodes = np.repeat(nodes, 2, axis=1)
        nodes[side] *= 2
        nodes[side, 1::2] += 1
        low, _ = body.levels[levels[side]]
        nodes = nodes.compress(nodes[side] < low.shape[1], axis=1)  # The last may have one child.
    return levels, nodes


def _bounds(body: Body, level: int, nodes: Array) -> tuple[Array, Array]:
    low, high = body.levels[level]
    return low.take(nodes, axis=1), high.take(nodes, axis=1)


def _least_turns(
    bodies: tuple[Body, Body], levels: list[int], nodes: Array, way: int, slack: float
) -> Array:
    """Return the turn before which each pair of nodes cannot meet.

    It is infinite for a pair that can only pass or slide, as a turn keeps height and radius.
    """
    low, high = _bounds(bodies[0], levels[0], nodes[0])
    fixed_low, fixed_high = _bounds(bodies[1], levels[1], nodes[1])
    can_meet = low[ROUND] * fixed_low[ROUND] == 0
    for kept in (HEIGHT, RADIUS):
        shared = np.minimum(high[kept] - fixed_low[kept], fixed_high[kept] - low[kept])
        can_meet &= shared > slack

    ahead = fixed_low[BEARING] - high[BEARING]
    if way < 0:
        ahead = low[BEARING] - fixed_high[BEARING]
    ahead -= 2 * np.pi * np.floor(ahead / (2 * np.pi))  # Several times faster than %.
    widths = high[BEARING] - low[BEARING] + fixed_high[BEARING] - fixed_low[BEARING]
    is_abreast = ahead + widths + _MARGIN >= 2 * np.pi
    return np.where(can_meet, np.where(is_abreast, 0, ahead), np.inf)
