"""Pull a limb after the mouse, step by step. It never starts afresh, so it never leaps."""

import numpy as np

from ..inputs import Array
from ..vectors import length
from .descent import descend, screwed
from .limb import Task

_LEEWAY, _LEVER = 0.2, 8  # Strides in any step, and more for each size that the goal has moved.
_NUDGE = 0.02  # In strides. At a dead point, as in a straight arm, no slope leads away.
_END_ON = 0.5  # A screw that is seen more nearly end on than this sine is turned, and not pulled.


def pull(task: Task, values: Array, travel: float) -> Array:
    """Take one step of a drag in which the goal has moved by `travel`. It stays near its start."""
    limb = task.limb
    leeway = np.full(len(values), _LEEWAY + _LEVER * travel / limb.size)
    if limb.is_screw.any() and not _is_end_on(task):
        values = screwed(task, values[None])[0]
        leeway[limb.is_screw] = np.pi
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
