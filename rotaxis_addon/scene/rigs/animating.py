"""Key several joints at once: their poses, a swing, or a spin."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from bpy.types import Object
import numpy as np

from ...core.errors import RotaxisError, warn
from ...core.float32 import intended_angle
from ...core.wording import quoted
from ..joints import keys
from ..records.joint_record import is_slider, limits_of
from ..records.relation_record import free_leaders
from .joint_views import view_of
from .posing import checked_frame, require_posable, within
from .rig import without_driven

Span = tuple[float, float]  # The first value and the last.


class Timing(NamedTuple):
    """When and how a joint goes from one value to another."""

    first: float
    last: float
    is_spin: bool  # At a steady speed, and not eased.
    and_back: bool = False
    endless: bool = False


def to_key_for(joints: list[Object]) -> list[Object]:
    """List the joints whose keys hold the pose of these. For a follower, those are its leaders."""
    leaders = [leader for joint in joints for leader in free_leaders(joint)]
    return without_driven(list(dict.fromkeys(joints + leaders)))


def key_joints(joints: list[Object]) -> None:
    """Key the pose of each joint at the current frame."""
    require_posable(joints)
    keys.key_poses(joints)


def value_at(joint: Object, frame: float) -> float:
    return intended_angle(keys.keyed_value(joint, frame))


def usual_end(joint: Object, start: float, is_spin: bool, suggested: float) -> float:
    """Choose where a swing or a spin ends, if the user has not said. `suggested` may be 0."""
    limits = limits_of(joint)
    if is_slider(joint):
        suggested = 0.0  # That is an angle.
    elif is_spin:
        return start + math.tau
    for value in (view_of(joint).value, suggested):
        if value and not math.isclose(within(joint, value), start, abs_tol=1e-6):
            return value
    if limits is not None:
        low, high = limits
        return low if start - low > high - start else high
    if start:
        return 0.0
    return joint.empty_display_size if is_slider(joint) else math.pi / 2


def animate(spans: Mapping[Object, Span], timing: Timing) -> None:
    """Key each joint from its first value to its second, in place of the keys in that range."""
    if checked_frame(timing.first) >= checked_frame(timing.last):
        raise RotaxisError("The last frame must come after the first")
    limited = [joint.name for joint in spans if limits_of(joint)]
    if timing.endless and limited:
        raise RotaxisError(
            f"An endless spin would run past the limits of {quoted(limited)}: turn them off"
        )
    planned = {joint: _keys_of(joint, *span, timing) for joint, span in spans.items()}
    require_posable(list(planned))
    keys.replace_ranges(planned, "LINEAR" if timing.is_spin else "BEZIER", timing.endless)


def _keys_of(joint: Object, start: float, end: float, timing: Timing) -> keys.Keys:
    allowed_start, allowed_end = within(joint, start), within(joint, end)
    if np.float32(allowed_start) != np.float32(start) or np.float32(allowed_end) != np.float32(end):
        warn(f'The keys stop at the limits of "{joint.name}"')
    if timing.and_back and not timing.endless:
        middle = (timing.first + timing.last) / 2
        return {timing.first: allowed_start, middle: allowed_end, timing.last: allowed_start}
    return {timing.first: allowed_start, timing.last: allowed_end}
