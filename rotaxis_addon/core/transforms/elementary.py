"""The twelve elementary transforms (stereohomologies), from a centre and a plane.

Both are homogeneous 4-vectors. A centre (x, y, z, 0) is a direction, and the plane (0, 0, 0, 1)
is the one at infinity. Each function returns a 4×4 array.
"""

import numpy as np

from ..errors import RotaxisError
from ..inputs import EPS32, EPS64, Array, Numbers, as_number, as_vector

__all__ = ["elation", "homology", "involution", "projection"]
_ON_THE_PLANE = 1e-12  # Relative. Nearer than this, dividing by s·π leaves only rounding.


def projection(center: Numbers, plane: Numbers) -> Array:
    """Send each point to where its line through the centre meets the plane."""
    return homology(center, plane, 0)


def homology(center: Numbers, plane: Numbers, ratio: float) -> Array:
    """Keep the plane, and give the centre the eigenvalue `ratio`: I + (ratio − 1)·s·πᵀ/(s·π).

    >>> homology((0, 0, 1, 0), (0, 0, 1, 0), 3).diagonal().tolist()
    [1.0, 1.0, 3.0, 1.0]
    """
    center, plane = _homogeneous(center, "centre"), _homogeneous(plane, "plane")
    if _lies_on(center, plane, _ON_THE_PLANE):
        raise RotaxisError(
            "The centre lies on the plane, or the direction runs along it: choose one that does not"
        )
    return np.eye(4) + (as_number(ratio, "ratio") - 1) * np.outer(center, plane) / (center @ plane)


def involution(center: Numbers, plane: Numbers) -> Array:
    """Make the homology that undoes itself, such as a reflection."""
    return homology(center, plane, -1)


def elation(center: Numbers, plane: Numbers, amount: float) -> Array:
    """Make a shear or its like, from a centre on the plane: I + amount·s·πᵀ/(‖s‖·‖π‖)."""
    center, plane = _homogeneous(center, "centre"), _homogeneous(plane, "plane")
    if not _lies_on(center, plane, 4 * EPS32):
        raise RotaxisError(
            "The centre must lie on the plane, or the direction run along it: choose one that does"
        )
    normal = np.append(plane[:3], 0) if plane[:3].any() else plane
    center -= normal * (center @ plane) / (normal @ normal)  # What rounding left off the plane.
    size = np.linalg.norm(center) * np.linalg.norm(plane)
    return np.eye(4) + as_number(amount, "amount") * np.outer(center, plane) / size


def _homogeneous(value: Numbers, name: str) -> Array:
    vector = as_vector(value, name, 4)
    if not vector.any():
        raise RotaxisError(f"The {name} is (0, 0, 0, 0), which is no {name}: give another")
    return np.ldexp(vector, -np.frexp(np.abs(vector).max())[1])  # Exact, and safe to square.


def _lies_on(center: Array, plane: Array, tolerance: float) -> bool:
    if not plane[:3].any():
        return bool(abs(center[3]) <= 4 * EPS64 * np.linalg.norm(center))
    size = np.linalg.norm(center) * np.linalg.norm(plane[:3]) + abs(center[3] * plane[3])
    return bool(abs(center @ plane) <= tolerance * size)
