"""Read Blender's float32 values as the numbers that the user meant."""

import math

import numpy as np

from .inputs import EPS32, Array

_MANY_TURNS = 1024.0  # Radians. From here on float32 is coarser than 1e-4.


def intended_angle(stored: float) -> float:
    """Find the roundest number of degrees or radians that float32 stores as `stored`.

    >>> intended_angle(1.5707963705062866) == math.pi / 2
    True
    """
    if math.isfinite(stored):
        for decimals in range(4):
            in_degrees = math.radians(round(math.degrees(stored), decimals))
            for angle in (in_degrees, round(stored, decimals)):
                if np.float32(angle) == stored:
                    return angle
    return stored


def intended_length(stored: float) -> float:
    """Find the shortest decimal that float32 stores as `stored`.

    >>> intended_length(0.30000001192092896)
    0.3
    """
    return float(str(np.float32(stored)))


def exact_quarters(angles: Array) -> Array:
    """Make the angles that stand for whole quarter turns exactly so."""
    quarters = np.round(angles / (math.pi / 2)) * (math.pi / 2)
    stands_for = (quarters.astype(np.float32) == angles) & (np.abs(angles) < _MANY_TURNS)
    return np.where(stands_for, quarters, angles)


def storable(angles: Array) -> Array:
    """Drop the angles' whole turns where float32 could not hold those and the pose too."""
    coarse = np.abs(angles) >= _MANY_TURNS
    if not coarse.any():
        return angles
    with np.errstate(over="ignore"):
        coarse &= angles.astype(np.float32) != angles
    return np.where(coarse, np.arctan2(np.sin(angles), np.cos(angles)), angles)


def exact_zeros(matrices: Array) -> Array:
    """Put 0 in 4×4 matrices for the 4e-08 that float32 leaves as the cosine of a right angle."""
    cleaned = np.array(matrices, dtype=np.float64)
    linear = cleaned[..., :3, :3]
    sizes = np.abs(linear)
    # Sums as a measure of each row and column, since NumPy is slow at the maximum of three.
    scale = np.minimum(sizes @ np.ones((3, 1)), np.ones((1, 3)) @ sizes)
    linear[sizes < 2 * EPS32 * scale] = 0
    return cleaned


def rounding_error(points: Array, matrix: Array) -> float:
    """Say how far float32 may have moved local `points`, in the space that `matrix` leads to."""
    return EPS32 * float(np.linalg.norm(np.abs(matrix[:3, :3]) @ np.abs(points).max(axis=0)))
