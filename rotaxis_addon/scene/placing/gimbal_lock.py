"""Keep keyed Euler angles on the arc between two frames, where two of their axes line up."""

import numpy as np

from ...core.inputs import Array
from ...core.poses import rotation_modes
from ...core.poses.motion import NOISE
from ...core.vectors import dot, unit

LEAD = 1 / 32  # Frames. Blender takes keys that are much closer for one.
_SAME_ANGLES = 1e-3  # Radians.
_FAR_FROM_LOCK = 0.5
_LEAST_STRAY = 0.01  # Radians.


def lead_out_of_lock(mode: str, rotations: Array) -> Array | None:
    """Give the angles for one more key, `LEAD` after the first of f×3, if that is in gimbal lock.

    There, many angles give one pose, and the turn may need others than those that it starts with.
    """
    if _clearance(mode, rotations[:1]) > NOISE:
        return None
    start, free = rotation_modes.from_channels(mode, rotations[:1]), np.zeros((1, 3), dtype=bool)
    (same_pose,) = rotation_modes.nearest_eulers(mode, start, rotations[1:2], free)
    is_one_angle = (rotations[0] != rotations[1]).sum() <= 1
    if is_one_angle or np.allclose(same_pose, rotations[0], rtol=0, atol=_SAME_ANGLES):
        return None
    return same_pose + LEAD * (rotations[1] - same_pose)


def strays_between_frames(mode: str, rotations: Array, step: float) -> bool:
    """Say whether f×3 angles, `step` radians of a turn apart, are far off it half way."""
    if _clearance(mode, rotations) > _FAR_FROM_LOCK:
        return False
    lead = lead_out_of_lock(mode, rotations)
    if lead is not None:
        rotations = np.vstack([lead, rotations[1:]])
    poses = rotation_modes.from_channels(mode, rotations)
    signs = np.sign(dot(poses[:-1], poses[1:]))[:, None]
    wanted = unit(poses[:-1] + signs * poses[1:], (1, 0, 0, 0))
    played = rotation_modes.from_channels(mode, (rotations[:-1] + rotations[1:]) / 2)
    stray = 2 * np.arccos(min(np.abs(dot(wanted, played)).min(), 1))
    return bool(stray > max(step**2, _LEAST_STRAY))  # A chord is an eighth of that off its arc.


def _clearance(mode: str, rotations: Array) -> float:
    """Give the sine of the least angle between the first axis and the last: 0 in gimbal lock."""
    if not rotation_modes.is_euler(mode):
        return 1.0
    return float(np.abs(np.cos(rotations[:, "XYZ".index(mode[1])])).min())
