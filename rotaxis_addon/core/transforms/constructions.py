"""Three other ways to the rotation matrix, from Lu and Chen. Each returns a 4×4 array."""

import cmath
import math

import numpy as np

from ..geometry import Axis, Plane, perpendiculars
from ..inputs import Array, as_number, require_type
from ..rotation import cross_matrix
from .elementary import involution

__all__ = ["by_eigensystem", "by_reflections", "by_stereohomology"]


def by_reflections(first: Plane, second: Plane, angle: float) -> Array:
    """Reflect in `first`, then in the plane half the angle further round n₁ × n₂."""
    direction = Axis.from_planes(first, second).direction
    sine, cosine = np.cross(first.normal, second.normal) @ direction, first.normal @ second.normal
    half = as_number(angle, "angle") / 2
    # The paper's sin(ω − θ/2), expanded so that a huge θ does not swallow ω.
    weight = sine * math.cos(half) - cosine * math.sin(half)
    halfway = weight * first.coefficients + math.sin(half) * second.coefficients
    return _reflection(halfway) @ _reflection(first.coefficients)


def by_eigensystem(axis: Axis, angle: float) -> Array:
    """Multiply out V·Λ·V⁻¹, from the eigenvalues 1, 1 and e^(±iθ)."""
    # The paper's complex eigenvectors vanish for an axis along z. These never do.
    u, v = perpendiculars(require_type(axis, Axis, "axis").direction)
    vectors = np.zeros((4, 4), dtype=complex)
    vectors[:3] = np.column_stack([u - 1j * v, u + 1j * v, axis.direction, axis.point])
    vectors[3, 3] = 1
    turn = cmath.rect(1, as_number(angle, "angle"))
    return (vectors * (turn, turn.conjugate(), 1, 1) @ np.linalg.inv(vectors)).real


def by_stereohomology(axis: Axis, angle: float) -> Array:
    """Add to a dilation a projection and a cross product that act after a translation."""
    direction = np.append(require_type(axis, Axis, "axis").direction, 0)
    angle = as_number(angle, "angle")
    dilation = np.diag([1, 1, 1, 2 - math.cos(angle)])
    projection = np.eye(4) - np.outer(direction, direction)
    cross = np.pad(cross_matrix(axis.direction), (0, 1))
    translation = np.eye(4)
    translation[:3, 3] = -axis.point
    return dilation + (math.sin(angle) * cross - (1 - math.cos(angle)) * projection) @ translation


def _reflection(plane: Array) -> Array:
    normal = np.append(plane[:3], 0)
    return involution(normal, plane)
