"""The smallest rigid motion that puts one line on another."""

import math

import numpy as np

from ...core.geometry import Axis, perpendiculars
from ...core.inputs import EPS64, Array
from ...core.rotation import rotation_matrix


def motion_onto(source: Axis, target: Axis) -> Array:
    """Give the 4×4 matrix that puts point on point and arrow along arrow, with the least turn."""
    start, end = source.direction, target.direction
    cosine = float(start @ end)
    # Crossing with the small difference keeps the digits where the two are nearly in line.
    normal = np.cross(start, end - math.copysign(1, cosine) * start)
    sine = float(np.linalg.norm(normal))
    if sine <= EPS64:  # Every half turn across the line is as small as any other.
        normal, sine = perpendiculars(start)[0], 0.0
    matrix = rotation_matrix(Axis((0, 0, 0), normal), math.atan2(sine, cosine))
    matrix[:3, 3] = target.point - matrix[:3, :3] @ source.point
    return matrix
