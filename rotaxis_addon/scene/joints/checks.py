"""Which objects a new hinge takes, and why it cannot take some."""

from itertools import compress

from bpy.types import Object
import numpy as np

from ...core.errors import RotaxisError
from ...core.geometry import Axis
from ...core.inputs import Array
from ...core.poses.motion import NOISE
from ...core.rotation import rotation_matrix
from ...core.wording import by_reason
from ..animation import transform_drivers, transform_keys
from ..editability import IS_LIBRARY_DATA, is_library_data
from ..evaluation import update
from ..hierarchy import ancestors, children_by_parent, topmost
from ..objects.parent_link import ParentLink
from ..objects.parent_spaces import PARENT_LIKE
from ..records.joint_record import is_hinge, is_socket
from ..solver.dependencies import active_constraints, has_plain_parent, upstream_of
from ..solver.property_table import PropertyTable
from ..solver.reasons import what_overrides

_TRIAL_ANGLES = (1.0, -2.5, 0.0)  # Radians: one each way, neither special, and back to rest.
CHAIN_NOISE = 16 * NOISE  # A mount, a socket, a hinge and their inverses each round.


def parts_and_mount(objects: list[Object], mount: Object | None) -> tuple[list[Object], ParentLink]:
    """Choose the topmost objects, whose children just ride along, and the hinge's mount."""
    children = children_by_parent()
    parts = topmost(objects)
    # A part that another hinge carries brings that hinge along.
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
    """Refuse parts that could not ride on a hinge that hangs on this link."""
    followed = upstream_of(link.parent) & set(parts)
    if followed:
        raise RotaxisError(
            f'The mount would ride on "{followed.pop().name}" and so on its own hinge, '
            "which is a cycle: choose another mount"
        )
    chosen = set(parts)
    reasons = {part: _why_not(part, link, chosen) for part in parts}
    refuse({part: reason for part, reason in reasons.items() if reason})


def stray_objects(
    hinge: Object, axis: Axis, objects: list[Object], rest: Array
) -> dict[Object, str]:
    """Find the objects that do not follow a new hinge, each with the reason.

    Constraints and drivers can do anything, so this swings it and looks.
    `rest` is the objects' n×4×4 world matrices from before they were put on it.
    """
    sizes = np.abs(rest[:, :3, :3]).max(axis=(1, 2))
    farthest = max(each.matrix_world.translation.length for each in ancestors(hinge))
    extents = np.abs(rest[:, :3, 3]).max(axis=1) + sizes + max(farthest, *abs(axis.point))
    allowed = CHAIN_NOISE * np.column_stack([sizes, sizes, sizes, extents])
    astray = np.zeros(len(objects), dtype=bool)
    for angle in _TRIAL_ANGLES:
        hinge.rotation_euler.z = angle
        update()
        errors = PropertyTable(objects).read("matrix_world") - rotation_matrix(axis, angle) @ rest
        astray |= ~(np.abs(errors).max(axis=1) <= allowed).all(axis=1)
    return {obj: what_overrides(obj) for obj in compress(objects, astray)}


def refuse(reasons: dict[Object, str], opening: str = "No hinge was made") -> None:
    if reasons:
        named = {obj.name: why for obj, why in reasons.items()}
        raise RotaxisError(f"{opening}. {by_reason(named)}")


def _carriers(
    parts: list[Object], mount: Object | None, children: dict[Object | None, list[Object]]
) -> list[Object]:
    """Find the hinges and sockets that carry only these parts, and are not to be the mount."""
    parents = dict.fromkeys(part.parent for part in parts if part.parent)
    return [
        parent
        for parent in parents
        if (is_hinge(parent) or is_socket(parent))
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
    return bool(driven or is_hinge(obj) or obj.rigid_body or not has_plain_parent(obj))
