"""How firmly one body holds another on a known axis."""

import math
from typing import NamedTuple

import numpy as np

from ..geometry import Axis
from ..vectors import length
from .all_circles import Body, Circles
from .joint_axes import Joint
from .shared_lines import shared_lines

_PARALLEL = math.cos(math.radians(2))
# These are shares of the smaller body's size.
_WIDEST_GAP = 0.15  # Between the circles of the two bodies.
_NEAR_AXIS = 0.1
# The largest radius of a pin, and of a nut or washer, as a share of the size of what it sits in.
_PIN_RADIUS, _NUT_RADIUS = 0.1, 0.025
_LONGEST_PIN = 1.5


class Grip(NamedTuple):
    """Grips compare as tuples do: the greater one is the likelier mount."""

    is_more_than_a_pin: bool
    shared_circles: float
    area_near_axis: float


def grip_of(holder: Body, part: Body, axis: Axis) -> Grip | None:
    """Return None unless the two share circles about the axis, or touch beside it."""
    joint = Joint(part, holder)
    circles = [_about(body.circles, axis) for body in joint.bodies]
    weight = 0.0
    for line in shared_lines(circles[0], circles[1], joint.size):
        if line.gap < _WIDEST_GAP * joint.size:
            weight += line.weight * joint.size

    area = 0.0
    if joint.touch is not None:
        specks = joint.touch.sides[1]
        radii = length(np.cross(specks.points - axis.point, axis.direction))
        area = float(specks.area * np.sum(radii < _NEAR_AXIS * part.size))
    if not weight and not area:
        return None
    return Grip(not _is_pin(holder, part, joint), weight, area)


def _is_pin(body: Body, holder: Body, joint: Joint) -> bool:
    """Judge whether a body is a pin, a screw, a nut or a washer in one of the holder's holes."""
    if body.size > _LONGEST_PIN * holder.size or not joint.on_shared_circles:
        return False
    axis = joint.on_shared_circles[0].axis
    offsets = body.points - axis.point
    radius = length(np.cross(offsets, axis.direction)).max()
    is_slender = np.ptp(offsets @ axis.direction) > 2.4 * radius
    if radius > (_PIN_RADIUS if is_slender else _NUT_RADIUS) * holder.size:
        return False
    # A small link has circles on a second axis, for the next joint. A screw has none.
    return bool(_about(body.circles, axis).weights.sum() > 0.8 * body.circles.weights.sum())


def _about(circles: Circles, axis: Axis) -> Circles:
    is_parallel = np.abs(circles.normals @ axis.direction) > _PARALLEL
    off_axis = length(np.cross(circles.centers - axis.point, axis.direction))
    return circles.take(is_parallel & (off_axis < circles.radii / 5))
