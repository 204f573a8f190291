"""Sample the poses that a mechanism goes through, and find how far its free joint can move."""

import math
from collections.abc import Callable, Iterable

import numpy as np

from ..inputs import Array
from ..vectors import length
from .kinematics import Model, Range
from .ratios import Ratio

Slack = Callable[[Array], Array]  # How much room is left in each pose. Out of reach is below 0.
_STEPS = 4096  # A stretch out of reach that lies between two of them is too slight to see.
_SLOWEST = 1e-4  # Of a follower for one of its leader. Slower gears are not searched through.


class Travel:
    """The poses of a rig as the free joints behind some leaders move, and all others stand."""

    def __init__(self, model: Model, leaders: Iterable[int], stroke: float = 0.0) -> None:
        """`stroke` is a distance in world space that takes a slider through all that matters."""
        self.model = model
        self._stroke = stroke
        leaders = list(leaders)
        self.free = model.free_behind(leaders)
        # How far each free joint must move for every leader to go through all of its poses.
        self.cycles = dict.fromkeys(self.free, 0.0)
        for leader in leaders:
            for free, rate in rates_of(model, leader).items():
                needed = self._cycle_of(leader) / max(rate, _SLOWEST)
                self.cycles[free] = max(self.cycles[free], self._cycle_of(free), needed)

    def everywhere(self) -> Array:
        """Sample all the poses that there are, whatever the limits."""
        return self._at_random([self._whole_range(free) for free in self.free])

    def in_limits(self) -> Array:
        """Sample the poses that the limits of the free joints allow."""
        joints = self.model.joints
        return self._at_random(
            [joints[free].limits or self._whole_range(free) for free in self.free]
        )

    def through(self, reach: Range | None) -> Array:
        """Sample this range of the one free joint, or else all poses."""
        if reach is None:
            return self.everywhere()
        return self._along(np.linspace(*reach, _STEPS + 1))

    def reach(self, slack: Slack, tolerance: float, distance: float = 0.0) -> Range | None:
        """Find how far the one free joint can move, looking a cycle or `distance` each way.

        None if there is no end. Slack that falls below 0 by no more than the tolerance is no end.
        """
        (free,) = self.free
        start = self.model.joints[free].value
        distance = max(distance, self.cycles[free])
        low = self._end(slack, start, start - distance, tolerance)
        high = self._end(slack, start, start + distance, tolerance)
        if low is None and high is None:
            return None
        return start - distance if low is None else low, start + distance if high is None else high

    def _end(self, slack: Slack, start: float, furthest: float, tolerance: float) -> float | None:
        values = np.linspace(start, furthest, _STEPS + 1)
        room = np.broadcast_to(slack(self._along(values)), values.shape)
        apart = np.flatnonzero(room < -tolerance)
        if not len(apart):
            return None
        closed = np.flatnonzero(room[: apart[0]] >= 0)
        if not len(closed):  # It starts at a dead point.
            return start
        last = closed[-1]
        finer = np.linspace(values[last], values[last + 1], _STEPS + 1)
        return float(finer[np.argmax(slack(self._along(finer)) < 0) - 1])

    def _cycle_of(self, number: int) -> float:
        joint = self.model.joints[number]
        if joint.kind == "HINGE":
            return math.tau
        return self._stroke / (float(length(joint.frame[:3, 2])) or 1.0)

    def _whole_range(self, free: int) -> Range:
        value = self.model.joints[free].value
        return value - self.cycles[free], value + self.cycles[free]

    def _along(self, values: Array) -> Array:
        return self._poses(values[:, None])

    def _at_random(self, ranges: list[Range]) -> Array:
        lows, highs = np.reshape(ranges, (-1, 2)).T
        return self._poses(np.random.default_rng(0).uniform(lows, highs, (_STEPS, len(ranges))))

    def _poses(self, free_values: Array) -> Array:
        poses = np.tile(self.model.pose, (len(free_values), 1))
        poses[:, self.free] = free_values
        return self.model.followed(poses)


def rates_of(model: Model, number: int) -> dict[int, float]:
    """Estimate how far a joint moves for one unit of each free joint behind it. A link counts 1."""
    relation = model.relation_of.get(number)
    if relation is None:
        return {number: 1.0}
    rates: dict[int, float] = {}
    for leader in relation.leaders:
        ratio = relation.ratios[leader] if isinstance(relation, Ratio) else 1.0
        for free, rate in rates_of(model, leader).items():
            rates[free] = min(rates.get(free, math.inf), (abs(ratio) or 1.0) * rate)
    return rates
