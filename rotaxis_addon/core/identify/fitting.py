"""The turn and shift between two copies of a set of points."""

import numpy as np

from ..inputs import EPS32, Array

_ROUNDINGS = 64  # Enough for a copy that has been through a file with six decimals.


def rigid_poses(before: Array, after: Array) -> Array | None:
    """Find a pose for each of two n×3 copies, by Kabsch's method. None if they are no copies."""
    if before.shape != after.shape or len(before) < 3:
        return None
    middles = before.mean(axis=0), after.mean(axis=0)
    one, other = before - middles[0], after - middles[1]
    noise = _ROUNDINGS * EPS32 * max(np.abs(before).max(), np.abs(after).max())
    left, spreads, right = np.linalg.svd(other.T @ one / len(one))
    left[:, 2] *= np.sign(np.linalg.det(left @ right))
    turn = left @ right
    is_a_line = spreads[1] <= noise**2
    if is_a_line or np.abs(one @ turn.T - other).max() > noise:
        return None
    poses = np.array([np.eye(4), np.eye(4)])
    poses[1, :3, :3] = turn
    poses[:, :3, 3] = middles
    return poses
