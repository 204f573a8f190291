"""Which objects a new hinge takes, and why it cannot take some."""

from bpy.types import Object
import numpy as np

from ...core.errors import RotaxisError
from ...core.geometry import Axis
from ...core.inputs import Array
from ...core.poses.pose import NOISE
from ...core.rotation import rotation_matrix
from ..animation import transform_drivers, transform_keys
from ..evaluation import IS_LIBRARY_DATA, children_by_parent, is_library_data, update
from ..objects.move import what_overrides
from ..objects.parent_link import Tie, ancestors
from ..objects.parent_spaces import (
    PARENT_LIKE,
    active_constraints,
    direct_leaders,
    has_plain_parent,
)
from ..objects.property_table import Table
from ..objects.turning import describe_blocked
from .record import is_hinge, is_socket


def parts_and_mount(objects: list[Object], mount: Object | None) -> tuple[list[Object], Tie]:
    """The topmost objects, whose children just ride along, and what the hinge hangs on."""
    children = children_by_parent()
    parts = _topmost(objects)
    # A part that another hinge carries brings that hinge along, unless it is to be the mount.
    while mount is not None or len({Tie.of(part) for part in parts}) > 1:
        carriers = [
            parent
            for parent in dict.fromkeys(part.parent for part in parts)
            if parent and (is_hinge(parent) or is_socket(parent))
            and parent not in ancestors(mount)
            and set(children[parent]) <= set(parts)
        ]  # fmt: skip
        if not carriers:
            break
        parts = _topmost([*parts, *carriers])
    ties = {Tie.of(part) for part in parts}
    shared = ties.pop() if len(ties) == 1 else Tie()
    tie = shared if mount in (None, shared.parent) else Tie(mount)
    if followed := _leaders(tie.parent) & set(parts):
        raise RotaxisError(
            f'The mount would ride on "{followed.pop().name}" and so on its own hinge, '
            "which is a cycle: choose another mount"
        )
    chosen = set(parts)
    refuse({part: why for part in parts if (why := _why_not(part, tie, chosen))})
    return parts, tie


def check_swing(hinge: Object, axis: Axis, objects: list[Object], rest: Array) -> None:
    """Constraints and drivers can do anything, so try the hinge and look."""
    for angle in (1.0, -2.5, 0.0):
        hinge.rotation_euler.z = angle
        update()
        errors = Table(objects).read("matrix_world") - rotation_matrix(axis, angle) @ rest
        sizes = np.abs(rest[:, :3]).max(axis=1)
        sizes[:, :3] = sizes[:, :3].max(axis=1, keepdims=True)
        places = [each.matrix_world.translation.length for each in ancestors(hinge)]
        sizes[:, 3] += sizes[:, 0] + max(places)
        astray = ~(np.abs(errors).max(axis=1) <= 16 * NOISE * sizes).all(axis=1)
        refuse({objects[row]: what_overrides(objects[row]) for row in np.flatnonzero(astray)})


def refuse(reasons: dict[Object, str], opening: str = "No hinge was made") -> None:
    if reasons:
        named = {obj.name: why for obj, why in reasons.items()}
        raise RotaxisError(f"{opening}. {describe_blocked(named)}")


def _topmost(objects: list[Object]) -> list[Object]:
    chosen = set(objects)
    return [obj for obj in objects if chosen.isdisjoint(ancestors(obj.parent))]


def _leaders(obj: Object | None) -> set[Object]:
    """The object and all that it follows, at any remove."""
    found, pending = set(), [obj]
    while pending:
        if (each := pending.pop()) is not None and each not in found:
            found.add(each)
            pending += direct_leaders(each)
    return found


def _why_not(part: Object, mount: Tie, parts: set[Object]) -> str:
    if is_library_data(part):
        return IS_LIBRARY_DATA
    if part.rigid_body and part.rigid_body.type == "ACTIVE" and not part.rigid_body.kinematic:
        return "the rigid body simulation moves it; tick Animated in its settings"
    if any(each.type in PARENT_LIKE for each in active_constraints(part)):
        return "a constraint acts as its parent; remove it, and use its target as the mount"
    rigs = [getattr(each, "object", None) for each in part.modifiers if each.type == "ARMATURE"]
    is_deformed = part.parent and part.parent_type in ("ARMATURE", "LATTICE")
    if is_deformed or any(rig and parts.isdisjoint(ancestors(rig)) for rig in rigs):
        return "an armature or a lattice deforms it; hinge that as well"
    if part.parent and Tie.of(part) != mount:
        left = [obj for obj in ancestors(part.parent) if obj not in ancestors(mount.parent)]
        if not has_plain_parent(part) or any(map(_moves, left)):
            return (
                f'it would stop following "{part.parent.name}", which moves; use that as the mount'
            )
    return ""


def _moves(obj: Object) -> bool:
    driven = transform_keys(obj) or transform_drivers(obj) or active_constraints(obj)
    return bool(driven or is_hinge(obj) or obj.rigid_body or not has_plain_parent(obj))
