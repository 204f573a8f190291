"""Whether some transform of a kind, once rounded, gives the very digits of a matrix.

The nearest one need not: it spreads the error evenly, where rounding bounds each entry by itself.
"""

import numpy as np

from ..inputs import Array
from .meaning import Meaning
from .nearest_kinds import Fitter

_PROBE = 1e-7  # Relative. Small beside any turn that digits can show, and large beside float64's.
_PASSES, _REWEIGHTINGS = 3, 200
# An entry half a unit off would round either way, and then the digits mean what they say.
_STRICTLY = 1 - 1e-4
_EXACT = 1e-4  # Of the rounding: what stands in for 0 as a divisor.


def fit_within(fit: Fitter, matrix: Array, rounding: Array) -> Meaning | None:
    """Find a transform of the fitter's kind that is within `rounding` of each entry, if any is."""
    bounds = np.where(rounding > 0, rounding, _EXACT * rounding[rounding > 0].min())
    point = matrix
    for _ in range(_PASSES + 1):
        meaning = fit(point)
        if meaning is None:
            return None
        point = _scaled_like(meaning.matrix(), matrix, bounds)
        errors = ((matrix - point) / bounds).ravel()
        if np.abs(errors).max() < _STRICTLY:
            return meaning
        tangents = _tangents(fit, point) / bounds.reshape(-1, 1)
        if not (np.isfinite(tangents).all() and np.isfinite(errors).all()):
            return None
        point = point + _least_largest_error(tangents, errors).reshape(matrix.shape) * bounds
    return None


def _scaled_like(fitted: Array, matrix: Array, bounds: Array) -> Array:
    """Find the multiple of a homogeneous matrix that is nearest another."""
    weights = (bounds.min() / bounds) ** 2
    return fitted * np.sum(weights * fitted * matrix) / np.sum(weights * fitted * fitted)


def _tangents(fit: Fitter, point: Array) -> Array:
    """Give, as columns, the ways in which a matrix can change and stay of its kind."""
    sizes = np.maximum(np.abs(point), np.abs(point.diagonal()).max())
    sizes[:-1, -1] = sizes[:, -1].max()

    def refit(probe: Array) -> Array:
        meaning = fit(point + probe * sizes)
        fitted = meaning.matrix() if meaning else np.full(point.shape, np.nan)
        return (_scaled_like(fitted, point + probe * sizes, sizes) / sizes).ravel()

    probes = _PROBE * np.eye(point.size).reshape(-1, *point.shape)
    projector = np.column_stack([refit(each) - refit(-each) for each in probes]) / (2 * _PROBE)
    if not np.isfinite(projector).all():
        return projector
    rank = round(np.trace(projector))  # As of any projector.
    return np.linalg.svd(projector)[0][:, :rank] * sizes.reshape(-1, 1)


def _least_largest_error(tangents: Array, errors: Array) -> Array:
    """Find the step along the tangents that leaves the least largest error, by Lawson's method."""
    basis, _ = np.linalg.qr(tangents)
    weights = np.ones(len(errors))
    for _ in range(_REWEIGHTINGS):
        roots = np.sqrt(weights)
        step = basis @ np.linalg.lstsq(basis * roots[:, None], errors * roots, rcond=None)[0]
        left = np.abs(errors - step)
        at_best = np.sqrt(np.average(left**2, weights=weights))
        if left.max() < _STRICTLY**2 or at_best >= _STRICTLY:
            break
        weights = np.maximum(weights * left / np.average(left, weights=weights), _EXACT**2)
    return step
