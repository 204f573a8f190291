"""The nearest transform of each kind to a homogeneous matrix."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np

from ..geometry import Axis
from ..inputs import EPS64, Array
from ..poses.rotation_modes import from_matrices
from ..rotation import sine_and_versine
from ..vectors import pointing_up
from .meaning import CLASSES, Meaning

UNTURNED = ("identity", "translation")
Fitter = Callable[[Array], Meaning | None]  # None if the matrix is nowhere near its kind.

_FINITE, _CENTER_AT_INFINITY, _PLANE_AT_INFINITY = range(3)
_FIXED_RATIOS = {"involution": -1.0, "projection": 0.0, "elation": 1.0}
_IN_THE_PLANE = np.ix_([0, 1, 3], [0, 1, 3])  # Where a 2D matrix goes in a 3D one.
_NO_TURN = 1e-150  # A sine whose square would underflow.
_HALF_TURN = 4 * EPS64  # The cosine of half of it, as rounded.


def fitters() -> Iterator[Fitter]:
    """Give a fitter for each kind, simplest first."""
    yield _identity
    yield partial(_elementary, "elation", _PLANE_AT_INFINITY, None)
    yield partial(_rigid, False)
    yield partial(_rigid, True)
    for function in ("involution", "projection", "homology"):
        yield partial(_elementary, function, _PLANE_AT_INFINITY, None)
    for function in ("involution", "projection", "homology"):
        yield partial(_elementary, function, _CENTER_AT_INFINITY, True)
    for placement, orthographic in ((_CENTER_AT_INFINITY, False), (_FINITE, None)):
        for function in ("involution", "projection", "elation", "homology"):
            yield partial(_elementary, function, placement, orthographic)


def measured(meaning: Meaning, matrix: Array, length: float) -> Meaning:
    """Fill in the residual, entry by entry, so that one huge entry does not excuse the others.

    Translations are judged against `length`, or their own if that is more.
    """
    fitted = meaning.matrix()
    if meaning.plane is None:
        matrix = matrix / matrix[-1, -1]
    else:
        placement = next(row.index(meaning.kind) for row in CLASSES.values() if meaning.kind in row)
        matrix = matrix / _multiple_of_identity(matrix, placement)
    if meaning.angle is not None:
        # The error of R − I, times the distance to the axis, is an error of the translation.
        pivot = meaning.axis.point if meaning.axis else cast(Array, meaning.center)
        length = max(length, math.hypot(*pivot))
    sizes = np.maximum(np.abs(matrix), 1)
    sizes[:-1, -1] = max(length, np.abs(matrix[:-1, -1]).max())
    return replace(meaning, residual=float(np.max(np.abs(fitted - matrix) / sizes)))


def _identity(matrix: Array) -> Meaning:
    return Meaning("identity", _plain=np.eye(len(matrix)))


def _rigid(may_slide: bool, matrix: Array) -> Meaning | None:
    is_2d = len(matrix) == 3
    if is_2d and may_slide:
        return None
    spatial = np.eye(4)
    spatial[_IN_THE_PLANE if is_2d else ...] = matrix / matrix[-1, -1]
    is_far_off = np.abs(spatial[:3, :3]).max() >= 2  # No entry of a rotation is over 1.
    if is_far_off or not np.isfinite(spatial).all():
        return None
    cosine, *vector = from_matrices(spatial[:3, :3])[0]
    sine = math.hypot(*vector)
    if sine < _NO_TURN:
        return None
    angle = 2 * math.atan2(sine, cosine)
    direction = np.divide(vector, sine)
    if cosine < _HALF_TURN:
        angle, direction = math.pi, pointing_up(direction)
    offset = spatial[:3, 3]
    slide = float(direction @ offset)
    cotangent = np.divide(*sine_and_versine(angle))  # Of half the angle.
    point = (offset - slide * direction + cotangent * np.cross(direction, offset)) / 2 + 0.0
    if not np.isfinite(point).all():
        return None
    if is_2d:
        return Meaning("rotation", center=point[:2], angle=math.copysign(angle, direction[2]))
    if may_slide:
        return Meaning("screw", axis=Axis(point, direction), angle=angle, slide=slide)
    return Meaning("rotation", axis=Axis(point, direction), angle=angle)


def _elementary(
    function: str, placement: int, orthographic: bool | None, matrix: Array
) -> Meaning | None:
    """Fit λ·(I + s·πᵀ)."""
    size, units = len(matrix), _balancing_units(matrix)
    balanced = matrix * units / units[:, None]
    change = balanced / _multiple_of_identity(matrix, placement) - np.eye(size)
    if not np.isfinite(change).all():
        return None
    rows = slice(-1 if placement == _CENTER_AT_INFINITY else None)
    columns = slice(-1 if placement == _PLANE_AT_INFINITY else 0, None)
    left, values, right = np.linalg.svd(change[rows, columns])
    center, plane = np.zeros((2, size))
    center[rows], plane[columns] = left[:, 0] * values[0], right[0]
    ratio = _FIXED_RATIOS.get(function, float(1 + center @ plane))
    # The least change that gives s·π the class's exact value is along this.
    normal = np.zeros(size)
    normal[rows] = plane[rows] / (plane[rows] @ plane[rows])
    start = np.zeros(size) if orthographic else center
    center = start + normal * (ratio - 1 - start @ plane)
    meaning = _named(function, placement, center * units, plane / units)
    if function == "elation":
        return meaning
    return replace(meaning, ratio=ratio, orthographic=orthographic)


def _named(function: str, placement: int, center: Array, plane: Array) -> Meaning:
    """Make the meaning, with unit normals and directions, and a finite centre as (x, y, z, 1)."""
    kind = CLASSES[function][placement]
    change = np.outer(center, plane)
    if placement == _PLANE_AT_INFINITY:
        plane = plane / plane[-1]
    else:
        plane = plane / np.linalg.norm(plane[:-1])
        plane = plane * np.sign(pointing_up(plane[:-1]) @ plane[:-1])
    finite = placement != _CENTER_AT_INFINITY and kind != "translation"
    center = center / (center[-1] if finite else np.linalg.norm(center))
    if function != "elation":
        center = center if finite else center * np.sign(center @ plane)
        return Meaning(kind, center=center + 0.0, plane=plane + 0.0)
    amount = float(center @ change @ plane / np.linalg.norm(center) / np.linalg.norm(plane))
    if amount < 0 and not finite:
        center, amount = -center, -amount
    return Meaning(kind, center=center + 0.0, plane=plane + 0.0, amount=amount)


def _multiple_of_identity(matrix: Array, placement: int) -> float:
    """Find the λ of λ·I + s·πᵀ."""
    if placement == _CENTER_AT_INFINITY:
        return matrix[-1, -1]
    if placement == _PLANE_AT_INFINITY:
        return matrix.diagonal()[:-1].mean()
    # An eigenvalue solver would lose half its digits on an elation.
    size, units = len(matrix), _balancing_units(matrix)
    mean = np.trace(matrix) / size
    rest = matrix * units / units[:, None] - mean * np.eye(size)
    return mean + np.sum(rest @ rest * rest) / ((2 - size) * np.sum(rest * rest))


def _balancing_units(matrix: Array) -> Array:
    """Choose a unit of length in which neither the last column nor the last row swamps the rest."""
    sizes = np.abs(matrix)
    rest = max(sizes[:-1, :-1].max(), sizes[-1, -1])
    column, row = sizes[:-1, -1].max(), sizes[-1, :-1].max()
    if column * row > rest * rest:
        unit = np.sqrt(column / row)
    else:
        unit = np.clip(1, column / rest, rest / row)
    return np.append(np.full(len(matrix) - 1, unit), 1)
