"""Angles from geometry: aim at a point, touch a plane, lie flush with one."""

import math
from typing import NamedTuple

import numpy as np

from .errors import RotaxisError
from .geometry import Axis, Plane
from .inputs import EPS64, Array, Numbers, as_vector, require_type
from .rotation import rotate_points
from .surfaces.polygon import Polygon
from .wording import degrees, distance

_TIE_BREAK = 1e-14  # Radians. Of two turns as large as each other, the positive one comes first.
_FLUSH = 1e-5  # Radians by which faces may miss being parallel, besides their rounding.
_ON_THE_AXIS = 1e-5  # Of the points' size: a hundred float32 roundings.


def angle_between(axis: Axis, start: Numbers, end: Numbers) -> float:
    """Find the turn about `axis`, in (−π, π], that aims the point `start` at the point `end`.

    >>> math.degrees(angle_between(Axis((0, 0, 0), (0, 0, 1)), (1, 0, 1), (0, -3, 5)))
    -90.0
    """
    return aiming_angle(axis, start, end, 0.0)


def angles_to_plane(axis: Axis, point: Numbers, plane: Plane) -> list[float]:
    """Find the one or two turns in (−π, π] at which the point touches the plane, smallest first."""
    return touching_angles(axis, point, plane, 0.0)


def aiming_angle(axis: Axis, start: Numbers, end: Numbers, noise: float) -> float:
    """Do as `angle_between`, where rounding may have moved the points by `noise`."""
    spokes = []
    for point, name in ((start, "start point"), (end, "end point")):
        point = as_vector(point, name)
        spoke = _spoke(require_type(axis, Axis, "axis"), point)
        if math.hypot(*spoke) <= noise + _rounding(axis.point, point):
            raise RotaxisError(
                f"The {name} lies on the axis, so it has no angle: choose one off it"
            )
        spokes.append(spoke / math.hypot(*spoke))
    first, second = spokes
    return _wrapped(math.atan2(np.cross(first, second) @ axis.direction, first @ second))


def touching_angles(axis: Axis, point: Numbers, plane: Plane, noise: float) -> list[float]:
    """Do as `angles_to_plane`, where rounding may have moved the point by `noise`."""
    point = as_vector(point, "point")
    normal = require_type(plane, Plane, "plane").normal
    spoke = _spoke(require_type(axis, Axis, "axis"), point)
    noise += _rounding(axis.point, point, plane.point)
    # The point's height above the plane is middle + swing·cos(angle − peak).
    across = spoke @ normal, np.cross(axis.direction, spoke) @ normal
    middle = (point - spoke - plane.point) @ normal
    swing = math.hypot(*across)
    peak = math.atan2(across[1], across[0])
    miss = abs(middle) - swing
    if miss > noise:
        raise RotaxisError(
            f"The point never reaches the plane: it misses by {distance(miss, 6)}. "
            "Choose a point further from the axis, or a nearer plane"
        )
    if swing <= noise:
        return [0.0]
    if miss >= -noise:
        return [_wrapped(peak + math.pi if middle > 0 else peak)]
    half = math.atan2(math.sqrt(-miss) * math.sqrt(swing + abs(middle)), -middle)
    angles = [_wrapped(peak - half), _wrapped(peak + half)]
    return sorted(angles, key=lambda angle: abs(angle) - _TIE_BREAK * np.sign(angle))


class Flush(NamedTuple):
    angle: float
    gap: float  # Between the parallel planes; 0 if they are one plane.


def flush_angles(
    axis: Axis, moving: Polygon, target: Polygon, noise: float, is_solid: bool = False
) -> list[Flush]:
    """Find the turns that make two faces parallel: flush ones first, the closing one before all.

    A solid closes face to face. A sheet has no inside, so it closes where it comes nearest.
    """
    directions = Axis((0, 0, 0), axis.direction)
    normal, wanted = moving.plane.normal, target.plane.normal
    slack = _FLUSH + 2 * (moving.wobble + target.wobble)
    if np.linalg.norm(np.cross(normal, axis.direction)) <= slack:
        raise RotaxisError("The face lies square to the axis and cannot tilt: choose another axis")
    slopes = [math.asin(np.clip(each @ axis.direction, -1, 1)) for each in (normal, wanted)]
    misses = {sign: abs(slopes[0] - sign * slopes[1]) for sign in (-1, 1)}
    found = []
    for sign, miss in misses.items():
        if miss > slack:
            continue
        angle = angle_between(directions, normal, sign * wanted)
        offset = rotate_points(moving.plane.point, axis, angle) - target.plane.point
        lever = sum(np.linalg.norm(face.plane.point - axis.point) for face in (moving, target))
        gap = abs(offset @ wanted)
        if gap <= noise + slack * lever:
            gap = 0.0
        facing = sign if is_solid else 0  # Face to face is -1, and so comes first.
        rank = gap, facing, np.linalg.norm(offset), abs(angle)
        found.append((rank, Flush(angle, float(gap))))
    if not found:
        raise RotaxisError(
            f"About this axis the faces stay {degrees(min(misses.values()))} from parallel: "
            "take the axis from the same two faces"
        )
    return [flush for _, flush in sorted(found)]


def spoke_toward(axis: Axis, points: Array) -> Array | None:
    """Give the unit vector from the axis to the middle of n×3 points, unless that is on it."""
    spoke = _spoke(axis, points.mean(axis=0)) if len(points) else np.zeros(3)
    size = np.linalg.norm(spoke)
    return spoke / size if size > _ON_THE_AXIS * np.abs(points).max(initial=0) else None


def _spoke(axis: Axis, point: Array) -> Array:
    offset = point - axis.point
    return offset - axis.direction * (offset @ axis.direction)


def _rounding(*points: Array) -> float:
    return 8 * EPS64 * float(np.abs(points).max())


def _wrapped(angle: float) -> float:
    angle = math.remainder(angle, math.tau) + 0.0
    return math.pi if math.isclose(angle, -math.pi, rel_tol=2 * EPS64) else angle
