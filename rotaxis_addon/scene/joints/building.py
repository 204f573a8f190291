"""Build joints from plain Blender data."""

import math
from typing import NamedTuple

import bpy
from bpy.types import Object
import numpy as np

from ...core.errors import warn
from ...core.float32 import exact_zeros
from ...core.geometry import Axis, perpendiculars
from ...core.inputs import Array
from ...core.rig.kinematics import Kind, own_motion
from ...core.wording import by_reason
from .. import current
from ..data_blocks import homes_of
from ..evaluation import evaluated, from_blender, update
from ..hierarchy import children_by_parent
from ..objects.parent_link import ParentLink, parents_restored_on_error, spaces_by_parent
from ..objects.shape_warnings import shape_warnings
from ..records import joint_record
from ..solver.property_table import PropertyTable
from ..what_counts import is_shown
from .checks import parts_and_mount, refuse, stray_objects
from .former_parents import remember_parent
from .sockets import seat_all

_ARROW_SIZE = 0.6  # Of the parts' size.


class Plan(NamedTuple):
    """A joint that is yet to be built."""

    kind: Kind
    objects: list[Object]
    axis: Axis
    name: str
    mount: Object | None = None  # By default the objects' shared parent.


def build_all(plans: list[Plan]) -> list[Object]:
    """Put the objects on new joints, and return their Empties. An error leaves nothing of them.

    No object may be in two plans, and their mounts must make no cycle.
    """
    if not plans:
        return []
    children = children_by_parent()
    chosen = [parts_and_mount(plan.objects, plan.mount, children) for plan in plans]
    parts = [part for own_parts, _ in chosen for part in own_parts]
    objects = [obj for plan in plans for obj in plan.objects]
    mounts = [link.parent for _, link in chosen if link.parent is not None]
    joints: list[Object] = []
    try:
        with parents_restored_on_error(parts) as before:
            _add_empties(plans, [own_parts[0] for own_parts, _ in chosen], joints)
            with evaluated([*joints, *parts, *objects, *mounts]):
                rest = PropertyTable(objects).read("matrix_world")
                frames = _assemble(joints, plans, chosen)
                carried = {joint: plan.objects for joint, plan in zip(joints, plans, strict=True)}
                strays = stray_objects(carried, rest)
                refuse({obj: why for obj, why in strays.items() if obj in before})
    except BaseException:
        bpy.data.batch_remove([*joints, *_own_sockets(joints, children)])
        update()
        raise
    for joint, (own_parts, link) in zip(joints, chosen, strict=True):
        for part in own_parts:
            remember_parent(part, joint, before[part], is_mount=before[part].link == link)
    if strays:  # These ride on a part, as they would if they had not been selected.
        warn(by_reason({obj.name: f"it rides along, but {why}" for obj, why in strays.items()}))
    for plan, frame, (own_parts, _) in zip(plans, frames, chosen, strict=True):
        if len(plans) == 1 or any(part.modifiers for part in own_parts):  # It reads the whole file.
            motion = frame @ own_motion(plan.kind, 1.0) @ np.linalg.inv(frame)
            for warning in shape_warnings(own_parts, matrices=motion[None]):
                warn(warning)
    return joints


def place(joint: Object, kind: Kind, axis: Axis) -> Array:
    """Make the Empty a joint of this kind at rest. Returns the parent space that it then needs."""
    is_hinge = kind == "HINGE"
    joint[joint_record.JOINT]["kind"] = kind
    joint.location = axis.point.tolist() if is_hinge else (0, 0, 0)
    joint.rotation_euler = (*aim_along(axis), 0) if is_hinge else (0, 0, 0)
    joint.delta_location = joint.delta_rotation_euler = 0, 0, 0
    joint.scale = joint.delta_scale = 1, 1, 1
    # With these locks, Blender's own R or G on the Empty keeps to its axis.
    joint.lock_rotation = True, True, not is_hinge
    joint.lock_location = not is_hinge, not is_hinge, False
    joint_record.note_placing(joint)
    return np.eye(4) if is_hinge else rail_along(axis)


def aim_along(axis: Axis) -> tuple[float, float]:
    """Give the X and Y rotation that point a hinge's Z along the axis."""
    x, y, z = axis.direction
    return math.atan2(0.0 - y, z), math.atan2(x, math.hypot(y, z))


def rail_along(axis: Axis) -> Array:
    """Give a rigid 4×4 matrix whose Z is the axis.

    It always holds a turn, so Apply Transform on a slider's socket shows in the slider's rotation.
    """
    rail = np.eye(4)
    rail[:3] = np.column_stack([*perpendiculars(axis.direction), axis.direction, axis.point])
    return rail


def _add_empties(plans: list[Plan], beside: list[Object], made: list[Object]) -> None:
    """Add each Empty wherever its part is, in every scene; and in sight if that is."""
    homes = list(homes_of(beside).values())
    for plan, collections in zip(plans, homes, strict=True):
        empty = bpy.data.objects.new(plan.name, None)
        made.append(empty)
        empty.rotation_mode = joint_record.JOINT_MODE
        empty.empty_display_type = joint_record.ARROW
        joint_record.mark_joint(empty)
        for collection in collections:
            collection.objects.link(empty)
    update()
    root = current.scene().collection
    for empty, part, collections in zip(made, beside, homes, strict=True):
        if is_shown(part) and not is_shown(empty) and root not in collections:
            root.objects.link(empty)


def _assemble(
    joints: list[Object], plans: list[Plan], chosen: list[tuple[list[Object], ParentLink]]
) -> list[Array]:
    """Place and mount the Empties, and put the parts on them. Returns their world matrices."""
    parts = [part for own_parts, _ in chosen for part in own_parts]
    space_of = dict(zip(parts, spaces_by_parent(parts), strict=True))
    spaces = []
    for joint, plan in zip(joints, plans, strict=True):
        size = max(max(obj.dimensions[:]) for obj in plan.objects)
        joint.empty_display_size = _ARROW_SIZE * size or 1
        spaces.append(place(joint, plan.kind, plan.axis))
    links = {joint: link for joint, (_, link) in zip(joints, chosen, strict=True)}
    for joint, link in links.items():
        link.attach(joint)
    seat_all(links, np.array(spaces))  # Each update here would rebuild Blender's whole graph.
    frames = []
    for joint, space, (own_parts, _) in zip(joints, spaces, chosen, strict=True):
        frames.append(space @ exact_zeros(from_blender(joint.matrix_basis)))
        for part in own_parts:
            ParentLink(joint).attach(part, np.linalg.solve(frames[-1], space_of[part]))
    return frames


def _own_sockets(
    joints: list[Object], children_before: dict[Object | None, list[Object]]
) -> list[Object]:
    sockets = filter(None, map(joint_record.socket_of, joints))
    return [socket for socket in sockets if socket not in children_before]
