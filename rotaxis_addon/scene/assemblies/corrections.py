"""Correct a found rig: a joint's axis or kind, or the body that a part belongs to."""

import math

from bpy.types import Object
import numpy as np

from ...core.errors import RotaxisError
from ...core.geometry import Axis, is_same_line
from ...core.rig.kinematics import Kind
from ...core.rotation import inverse
from ...core.vectors import length
from ..contact.body_reading import bounds_of
from ..editability import IS_LIBRARY_DATA, is_library_data
from ..evaluation import evaluated, from_blender
from ..hierarchy import ancestors, children_by_parent
from ..joints.checks import refuse
from ..joints.survey import members_on, parts_of
from ..objects.parent_link import parents_restored_on_error
from ..records.joint_record import carrier_of, is_rig_empty, is_slider, kind_of, mount_of
from ..rigs.joint_changes import remove_joint, set_style
from ..rigs.joint_views import view_of
from .finding import find_axes
from .part_reading import PartReader
from .review_marks import mark_for_review
from .riding import at_rest, ride

_SAME_ANGLE = math.radians(2)
_SAME_PLACE = 0.004  # Of the parts' size.


def try_next_axis(joint: Object) -> tuple[int, int]:
    """Move a joint to the next possible axis. Return its number, from 1, and how many there are."""
    view = view_of(joint)
    with at_rest([joint]):  # The parts may have been moved, to try the joint.
        axes = _directions(joint) if is_slider(joint) else _axes(joint)
        size = joint.empty_display_size * joint.matrix_world.median_scale
        gap, now = math.inf if is_slider(joint) else _SAME_PLACE * size, view.axis
        listed = [row for row, each in enumerate(axes) if is_same_line(each, now, _SAME_ANGLE, gap)]
        if len(axes) <= len(listed):
            raise RotaxisError(
                f'No other axis was found for "{joint.name}": pick one yourself and press '
                "Move to Axis, or make the joint rigid"
            )
        following = (listed[-1] + 1) % len(axes) if listed else 0
        view.axis = axes[following]
    if is_slider(joint):
        view.limits = None  # They were for the other direction.
    mark_for_review(joint, is_sure=False)
    return following + 1, len(axes)


def change_kind(joint: Object, kind: Kind) -> None:
    """Make a hinge a slider or the reverse, on the axis that its parts then suggest."""
    if kind == kind_of(joint):
        return
    old_ending = f" {kind_of(joint).title()}"
    with at_rest([joint]) as values:
        axis = _slide_for(joint) if kind == "SLIDER" else next(iter(_axes(joint)), None)
        set_style(joint, kind, 0)
        values[joint] = 0.0
        if axis is not None:
            view_of(joint).axis = axis
    if joint.name.endswith(old_ending):
        joint.name = f"{joint.name.removesuffix(old_ending)} {kind.title()}"
    mark_for_review(joint, is_sure=False)


def make_rigid(joint: Object) -> None:
    """Remove a joint, and parent its parts to its mount in their rest pose."""
    parts, mount = _parts_and_mount(joint)
    with evaluated([mount]):
        inverse(from_blender(mount.matrix_world), "mount")  # Refuses a zero scale.
    with at_rest([joint]):
        remove_joint(joint, keep_pose=False)
        ride(dict.fromkeys(parts, mount))


def move_to_body(objects: list[Object], target: Object) -> list[Object]:
    """Have the parts move with the target, as they lie at rest. Returns those that changed.

    A joint that is left with no part is removed.
    """
    body = carrier_of(target)
    loose = [obj for obj in objects if not is_rig_empty(obj) and obj != target]
    parts = [obj for obj in loose if carrier_of(obj) != body or obj.parent is None]
    parts = [part for part in parts if part.parent not in parts]  # A child goes with its parent.
    if not parts:
        raise RotaxisError("Select the parts that should move with another body, and that one last")
    children = children_by_parent()
    emptied = [
        joint
        for joint in dict.fromkeys(filter(None, map(carrier_of, parts)))
        if set(parts_of(joint, children)) <= set(parts)
    ]
    carrying = {part: f'it carries "{target.name}"' for part in parts if part in ancestors(target)}
    linked = dict.fromkeys(filter(is_library_data, parts), IS_LIBRARY_DATA)
    refuse(carrying | linked, "No part was moved")
    with at_rest([target, *parts]):
        with parents_restored_on_error(parts):
            ride(dict.fromkeys(parts, target))
        for joint in emptied:
            remove_joint(joint, keep_pose=False)
    return parts


def _parts_and_mount(joint: Object) -> tuple[list[Object], Object]:
    parts, mount = parts_of(joint, children_by_parent()), mount_of(joint)
    if mount is None or not parts:
        raise RotaxisError(
            f'"{joint.name}" no longer joins two parts: give it a mount, or remove it'
        )
    return parts, mount


def _axes(joint: Object) -> list[Axis]:
    parts, mount = _parts_and_mount(joint)
    return [found.axis for found in find_axes(parts, [mount])]


def _directions(joint: Object) -> list[Axis]:
    """Return the three ways along which the joint's parts lie, the longest first."""
    _parts_and_mount(joint)
    members = members_on(joint, children_by_parent())
    with evaluated(members):
        if bounds_of(members) is None:
            return []
        part = PartReader().part_of(members)
    return [
        Axis(part.middle, way) for way in part.frame[np.argsort(-np.ptp(part.form.box, axis=0))]
    ]


def _slide_for(hinge: Object) -> Axis | None:
    """A post slides along its own axis, and a door away from its hinge."""
    axis, ways = view_of(hinge).axis, _directions(hinge)
    if not ways:
        return None
    spoke = np.cross(np.cross(axis.direction, ways[0].point - axis.point), axis.direction)
    if length(spoke) < hinge.empty_display_size / 4:
        return None
    return max(ways, key=lambda way: abs(way.direction @ spoke))
