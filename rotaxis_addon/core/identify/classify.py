"""From a matrix back to its meaning."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..errors import RotaxisError
from ..inputs import Array, Numbers, as_matrix, as_number
from ..rotation import inverse
from .digits import Cells, cells_of, is_float32, rounding_of
from .meaning import Meaning, transposed_words
from .nearest_kinds import UNTURNED, Fitter, fitters, measured
from .within_rounding import fit_within

_FLOAT64, _FLOAT32 = 1e-12, 2e-6
# What computing may have left: exact float64, computed float64, a long chain of it, and float32.
_NOISES = (1e-14, _FLOAT64, 1e-9, _FLOAT32)
_ROOM_TO_SPARE = 4
_WORTH_A_CLOSER_FIT = 10  # Times the rounding. The nearest fit spreads it, but not that far.
_EMPTY = 1e-9  # A last column this small beside the last row hints at row vectors.


class _Given(NamedTuple):
    matrix: Array  # 4×4, or 3×3 in 2D.
    rounding: Array  # Of each entry, by its digits.
    is_float32: bool
    length: float = 1.0  # What translations are judged against.
    least_noise: float = 0.0


def identify(matrix: Numbers, tolerance: float | None = None) -> Meaning:
    """Say what a 4×4, 3×4 or linear 3×3 matrix does: the simplest kind within `tolerance`.

    By default that allows for the rounding of the matrix's digits, and of the arithmetic behind it.

    >>> print(identify([[0, -1, 0, 3], [1, 0, 0, 1], [0, 0, 1, 0], [0, 0, 0, 1]]))
    A rotation of 90° about the axis through (1, 2, 0) along (0, 0, 1)
    """
    return _identify(_given(cells_of(as_matrix(matrix)), 4), tolerance)


def identify_2d(matrix: Numbers, tolerance: float | None = None) -> Meaning:
    """Identify a homogeneous 3×3 matrix. A rotation has `.center` and an `.angle` in (−π, π]."""
    return _identify(_given(cells_of(as_matrix(matrix, size=3)), 3), tolerance)


def identify_printed(cells: Cells) -> Meaning:
    """Do as `identify`, for numbers whose trailing zeros count as digits."""
    return _identify(_given(cells, 4), None)


def motion_between(before: Numbers, after: Numbers, tolerance: float | None = None) -> Meaning:
    """Identify the move that takes the pose matrix `before` to `after`."""
    poses = np.array([as_matrix(before, "first pose"), as_matrix(after, "second pose")])
    roundings = [rounding_of(cells_of(pose), 4) for pose in poses]
    with np.errstate(over="ignore"):
        in_float32 = np.array_equal(poses, poses.astype(np.float32))
    corners = [pose[3, 3] or np.abs(pose).max() for pose in poses]
    before, after = (pose / corner for pose, corner in zip(poses, corners, strict=True))
    undo = inverse(before, "first pose")
    motion = as_matrix(after @ undo, "second pose")
    # How far the rounding of either pose can move each entry of the motion.
    rounding = np.abs(motion) @ roundings[0] / abs(corners[0]) + roundings[1] / abs(corners[1])
    length = float(np.abs([before[:3], after[:3]]).max())
    least_noise = _FLOAT32 if in_float32 else 0.0
    rounding = np.zeros((4, 4)) if in_float32 else rounding @ np.abs(undo)
    return _identify(_Given(motion, rounding, in_float32, length, least_noise), tolerance)


def _given(cells: Cells, size: int) -> _Given:
    matrix = as_matrix(np.array(cells, dtype=float), size=size)
    rounding = rounding_of(cells, size)
    return _Given(matrix, rounding, is_float32(matrix, rounding))


def _identify(given: _Given, tolerance: float | None) -> Meaning:
    if tolerance is not None and as_number(tolerance, "tolerance") < 0:
        raise RotaxisError("The tolerance is negative: give zero or more, or leave it out")
    exponent = np.frexp(np.abs(given.matrix).max())[1]  # Scaling by it is exact.
    matrix, rounding = np.ldexp(given.matrix, -exponent), np.ldexp(given.rounding, -exponent)
    # A kind that does not apply divides by zero, and drops out by its residual.
    with np.errstate(all="ignore"):
        meaning = _simplest(given._replace(matrix=matrix, rounding=rounding), tolerance)
    if meaning.kind in ("identity", "rotation") or not _looks_transposed(matrix):
        return meaning
    other_way = matrix.T
    rounding = rounding.T.copy()
    rounding[-1] = 0  # The last row of an affine matrix is exact.
    transposed = _identify(given._replace(matrix=other_way, rounding=rounding), tolerance)
    reason = meaning.reason and transposed_words(transposed, "only makes sense")
    return replace(meaning, transposed=transposed, reason=reason)


def _looks_transposed(matrix: Array) -> bool:
    row = np.abs(matrix[-1, :-1]).max()
    column = np.abs(matrix[:-1, -1]).max()
    return bool(column < _EMPTY * row and 0 < _FLOAT64 * abs(matrix[-1, -1]) < row)


def _simplest(given: _Given, tolerance: float | None) -> Meaning:
    matrix = given.matrix
    nearest = _nearest_of_each_kind(given)
    best = min((meaning.residual for meaning in nearest.values()), default=math.inf)
    least = max(_ROOM_TO_SPARE * best, given.least_noise)
    noise = next((each for each in _NOISES if each >= least), _FLOAT32)
    # The least noise that tells a tiny turn from none is too little for the other fits.
    wider = max(noise, _FLOAT32 if given.is_float32 else _FLOAT64)
    relative_rounding = given.rounding.max() / np.abs(matrix.diagonal()).max()
    if tolerance is not None:
        noise, wider, relative_rounding = tolerance, tolerance, 0.0

    # What was printed had been computed first, perhaps in float32. Beside coarse digits that must
    # add next to nothing, or a fit that is half a unit off everywhere would pass.
    bounds = np.where(given.rounding > 0, np.hypot(given.rounding, noise * matrix), 0)
    for fit, meaning in nearest.items():
        limit = noise if meaning.kind in UNTURNED else wider
        if meaning.residual <= limit:
            return meaning
        if meaning.residual <= _WORTH_A_CLOSER_FIT * relative_rounding:
            closer = fit_within(fit, matrix, bounds)
            if closer is not None:
                return measured(closer, matrix, given.length)
    plain = matrix / (matrix[-1, -1] or 1)
    reason = _why_not(plain, max(wider, 2 * np.nan_to_num(relative_rounding)))
    return Meaning("other", best, reason=reason, _plain=plain)


def _nearest_of_each_kind(given: _Given) -> dict[Fitter, Meaning]:
    nearest = {}
    for fit in fitters():
        meaning = fit(given.matrix)
        if meaning is None:
            continue
        meaning = measured(meaning, given.matrix, given.length)
        if math.isfinite(meaning.residual):
            nearest[fit] = meaning
    return nearest


def _why_not(matrix: Array, tolerance: float) -> str:
    linear = matrix[:-1, :-1]
    is_finite = np.isfinite(matrix).all() and matrix[-1, -1] != 0
    if not is_finite or abs(matrix[-1, :-1]).max() > tolerance:
        return "adds perspective, so it does not keep distances"
    largest, *_, smallest = np.linalg.svd(linear, compute_uv=False)
    if smallest <= _FLOAT64 * largest:
        return "flattens space, so it does not keep distances"
    if largest - smallest > 2 * tolerance * largest:
        return f"does not keep distances: lengths change by {smallest:.6g} to {largest:.6g} times"
    scale = (largest + smallest) / 2
    scales = abs(scale - 1) > tolerance
    if np.linalg.det(linear / scale) > 0:
        return f"scales by {scale:.7g} as it turns" if scales else "is not quite rigid"
    if scales:
        return f"scales by {scale:.7g} as it mirrors"
    glides = abs(np.trace(linear) - (len(linear) - 2)) <= 4 * tolerance
    return "mirrors and slides along the mirror" if glides else "mirrors as it turns"
