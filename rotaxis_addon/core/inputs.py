"""Turn what callers pass into finite float64 values, or say why that cannot be done."""

import math
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .errors import RotaxisError

Array = NDArray[Any]
# Any sequence of numbers. mathutils types are sequences that no static protocol describes.
Numbers = Any
T = TypeVar("T")

EPS32 = float(np.finfo(np.float32).eps)
EPS64 = float(np.finfo(np.float64).eps)
TINY = 1e-150  # Stands in for 0 as a divisor, and can still be squared.
MAX32 = float(np.finfo(np.float32).max)


def as_floats(value: Numbers, name: str) -> Array:
    """Make a float64 array of any shape, which may share memory with `value`."""
    try:
        array = np.asarray(value)
        if array.dtype.kind in "biuf" or (array.dtype.kind == "O" and value is not None):
            return array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError) as error:
        raise RotaxisError(f"The {name} must be real numbers, in rows of equal length") from error
    raise RotaxisError(f"The {name} must be given in real numbers, not as {value!r:.60}")


def require_finite(array: Array, name: str) -> Array:
    if not np.isfinite(array).all():
        raise RotaxisError(f"Found NaN or infinity in the {name}: use finite numbers")
    return array


def as_number(value: Numbers, name: str) -> float:
    array = as_floats(value, name)
    if array.ndim:
        raise RotaxisError(f"The {name} must be one number, not a list")
    return float(require_finite(array, name))


def as_vector(value: Numbers, name: str, size: int = 3) -> Array:
    array = as_floats(value, name)
    if array.shape != (size,):
        raise RotaxisError(f"The {name} must be {size} numbers, not {value!r:.60}")
    return require_finite(array, name).copy()


def as_unit(value: Numbers, name: str) -> Array:
    vector = as_vector(value, name)
    largest = np.abs(vector).max()
    if largest == 0:
        raise RotaxisError(f"The {name} is (0, 0, 0): give one that has a length")
    if largest <= 1 and abs(math.hypot(*vector) - 1) <= EPS64:
        return vector + 0.0  # Normalising twice must not change the last bit.
    vector /= largest
    return vector / math.hypot(*vector) + 0.0


def as_matrix(value: Numbers, name: str = "matrix", size: int = 4) -> Array:
    """Make a homogeneous matrix. Its linear part alone, or all but its last row, is padded."""
    array = as_floats(value, name)
    short = size - 1
    if array.shape not in ((size, size), (short, size), (short, short)):
        raise RotaxisError(
            f"The {name} must be {size}×{size}, {short}×{size} or {short}×{short}, "
            f"not of shape {array.shape}"
        )
    if not require_finite(array, name).any() and len(array) == size:
        raise RotaxisError(f"The {name} is all zeros, which is no transform")
    matrix = np.eye(size)
    matrix[: array.shape[0], : array.shape[1]] = array
    return matrix


def require_type(value: object, kind: type[T], name: str) -> T:
    if not isinstance(value, kind):
        raise RotaxisError(f"The {name} must be of type {kind.__name__}, not {value!r:.60}")
    return value
