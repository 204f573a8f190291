"""Where a Mirror modifier joins a mesh to its image, which a fold must not pull apart."""

from bpy.types import MirrorModifier, Object
import numpy as np

from ...core.errors import warn
from ...core.geometry import Axis
from ...core.inputs import Array
from ...core.poses.motion import NOISE
from ...core.vectors import length, transform_points
from ..evaluation import world_matrix

_SQUARE = 1e-4  # Radians. A turn about a line this square to the mirror stays in its plane.


def opens_a_seam(obj: Object, points: Array, axis: Axis) -> bool:
    """Say whether a turn would take one of the object's n×3 world points off a mirror's plane."""
    for modifier in obj.modifiers:
        if not (isinstance(modifier, MirrorModifier) and modifier.show_viewport):
            continue
        to_mirror = np.linalg.pinv(world_matrix(modifier.mirror_object or obj))
        local = transform_points(to_mirror, points)
        near = modifier.merge_threshold + NOISE * np.abs(local).max(initial=0)
        for number in np.flatnonzero(modifier.use_axis[:]).tolist():
            heights, normal = local[:, number], to_mirror[number, :3]
            if not modifier.use_bisect_axis[number]:
                heights = np.abs(heights)
            elif modifier.use_bisect_flip_axis[number]:
                heights = -heights
            tilts = length(np.cross(normal, axis.direction)) > _SQUARE * length(normal)
            if tilts and (heights <= near).any():
                return True
    return False


def warn_of_open_seam(obj: Object, points: Array, axis: Axis) -> None:
    if opens_a_seam(obj, points, axis):
        warn(
            f'The flap takes the seam of "{obj.name}" off its mirror, so the halves come apart: '
            "undo, and apply the Mirror modifier first"
        )
