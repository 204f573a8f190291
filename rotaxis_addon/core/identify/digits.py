"""How far a matrix's entries may be from the true ones, going by the digits that they have."""

from decimal import Decimal

import numpy as np

from ..inputs import EPS32, EPS64, Array

Cells = list[list[Decimal]]  # Rows of numbers that remember their digits: 1.000 is not 1.
_FEWEST_DECIMALS = 3  # With fewer, numbers are taken as typed on purpose, and so exact.
_COARSEST = 0.01  # Relative. A scale of 0.001 is meant as it is, not as 0.0005 to 0.0015.
_FLOAT32_DIGITS, _FLOAT64_DIGITS = 7, 15


def cells_of(matrix: Array) -> Cells:
    """Write each number of a matrix with the fewest digits that give it."""
    return [[Decimal(repr(value)).normalize() for value in row] for row in matrix.tolist()]


def transposed(cells: Cells) -> Cells:
    if len(cells) < len(cells[0]):
        cells = [*cells, [Decimal(value) for value in (0, 0, 0, 1)]]
    return [list(column) for column in zip(*cells, strict=True)]


def rounding_of(cells: Cells, size: int) -> Array:
    """Give half a unit in the last place of each of size×size entries, or 0 where it is exact."""
    values = np.array(cells, dtype=float)
    last = size - 1
    if _significant([cell for row in cells for cell in row]) > _FLOAT64_DIGITS:
        cells = cells_of(values)  # Digits beyond float64's say nothing.
    linear = [cell for row in cells[:last] for cell in row[:last]]
    halves = _half_units(values, [cell for row in cells for cell in row])
    if _decimals(linear) >= _FEWEST_DECIMALS:  # A shift may be given more finely than the turn.
        halves[:last, :last] = _half_units(values[:last, :last], linear)
    if halves[:last, :last].max() > _COARSEST * np.abs(values[:last, :last]).max():
        return np.zeros((size, size))
    rounding = np.zeros((size, size))
    rounding[: len(values), : values.shape[1]] = halves
    if len(values) == size and values[last].tolist() == [0] * last + [1]:
        rounding[last] = 0
    return rounding


def is_float32(values: Array, rounding: Array) -> bool:
    """Say whether these are float32 numbers: exactly, printed at length, or at their shortest."""
    with np.errstate(over="ignore"):
        nearest = values.astype(np.float32)
    cells = [cell for row in cells_of(values) for cell in row]
    if _significant(cells) < _FLOAT32_DIGITS:
        return False
    is_long = rounding.max() < EPS32 / 100  # Else any number would be near enough to one.
    allowed = 4 * EPS64 * np.abs(values)
    if is_long:
        allowed += rounding
    if (np.abs(values - nearest) <= allowed).all():
        return True
    return [float(str(value)) for value in nearest.flat] == values.ravel().tolist()


def _half_units(values: Array, cells: list[Decimal]) -> Array:
    """Give each value's rounding. Printers drop zeros, so the longest number tells the format."""
    decimals, digits = _decimals(cells), _significant(cells)
    if decimals < _FEWEST_DECIMALS or digits >= _FLOAT64_DIGITS:
        return np.zeros(values.shape)
    units = np.full(values.shape, 10.0**-decimals)
    if digits > _FEWEST_DECIMALS:
        with np.errstate(divide="ignore"):
            units = np.maximum(units, 10 ** (np.floor(np.log10(np.abs(values))) + 1 - digits))
    return units / 2


def _decimals(cells: list[Decimal]) -> int:
    return max(-int(cell.as_tuple().exponent) for cell in cells)


def _significant(cells: list[Decimal]) -> int:
    return max(len(cell.as_tuple().digits) for cell in cells)
