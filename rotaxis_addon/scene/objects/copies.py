"""Copies of objects around an axis."""

import math
from collections.abc import Iterable
from typing import TypeVar, cast

import bpy
from bpy.types import ID, BooleanModifier, Object
import numpy as np

from ...core.errors import RotaxisError, warn
from ...core.geometry import Axis
from ...core.inputs import MAX32, as_number, require_type
from ...core.poses.motion import Motion
from ...core.wording import by_reason, quoted
from ..animation import transform_keys
from ..data_blocks import as_objects, editable_collections
from ..evaluation import update
from ..records.relation_record import with_whole_links
from .object_move import ObjectMove
from .object_writer import channel_paths
from .references import references_in
from .shape_warnings import shape_warnings
from .shapers import enabled_modifiers

Block = TypeVar("Block", bound=ID)
MAX_NEW_OBJECTS = 100_000
_SAME_ANGLE = 1e-6  # Radians: two float32 steps at a whole turn.


def copy_around(
    objects: Iterable[Object],
    axis: Axis,
    step: float,
    count: int,
    linked: bool = True,
    rise: float = 0,
) -> list[Object]:
    """Make `count` copies of the objects and their children, each `step` radians further round.

    Each also lies `rise` further along the axis. Linked copies share their data with the
    originals. Returns all the new objects, copy by copy.
    """
    require_type(axis, Axis, "axis")
    step, rise = as_number(step, "step"), as_number(rise, "rise")
    if isinstance(count, bool) or not hasattr(count, "__index__") or count < 0:
        raise RotaxisError(f"The count must be a whole number, zero or more, not {count!r:.60}")
    given = as_objects(objects)
    family = _without_deleted(with_whole_links(given), given)
    total = int(count) * len(family)
    if total > MAX_NEW_OBJECTS:
        raise RotaxisError(
            f"That would make {total:,} objects, and the limit is {MAX_NEW_OBJECTS:,}: "
            "lower the count"
        )
    if not total:
        return []
    if abs(rise) * count >= MAX32:
        raise RotaxisError("The copies would go too far for Blender's numbers: lower the rise")
    numbers = np.repeat(np.arange(1, count + 1), len(family))
    motion = Motion.about(axis, step * numbers)
    motion.matrices[:, :3, 3] += np.outer(rise * numbers, axis.direction)
    update()
    made: list[ID] = []
    try:
        copies = _duplicate(family, count, linked, made)
        move = ObjectMove(copies, motion, keys_block=True, locks_block=False)
        move.run(skip_blocked=False)
        if move.result.blocked:
            reasons = {}
            for original, copy in zip(family * count, copies, strict=True):
                if copy in move.result.blocked:
                    reasons[original.name] = move.result.blocked[copy]
            raise RotaxisError(f"Nothing was copied. {by_reason(reasons)}")
    except BaseException:
        bpy.data.batch_remove(made)
        raise
    _warn_of_muted_clips(family)
    _warn_of_idle_cutters(family, copies)
    turns = motion.matrices[:: len(family)]
    for warning in shape_warnings(family, matrices=turns, are_copied=True):
        warn(warning)
    return copies


def step_within(total: float, count: int) -> float:
    """Find the step that spreads copies over `total`, with none on the original."""
    return total / (count + 1 if _is_whole_turns(total) else count)


def count_within_circle(step: float, count: int) -> int:
    """Count the copies that come before one would land on the original."""
    numbers = range(1, min(count, MAX_NEW_OBJECTS) + 1)
    return next((number - 1 for number in numbers if _is_whole_turns(number * step)), count)


def _is_whole_turns(angle: float) -> bool:
    return abs(angle) > math.pi and abs(math.remainder(angle, math.tau)) < _SAME_ANGLE


def _duplicate(family: list[Object], count: int, linked: bool, made: list[ID]) -> list[Object]:
    """Copy the family `count` times, and add each new data-block to `made` at once."""
    members = set(family)
    blocks: set[ID] = set(family)
    if not linked:
        blocks.update(obj.data for obj in family if obj.data)
    inner = []  # References from one member to another, which must lead to its copy.
    for block in blocks:
        inner += [(block, each) for each in references_in(block) if each.target in members]
    homes = {obj: editable_collections(obj) for obj in family}
    copies = []
    for _ in range(count):
        twins: dict[ID, ID] = {}
        for obj in family:
            if linked:
                twins[obj] = copy = obj.copy()
                made.append(copy)
            else:
                copy = _copy_with_data(obj, twins, made)
            for collection in homes[obj]:
                collection.objects.link(copy)
            copies.append(copy)
        for block, reference in inner:
            reference.repoint(twins[block], cast(Object, twins[reference.target]))
    # After all the linking, since each of these calls first brings the view layer up to date.
    hidden = [obj.hide_get() for obj in family]
    for copy, is_hidden in zip(copies, hidden * count, strict=True):
        if copy.select_get():
            copy.select_set(False)
        if is_hidden:
            copy.hide_set(True)
    return copies


def _without_deleted(family: list[Object], given: list[Object]) -> list[Object]:
    """Leave out deleted children, which stay in the file while anything refers to them."""
    homes = (*bpy.data.collections, *(scene.collection for scene in bpy.data.scenes))
    present = {obj for home in homes for obj in home.objects}.union(given)
    return [obj for obj in family if obj in present]


def _warn_of_muted_clips(family: list[Object]) -> None:
    def is_moved_back(obj: Object) -> bool:
        paths = channel_paths(obj)[:2]
        return any(curve.data_path in paths for curve in transform_keys(obj, muted_too=True))

    chosen = set(family)
    keyed = [obj.name for obj in family if obj.parent not in chosen and is_moved_back(obj)]
    if keyed:
        warn(f"{quoted(keyed)}: keys may put the copies back; copy a hinge or a parent instead")


def _warn_of_idle_cutters(family: list[Object], copies: list[Object]) -> None:
    """A Boolean that names one object goes on cutting with that alone."""
    cutters, own = set(family), {*family, *copies}
    for obj in bpy.data.objects:
        for modifier in () if obj in own else enabled_modifiers(obj):
            names_one = isinstance(modifier, BooleanModifier) and modifier.operand_type == "OBJECT"
            cutter = cast(BooleanModifier, modifier).object if names_one else None
            if cutter and cutter in cutters:
                warn(
                    f'The copies do not cut "{obj.name}": move them and "{cutter.name}" to a new '
                    f'collection, and in its modifier "{modifier.name}" set Operand Type to '
                    "Collection and choose that"
                )


def _copy_with_data(obj: Object, twins: dict[ID, ID], made: list[ID]) -> Object:
    """Copy an object, its data and its action. What was shared is shared among the copies."""

    def twin_of(block: Block) -> Block:
        if block not in twins:
            twins[block] = block.copy()
            made.append(twins[block])
        return cast(Block, twins[block])

    copy = twin_of(obj)
    if copy.data is not None:
        copy.data = twin_of(copy.data)
    data = copy.animation_data
    if data and data.action and not data.use_tweak_mode:
        data.action = twin_of(data.action)
    return copy
