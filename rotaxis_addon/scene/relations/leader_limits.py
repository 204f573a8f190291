"""Keep the free hinge of a mechanism within the angles that the mechanism can reach."""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

from bpy.types import Object
import numpy as np

from ...core.errors import warn
from ...core.inputs import Array
from ...core.linkages.expressions import Poses
from ...core.rig.travel import reach_of, sweep
from ...core.wording import degrees, quoted
from ..animation import transform_keys
from ..editability import is_local
from ..records.joint_record import as_stored, limits_of, store_limits, stored_numbers
from ..records.relation_record import LINK, free_leaders, is_follower, leaders_of, link_record_of
from .drivers import Forecast

Range = tuple[float, float]
Slack = Callable[[Poses], Array]  # How much room is left in each pose. Out of reach is below 0.
_SLOWEST = 1e-4  # Turns of a follower for one of its leader. Slower gears are not searched through.
_RANDOM_POSES = 4096


class NewLimits(NamedTuple):
    """What a relation does to the limits of the one free hinge that turns it."""

    leader: Object
    before: Range | None
    given: Range


class Travel:
    """The poses that some leaders go through, as the free hinges behind them turn."""

    def __init__(self, names: Mapping[Object, str]) -> None:
        self._names = names
        free = [each for leader in names for each in free_leaders(leader) or [leader]]
        self.free = [hinge for hinge in dict.fromkeys(free) if not is_follower(hinge)]
        self.whole_cycle = math.tau / max(min(1, *map(rate_of, names)), _SLOWEST)

    def poses(self, within: Range | None = None) -> Poses:
        """Sample the poses: all that there are, or those in this range of the one free hinge."""
        if within is not None:
            return self._along(sweep(within[0], within[1] - within[0]))
        return self._at_random([self._whole_range(hinge) for hinge in self.free])

    def poses_in_limits(self) -> Poses:
        """Sample the poses that the limits of the free hinges allow."""
        return self._at_random([limits_of(each) or self._whole_range(each) for each in self.free])

    def reach(self, slack: Slack, tolerance: float, distance: float = 0) -> Range | None:
        """Find how far the one free hinge can turn, within a whole cycle or `distance`."""
        start = self.free[0].rotation_euler.z
        distance = max(distance, self.whole_cycle)
        return reach_of(lambda angles: slack(self._along(angles)), start, distance, tolerance)

    def _whole_range(self, hinge: Object) -> Range:
        angle = hinge.rotation_euler.z
        return angle - self.whole_cycle, angle + self.whole_cycle

    def _along(self, angles: Array) -> Poses:
        return self._forecast({self.free[0]: angles})

    def _at_random(self, ranges: list[Range]) -> Poses:
        random = np.random.default_rng(0)
        angles = [random.uniform(low, high, _RANDOM_POSES) for low, high in ranges]
        return self._forecast(dict(zip(self.free, angles, strict=True)))

    def _forecast(self, free_angles: dict[Object, Array]) -> Poses:
        forecast = Forecast(free_angles)
        return {name: forecast.angles_of(leader) for leader, name in self._names.items()}


def rate_of(hinge: Object) -> float:
    """Work out how many turns gears let the hinge make for one of its free leader."""
    leaders = leaders_of(hinge)
    if not leaders:
        return 1.0
    ratio = link_record_of(hinge).get("ratio")
    if not isinstance(ratio, float) or ratio == 0:
        ratio = 1.0
    return abs(ratio) * min(map(rate_of, leaders))


def reach_within_limits(
    travel: Travel, follower: Object, angles: Callable[[Poses], Array], ratio: float = 1
) -> Range | None:
    """Find how far the free hinge can turn before a follower passes its own limits."""
    limits = limits_of(follower)
    if limits is None or ratio == 0:
        return None
    low, high = limits
    if len(travel.free) != 1 or not low - 1e-6 <= follower.rotation_euler.z <= high + 1e-6:
        warn(f'The limits of "{follower.name}" do not hold while it follows: limit its leaders')
        return None

    def room(poses: Poses) -> Array:
        return np.minimum(angles(poses) - low, high - angles(poses))

    cycles = (high - low) / abs(ratio) / math.tau + 1
    return travel.reach(room, 1e-6, cycles * travel.whole_cycle)


def narrowed(travel: Travel, follower: Object, reaches: list[Range | None]) -> NewLimits | None:
    """Work out the free hinge's new limits. None if those that it has are narrow enough."""
    ranges = [reach for reach in reaches if reach is not None]
    if not ranges:
        return None
    leader = travel.free[0]
    before = _limits_without(follower, leader)
    low, high = max(low for low, _ in ranges), min(high for _, high in ranges)
    if before is not None and before[0] <= high and low <= before[1]:
        low, high = max(low, before[0]), min(high, before[1])
    if (low, high) == before:
        return None
    return NewLimits(leader, before, (low, high))


def give_limits(follower: Object, limits: NewLimits | None) -> None:
    """Set the leader's limits, say so, and note on the follower how to take them back."""
    if limits is None:
        return
    leader, before, (low, high) = limits
    reach = f'The mechanism only lets "{leader.name}" turn from {degrees(low)} to {degrees(high)}'
    if not is_local(leader):
        warn(f"{reach}, but that is from a library: give it these limits there")
        return
    store_limits(leader, (low, high))
    link_record_of(follower)["limits_given"] = as_stored(leader, low, high)
    if before is not None:
        link_record_of(follower)["limits_before"] = as_stored(leader, *before)
    warn(f"{reach}, so those are now its limits")
    if _has_keys_outside(leader, low, high):
        warn(f'Keys of "{leader.name}" go past those limits: key it again')


def take_back_limits(follower: Object) -> None:
    """Give the leader the limits that it had before, unless they were changed since."""
    set_limits(limits_to_take_back(follower))


def limits_to_take_back(follower: Object) -> list[tuple[Object, Range | None]]:
    """List the leaders that have their limits from this follower, each with its former ones."""
    former = [(leader, _limits_without(follower, leader)) for leader in free_leaders(follower)]
    return [(leader, limits) for leader, limits in former if limits != limits_of(leader)]


def set_limits(limits: list[tuple[Object, Range | None]]) -> None:
    """Store these limits, or none, on each hinge."""
    for hinge, new_limits in limits:
        store_limits(hinge, new_limits)


def warn_if_out_of_reach(travel: Travel, slack: Slack, tolerance: float) -> None:
    """Say so if several free hinges can pull a loop apart. No limits could describe that."""
    if np.min(slack(travel.poses_in_limits())) < -tolerance:
        names = quoted(hinge.name for hinge in travel.free)
        warn(f"In some poses of {names} the parts cannot reach each other: give those limits")


def _limits_without(follower: Object, leader: Object) -> Range | None:
    limits = limits_of(leader)
    if not is_follower(follower):
        return limits
    given = stored_numbers(follower[LINK].get("limits_given"), 2)
    if given is None or as_stored(leader, *given.tolist()) != limits:
        return limits
    before = stored_numbers(follower[LINK].get("limits_before"), 2)
    if before is None:
        return None
    return as_stored(leader, *before.tolist())


def _has_keys_outside(hinge: Object, low: float, high: float) -> bool:
    for curve in transform_keys(hinge):
        if (curve.data_path, curve.array_index) != ("rotation_euler", 2):
            continue
        if curve.extrapolation == "LINEAR":
            return True
        if any(not low - 1e-6 <= key.co.y <= high + 1e-6 for key in curve.keyframe_points):
            return True
    return False
