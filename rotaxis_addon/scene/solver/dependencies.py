"""What has a say in an object's world matrix besides its channels."""

from typing import NamedTuple, cast

from bpy.types import ArmatureConstraint, Constraint, Curve, Object, PoseBone

from ..animation import driving_objects, transform_drivers

_WHOLE_OBJECT_PARENTS = ("OBJECT", "ARMATURE", "LATTICE")


class Rigging(NamedTuple):
    is_plain: bool  # Its world matrix follows from its channels and its parent's matrix alone.
    sources: list[Object]  # Those whose transforms it reads, by parent, constraint or driver.


def rigging_of(obj: Object) -> Rigging:
    is_plain = obj.rigid_body is None
    sources = []
    parent = obj.parent
    if parent is not None:
        sources.append(parent)
        is_plain = is_plain and has_plain_parent(obj)
    for constraint in obj.constraints[:]:  # A slice is much faster to go through.
        sources += _targets(constraint)
        is_plain = is_plain and not _is_active(constraint)
    drivers = transform_drivers(obj)
    if drivers:
        sources += driving_objects(drivers)
        is_plain = False
    return Rigging(is_plain, sources)


def upstream_of(obj: Object | None) -> set[Object]:
    """Collect the object and all that it follows, at any remove."""
    found: set[Object] = set()
    pending = [] if obj is None else [obj]
    while pending:
        reader = pending.pop()
        if reader not in found:
            found.add(reader)
            pending += rigging_of(reader).sources
    return found


def active_constraints(obj: Object | PoseBone) -> list[Constraint]:
    return list(filter(_is_active, obj.constraints[:]))


def has_plain_parent(obj: Object) -> bool:
    """Say whether its parent space is just the parent's matrix times the parent inverse."""
    if obj.parent is None:
        return True
    return obj.parent_type in _WHOLE_OBJECT_PARENTS and not is_path(obj.parent)


def is_path(parent: Object) -> bool:
    """Say whether the object is a curve along which its children travel."""
    return parent.type == "CURVE" and cast(Curve, parent.data).use_path


def _is_active(constraint: Constraint) -> bool:
    return constraint.enabled and constraint.influence > 0


def _targets(constraint: Constraint) -> list[Object]:
    if isinstance(constraint, ArmatureConstraint):
        targets = [each.target for each in constraint.targets]
    else:
        targets = [getattr(constraint, "target", None)]
    if constraint.space_object and "CUSTOM" in (constraint.owner_space, constraint.target_space):
        targets.append(constraint.space_object)
    return [target for target in targets if target is not None]
