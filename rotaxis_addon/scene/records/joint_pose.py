"""Where an evaluated joint's axis lies, and where the joint rests.

A joint's world matrix is its frame times its own scale. It turns about, or runs along, the
frame's Z.
"""

from bpy.types import Object
import numpy as np

from ...core.geometry import Axis, is_same_line
from ...core.inputs import EPS32, Array
from ...core.poses.motion import is_flat, stretches
from ...core.rig.kinematics import axis_in, own_motion
from ...core.vectors import length
from ..evaluation import from_blender
from .joint_channel import value_of
from .joint_record import is_hinge, kind_of, scale_of

_SAME_LINE = 1e-4  # Radians, and of the hinge's size: two picks of one pin differ by less.


def frame_of(joint: Object) -> Array:
    """Give the world matrix without the Empty's own scale, which acts before its motion."""
    scale = scale_of(joint)
    return from_blender(joint.matrix_world) / [*np.where(scale, scale, 1), 1]


def axis_of_joint(joint: Object) -> Axis:
    """Give the line about which a rising value turns the parts, or along which it moves them."""
    return axis_in(kind_of(joint), frame_of(joint))


def size_of(joint: Object) -> float:
    """Give the length of the Empty's arrow in world space, which goes by its parts' size."""
    return joint.empty_display_size * joint.matrix_world.col[2].xyz.length


def at_rest(joint: Object, matrix: Array) -> Array:
    """Give what the joint's world matrix, or its basis, would be at a value of 0."""
    scale = np.diag([*scale_of(joint), 1])
    return matrix @ np.linalg.pinv(scale) @ own_motion(kind_of(joint), -value_of(joint)) @ scale


def sense_along(joint: Object, axis: Axis, within: float = _SAME_LINE) -> int:
    """Give 1 or -1 if the joint turns rigidly about this very line, by its way along it; else 0."""
    is_whole = is_hinge(joint) and not is_flat(from_blender(joint.matrix_world)[None])[0]
    if not is_whole or stretches(frame_of(joint)):
        return 0
    own = axis_of_joint(joint)
    rounding = 16 * EPS32 * float(length(own.point) + length(axis.point))
    if not is_same_line(own, axis, within, within * size_of(joint) + rounding):
        return 0
    return 1 if own.direction @ axis.direction > 0 else -1
