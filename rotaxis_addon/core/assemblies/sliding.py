"""Axes for a round joint whose two sides share no exact circle. They are approximate."""

import math
from collections.abc import Iterator

import numpy as np

from ..geometry import Axis, perpendiculars
from ..inputs import TINY, Array
from ..vectors import dot, length, unit
from .all_circles import Circles
from .shared_lines import coaxial_pairs
from .touch import REACH, Specks, Touch

_SLIDES = 0.15  # The sine by which a normal may miss the axis, as those of facets do.
_ROUNDS = 12
_MOST_CIRCLES, _MOST_LINES = 60, 6
_RING = np.linspace(0, math.tau, 12, endpoint=False)


def sliding_axis(touch: Touch) -> Axis:
    """Return the line about which the near surfaces slide best: their normals all meet it."""
    sides = [side.thinned(1000) for side in touch.sides]
    points = np.concatenate([side.points for side in sides])
    normals = np.concatenate([side.normals for side in sides])
    middle = points.mean(axis=0)
    offsets = (points - middle) / touch.size
    moments = np.cross(offsets, normals)

    # What is near a joint is not all round, so start from each principal direction in turn.
    fits = []
    for direction in np.linalg.eigh(offsets.T @ offsets)[1].T:
        point = np.zeros(3)
        # Each round listens less to the points that do not slide.
        for allowed in np.geomspace(0.5, _SLIDES / 3, _ROUNDS):
            paths = np.cross(direction, offsets - point)
            radii = np.maximum(length(paths), REACH)
            agreement = 1 / (1 + (dot(paths, normals) / (radii * allowed)) ** 2)
            point, direction = _least_sliding(moments, normals, (agreement / radii) ** 2)
        fits.append((agreement.sum(), Axis(middle + touch.size * point, direction)))
    return max(fits, key=lambda fit: fit[0])[1]


def _least_sliding(moments: Array, normals: Array, weights: Array) -> tuple[Array, Array]:
    """Return a point and a direction of the turn that moves the surface least along its normals.

    A turn w with a shift v moves a point along its normal by w·moment + v·normal.
    """
    weighted = normals.T * weights
    firmness = weighted @ normals
    firmness += 1e-4 * np.trace(firmness) * np.eye(3)  # A cylinder leaves one shift free.
    coupling = weighted @ moments
    best_shifts = -np.linalg.solve(firmness, coupling)
    errors = (moments.T * weights) @ moments + coupling.T @ best_shifts
    direction = np.linalg.eigh(errors)[1][:, 0]
    return np.cross(direction, best_shifts @ direction), direction


def hugged_circles(
    circles: Circles, touch: Touch, side: int
) -> Iterator[tuple[Axis, float, float]]:
    """Yield the axis, weight and tilt of one side's circles that run along the other side."""
    weights = circles.weights / touch.size
    rows = np.argsort(-weights)[:_MOST_CIRCLES]
    circles, weights = circles.take(rows), weights[rows]
    if not len(rows):
        return
    frames = np.array([perpendiculars(normal) for normal in circles.normals])
    spokes = np.column_stack([np.cos(_RING), np.sin(_RING)]) @ frames
    rings = circles.centers[:, None] + circles.radii[:, None, None] * spokes
    gaps = touch.distances(rings.reshape(-1, 3), 1 - side).reshape(len(rows), -1)
    weights = weights * np.exp(-gaps / (REACH * touch.size)).mean(axis=1) ** 2

    for _ in range(_MOST_LINES):
        best = weights.argmax()
        if weights[best] <= 0:
            return
        axis = Axis(circles.centers[best], circles.normals[best])
        yield axis, float(weights[best]), float(circles.tilts[best])
        weights[coaxial_pairs(circles.take(np.array([best])), circles, touch.size)[1]] = 0


def roundness(touch: Touch, axis: Axis) -> tuple[Array, float]:
    """Return how round each side is about an axis, from 0 to 1, and the radius of what is round.

    A box has about 0.1. The radius is the lesser of the two, as a share of the size.
    """
    shares, radii = np.transpose([_roundness(side.thinned(1000), axis) for side in touch.sides])
    return shares, float(radii.min() / touch.size)


def _roundness(specks: Specks, axis: Axis) -> tuple[float, float]:
    # Faces that look along the axis slide wherever it is, so they have no say.
    across = specks.normals - np.outer(specks.normals @ axis.direction, axis.direction)
    weights = dot(across, across)
    paths = np.cross(axis.direction, specks.points - axis.point)
    misses = np.abs(dot(unit(paths, (0, 0, 0)), unit(across, (0, 0, 0))))
    round_weights = weights * (misses < _SLIDES)
    total = round_weights.sum()
    if total <= TINY:
        return 0.0, 0.0
    # A flat wall far from the axis nearly slides too, but its normals do not go round.
    spread = np.linalg.eigvalsh((across.T * (misses < _SLIDES)) @ across)[1] / total
    share = total / (weights.sum() + 0.02 * len(weights))
    return float(share * min(4 * spread, 1)), float(round_weights @ length(paths) / total)
