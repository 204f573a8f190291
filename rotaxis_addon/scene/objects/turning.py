"""Rotate or transform whole objects."""

from collections.abc import Iterable
from dataclasses import dataclass

from bpy.types import Object
import numpy as np

from ...core.errors import RotaxisError
from ...core.geometry import Axis
from ...core.inputs import Numbers, as_matrix, as_number
from ...core.poses.motion import Motion
from ...core.wording import by_reason
from ..data_blocks import as_objects
from .auto_keying import key_move
from .move import Move
from .writer import MESH_ROUTE

_NO_PERSPECTIVE = 1e-12  # What float64's rounding may leave in the last row of an affine matrix.


@dataclass(frozen=True)
class Outcome:
    moved: list[Object]
    blocked: dict[str, str]  # Name → reason.


def rotate_objects(
    objects: Iterable[Object], axis: Axis, angle: float, skip_blocked: bool = False
) -> Outcome:
    """Turn the objects by `angle` radians about a world-space axis.

    If one cannot turn exactly, raises `RotaxisError` with nothing changed; with `skip_blocked`,
    turns the others and names it in the result.
    """
    return carry_out(plan_rotation(objects, axis, angle), skip_blocked)


def transform_objects(
    objects: Iterable[Object], matrix: Numbers, skip_blocked: bool = False
) -> Outcome:
    """As `rotate_objects`, for any world-space matrix that an object's transform can hold."""
    return carry_out(plan_transform(objects, matrix), skip_blocked)


def plan_rotation(
    objects: Iterable[Object], axis: Axis, angle: float, keys_block: bool = False
) -> Move:
    return Move(as_objects(objects), Motion.about(axis, as_number(angle, "angle")), keys_block)


def plan_transform(objects: Iterable[Object], matrix: Numbers) -> Move:
    matrix = as_matrix(matrix)
    if not np.abs(matrix[3, :3]).max() < _NO_PERSPECTIVE * abs(matrix[3, 3]):
        raise RotaxisError(f"An object's transform cannot hold a perspective: {MESH_ROUTE}")
    matrix[3, :3] = 0
    return Move(as_objects(objects), Motion.by(matrix / matrix[3, 3]))


def carry_out(move: Move, skip_blocked: bool) -> Outcome:
    move.run(skip_blocked)
    blocked: dict[str, str] = {}
    for obj, reason in move.result.blocked.items():
        blocked[obj.name_full if obj.name in blocked else obj.name] = reason
    if blocked and not skip_blocked:
        raise RotaxisError(f"Nothing moved. {by_reason(blocked)}")
    return Outcome([obj for obj in move.objects if obj not in move.result.blocked], blocked)


def run_by_hand(move: Move) -> str:
    """Move what can move and honour Auto Keying, as the UI does. Returns any warning."""
    outcome = carry_out(move, skip_blocked=True)
    if outcome.blocked and not outcome.moved:
        raise RotaxisError(f"Nothing moved. {by_reason(outcome.blocked)}")
    warnings = [f"Left alone: {by_reason(outcome.blocked)}"] if outcome.blocked else []
    return ". ".join(warnings + key_move(move))
