"""Which objects a new joint takes, and why it cannot take some."""

import math
from itertools import compress

from bpy.types import Object
import numpy as np

from ...core.errors import RotaxisError
from ...core.inputs import Array
from ...core.poses.motion import on_target
from ...core.wording import by_reason
from ..animation import transform_drivers, transform_keys
from ..editability import IS_LIBRARY_DATA, is_library_data
from ..evaluation import update
from ..hierarchy import ancestors, topmost
from ..objects.parent_link import ParentLink
from ..objects.parent_spaces import PARENT_LIKE
from ..records.joint_channel import set_value
from ..records.joint_record import is_joint, is_rig_empty, is_slider
from ..records.relation_record import spread
from ..solver.dependencies import active_constraints, has_plain_parent, upstream_of
from ..solver.property_table import PropertyTable
from ..solver.reasons import what_overrides
from .survey import Children

_TRIALS = (1.0, -2.5, 0.0)  # Radians, or sizes of the parts: one each way, and back to rest.
CHAIN_ROUNDINGS = 16  # A mount, a socket, a joint and their inverses each round.


def parts_and_mount(
    objects: list[Object], mount: Object | None, children: Children
) -> tuple[list[Object], ParentLink]:
    """Choose the topmost objects, whose children just ride along, and the joint's mount."""
    parts = topmost(objects)
    # A part that another joint carries brings that joint along.
    while mount is not None or len({ParentLink.of(part) for part in parts}) > 1:
        carriers = _carriers(parts, mount, children)
        if not carriers:
            break
        parts = topmost([*parts, *carriers])
    links = {ParentLink.of(part) for part in parts}
    shared = links.pop() if len(links) == 1 else ParentLink()
    link = shared if mount in (None, shared.parent) else ParentLink(mount)
    require_able_to_ride(parts, link)
    return parts, link


def require_able_to_ride(parts: list[Object], link: ParentLink) -> None:
    """Refuse parts that could not ride on a joint that hangs on this link."""
    followed = upstream_of(link.parent) & set(parts)
    if followed:
        raise RotaxisError(
            f'The mount would ride on "{followed.pop().name}" and so on its own joint, '
            "which is a cycle: choose another mount"
        )
    chosen = set(parts)
    reasons = {part: _why_not(part, link, chosen) for part in parts}
    refuse({part: reason for part, reason in reasons.items() if reason})


def stray_objects(carried: dict[Object, list[Object]], rest: Array) -> dict[Object, str]:
    """Find the objects that do not follow their new joints, each with the reason.

    Constraints and drivers can do anything, so this moves the joints and looks. `rest` is the
    n×4×4 world matrices that the objects had before.
    """
    objects = [obj for some in carried.values() for obj in some]
    rows = np.repeat(np.arange(len(carried)), [len(some) for some in carried.values()])
    joints, table = PropertyTable(list(carried)), PropertyTable(objects)
    update()
    frames = joints.read("matrix_world")[rows]
    on_joint = np.linalg.solve(frames, rest)
    farthest = np.eye(4)[None].copy()  # Rounding grows with the distances on the way from the base.
    farthest[0, 0, 3] = _farthest(list(carried))
    roundings = CHAIN_ROUNDINGS * math.sqrt(len(carried))
    astray = np.zeros(len(objects), dtype=bool)
    for trial in _TRIALS:
        for joint in carried:
            set_value(joint, trial * (joint.empty_display_size if is_slider(joint) else 1))
        update()
        moved = joints.read("matrix_world")[rows]
        targets = moved @ on_joint if trial else rest
        worlds = table.read("matrix_world")
        astray |= ~on_target(worlds, targets, [rest, moved, farthest], roundings=roundings)
    return {obj: what_overrides(obj) for obj in compress(objects, astray)}


def _farthest(joints: list[Object]) -> float:
    above = spread(joints, lambda obj: [obj.parent] if obj.parent else [])
    return max(obj.matrix_world.translation.length for obj in above)


def refuse(reasons: dict[Object, str], opening: str = "No joint was made") -> None:
    if reasons:
        named = {obj.name: why for obj, why in reasons.items()}
        raise RotaxisError(f"{opening}. {by_reason(named)}")


def _carriers(parts: list[Object], mount: Object | None, children: Children) -> list[Object]:
    """Find the joints and sockets that carry only these parts, and are not to be the mount."""
    parents = dict.fromkeys(part.parent for part in parts if part.parent)
    return [
        parent
        for parent in parents
        if is_rig_empty(parent)
        and parent not in ancestors(mount)
        and set(children[parent]) <= set(parts)
    ]


def _why_not(part: Object, mount: ParentLink, parts: set[Object]) -> str:
    if is_library_data(part):
        return IS_LIBRARY_DATA
    body = part.rigid_body
    if body and body.type == "ACTIVE" and not body.kinematic:
        return "the rigid body simulation moves it; tick Animated in its settings"
    if any(each.type in PARENT_LIKE for each in active_constraints(part)):
        return "a constraint acts as its parent; remove it, and use its target as the mount"
    rigs = [getattr(each, "object", None) for each in part.modifiers if each.type == "ARMATURE"]
    is_deformed = part.parent and part.parent_type in ("ARMATURE", "LATTICE")
    if is_deformed or any(rig and parts.isdisjoint(ancestors(rig)) for rig in rigs):
        return "an armature or a lattice deforms it; hinge that as well, or use Hinge Bone"
    if part.parent and ParentLink.of(part) != mount:
        left = [obj for obj in ancestors(part.parent) if obj not in ancestors(mount.parent)]
        if not has_plain_parent(part) or any(map(_moves, left)):
            return (
                f'it would stop following "{part.parent.name}", which moves; use that as the mount'
            )
    return ""


def _moves(obj: Object) -> bool:
    driven = transform_keys(obj) or transform_drivers(obj) or active_constraints(obj)
    return bool(driven or is_joint(obj) or obj.rigid_body or not has_plain_parent(obj))
