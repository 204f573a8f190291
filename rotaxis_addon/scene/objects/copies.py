"""Copies of objects around an axis."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import bpy
from bpy.types import Object
import numpy as np

from ...core.errors import RotaxisError
from ...core.geometry import Axis
from ...core.inputs import as_number, require_type
from ...core.poses.motion import Motion
from ...core.wording import by_reason
from ..data_blocks import as_objects, editable_collections
from ..evaluation import update
from ..hierarchy import with_descendants
from .move import Move

MAX_NEW_OBJECTS = 100_000
_SAME_ANGLE = 1e-6  # Radians: two float32 steps at a whole turn.


def copy_around(
    objects: Iterable[Object], axis: Axis, step: float, count: int, linked: bool = True
) -> list[Object]:
    """Make `count` copies of the objects and their children, each `step` radians further round.

    Linked copies share their data with the originals. Returns all the new objects, copy by copy.
    """
    require_type(axis, Axis, "axis")
    step = as_number(step, "step")
    if isinstance(count, bool) or not hasattr(count, "__index__") or count < 0:
        raise RotaxisError(f"The count must be a whole number, zero or more, not {count!r:.60}")
    family = with_descendants(as_objects(objects))
    if (total := int(count) * len(family)) > MAX_NEW_OBJECTS:
        raise RotaxisError(
            f"That would make {total:,} objects, and the limit is {MAX_NEW_OBJECTS:,}: "
            "lower the count"
        )
    if not total:
        return []
    angles = np.repeat(step * np.arange(1, count + 1), len(family))
    motion = Motion.about(axis, angles)
    update()
    made: list[Any] = []
    try:
        copies = _duplicate(family, count, linked, made)
        move = Move(copies, motion, keys_block=True, locks_block=False)
        move.run(skip_blocked=False)
        if move.result.blocked:
            names = [obj.name for obj in family] * count
            reasons = {
                n: move.result.blocked[c]
                for n, c in zip(names, copies, strict=True)
                if c in move.result.blocked
            }
            raise RotaxisError(f"Nothing was copied. {by_reason(reasons)}")
    except BaseException:
        bpy.data.batch_remove(made)
        raise
    return copies


def step_within(total: float, count: int) -> float:
    """The step that spreads copies over `total`, with none on the original of a full circle."""
    return total / (count + 1 if _is_whole_turns(total) else count)


def count_within_circle(step: float, count: int) -> int:
    """How many of the copies come before one would land on the original."""
    numbers = range(1, min(count, MAX_NEW_OBJECTS) + 1)
    return next((number - 1 for number in numbers if _is_whole_turns(number * step)), count)


def _is_whole_turns(angle: float) -> bool:
    return abs(angle) > math.pi and abs(math.remainder(angle, math.tau)) < _SAME_ANGLE


def _duplicate(family: list[Object], count: int, linked: bool, made: list[Any]) -> list[Object]:
    """Adds each new data-block to `made` as soon as it exists."""
    members = set(family)
    homes = {obj: editable_collections(obj) for obj in family}
    tied = [obj for obj in family if any(getattr(*link) in members for link in _links(obj))]
    hidden = [obj for obj in family if obj.hide_get()]
    rounds = []
    for _ in range(count):
        twins: dict[Any, Any] = {}
        for obj in family:
            blocks = (
                [obj] if linked else [obj, obj.data, getattr(obj.animation_data, "action", None)]
            )
            for block in blocks:
                if block is not None and block not in twins:
                    twins[block] = block.copy()
                    made.append(twins[block])
            if not linked:
                _give_own_data(twins[obj], twins)
            for collection in homes[obj]:
                collection.objects.link(twins[obj])
        for obj in tied:
            for owner, name in _links(twins[obj]):
                if getattr(owner, name) in members:
                    setattr(owner, name, twins[getattr(owner, name)])
            twins[obj].matrix_parent_inverse = obj.matrix_parent_inverse  # A new parent resets it.
        rounds.append(twins)
    # After all the linking, since each of these calls first brings the view layer up to date.
    for twins in rounds:
        for obj in family:
            if twins[obj].select_get():
                twins[obj].select_set(False)
        for obj in hidden:
            twins[obj].hide_set(True)
    return [twins[obj] for twins in rounds for obj in family]


def _give_own_data(obj: Object, twins: dict[Any, Any]) -> None:
    if obj.data is not None:
        obj.data = twins[obj.data]
    if obj.animation_data and obj.animation_data.action:
        obj.animation_data.action = twins[obj.animation_data.action]


def _links(obj: Object) -> Iterator[tuple[Any, str]]:
    """The properties through which an object refers to other objects."""
    yield obj, "parent"
    targets = [target for each in obj.constraints for target in getattr(each, "targets", ())]
    for owner in (*obj.modifiers, *obj.constraints, *targets):
        for item in owner.bl_rna.properties:
            if item.type == "POINTER" and item.fixed_type.identifier == "Object":
                yield owner, item.identifier
    for curve in obj.animation_data.drivers if obj.animation_data else ():
        for variable in curve.driver.variables if curve.driver else ():
            yield from ((target, "id") for target in variable.targets)
