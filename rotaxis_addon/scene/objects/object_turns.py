"""Rotate or transform whole objects."""

from collections.abc import Iterable

from bpy.types import Object
import numpy as np

from ...core.errors import RotaxisError
from ...core.geometry import Axis
from ...core.inputs import Numbers, as_matrix, as_number
from ...core.poses.motion import Motion
from .. import current
from ..data_blocks import as_objects
from ..solver.move import Outcome
from .object_move import ObjectMove
from .object_writer import MESH_ROUTE
from .parents_only import ParentsOnlyMove

_NO_PERSPECTIVE = 1e-12  # What float64's rounding may leave in the last row of an affine matrix.


def rotate_objects(
    objects: Iterable[Object], axis: Axis, angle: float, skip_blocked: bool = False
) -> Outcome:
    """Turn the objects by `angle` radians about a world-space axis.

    If one cannot turn exactly, raises `RotaxisError` with nothing changed; with `skip_blocked`,
    turns the others and names it in the result.
    """
    move = ObjectMove(as_objects(objects), Motion.about(axis, as_number(angle, "angle")))
    return move.run_for_script(skip_blocked)


def transform_objects(
    objects: Iterable[Object], matrix: Numbers, skip_blocked: bool = False
) -> Outcome:
    """Do as `rotate_objects`, with any world-space matrix that an object's transform can hold."""
    motion = affine_motion(matrix)
    return ObjectMove(as_objects(objects), motion).run_for_script(skip_blocked)


def affine_motion(matrix: Numbers) -> Motion:
    """Turn a homogeneous matrix into a motion for objects, or refuse it if it is a perspective."""
    matrix = as_matrix(matrix)
    if not np.abs(matrix[3, :3]).max() < _NO_PERSPECTIVE * abs(matrix[3, 3]):
        raise RotaxisError(f"An object's transform cannot hold a perspective: {MESH_ROUTE}")
    matrix[3, :3] = 0
    return Motion.by(matrix / matrix[3, 3])


def hand_move(objects: Iterable[Object], motion: Motion) -> ObjectMove:
    """Make the move for an operator, which unlike a script heeds Affect Only Parents."""
    if current.tool_settings().use_transform_skip_children:
        return ParentsOnlyMove(as_objects(objects), motion)
    return ObjectMove(as_objects(objects), motion)
