"""Propose the ratio between a pinion and its rack."""

from bpy.types import Object
import numpy as np

from ...core.vectors import length
from ..contact.soups import soup_of, space_of
from ..evaluation import evaluated
from ..hierarchy import children_by_parent
from ..joints.survey import members_on
from ..records.joint_pose import axis_of_joint, frame_of
from ..records.joint_record import is_hinge, kind_of

_ACROSS = 0.5  # The sine of the least angle between the pinion's axis and the rack.
_IN_MESH = 1.2  # Of the pinion's radius: a rack that is further away tells nothing of its teeth.


def rack_ratio(follower: Object, leader: Object) -> float | None:
    """Give the ratio by which the two roll on each other. None if they are no rack and pinion."""
    if kind_of(follower) == kind_of(leader):
        return None
    hinge, slider = (leader, follower) if is_hinge(leader) else (follower, leader)
    children = children_by_parent()
    wheel_parts, rack_parts = members_on(hinge, children), members_on(slider, children)
    with evaluated([hinge, slider, *wheel_parts, *rack_parts]):
        to_axis = np.linalg.inv(space_of(axis_of_joint(hinge)))
        wheel, rack = (soup_of(parts, to_axis).points for parts in (wheel_parts, rack_parts))
        stride = to_axis[:3, :3] @ frame_of(slider)[:3, 2]
    if not (len(wheel) and len(rack)) or length(stride[:2]) < _ACROSS * length(stride):
        return None
    # Heights are across the rack, and positive where a rising angle drives it forward.
    heights = rack[:, :2] @ (stride[1], -stride[0]) / length(stride[:2])
    side = 1 if heights.min() + heights.max() > 0 else -1
    tips, rack_tips = length(wheel[:, :2]).max(), (side * heights).min()
    # Teeth reach equally far past the circle that rolls.
    radius = (tips + rack_tips) / 2 if tips / 2 < rack_tips < _IN_MESH * tips else tips
    per_radian = float(side * min(radius, tips) / length(stride[:2]))
    return per_radian if hinge == leader else 1 / per_radian
