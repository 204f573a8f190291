"""Key several hinges at once: their poses, a swing, or a spin."""

import math
from typing import NamedTuple

from bpy.types import Object
import numpy as np

from ...core.errors import RotaxisError, warn
from ...core.float32 import intended_angle
from ...core.wording import quoted
from ..joints import keys
from .joint_views import Hinge, checked_frame, posable, within


class Timing(NamedTuple):
    """When and how a hinge goes from one angle to another."""

    first: float
    last: float
    is_spin: bool  # At a steady speed, and not eased.
    and_back: bool = False
    endless: bool = False


def key_hinges(hinges: list[Object]) -> None:
    """Key the pose of each hinge at the current frame."""
    keys.key_poses([posable(Hinge(obj)) for obj in hinges])


def angle_at(hinge: Hinge, frame: float) -> float:
    return intended_angle(keys.keyed_angle(hinge.object, frame))


def usual_end(hinge: Hinge, start: float, is_spin: bool, suggested: float) -> float:
    """Choose where a swing or a spin ends, if the user has not said. `suggested` may be 0."""
    if is_spin:
        return start + math.tau
    wishes = [hinge.angle, suggested] if hinge.angle else [suggested]
    for angle in wishes:
        if angle and not math.isclose(within(hinge.limits, angle), start, abs_tol=1e-6):
            return angle
    if hinge.limits is not None:
        low, high = hinge.limits
        return low if start - low > high - start else high
    return 0.0 if start else math.pi / 2


def animate(spans: dict[Hinge, tuple[float, float]], timing: Timing) -> None:
    """Key each hinge from its first angle to its second, in place of the keys in that range."""
    if checked_frame(timing.first) >= checked_frame(timing.last):
        raise RotaxisError("The last frame must come after the first")
    limited = [hinge.object.name for hinge in spans if hinge.limits]
    if timing.endless and limited:
        raise RotaxisError(
            f"An endless spin would run past the limits of {quoted(limited)}: turn them off"
        )
    planned = {posable(hinge): _keys_of(hinge, *span, timing) for hinge, span in spans.items()}
    interpolation = "LINEAR" if timing.is_spin else "BEZIER"
    for obj, angles in planned.items():
        keys.replace_range(obj, angles, interpolation, timing.endless)


def _keys_of(hinge: Hinge, start: float, end: float, timing: Timing) -> dict[float, float]:
    """Give the angle for each frame that gets a key."""
    allowed_start = within(hinge.limits, start)
    allowed_end = within(hinge.limits, end)
    if np.float32(allowed_start) != np.float32(start) or np.float32(allowed_end) != np.float32(end):
        warn(f'The keys stop at the limits of "{hinge.object.name}"')
    if timing.and_back and not timing.endless:
        middle = (timing.first + timing.last) / 2
        return {timing.first: allowed_start, middle: allowed_end, timing.last: allowed_start}
    return {timing.first: allowed_start, timing.last: allowed_end}
