"""Fit a cylinder, a cone or a torus to vertices, and judge how well they pin its axis down."""

from __future__ import annotations

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ..geometry import perpendiculars
from ..inputs import EPS64, Array
from ..vectors import dot, length

# An axis is given only if it is this sure: in radians, and as a share of the radius.
SURE_TILT, SURE_SHIFT = math.radians(0.1), 0.01
_DEVIATIONS = 4  # Standard ones, that must fit within those.
_MOST_POINTS, _MOST_STEPS = 400, 14
_AT_THE_TIP = 1e-3  # Of the largest radius.
_SETTLED = 1e-3  # A step that gains less than this share of the error is the last.


class Kind(IntEnum):
    """Each with its number of unknowns: four for the axis, and the rest for the profile."""

    CYLINDER = 5
    CONE = 6
    TORUS = 7


class Revolution(NamedTuple):
    """A profile turned about an axis. The profile passes through (radius, height 0)."""

    origin: Array
    direction: Array
    radius: float
    lean: float = 0.0  # The angle by which the profile's normal there points up the axis.
    curvature: float = 0.0  # Of the profile.

    def cylindrical(self, points: Array) -> tuple[Array, Array, Array]:
        """Give n×3 points as n×3 spokes from the axis, their n lengths, and n heights."""
        offsets = _offsets(self.origin, points)
        heights = offsets @ self.direction
        spokes = offsets - np.outer(self.direction, heights).T  # Column by column too.
        return spokes, length(spokes), heights

    def across_and_along(self, radii: Array, heights: Array) -> tuple[Array, Array]:
        """Give coordinates along the profile's normal and its tangent."""
        cosine, sine, outward = math.cos(self.lean), math.sin(self.lean), radii - self.radius
        return outward * cosine + heights * sine, heights * cosine - outward * sine

    def distances(self, points: Array) -> Array:
        """Measure how far points near the surface are from it. Toward the axis is negative."""
        across, along = self.across_and_along(*self.cylindrical(points)[1:])
        return across + self.curvature / 2 * (across**2 + along**2)

    def bearings(self, points: Array) -> Array:
        return bearings_about(self.origin, self.direction, points)


class Fit(NamedTuple):
    shape: Revolution
    errors: Array  # n: each point's distance from it.
    slopes: Array  # n×k: how those change with each unknown, the axis's four first.

    def doubt(self, noise: float) -> float:
        """Say how far off the axis may be, as a multiple of what counts as sure."""
        count, unknowns = self.slopes.shape
        if count <= unknowns:
            return math.inf
        deviation = max(math.sqrt(self.errors @ self.errors / (count - unknowns)), noise / 4)
        sizes = np.maximum(np.linalg.norm(self.slopes, axis=0), EPS64)
        _, values, rows = np.linalg.svd(self.slopes / sizes, full_matrices=False)
        gains = np.linalg.norm(rows / np.maximum(values, EPS64)[:, None], axis=0)
        spreads = deviation * gains / sizes  # The standard deviation of each unknown.
        shift, tilt = math.hypot(*spreads[:2]), math.hypot(*spreads[2:4])
        return _DEVIATIONS * max(tilt / SURE_TILT, shift / (SURE_SHIFT * abs(self.shape.radius)))


def bearings_about(origin: Array, direction: Array, points: Array) -> Array:
    first, second = perpendiculars(direction)
    offsets = _offsets(origin, points)
    return np.arctan2(offsets @ second, offsets @ first)


def _offsets(origin: Array, points: Array) -> Array:
    """Subtract the origin, column by column, as NumPy is slow along rows of only three."""
    return np.asfortranarray(points) - origin


