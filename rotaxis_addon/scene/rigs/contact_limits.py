"""Set a joint's limits to where its parts touch something."""

import math

from bpy.types import Object
import numpy as np

from ...core.errors import RotaxisError, warn
from ...core.geometry import Axis
from ...core.rig.kinematics import Range
from ...core.vectors import length
from ...core.wording import quoted
from ..contact.free_slide import free_slide
from ..contact.free_swing import StuckError, limits_by_contact
from ..contact.soups import span_along
from ..hierarchy import with_descendants
from ..joints.survey import thread_of
from ..records.joint_pose import frame_of
from ..records.joint_record import is_slider, is_thread, mount_of
from ..records.relation_record import all_followers_of
from ..relations.leader_limits import within_reach
from .joint_changes import pitch_of
from .joint_views import view_of

_NO_TRAVEL = 1e-3  # Of the parts' length: a slider that has less than this, in all, is stuck.


def limit_by_contact(joint: Object) -> Range:
    """Set the limits that the joint's parts meet, and return them. A screw goes by its advance."""
    view = view_of(joint)
    axis, thread = view.axis, thread_of(joint)
    followers = [each for each in all_followers_of([joint]) if not is_thread(each)]
    left_out = set(with_descendants(followers))
    if thread is not None:
        rate = pitch_of(joint) / math.tau * length(frame_of(thread)[:3, 2])
        changes = _travel(joint, view_of(thread).axis, left_out) / rate
    elif is_slider(joint):
        changes = _travel(joint, axis, left_out) / length(frame_of(joint)[:3, 2])
    else:
        changes = np.array(limits_by_contact([joint], axis, left_out))
    low, high = sorted((view.value + changes).tolist())
    view.limits = limits = within_reach(joint, followers, (low, high))
    if followers:
        names = quoted(follower.name for follower in followers)
        warn(f"The parts on its followers {names} were left out, as they move with it")
    return limits


def _travel(joint: Object, axis: Axis, left_out: set[Object]) -> np.ndarray:
    """Give the free distance each way. An open end is where the parts would leave their mount."""
    low, high, (back, front) = free_slide([joint], axis, left_out)
    if low is None and high is None:
        raise RotaxisError("Nothing visible is in the way, in either direction")
    if low and high and high.distance - low.distance < _NO_TRAVEL * (front - back):
        raise StuckError(high.obstacle, high.spot, "slide")
    if low is None or high is None:
        warn("Nothing stops it one way, so that limit is where it would leave its mount")
    mount = mount_of(joint)
    first, last = span_along([mount] if mount else [], axis) or (back, front)
    return np.array([
        low.distance if low else min(first - front, 0),
        high.distance if high else max(last - back, 0),
    ])  # fmt: skip
