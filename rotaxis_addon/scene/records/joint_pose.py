"""Where an evaluated hinge's axis lies, and where the hinge rests. Nothing here updates the scene.

A hinge's world matrix is frame · Rz(angle) · scale. It turns about the Z of that frame.
"""

from bpy.types import Object
import numpy as np

from ...core.geometry import Axis
from ...core.inputs import EPS32, Array
from ...core.poses.motion import is_flat, stretches
from ...core.rotation import rotation_matrix
from ...core.vectors import length
from ..evaluation import from_blender
from .joint_record import is_left_handed, scale_of

OWN_Z = Axis((0, 0, 0), (0, 0, 1))
_SAME_LINE = 1e-4  # Radians, and of the hinge's size: two picks of one pin differ by less.


def axis_of_hinge(hinge: Object) -> Axis:
    """Give the line about which a rising angle turns the parts, by the right hand."""
    world = from_blender(hinge.matrix_world)
    # A mirror above the hinge reverses its turn. One in its own scale acts before the turn.
    is_reversed = (np.linalg.det(world) < 0) != is_left_handed(hinge)
    direction = -world[:3, 2] if is_reversed else world[:3, 2]
    return Axis(world[:3, 3], direction)


def world_at_rest(hinge: Object) -> Array:
    """Give the world matrix that the hinge has at an angle of 0."""
    scale = np.diag([*scale_of(hinge), 1])
    turn_back = rotation_matrix(OWN_Z, -hinge.rotation_euler.z)
    return from_blender(hinge.matrix_world) @ np.linalg.pinv(scale) @ turn_back @ scale


def sense_along(hinge: Object, axis: Axis) -> int:
    """Give 1 or -1 if the hinge turns rigidly about this very line, by its way along it; else 0."""
    world = from_blender(hinge.matrix_world)
    if is_flat(world[None])[0] or stretches(world / (*scale_of(hinge), 1)):
        return 0
    own = axis_of_hinge(hinge)
    tilt = length(np.cross(own.direction, axis.direction))
    offset = length(np.cross(own.point - axis.point, axis.direction))
    size = hinge.empty_display_size * length(world[:3, 2])
    rounding = 16 * EPS32 * (length(own.point) + length(axis.point))
    if tilt > _SAME_LINE or offset > _SAME_LINE * size + rounding:
        return 0
    return 1 if own.direction @ axis.direction > 0 else -1
