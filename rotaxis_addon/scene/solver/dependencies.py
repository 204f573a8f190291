"""What has a say in an object's world matrix besides its channels, and so what must move first."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple, cast

from bpy.types import ArmatureConstraint, Constraint, Curve, Object, PoseBone

from ..animation import driving_objects, transform_drivers


class Rigging(NamedTuple):
    is_plain: bool  # Its world matrix follows from its channels and its parent's matrix alone.
    leaders: list[Object]  # Those whose transforms it reads, by parent, constraint or driver.


def rigging_of(obj: Object) -> Rigging:
    leaders = [parent] if (parent := obj.parent) else []
    is_plain = not obj.rigid_body and (parent is None or has_plain_parent(obj))
    for constraint in obj.constraints[:]:  # A slice is much faster to go through.
        leaders += _targets(constraint)
        is_plain = is_plain and not _is_active(constraint)
    if drivers := transform_drivers(obj):
        leaders += driving_objects(drivers)
    return Rigging(is_plain and not drivers, leaders)


def all_leaders(obj: Object | None) -> set[Object]:
    """The object and all that it follows, at any remove."""
    found: set[Object] = set()
    pending = [obj] if obj else []
    while pending:
        if (each := pending.pop()) not in found:
            found.add(each)
            pending += rigging_of(each).leaders
    return found


def active_constraints(obj: Object | PoseBone) -> list[Constraint]:
    return list(filter(_is_active, obj.constraints[:]))


def has_plain_parent(obj: Object) -> bool:
    """Whether its parent space is just the parent's matrix times the parent inverse."""
    return obj.parent is None or (
        obj.parent_type in ("OBJECT", "ARMATURE", "LATTICE") and not _is_path(obj.parent)
    )


DRIVER_OVERRIDES = "a driver would override the move; remove or mute it"


def overridden_by(constraints: list[Constraint]) -> str:
    names = " or ".join(f'"{constraint.name}"' for constraint in constraints)
    return f"the constraint {names} would override the move; disable or apply it"


def what_overrides(obj: Object) -> str:
    if constraints := active_constraints(obj):
        return overridden_by(constraints)
    if transform_drivers(obj):
        return DRIVER_OVERRIDES
    if obj.rigid_body:
        return "the rigid body simulation places it; go to the simulation's first frame"
    return "what it follows would carry it elsewhere; move it by itself"


def topmost_if_plain(objects: Sequence[Object]) -> tuple[list[int], list[int]] | None:
    """The rows of those with no parent, and of those whose parents stay put; the rest ride.

    None unless all the objects and their ancestors are plain. The objects must have no drivers.
    """
    # With thousands of objects each call and each attribute counts, so this skips `rigging_of`.
    if any(obj.rigid_body or (obj.constraints and active_constraints(obj)) for obj in objects):
        return None
    parents = [obj.parent for obj in objects]
    if not (distinct := set(filter(None, set(parents)))):
        return list(range(len(objects))), []
    if any(map(_is_path, distinct)) or any(obj.parent_type != "OBJECT" for obj in objects):
        return None
    moves: dict[Object | None, bool] = {None: False} | dict.fromkeys(objects, True)
    ancestor: Object | None
    for ancestor in distinct:
        between = []
        while ancestor is not None and ancestor not in moves:
            if not rigging_of(ancestor).is_plain:
                return None
            between.append(ancestor)
            ancestor = ancestor.parent
        moves.update(dict.fromkeys(between, moves[ancestor]))
    roots = [row for row, parent in enumerate(parents) if parent is None]
    return roots, [row for row, parent in enumerate(parents) if parent and not moves[parent]]


class Dependencies:
    """Asks Blender about each object once. Valid while no parent, constraint or driver changes."""

    def __init__(self) -> None:
        self.rigging = cache(rigging_of)

    def generations(self, objects: Sequence[Object]) -> list[list[int]]:
        """The objects' rows in groups, each after the groups that it can depend on."""
        chosen = set(objects)
        depths: dict[Object, int] = {}
        groups: dict[int, list[int]] = {}
        for row, start in enumerate(objects):
            pending = [start]  # A stack, not recursion: hierarchies can be thousands deep.
            while pending:
                obj = pending[-1]
                is_plain, leaders = self.rigging(obj)
                is_new = obj not in depths
                depths.setdefault(obj, 0)  # Ends a cycle.
                if is_new and (unknown := [each for each in leaders if each not in depths]):
                    pending += unknown
                    continue
                depth = 0
                for leader in leaders:
                    depth = max(depth, depths[leader] + 1 if leader in chosen else depths[leader])
                # Bones and vertices can follow any object, so plain objects go first.
                depths[pending.pop()] = depth if is_plain else depth + len(objects) + 1
            groups.setdefault(depths[start], []).append(row)
        return [groups[depth] for depth in sorted(groups)]

    def is_carried(self, obj: Object, arrived: dict[Object, bool]) -> bool:
        """Whether plain parents link it to one that has arrived. Notes that of those between."""
        between, carried = [], False
        while self.rigging(obj).is_plain and (parent := obj.parent):
            if parent in arrived:
                carried = arrived[parent]
                break
            between.append(obj := parent)
        if between:
            arrived.update(dict.fromkeys(between, carried))
        return carried


def _is_active(constraint: Constraint) -> bool:
    return constraint.enabled and constraint.influence > 0


def _targets(constraint: Constraint) -> Iterator[Object]:
    if isinstance(constraint, ArmatureConstraint):
        yield from (each.target for each in constraint.targets if each.target)
    elif target := getattr(constraint, "target", None):
        yield target
    if constraint.space_object and "CUSTOM" in (constraint.owner_space, constraint.target_space):
        yield constraint.space_object


def _is_path(parent: Object) -> bool:
    return parent.type == "CURVE" and cast(Curve, parent.data).use_path
