"""Keep the free joint of a mechanism within the values that the mechanism can reach."""

from typing import NamedTuple

from bpy.types import Object
import numpy as np

from ...core.errors import warn
from ...core.inputs import Array
from ...core.rig.kinematics import Range
from ...core.rig.travel import Travel, rates_of
from ...core.wording import amount
from ..editability import is_local
from ..records.joint_channel import value_keys
from ..records.joint_record import as_stored, kind_of, limits_of, store_limits, stored_numbers
from ..records.relation_record import free_leaders, is_follower, relation_record_of
from .rig_reading import Reading

_ROUNDING = 1e-6  # Of the range between two limits.


class NewLimits(NamedTuple):
    """What a relation does to the limits of the one free joint that moves it."""

    leader: Object
    before: Range | None
    given: Range


def reach_within_limits(travel: Travel, follower: int) -> Range | None:
    """Find how far the free joint can move before a follower passes its own limits."""
    joint = travel.model.joints[follower]
    if joint.limits is None:
        return None
    low, high = joint.limits
    rounding = _ROUNDING * max(high - low, abs(joint.value))
    if len(travel.free) != 1 or not low - rounding <= joint.value <= high + rounding:
        warn(f'The limits of "{joint.name}" do not hold while it follows: limit its leaders')
        return None

    def room(poses: Array) -> Array:
        return np.minimum(poses[..., follower] - low, high - poses[..., follower])

    (rate,) = rates_of(travel.model, follower).values()
    return travel.reach(room, rounding, 2 * (high - low) / rate)


def narrowed(
    reading: Reading, travel: Travel, follower: Object, reaches: list[Range | None]
) -> NewLimits | None:
    """Work out the free joint's new limits. None if those that it has are narrow enough."""
    ranges = [reach for reach in reaches if reach is not None]
    if not ranges:
        return None
    leader = reading.objects[travel.free[0]]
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
    ends = " to ".join(amount(kind_of(leader), end) for end in (low, high))
    reach = f'The mechanism only lets "{leader.name}" move from {ends}'
    if not is_local(leader):
        warn(f"{reach}, but that is from a library: give it these limits there")
        return
    store_limits(leader, (low, high))
    relation_record_of(follower)["limits_given"] = as_stored(leader, low, high)
    if before is not None:
        relation_record_of(follower)["limits_before"] = as_stored(leader, *before)
    warn(f"{reach}, so those are now its limits")
    if _has_keys_outside(leader, low, high):
        warn(f'Keys of "{leader.name}" go past those limits: key it again')


def within_reach(leader: Object, followers: list[Object], limits: Range) -> Range:
    """Narrow limits for the leader to what its mechanism has been found to reach."""
    low, high = limits
    for follower in followers:
        given = stored_numbers(relation_record_of(follower).get("limits_given"), 2)
        if given is not None and free_leaders(follower) == [leader]:
            least, most = as_stored(leader, *given.tolist())
            low, high = min(max(low, least), most), max(min(high, most), least)
    return low, high


def take_back_limits(follower: Object) -> None:
    """Give the leader the limits that it had before, unless they were changed since."""
    for leader, limits in limits_to_take_back(follower):
        store_limits(leader, limits)


def limits_to_take_back(follower: Object) -> list[tuple[Object, Range | None]]:
    """List the leaders that have their limits from this follower, each with its former ones."""
    former = [(leader, _limits_without(follower, leader)) for leader in free_leaders(follower)]
    return [(leader, limits) for leader, limits in former if limits != limits_of(leader)]


def _limits_without(follower: Object, leader: Object) -> Range | None:
    limits = limits_of(leader)
    if not is_follower(follower):
        return limits
    record = relation_record_of(follower)
    given = stored_numbers(record.get("limits_given"), 2)
    if given is None or as_stored(leader, *given.tolist()) != limits:
        return limits
    before = stored_numbers(record.get("limits_before"), 2)
    return None if before is None else as_stored(leader, *before.tolist())


def _has_keys_outside(joint: Object, low: float, high: float) -> bool:
    rounding = _ROUNDING * max(abs(low), abs(high))
    for curve in value_keys(joint):
        if curve.extrapolation == "LINEAR":
            return True
        if any(not low - rounding <= key.co.y <= high + rounding for key in curve.keyframe_points):
            return True
    return False