def fit_revolution(points: Array, guess: Revolution, kind: Kind) -> Fit:
    """Fit by least squares on the true distances (Gauss-Newton), from a roughly right guess."""
    stride = (1 + len(points) // _MOST_POINTS) | 1  # An odd one meets every ring.
    points = points[::stride]
    guess = guess._replace(
        lean=guess.lean if kind > Kind.CYLINDER else 0.0,
        curvature=guess.curvature if kind > Kind.CONE else 0.0,
    )
    best = _linearised(points, _centred(guess, points), kind)
    for _ in range(_MOST_STEPS):
        sizes = np.maximum(np.linalg.norm(best.slopes, axis=0), EPS64)
        step = np.linalg.lstsq(best.slopes / sizes, -best.errors, rcond=1e-9)[0] / sizes
        error = best.errors @ best.errors
        for share in (1, 0.4, 0.1):  # Of the step, until the error falls.
            trial = _linearised(points, _stepped(best.shape, step * share), kind)
            if trial.errors @ trial.errors < error:
                best = trial
                break
        if best.errors @ best.errors >= error * (1 - _SETTLED):
            break
    return best


def guess_profile(origin: Array, direction: Array, points: Array, kind: Kind) -> Revolution:
    """Find the line or the circle that the points draw as they turn about a given axis."""
    _, radii, heights = Revolution(origin, direction, 0).cylindrical(points)
    profile = np.column_stack([radii, heights])
    middle = profile[length(profile - profile.mean(axis=0)).argmin()]
    offsets = profile - middle
    _, normal = np.linalg.svd(profile - profile.mean(axis=0), full_matrices=False)[2]
    curvature = 0.0
    if kind is Kind.TORUS:
        center = np.linalg.lstsq(2 * offsets, dot(offsets, offsets), rcond=None)[0]
        size = math.hypot(*center)
        if size:
            normal, curvature = -center / size, 1 / size
    sign = math.copysign(1, normal[0])
    lean = math.atan2(sign * normal[1], sign * normal[0])
    return Revolution(origin + middle[1] * direction, direction, middle[0], lean, sign * curvature)


def _centred(shape: Revolution, points: Array) -> Revolution:
    """Give the same cylinder or cone with its origin level with the points' middle."""
    if shape.curvature:
        return shape
    height = float(np.mean((points - shape.origin) @ shape.direction))
    radius = shape.radius - height * math.tan(shape.lean)
    return shape._replace(origin=shape.origin + height * shape.direction, radius=radius)


def _linearised(points: Array, shape: Revolution, kind: Kind) -> Fit:
    spokes, radii, heights = shape.cylindrical(points)
    across, along = shape.across_and_along(radii, heights)
    cosine, sine, curvature = math.cos(shape.lean), math.sin(shape.lean), shape.curvature
    by_across, by_along = 1 + curvature * across, curvature * along
    by_radius = by_across * cosine - by_along * sine
    by_height = by_across * sine + by_along * cosine
    flat_spokes = spokes @ np.transpose(perpendiculars(shape.direction))
    outward = flat_spokes / np.maximum(radii, EPS64)[:, None]
    squares = (across**2 + along**2) / 2
    shifts = -outward * by_radius[:, None]
    tilts = outward * (by_height * radii - by_radius * heights)[:, None]
    slopes = np.column_stack([shifts, tilts, -by_across, along, squares])
    errors = across + curvature * squares
    if kind is Kind.CONE:  # A tip is not just on the cone, but on its axis too.
        for tip in np.flatnonzero(radii < _AT_THE_TIP * radii.max())[:1]:
            errors = np.append(errors, outward[tip] * radii[tip])
            rows = np.hstack([-np.eye(2), -heights[tip] * np.eye(2), np.zeros((2, 3))])
            slopes = np.vstack([slopes, rows])
    return Fit(shape, errors, slopes[:, :kind])


def _stepped(shape: Revolution, step: Array) -> Revolution:
    sideways = np.array(perpendiculars(shape.direction))
    outward, lean, curvature = np.pad(step[4:], (0, Kind.TORUS - len(step)))
    direction = shape.direction + step[2:4] @ sideways
    rise = outward * math.sin(shape.lean) * shape.direction
    return Revolution(
        shape.origin + step[:2] @ sideways + rise,
        direction / math.hypot(*direction),
        shape.radius + outward * math.cos(shape.lean),
        shape.lean + lean,
        shape.curvature + curvature,
    )
