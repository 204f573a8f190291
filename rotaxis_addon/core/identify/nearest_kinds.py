"""The nearest transform of each kind to a homogeneous matrix, simplest first."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..geometry import Axis
from ..inputs import Array
from ..poses.rotation_modes import from_matrices
from ..rotation import sine_and_versine
from ..vectors import pointing_up
from .meaning import CLASSES, Meaning

UNTURNED = ("identity", "translation")
_FINITE, _CENTER_AT_INFINITY, _PLANE_AT_INFINITY = range(3)
_FLAT = np.ix_([0, 1, 3], [0, 1, 3])


def candidates(matrix: Array, length: float) -> list[Meaning]:
    """Each with its residual. Translations are judged against `length`, or their own if more."""
    found = []
    if matrix[-1, -1]:
        affine = matrix / matrix[-1, -1]
        found.append(_measured(Meaning("identity", _plain=np.eye(len(matrix))), affine, length))
        found += _rigid(affine, length)
    for placement in (_PLANE_AT_INFINITY, _CENTER_AT_INFINITY, _FINITE):
        found += _elementary(matrix, placement, length)
    found.sort(key=lambda each: each.kind not in UNTURNED)
    return [each for each in found if math.isfinite(each.residual)]


def _measured(meaning: Meaning, matrix: Array, length: float) -> Meaning:
    """Entry by entry, so that one huge entry does not excuse errors in the others."""
    sizes = np.maximum(np.abs(matrix), 1)
    sizes[:-1, -1] = max(length, np.abs(matrix[:-1, -1]).max())
    return replace(meaning, residual=float(np.max(np.abs(meaning.matrix() - matrix) / sizes)))


def _rigid(matrix: Array, length: float) -> Iterator[Meaning]:
    spatial = np.eye(4)
    spatial[_FLAT if len(matrix) == 3 else ...] = matrix
    if not np.abs(spatial[:3, :3]).max() < 2 or not np.isfinite(spatial).all():
        return
    cosine, *vector = from_matrices(spatial[:3, :3])[0]
    if (sine := math.hypot(*vector)) < 1e-150:
        return
    angle, direction = 2 * math.atan2(sine, cosine), np.divide(vector, sine)
    if cosine < 1e-15:
        angle, direction = math.pi, pointing_up(direction)
    axis, slide = screw_axis(direction, angle, spatial[:3, 3])
    if axis is None:
        return
    # The error of R − I, times the distance to the axis, is an error of the translation.
    reach = max(length, math.hypot(*axis.point))
    if len(matrix) == 3:
        signed = math.copysign(angle, direction[2])
        yield _measured(Meaning("rotation", center=axis.point[:2], angle=signed), matrix, reach)
    else:
        yield _measured(Meaning("rotation", axis=axis, angle=angle), matrix, reach)
        yield _measured(Meaning("screw", axis=axis, angle=angle, slide=slide), matrix, reach)


def screw_axis(direction: Array, angle: float, offset: Array) -> tuple[Axis | None, float]:
    """The axis, by its point nearest the origin, and the slide. None if it is out of range."""
    slide = float(direction @ offset)
    cotangent = np.divide(*sine_and_versine(angle))  # Of half the angle.
    point = (offset - slide * direction + cotangent * np.cross(direction, offset)) / 2
    return (Axis(point + 0.0, direction) if np.isfinite(point).all() else None), slide


def _elementary(matrix: Array, placement: int, length: float) -> Iterator[Meaning]:
    """Fits of λ·(I + s·πᵀ)."""
    size = len(matrix)
    units = _balancing_units(matrix)
    balanced = matrix * units / units[:, None]
    factor = (_repeated_eigenvalue(balanced), matrix[-1, -1], matrix.diagonal()[:-1].mean())
    change = balanced / factor[placement] - np.eye(size)
    if not np.isfinite(change).all():
        return
    rows = slice(-1 if placement == _CENTER_AT_INFINITY else None)
    columns = slice(-1 if placement == _PLANE_AT_INFINITY else 0, None)
    left, values, right = np.linalg.svd(change[rows, columns])
    center, plane = np.zeros((2, size))
    center[rows], plane[columns] = left[:, 0] * values[0], right[0]
    # The least change that gives s·π a class's exact value is along this.
    normal = np.zeros(size)
    normal[rows] = plane[rows] / (plane[rows] @ plane[rows])
    fitted = float(1 + center @ plane)
    ratios = {"involution": -1.0, "projection": 0.0, "elation": 1.0, "homology": fitted}
    for orthographic in (True, False) if placement == _CENTER_AT_INFINITY else (None,):
        start = 0 * center if orthographic else center
        for function, ratio in ratios.items():
            snapped = start + normal * (ratio - 1 - start @ plane)
            meaning = _named(function, placement, snapped * units, plane / units)
            if function != "elation":
                meaning = replace(meaning, ratio=ratio, orthographic=orthographic)
            yield _measured(meaning, matrix / factor[placement], length)


def _named(function: str, placement: int, center: Array, plane: Array) -> Meaning:
    """With unit normals and directions, and a finite centre as (x, y, z, 1)."""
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


def _repeated_eigenvalue(matrix: Array) -> float:
    """λ of λ·I + s·πᵀ. An eigenvalue solver would lose half its digits on an elation."""
    size = len(matrix)
    mean = np.trace(matrix) / size
    rest = matrix - mean * np.eye(size)
    return mean + np.sum(rest @ rest * rest) / ((2 - size) * np.sum(rest * rest))


def _balancing_units(matrix: Array) -> Array:
    """A unit of length in which neither the last column nor the last row swamps the rest."""
    sizes = np.abs(matrix)
    rest = max(sizes[:-1, :-1].max(), sizes[-1, -1])
    column, row = sizes[:-1, -1].max(), sizes[-1, :-1].max()
    if column * row > rest * rest:
        unit = np.sqrt(column / row)
    else:
        unit = np.clip(1, column / rest, rest / row)
    return np.append(np.full(len(matrix) - 1, unit), 1)
