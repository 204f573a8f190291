"""Rotate or transform whole objects."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from bpy.types import Object, PoseBone
import numpy as np

from ...core.errors import RotaxisError, warn
from ...core.geometry import Axis
from ...core.inputs import Numbers, as_matrix, as_number
from ...core.poses.motion import Motion
from ...core.wording import by_reason, quoted
from .. import current
from ..data_blocks import as_objects
from ..hierarchy import ancestors
from ..solver.auto_keying import key_all, not_keyed
from ..solver.dependencies import all_leaders
from .object_move import Move
from .object_writer import MESH_ROUTE, channel_paths
from .shape_warnings import shape_warnings

_NO_PERSPECTIVE = 1e-12  # What float64's rounding may leave in the last row of an affine matrix.


@dataclass(frozen=True)
class Outcome:
    moved: Sequence[Object | PoseBone]
    blocked: dict[str, str]  # Name → reason.
    warnings: list[str] = field(default_factory=list)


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
    blocked = move.result.blocked
    if not skip_blocked:
        raise_if_blocked(move)
    moved = [obj for obj in move.objects if obj not in blocked] if blocked else list(move.objects)
    dragged = dragged_along(move)
    warnings = [by_reason(_by_name(dragged))] if dragged else []
    return Outcome(moved, _by_name(blocked | dragged), warnings + shape_warnings(moved))


def raise_if_blocked(move: Move) -> None:
    if blocked := move.result.blocked:
        raise RotaxisError(f"Nothing moved. {by_reason(_by_name(blocked))}")


def dragged_along(move: Move) -> dict[Object, str]:
    """The blocked objects that have moved all the same, as something that they follow has."""
    blocked = move.result.blocked
    moved = set(move.objects).difference(blocked) if blocked else set()
    dragged = {}
    for obj, reason in blocked.items():
        if carriers := [each for each in ancestors(obj) if each in moved]:
            dragged[obj] = rode_along(carriers[0].name, reason)
        elif leaders := sorted(each.name for each in all_leaders(obj) & moved):
            dragged[obj] = f"it followed {quoted(leaders)}, but not exactly: {reason}"
    return dragged


def describe_blocked(move: Move) -> str:
    """What became of the objects that could not follow, if any."""
    dragged = dragged_along(move)
    left = {obj: why for obj, why in move.result.blocked.items() if obj not in dragged}
    return what_became_of(_by_name(left), _by_name(dragged))


def what_became_of(left: dict[str, str], dragged: dict[str, str]) -> str:
    sentences = f"Left alone: {by_reason(left)}" if left else "", by_reason(dragged)
    return ". ".join(filter(None, sentences))


def rode_along(carrier: str, reason: str) -> str:
    return f'it rode along with "{carrier}", but not exactly: {reason}'


def run_by_hand(move: Move) -> None:
    """Move what can move, honour Auto Keying and warn of the rest, as the UI does."""
    move.run(skip_blocked=True)
    blocked = move.result.blocked
    moved = [obj for obj in move.objects if obj not in blocked]
    if not moved:
        raise_if_blocked(move)
    for warning in filter(None, [describe_blocked(move), *shape_warnings(moved), *key_move(move)]):
        warn(warning)


def key_move(move: Move) -> list[str]:
    """Returns a warning for each reason why objects needed a key and got none."""
    may_scale, unkeyable = move.motion.may_scale, set(move.result.by_parent_inverse)
    is_on = current.tool_settings().use_keyframe_insert_auto
    keyable = (o for o in move.result.written if (is_on or o.animation_data) and o not in unkeyable)
    count = 3 if may_scale else 2  # Location, rotation and perhaps scale.
    warnings = key_all({obj: {obj: channel_paths(obj, may_scale)[:count]} for obj in keyable})
    if is_on and unkeyable:
        why = "no key can hold this move under an unevenly scaled parent; use a hinge"
        warnings.append(not_keyed(move.result.by_parent_inverse, why))
    return warnings


def _by_name(reasons: dict[Object, str]) -> dict[str, str]:
    named: dict[str, str] = {}
    for obj, reason in reasons.items():  # A linked object can have a local one's name.
        named[obj.name_full if obj.name in named else obj.name] = reason
    return named
