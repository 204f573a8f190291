"""The circle and the line that best fit measured points."""

from typing import NamedTuple

import numpy as np

from ..errors import RotaxisError
from ..inputs import EPS64, Array, Numbers, as_floats, require_finite
from ..wording import distance

POOR_FIT = 0.01  # Of the radius.
_STRAIGHT = 1e-5  # Of the length.


class Circle(NamedTuple):
    center: Array
    normal: Array
    radius: float
    error: float  # The largest distance of a point from the shape.

    @property
    def is_close(self) -> bool:
        return bool(self.error <= POOR_FIT * self.radius)


def fit_circle(points: Numbers, noise: float = 0.0) -> Circle:
    """The least-squares circle. `noise` is how far rounding may have moved a point."""
    points = require_finite(as_floats(points, "points"), "points")
    if points.ndim != 2 or points.shape[1] != 3 or len(points) < 3:
        raise RotaxisError("A circle needs three or more points, each of three numbers")
    mean = points.mean(axis=0)
    frame = np.linalg.svd(points - mean, full_matrices=False)[2]
    frame[2] = np.cross(frame[0], frame[1])
    local = (points - mean) @ frame.T
    if np.abs(local[:, 1]).max() <= max(noise, 16 * EPS64 * np.abs(points).max()):
        raise RotaxisError("The points lie on one line: choose three or more on a circle or an arc")
    center, radius = _fit_flat_circle(local[:, :2])
    spokes = local[:, :2] - center
    winding = np.sum(spokes[:-1, 0] * spokes[1:, 1] - spokes[:-1, 1] * spokes[1:, 0])
    error = np.hypot(np.hypot(*spokes.T) - radius, local[:, 2]).max()
    return Circle(mean + center @ frame[:2], frame[2] * (-1 if winding < 0 else 1), radius, error)


def straight_ends(points: Array, noise: float) -> Array | None:
    """The two ends, in the points' own order, if they lie along one line."""
    offsets = points - points.mean(axis=0)
    along = np.linalg.svd(offsets, full_matrices=False)[2][0]
    heights = offsets @ along
    stray = np.linalg.norm(offsets - np.outer(heights, along), axis=1).max()
    if stray > 2 * noise + _STRAIGHT * np.ptp(heights):
        return None
    return points[sorted((heights.argmin(), heights.argmax()))]


def _fit_flat_circle(points: Array) -> tuple[Array, float]:
    size = np.abs(points).max()
    points = points / size
    ones = np.ones(len(points))
    design = np.column_stack([2 * points, ones])
    center = np.linalg.lstsq(design, (points**2).sum(axis=1), rcond=None)[0][:2]
    # That algebraic fit shrinks a noisy arc, so refine it on true distances (Gauss-Newton).
    distances = np.hypot(*(points - center).T)
    for _ in range(50):
        if not distances.all():
            break
        design = np.column_stack([(points - center) / distances[:, None], ones])
        trial = center + np.linalg.lstsq(design, distances, rcond=None)[0][:2]
        trial_distances = np.hypot(*(points - trial).T)
        if trial_distances.var() >= distances.var():
            break
        center, distances = trial, trial_distances
    return center * size, float(distances.mean() * size)


def poor_fit(miss: float) -> str:
    return f"the fit is poor: a vertex lies {distance(miss, 3)} off it"
