"""Bring a limb to one goal, by damped least squares from many starts at once."""

import math
from dataclasses import replace

import numpy as np

from ..inputs import TINY, Array
from ..vectors import apply_each, dot, length
from .limb import Limb, Task

_DIFFERENCE = 1e-7  # In strides, for the slopes.
_LONGEST_STEP = 0.5  # In strides. A longer one could leap to another solution.
_RESTARTS = ((16, 1.0), (32, math.pi), (96, math.tau))  # How many, and how far from the start.
_SHARES = np.array([0, 0.2, 0.4, 0.6, 0.8])  # Of the way from an answer back to the start.


def descend(
    task: Task,
    values: Array,
    rounds: int,
    enough: float = 1e-8,
    bounds: tuple[Array, Array] | None = None,
) -> tuple[Array, Array]:
    """Move each row of values downhill, within the limits. Returns them, and their errors."""
    low, high = bounds or (task.limb.low, task.limb.high)
    values = np.clip(values, low, high)
    misses, slopes = linearised(task, values)
    errors, caution = length(misses), np.full(len(values), 0.3)
    for _ in range(rounds):
        if errors.max() < enough:
            break
        damping = caution * (errors * np.minimum(errors, 1) + 1e-6)
        steps = _steps(misses, slopes, damping, values <= low, values >= high)
        longest = np.abs(steps).max(axis=1)
        if ((longest < enough) | (errors < enough)).all():
            break
        steps /= np.maximum(longest / (_LONGEST_STEP * np.maximum(errors, 1)), 1)[:, None]
        tried = np.clip(values + steps, low, high)
        new_misses, new_slopes = linearised(task, tried)
        new_errors = length(new_misses)
        is_better = new_errors < errors
        values[is_better], errors[is_better] = tried[is_better], new_errors[is_better]
        misses[is_better], slopes[is_better] = new_misses[is_better], new_slopes[is_better]
        caution = np.where(is_better, np.maximum(caution / 3, 1e-3), caution * 8)
    return values, errors


def solve(task: Task) -> Array:
    """Find the values that meet the goal with little motion, or else come nearest to it."""
    start, random = task.start, np.random.default_rng(0)
    values, errors = settle(task, start[None], 40)
    for count, spread in _RESTARTS:
        if errors.min() <= task.tolerance:
            break
        kept = values[np.argsort(errors)[:4]]
        values, errors = settle(task, np.vstack([kept, seeds(task, random, count, spread)]), 40)
    if errors.min() > task.tolerance:
        kept = values[np.argsort(errors)[:4]]
        return _least_motion(task, *closest(task, np.vstack([kept, start])))
    best = _least_motion(task, values, errors)
    if len(start) > (3 if task.attitudes is None else 6):  # Joints to spare can go back.
        for _ in range(2):
            nearer = best + _SHARES[:, None] * (start - best)
            best = _least_motion(task, *descend(task, nearer, 8))
    return best


def settle(task: Task, values: Array, rounds: int) -> tuple[Array, Array]:
    """Descend, and let screws take the whole turns that no slope leads to."""
    if task.limb.is_screw.any():
        for _ in range(2):
            values, _ = descend(task, screwed(task, values), rounds)
        values = screwed(task, values)
    return descend(task, values, rounds)


def closest(task: Task, values: Array) -> tuple[Array, Array]:
    """Come as near as can be to a goal that cannot be met. The point goes before the attitude."""
    for weight in (1.0,) if task.attitudes is None else (0.1, 0.01, 0.001):
        values, errors = descend(replace(task, attitude_weight=weight), values, 100)
    return values, errors


def screwed(task: Task, values: Array) -> Array:
    """Turn each screw by the whole turns that bring the point nearest."""
    limb = task.limb
    for turn in math.tau * np.eye(len(limb.movers))[limb.is_screw]:
        misses = task.misses(values)
        advance = task.misses(values + turn) - misses
        turns = np.round(-dot(misses, advance) / (dot(advance, advance) + TINY))
        tried = np.clip(values + turns[:, None] * turn, limb.low, limb.high)
        values = np.where((task.errors(tried) < length(misses))[:, None], tried, values)
    return values


def seeds(task: Task, random: np.random.Generator, count: int, spread: float) -> Array:
    """Scatter values about the start, within the limits."""
    limb, start = task.limb, task.start
    low, high = np.maximum(limb.low, start - spread), np.minimum(limb.high, start + spread)
    return random.uniform(low, high, (count, len(start)))


def nearest_turns(limb: Limb, values: Array, near: Array) -> Array:
    """Add the whole turns that change nothing, and bring the values nearest within the limits."""
    fewest, most = (
        np.ceil((limb.low - values) / math.tau),
        np.floor((limb.high - values) / math.tau),
    )
    turns = np.clip(np.round((near - values) / math.tau), fewest, most)
    return values + math.tau * turns * limb.is_round


def _least_motion(task: Task, values: Array, errors: Array) -> Array:
    """Choose among the rows that are as good as the best."""
    good = values[errors <= errors.min() + task.tolerance / 2]
    good = nearest_turns(task.limb, good, task.start)
    return good[np.argmin(length(good - task.start))]


def linearised(task: Task, values: Array) -> tuple[Array, Array]:
    """Give the misses, and their rows×movers×misses slopes, through every gear and link."""
    count = values.shape[1]
    misses = task.misses(values + _DIFFERENCE * np.eye(count + 1, count, -1)[:, None])
    return misses[0], (misses[1:] - misses[0]).swapaxes(0, 1) / _DIFFERENCE


def _steps(misses: Array, slopes: Array, damping: Array, at_low: Array, at_high: Array) -> Array:
    """Solve for the steps. A joint at a limit is left out while it would be pushed past that."""
    dampers = damping[:, None, None] * np.eye(slopes.shape[1])
    steps = -apply_each(slopes, misses)
    is_held = (at_low & (steps < 0)) | (at_high & (steps > 0))
    while True:
        free = slopes * ~is_held[..., None]
        normal = free @ free.swapaxes(1, 2) + dampers
        steps = -np.linalg.solve(normal, free @ misses[..., None])[..., 0]
        is_pushed = ~is_held & ((at_low & (steps < 0)) | (at_high & (steps > 0)))
        if not is_pushed.any():
            return steps
        is_held |= is_pushed
