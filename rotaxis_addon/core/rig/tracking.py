"""Keep a limb on a goal that moves over a range of frames, with no needless jump."""

import math

import numpy as np

from ..inputs import Array
from ..vectors import dot, unit
from .descent import closest, descend, linearised, nearest_turns, seeds, settle, solve
from .limb import Limb, Task

JUMP = math.radians(20)  # In strides from one frame to the next.
_TRACKS = 48
_DRIFT, _WHIM = 0.1, 20  # Strides in a frame, and frames until a track drifts another way.
_MISS_COST = 1e4  # Against strides squared: the goal goes before smoothness.
_JUMP_COST = 10.0
_START_COST = 0.03  # Of the way from the pose that the rig had to that of the first frame.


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


def _best_of_many(task: Task, first_try: Array) -> Array:
    """Follow the goal from many starts, and choose the cheapest way through them, by Viterbi.

    One track alone cannot foresee that its way of reaching will end at a limit.
    """
    limb, random = task.limb, np.random.default_rng(0)
    values, _ = settle(task.at(0), seeds(task, random, _TRACKS, math.tau), 40)
    middle = (np.maximum(limb.low, -1e3) + np.minimum(limb.high, 1e3)) / 2
    values[::2] = nearest_turns(limb, values[::2], middle)  # There they have room both ways.
    layers, origins = [task.start[None]], []
    homes = seeds(task, random, _TRACKS, math.tau)
    costs = np.zeros(1)
    for frame, tried in enumerate(first_try):
        values[0] = tried
        values, errors = settle(task.at(frame), values, 5 if frame else 40)
        moves = _moves(limb, values[:, None], layers[-1])
        efforts = dot(moves, moves) + _JUMP_COST * (np.abs(moves).max(axis=2) > JUMP)
        ways = costs + efforts * (1 if frame else _START_COST)
        excess = (errors - errors.min()) / (1 + 1e3 * errors.min())
        costs = ways.min(axis=1) + _MISS_COST * np.maximum(excess - task.tolerance, 0)
        layers.append(values)
        origins.append(ways.argmin(axis=1))
        values = _next_starts(task.at(frame), random, values, costs, excess)
        # Joints to spare drift, each track its own way, so that not all end at the same limit.
        if frame % _WHIM == 0:
            homes = seeds(task, random, _TRACKS, math.tau)
        values += _DRIFT * unit(homes - values, (0,))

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
    if len(lost) > _TRACKS / 8:
        starts[lost[::2]], _ = descend(task, seeds(task, random, len(lost[::2]), math.tau), 12)
    return starts


def _smoothed(task: Task, values: Array) -> Array:
    """Take the needless motion out of all frames at once, as far as the goal allows."""
    values, errors = descend(task, values, 40)
    damping = 0.01
    for _ in range(25):
        tried, new_errors = descend(task, values + _calming_steps(task, values, damping), 8)
        is_as_good = new_errors <= errors + task.tolerance / 100
        tried[~is_as_good] = values[~is_as_good]
        if _effort(task, tried) < _effort(task, values):
            values, damping = tried, damping / 4
        else:
            damping *= 8
    return values


def _effort(task: Task, values: Array) -> float:
    return (np.diff(values, axis=0) ** 2).sum() + _START_COST * (
        (values[0] - task.start) ** 2
    ).sum()


def _calming_steps(task: Task, values: Array, damping: float) -> Array:
    """Solve for the steps that lessen the effort and keep the goal: a block-tridiagonal system."""
    _, slopes = linearised(task, values)
    links = np.array([_START_COST, *np.ones(len(values) - 1), 0])  # To the frame before.
    tensions = links[:, None] * np.diff(values, axis=0, prepend=[task.start], append=values[-1:])
    pulls = np.diff(tensions, axis=0)
    is_held = ((values <= task.limb.low) & (pulls < 0)) | ((values >= task.limb.high) & (pulls > 0))
    diagonals = (links[:-1] + links[1:] + damping)[:, None] + _MISS_COST * is_held
    blocks = _MISS_COST * slopes @ slopes.swapaxes(1, 2)
    blocks += diagonals[:, None] * np.eye(values.shape[1])
    inverses, steps = np.zeros_like(blocks), np.zeros((len(values) + 1, values.shape[1]))
    for frame, block in enumerate(blocks):  # Before the first frame, the index finds zeros.
        inverses[frame] = np.linalg.inv(block - inverses[frame - 1])
        steps[frame] = inverses[frame] @ (pulls[frame] + steps[frame - 1])
    for frame in reversed(range(len(values))):
        steps[frame] += inverses[frame] @ steps[frame + 1]
    return steps[:-1]
