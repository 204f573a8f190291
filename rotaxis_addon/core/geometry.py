"""Directed lines and planes."""

from __future__ import annotations

import math

import numpy as np

from .errors import RotaxisError
from .inputs import EPS64, Array, Numbers, as_matrix, as_unit, as_vector, require_type
from .surfaces.circle import fit_circle

_PARALLEL = 1e-13  # Radians. Below this, float64's rounding decides where two planes meet.


def perpendiculars(direction: Array) -> tuple[Array, Array]:
    """Give unit vectors u and v for which (u, v, direction) is a right-handed frame."""
    x, y, z = direction.tolist()  # Plain floats, as np.cross takes twenty times as long.
    a, b, c = ((0, -z, y), (z, 0, -x), (-y, x, 0))[np.abs(direction).argmin()]
    size = math.hypot(a, b, c)
    a, b, c = a / size, b / size, c / size
    return np.array([a, b, c]), np.array([y * c - z * b, z * a - x * c, x * b - y * a])


def _frozen(values: Numbers) -> Array:
    array = np.array(values)
    array.flags.writeable = False
    return array


class _PointAndVector:
    """Value semantics for a point with a unit vector."""

    __slots__ = ("_numbers",)

    def __init__(self, point: Array, vector: Array) -> None:
        # Plain floats, because rotation_matrix is several times faster on them.
        self._numbers: tuple[float, ...] = (*point.tolist(), *vector.tolist())

    @property
    def point(self) -> Array:
        """The point it was given, shape (3,)."""
        return _frozen(self._numbers[:3])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self._numbers == other._numbers

    def __hash__(self) -> int:
        return hash(self._numbers)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self._numbers[:3]}, {self._numbers[3:]})"


class Plane(_PointAndVector):
    """An immutable plane through `point`, facing along `normal`."""

    __slots__ = ()

    def __init__(self, point: Numbers, normal: Numbers) -> None:
        super().__init__(as_vector(point, "point"), as_unit(normal, "normal"))

    @classmethod
    def from_points(cls, a: Numbers, b: Numbers, c: Numbers) -> Plane:
        """Make the plane through three points. From its front they run anticlockwise."""
        points = np.array([as_vector(point, "point") for point in (a, b, c)])
        sides = (points[1:] - points[0]) / (np.abs(points).max() or 1.0)
        normal = np.cross(*sides)
        if np.abs(normal).max() <= 8 * EPS64 * np.abs(sides).max():
            raise RotaxisError("The three points lie on one line: give the corners of a triangle")
        return cls(points[0], normal)

    @property
    def normal(self) -> Array:
        """The unit normal, shape (3,)."""
        return _frozen(self._numbers[3:])

    @property
    def coefficients(self) -> Array:
        """(a, b, c, d) with ax + by + cz + d = 0 on the plane."""
        return _frozen([*self.normal, 0.0 - self.normal @ self.point])


class Axis(_PointAndVector):
    """An immutable directed line through `point`.

    >>> Axis.from_points((1, 0, 0), (1, 0, 5))
    Axis((1.0, 0.0, 0.0), (0.0, 0.0, 1.0))
    """

    __slots__ = ()

    def __init__(self, point: Numbers, direction: Numbers) -> None:
        super().__init__(as_vector(point, "point"), as_unit(direction, "direction"))

    @classmethod
    def from_points(cls, a: Numbers, b: Numbers) -> Axis:
        """Make the line from `a` to `b`."""
        start, end = as_vector(a, "first point"), as_vector(b, "second point")
        if (np.abs(end - start) <= EPS64 * np.abs(start)).all():
            raise RotaxisError("The two points coincide: give two different points")
        return cls(start, end - start)

    @classmethod
    def from_planes(cls, first: Plane, second: Plane) -> Axis:
        """Find the line where two planes meet, along n₁ × n₂, at its point nearest to theirs."""
        one = require_type(first, Plane, "first plane").normal
        other = require_type(second, Plane, "second plane").normal
        direction = np.cross(one, other)
        sine = math.hypot(*direction)
        if sine < _PARALLEL:
            raise RotaxisError("The planes are parallel and never meet: give two that cross")
        direction /= sine
        half = (second.point - first.point) / 2
        offset = other @ half * np.cross(direction, one) - one @ half * np.cross(other, direction)
        return cls(first.point + half + offset / sine, direction)

    @classmethod
    def from_circle(cls, points: Numbers) -> Axis:
        """Find the centre line of the circle or arc that best fits n×3 points.

        Points given in order run anticlockwise about it.
        """
        fit = fit_circle(points)
        return cls(fit.center, fit.normal)

    @property
    def direction(self) -> Array:
        """The unit direction, shape (3,)."""
        return _frozen(self._numbers[3:])

    def reversed(self) -> Axis:
        """Give the same line, pointing the other way."""
        return Axis(self.point, -self.direction)

    def transformed(self, matrix: Numbers) -> Axis:
        """Give the image of the line under a homogeneous 4×4 matrix."""
        matrix = as_matrix(matrix)
        matrix /= np.abs(matrix).max()
        point, toward = matrix @ [*self.point, 1], matrix @ [*self.direction, 0]
        if point[3] == 0:
            raise RotaxisError("The matrix sends the axis's point to infinity: use another point")
        image = point[:3] / point[3]
        direction = (toward[:3] - image * toward[3]) * np.sign(point[3])
        if (np.abs(direction) <= 8 * EPS64 * np.abs(matrix[:3, :3]) @ np.abs(self.direction)).all():
            raise RotaxisError("The matrix collapses the axis to a point: use one that does not")
        return Axis(image, direction)

    def planes(self) -> tuple[Plane, Plane]:
        """Give two perpendicular planes for which `Axis.from_planes` gives this axis back."""
        first, second = perpendiculars(self.direction)
        return Plane(self.point, first), Plane(self.point, second)


def is_same_line(axis: Axis, other: Axis, tilt: float, gap: float) -> bool:
    """Say whether `axis` is within `tilt` radians of the other line, and its point within `gap`."""
    sine = np.linalg.norm(np.cross(axis.direction, other.direction))
    return bool(sine <= tilt and np.linalg.norm(axis.point - nearest_on(other, axis.point)) <= gap)


def nearest_on(axis: Axis, point: Array) -> Array:
    return axis.point + axis.direction * ((point - axis.point) @ axis.direction)
