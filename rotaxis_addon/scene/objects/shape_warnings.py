"""Say where a part's shape depends on something that does not move with it."""

from collections.abc import Callable, Container
from functools import cache

import bpy
from bpy.types import Modifier, Object
import numpy as np

from ...core.inputs import Array
from ...core.poses.motion import NOISE, is_flat
from ...core.wording import by_reason, quoted
from ..evaluation import from_blender
from ..solver.dependencies import active_constraints
from .shapers import Shapers, enabled_modifiers, has_simulated, metaball_family

_CARRYING = ("CHILD_OF", "COPY_TRANSFORMS")
_FOR_AN_ARRAY = (
    " only if the whole Array should move as one. To swing each copy about its own line, undo, "
    "set the axis, select all in Edit Mode, and press Hinge Bone or Rotate Selected"
)


def shape_warnings(
    moving: list[Object],
    exact_instancers: Container[Object] = (),
    matrices: Array | None = None,
    are_copied: bool = False,
) -> list[str]:
    """Warn of the objects that move as one, or ride on those, and do not keep their shape.

    `matrices` are the n×4×4 moves in world space, if they are known. What merely rides on
    objects that `are_copied` gets no copy, and so stays behind.
    """
    chosen = set(moving)

    @cache
    def moves(obj: Object) -> bool:
        return obj in chosen or (not are_copied and _rides_rigidly(obj, chosen))

    shapers = Shapers()
    reasons = {}
    for obj in _shaped_objects():
        modifiers = [each for each in enabled_modifiers(obj) if shapers.may_matter(each)]
        if (modifiers or obj.type == "META") and moves(obj):
            modifiers = [each for each in modifiers if not _keeps_its_mirror(each, matrices)]
            reasons[obj.name] = _why_it_changes(obj, modifiers, shapers, moves)
    for obj in filter(moves, _instancers()):
        twice = [each.name for each in _prototypes(obj) if each in chosen]
        if twice and obj not in exact_instancers:
            reasons[obj.name] = f"it instances {quoted(twice)}, and so shows that moved twice"
    reasons = {name: reason for name, reason in reasons.items() if reason}
    return [by_reason(reasons)] if reasons else []


def _why_it_changes(
    obj: Object, modifiers: list[Modifier], shapers: Shapers, moves: Callable[[Object], bool]
) -> str:
    helpers = metaball_family(obj)
    for modifier in modifiers:
        helpers += shapers.helpers(modifier)
    left = [each for each in dict.fromkeys(helpers) if not moves(each)]
    if left:
        them = "it" if len(left) == 1 else "them"
        reason = f"its shape depends on {quoted(each.name for each in left)}; select {them} too"
        if any(getattr(each, "mirror_object", None) in left for each in modifiers):
            reason += ", unless its other half should move as the mirror image"
        elif any(getattr(each, "offset_object", None) in left for each in modifiers):
            reason += _FOR_AN_ARRAY
        return reason
    names = [each.name for each in modifiers if shapers.works_in_world_space(each)]
    if names:
        return f"its shape changes, as {quoted(names)} works in global space"
    names = [each.name for each in modifiers if has_simulated(each)]
    if names:
        return f"{quoted(names)} does not follow; simulate or bake it again"
    return ""


def _keeps_its_mirror(modifier: Modifier, matrices: Array | None) -> bool:
    """Say whether both halves of a Mirror move as one, as flaps do about a line across it."""
    if matrices is None or not isinstance(modifier, bpy.types.MirrorModifier):
        return False
    if modifier.mirror_object is None:
        return False
    space = from_blender(modifier.mirror_object.matrix_world)
    if is_flat(space[None])[0]:
        return False
    for number in np.flatnonzero(modifier.use_axis[:]):
        signs = np.ones(4)
        signs[number] = -1
        mirror = space * signs @ np.linalg.inv(space)
        mismatch = np.abs(mirror @ matrices - matrices @ mirror).max(axis=(0, 1))
        reach = np.abs(mirror[:3, 3]).max() + np.abs(matrices[:, :3, 3]).max()
        if (mismatch > NOISE * np.array([1, 1, 1, reach])).any():
            return False
    return True


def _shaped_objects() -> list[Object]:
    if bpy.data.metaballs:
        return [obj for obj in bpy.data.objects if obj.modifiers or obj.type == "META"]
    return [obj for obj in bpy.data.objects if obj.modifiers]


def _instancers() -> list[Object]:
    if not bpy.data.collections:
        return []
    return [obj for obj in bpy.data.objects if obj.instance_collection]


def _prototypes(obj: Object) -> list[Object]:
    collection = obj.instance_collection if obj.instance_type == "COLLECTION" else None
    return list(collection.all_objects) if collection else []


def _rides_rigidly(obj: Object, chosen: set[Object]) -> bool:
    """Say whether it follows one of the chosen, by parents and by constraints that act so."""
    carrier: Object | None = obj
    passed = set()
    while carrier is not None and carrier not in chosen and carrier not in passed:
        passed.add(carrier)
        constraints = active_constraints(carrier)
        if not constraints:
            carrier = carrier.parent
        elif len(constraints) == 1 and constraints[0].type in _CARRYING and not carrier.parent:
            carrier = getattr(constraints[0], "target", None)
        else:
            return False
    return carrier in chosen
