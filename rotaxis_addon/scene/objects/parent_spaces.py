"""The space that an object's channels act in: world matrix = parent space · basis."""

from typing import cast

from bpy.types import ChildOfConstraint, Constraint, Object
import numpy as np

from ...core.float32 import exact_zeros
from ...core.inputs import Array
from ..evaluation import update
from ..solver.dependencies import active_constraints, has_plain_parent
from ..solver.property_table import Journal, PropertyTable

# These constraints multiply the object's matrix from the left, as a parent does.
PARENT_LIKE = frozenset({"CHILD_OF", "ARMATURE"})


def parent_spaces(table: PropertyTable, counted: frozenset[str] = PARENT_LIKE) -> Array:
    """Give the n×4×4 parent spaces of evaluated objects, with only the `counted` constraints."""
    spaces = np.tile(np.eye(4), (len(table.items), 1, 1))
    parented, measured, uncounted = [], [], []
    for row, obj in enumerate(table.items):
        constraints = obj.constraints[:]
        others = [each for each in constraints if each.type not in counted]
        if len(others) < len(constraints) or not has_plain_parent(obj):
            measured.append(row)
            uncounted += others
        elif obj.parent:
            parented.append(row)
    if parented:
        spaces[parented] = plain_parent_spaces(table.take(parented))
    if measured:
        spaces[measured] = exact_zeros(_measure(table.take(measured), uncounted))
    return spaces


def plain_parent_spaces(children: PropertyTable) -> Array:
    """Give the n×4×4 spaces of objects with plain parents, or one row if all are the same."""
    own_parents = [cast(Object, obj.parent) for obj in children.items]
    parents = {parent: row for row, parent in enumerate(dict.fromkeys(own_parents))}
    which = [parents[parent] for parent in own_parents]
    worlds = exact_zeros(PropertyTable(list(parents)).read("matrix_world"))
    inverses = children.read("matrix_parent_inverse")
    if len(parents) == 1 and (inverses == inverses[0]).all():
        which, inverses = which[:1], inverses[:1]
    return exact_zeros(worlds[which] @ exact_zeros(inverses))


def leading_child_of(obj: Object) -> ChildOfConstraint | None:
    """Find a Child Of that comes first. Its inverse matrix can serve as a parent inverse."""
    first = next(iter(active_constraints(obj)), None)
    return first if isinstance(first, ChildOfConstraint) else None


def _measure(table: PropertyTable, uncounted: list[Constraint]) -> Array:
    """Ask Blender, which alone knows where a bone, a vertex or a path puts a child."""
    journal = Journal()
    try:
        for constraint in uncounted:
            journal.assign(constraint, "enabled", False)
        for name in ("scale", "delta_scale"):
            for row in np.flatnonzero(~table.read(name).all(axis=1)).tolist():
                journal.assign(table.items[row], name, (1, 1, 1))
        update()
        worlds, bases = table.read("matrix_world"), table.read("matrix_basis")
    finally:
        journal.restore()
    solvable = np.linalg.det(bases) != 0  # A driver can force the scale back to zero.
    spaces = np.zeros_like(worlds)
    spaces[solvable] = worlds[solvable] @ np.linalg.inv(bases[solvable])
    return spaces
