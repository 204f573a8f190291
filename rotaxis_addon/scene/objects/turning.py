"""Rotate or transform whole objects."""

from collections.abc import Iterable
from dataclasses import dataclass

import bpy
from bpy.types import Object
import numpy as np

from ...core.errors import RotaxisError
from ...core.geometry import Axis
from ...core.inputs import Numbers, as_matrix, as_number
from ...core.rotation import rotation_matrix
from ..animation import auto_key, transform_keys
from ..evaluation import as_objects
from .channels import MESH_ROUTE, channel_paths
from .move import Move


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
    objects: Iterable[Object], axis: Axis, angle: float, keys_hold: bool = False
) -> Move:
    angle = as_number(angle, "angle")
    return Move(as_objects(objects), rotation_matrix(axis, angle), (axis, angle), keys_hold)


def plan_transform(objects: Iterable[Object], matrix: Numbers) -> Move:
    matrix = as_matrix(matrix)
    if not np.abs(matrix[3, :3]).max() < 1e-12 * abs(matrix[3, 3]):
        raise RotaxisError(f"An object's transform cannot hold a perspective: {MESH_ROUTE}")
    matrix[3, :3] = 0
    return Move(as_objects(objects), matrix / matrix[3, 3])


def carry_out(move: Move, skip_blocked: bool) -> Outcome:
    move.run(skip_blocked)
    blocked: dict[str, str] = {}
    for obj, reason in move.blocked.items():
        blocked[obj.name_full if obj.name in blocked else obj.name] = reason
    if blocked and not skip_blocked:
        raise RotaxisError(f"Nothing moved. {describe_blocked(blocked)}")
    return Outcome([obj for obj in move.objects if obj not in move.blocked], blocked)


def run_by_hand(move: Move) -> str:
    """Move what can move and honour Auto Keying, as the UI does. Returns any warning."""
    outcome = carry_out(move, skip_blocked=True)
    if outcome.blocked and not outcome.moved:
        raise RotaxisError(f"Nothing moved. {describe_blocked(outcome.blocked)}")
    warnings = [f"Left alone: {describe_blocked(outcome.blocked)}"] if outcome.blocked else []
    for why, objects in _key(move).items():
        if objects:
            warnings.append(f"Not keyed: {quoted(obj.name for obj in objects)}: {why}")
    return ". ".join(warnings)


def _key(move: Move) -> dict[str, list[Object]]:
    """Returns the objects that needed a key and got none, by reason."""

    def paths(obj: Object) -> tuple[str, ...]:
        return channel_paths(obj, move.may_scale)[: 2 + move.may_scale]

    folded = move.journal.owners()
    if not bpy.context.scene.tool_settings.use_keyframe_insert_auto:
        animated = (obj for obj in move.written if obj.animation_data and obj not in folded)
        keyed = [o for o in animated if any(c.data_path in paths(o) for c in transform_keys(o))]
        return {"key the new pose, or the next frame will undo it": keyed}
    skipped = [obj for obj in move.written if obj not in folded and not auto_key(obj, paths(obj))]
    return {
        "Auto Keying is set to change only existing curves or keys": skipped,
        "no key can hold this move under an unevenly scaled parent; use a hinge": list(folded),
    }


def quoted(names: Iterable[str]) -> str:
    return ", ".join(f'"{name}"' for name in names)


def describe_blocked(blocked: dict[str, str]) -> str:
    names_by_reason: dict[str, list[str]] = {}
    for name, reason in blocked.items():
        names_by_reason.setdefault(reason, []).append(name)
    return ". ".join(f"{quoted(names)}: {why}" for why, names in names_by_reason.items())
