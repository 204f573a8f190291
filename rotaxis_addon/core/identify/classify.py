"""From a matrix back to its meaning."""

import math
from dataclasses import replace

import numpy as np

from ..errors import RotaxisError
from ..inputs import EPS32, Array, Numbers, as_matrix, as_number, as_unit
from ..rotation import inverse
from .meaning import Meaning, transposed_words
from .nearest_kinds import UNTURNED, candidates, screw_axis

_FLOAT64, _FLOAT32, _FOUR_DECIMALS = 1e-12, 2e-6, 2e-4
# Exact float64, computed float64, a long print-out, float32, and Blender's console.
_PRECISIONS = (1e-14, _FLOAT64, 1e-9, _FLOAT32, _FOUR_DECIMALS)


def identify(matrix: Numbers, tolerance: float | None = None) -> Meaning:
    """What a 4×4, 3×4 or linear 3×3 matrix does: the simplest kind within `tolerance`.

    By default that is the tightest precision at which any kind fits.

    >>> print(identify([[0, -1, 0, 3], [1, 0, 0, 1], [0, 0, 1, 0], [0, 0, 0, 1]]))
    A rotation of 90° about the axis through (1, 2, 0) along (0, 0, 1)
    """
    return _identify(as_matrix(matrix), tolerance)


def identify_2d(matrix: Numbers, tolerance: float | None = None) -> Meaning:
    """The same for a homogeneous 3×3. A rotation has `.center` and an `.angle` in (−π, π]."""
    return _identify(as_matrix(matrix, size=3), tolerance)


def motion_between(before: Numbers, after: Numbers, tolerance: float | None = None) -> Meaning:
    """What takes the pose matrix `before` to `after`."""
    poses = np.array([as_matrix(before, "first pose"), as_matrix(after, "second pose")])
    finest = _FLOAT32 if _holds_float32(poses) else 0.0
    poses = np.array([pose / (pose[3, 3] or np.abs(pose).max()) for pose in poses])
    motion = as_matrix(poses[1] @ inverse(poses[0], "first pose"), "second pose")
    return _identify(motion, tolerance, float(np.abs(poses[:, :3]).max()), finest)


def _identify(
    matrix: Array, tolerance: float | None, length: float = 1.0, finest: float = 0.0
) -> Meaning:
    if tolerance is not None and as_number(tolerance, "tolerance") < 0:
        raise RotaxisError("The tolerance is negative: give zero or more, or leave it out")
    matrix = np.ldexp(matrix, -np.frexp(np.abs(matrix).max())[1])
    # A kind that does not apply divides by zero, and drops out by its residual.
    with np.errstate(all="ignore"):
        meaning = _simplest(matrix, tolerance, length, finest)
    last_row, last_column = np.abs(matrix[-1, :-1]).max(), np.abs(matrix[:-1, -1]).max()
    if meaning.kind in ("identity", "rotation") or not last_column < 1e-9 * last_row:
        return meaning
    if not (matrix[-1, -1] and last_row > 1e-12 * abs(matrix[-1, -1])):
        return meaning
    transposed = _identify(matrix.T, tolerance, length, finest)
    reason = meaning.reason and transposed_words(transposed, "only makes sense")
    return replace(meaning, transposed=transposed, reason=reason)


def _simplest(matrix: Array, tolerance: float | None, length: float, finest: float) -> Meaning:
    found = candidates(matrix, length)
    best = min((each.residual for each in found), default=math.inf)
    limit = tolerance
    if limit is None:
        limit = next((p for p in _PRECISIONS if p >= max(4 * best, finest)), _FOUR_DECIMALS)
        if limit < _FLOAT64:
            # So tight a limit tells a tiny turn from none, but is too tight for the other fits.
            found = [each for each in found if each.kind not in UNTURNED or each.residual <= limit]
            limit = _FLOAT64
    fitting = [each for each in found if each.residual <= limit]
    if not fitting:
        plain = matrix / (matrix[-1, -1] or 1)
        return Meaning("other", best, reason=_why_not(plain, limit), _plain=plain)
    by_kind = {each.kind: each for each in found}
    if fitting[0].kind not in ("rotation", "screw") or "screw" not in by_kind:
        return fitting[0]
    rotation, screw, affine = by_kind["rotation"], by_kind["screw"], matrix / matrix[3, 3]
    if fitting[0] is screw and (tolerance is not None or not _slide_is_rounding(screw, affine)):
        return screw
    return _tilted(rotation, screw, affine)


def _slide_is_rounding(screw: Meaning, matrix: Array) -> bool:
    """A screw fits any translation exactly, so its residual cannot tell a slide from rounding."""
    assert screw.axis and screw.slide is not None
    size = max(1.0, np.abs(matrix[:3, 3]).max())
    step = 4 * EPS32 if _holds_float32(matrix) else 0.0
    errors = [max(step, 1e-11) * size]
    for decimals in range(4, 11):
        if np.allclose(matrix, matrix.round(decimals), rtol=1e-15, atol=0):
            step = max(step, 10.0**-decimals)
            errors.append(0.501 * 10.0**-decimals * np.abs(screw.axis.direction).sum())
            break
    # Rounding an inexact linear part also tilts the axis, the more so for a small, far turn.
    tilt = 2 * step * math.hypot(*screw.axis.point) if screw.residual > 1e-14 else 0.0
    return abs(screw.slide) <= max(errors) + tilt


def _tilted(rotation: Meaning, screw: Meaning, matrix: Array) -> Meaning:
    """Far from the origin, a slight tilt of a rounded axis explains the slide better."""
    assert rotation.axis and rotation.angle and screw.slide is not None
    offset, direction = matrix[:3, 3], rotation.axis.direction
    if screw.residual <= _FLOAT64 or math.hypot(*rotation.axis.point) <= 1:
        return rotation
    direction = as_unit(direction - offset * screw.slide / (offset @ offset), "direction")
    return replace(rotation, axis=screw_axis(direction, rotation.angle, offset)[0])


def _holds_float32(values: Array) -> bool:
    with np.errstate(over="ignore"):
        return np.allclose(values, values.astype(np.float32), rtol=1e-15, atol=0)


def _why_not(matrix: Array, tolerance: float) -> str:
    linear = matrix[:-1, :-1]
    if not (np.isfinite(matrix).all() and matrix[-1, -1]) or abs(matrix[-1, :-1]).max() > tolerance:
        return "adds perspective, so it does not keep distances"
    largest, *_, smallest = np.linalg.svd(linear, compute_uv=False)
    if smallest <= 1e-12 * largest:
        return "flattens space, so it does not keep distances"
    if largest - smallest > 2 * tolerance * largest:
        return f"does not keep distances: lengths change by {smallest:.4g} to {largest:.4g} times"
    scale = (largest + smallest) / 2
    scales = abs(scale - 1) > tolerance
    if np.linalg.det(linear / scale) > 0:
        return f"scales by {scale:.6g} as it turns" if scales else "is not quite rigid"
    if scales:
        return f"scales by {scale:.6g} as it mirrors"
    glides = abs(np.trace(linear) - (len(linear) - 2)) <= 4 * tolerance
    return "mirrors and slides along the mirror" if glides else "mirrors as it turns"
