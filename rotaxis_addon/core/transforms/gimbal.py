"""How close three successive rotations are to gimbal lock."""

from collections.abc import Iterable

import numpy as np

from ..errors import RotaxisError
from ..geometry import Axis
from ..inputs import Numbers, as_vector, require_type
from ..rotation import rotation_matrix


def gimbal_margin(axes: Iterable[Axis], angles: Numbers) -> float:
    """Measure the way to gimbal lock: 0 when locked, 1 for perpendicular axes through the origin.

    The first axis is applied first. The measure is the smallest singular value of the axes'
    current directions and moments about the origin.
    """
    lines = list(axes) if isinstance(axes, Iterable) else []
    if len(lines) != 3:
        raise RotaxisError("Gimbal lock is a matter of three rotations: give three axes")
    later, rows = np.eye(4), []
    for axis, angle in zip(lines[::-1], as_vector(angles, "angles")[::-1], strict=True):
        now = require_type(axis, Axis, "axis").transformed(later)
        rows.append([*now.direction, *np.cross(now.point, now.direction)])
        later = later @ rotation_matrix(axis, angle)
    return float(np.linalg.svd(rows, compute_uv=False)[-1])
