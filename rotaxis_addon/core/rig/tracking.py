"""Keep a limb on a goal that moves: over known frames, or step by step after the mouse."""

import math

import numpy as np

from ..inputs import Array
from ..vectors import dot, length
from .descent import closest, descend, nearest_turns, screwed, seeds, settle, solve
from .limb import Limb, Task

JUMP = math.radians(20)  # In strides from one frame to the next.
_TRACKS = 48
_MISS_COST = 1e4  # Against strides squared: the goal goes before smoothness.
_JUMP_COST = 10.0
_NUDGE = 0.02  # In strides. At a dead point, as in a straight arm, no slope leads away.
_END_ON = 0.5  # A screw that is seen more nearly end on than this sine is turned, and not pulled.


def track(task: Task) -> Array:
    """Find values for every frame that meet the goal, and move as little as they can."""
    path = [solve(task.at(0))]
    for frame in range(1, len(task.points)):
        path.append(settle(task.at(frame), path[-1][None], 12)[0][0])
    values = np.array(path)
    if task.errors(values).max() <= task.tolerance and leaps(task.limb, values).max() < JUMP / 2:
        return values
    values = _smoothed(task, _best_of_many(task, values))
    is_met = task.errors(values) <= task.tolerance
    return values if is_met.all() else np.where(is_met[:, None], values, closest(task, values)[0])


def leaps(limb: Limb, values: Array) -> Array:
    """Measure how far each mover has come since the frame before. A screw may spin as it likes."""
    return np.abs(np.diff(values, axis=0, prepend=values[:1])) * ~limb.is_screw


def pull(task: Task, values: Array, travel: float) -> Array:
    """Take one step of a drag in which the goal has moved by `travel`. It stays near its start."""
    limb = task.limb
    if limb.is_screw.any() and not _is_end_on(task):
        values = screwed(task, values[None])[0]
    leeway = 0.1 + 8 * travel / limb.size
    bounds = np.maximum(limb.low, values - leeway), np.minimum(limb.high, values + leeway)
    (reached,), (error,) = descend(task, values[None], 6, 1e-5, bounds)
    if error < 1e-4 or np.abs(reached - values).max() > _NUDGE:
        return reached
    nudge = _NUDGE * np.cos(2.0 * np.arange(len(values))) * _is_felt(task, reached)
    others, errors = descend(task, reached + np.array([nudge, -nudge]), 4, 1e-5, bounds)
    return others[np.argmin(errors)] if errors.min() < error - 1e-5 else reached


def _is_felt(task: Task, values: Array) -> Array:
    """Say which movers have any effect. A wrist that rolls about the point has none."""
    return length(task.misses(values + np.eye(len(values))) - task.misses(values[None])) > 1e-5


def _is_end_on(task: Task) -> bool:
    if task.ray is None:
        return False
    runs = task.rates[0, ~task.limb.is_hinge, :3, 3]
    return bool((length(np.cross(runs, task.ray)) < _END_ON * length(runs)).all())


def _best_of_many(task: Task, first_try: Array) -> Array:
    """Follow the goal from many starts, and choose the cheapest way through them, by Viterbi.

    One track alone cannot foresee that its way of reaching will end at a limit.
    """
    limb, random = task.limb, np.random.default_rng(0)
    values, _ = settle(task.at(0), seeds(task, random, _TRACKS, math.tau), 40)
    middle = (np.maximum(limb.low, -1e3) + np.minimum(limb.high, 1e3)) / 2
    values[::2] = nearest_turns(limb, values[::2], middle)  # There they have room both ways.
    layers, origins = [task.start[None]], []
    costs = np.zeros(1)
    for frame, tried in enumerate(first_try):
        values[0] = tried
        values, errors = settle(task.at(frame), values, 5 if frame else 40)
        moves = _moves(limb, values[:, None], layers[-1])
        efforts = dot(moves, moves) + _JUMP_COST * (np.abs(moves).max(axis=2) > JUMP)
        ways = costs + efforts * (1 if frame else 1e-3)
        excess = (errors - errors.min()) / (1 + 1e3 * errors.min())
        costs = ways.min(axis=1) + _MISS_COST * np.maximum(excess - task.tolerance, 0)
        layers.append(values)
        origins.append(ways.argmin(axis=1))
        values = _next_starts(task, random, values, costs, excess)

    place, path = costs.argmin(), []
    for layer, origin in zip(layers[:0:-1], origins[::-1], strict=True):
        path.append(layer[place])
        place = origin[place]
    values = np.array(path[::-1])
    values[0] = np.where(np.isinf(limb.low), nearest_turns(limb, values[0], task.start), values[0])
    turns = np.round(np.diff(values, axis=0, prepend=values[:1]) / math.tau).cumsum(axis=0)
    return values - math.tau * turns * (limb.is_round & np.isinf(limb.low))


def _moves(limb: Limb, values: Array, before: Array) -> Array:
    """Subtract, and leave out the whole turns of screws and of hinges that have no limits."""
    moves = values - before
    is_endless = (limb.is_round & np.isinf(limb.low)) | limb.is_screw
    return moves - math.tau * np.round(moves / math.tau) * is_endless


def _next_starts(
    task: Task, random: np.random.Generator, values: Array, costs: Array, excess: Array
) -> Array:
    """Replace the tracks that have lost the goal: some by variants of the cheap ones, some anew."""
    is_sound = costs < costs.min() + _JUMP_COST / 2
    lost = np.flatnonzero(excess > 1e-3)
    models = random.choice(np.flatnonzero(is_sound), len(lost))
    starts = values.copy()
    starts[lost] = values[models] + random.normal(0, JUMP / 2, (len(lost), values.shape[1]))
    starts[lost[::3]] = seeds(task, random, len(lost[::3]), math.tau)
    return starts


def _smoothed(task: Task, values: Array) -> Array:
    """Draw each frame toward its neighbours, as far as the goal allows."""
    values, errors = descend(task, values, 40)
    for _ in range(20):
        padded = np.vstack([values[:1], values, values[-1:]])
        tried, new_errors = descend(task, (padded[:-2] + 2 * values + padded[2:]) / 4, 4)
        is_as_good = new_errors <= np.maximum(errors, task.tolerance / 10)
        values[is_as_good], errors[is_as_good] = tried[is_as_good], new_errors[is_as_good]
    return values
