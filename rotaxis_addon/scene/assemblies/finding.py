"""`find_axes` and `find_hinges`: where bare meshes are hinged. They change nothing."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from bpy.types import Object
import numpy as np

from ...core.assemblies.all_circles import Body
from ...core.assemblies.joint_axes import Joint
from ...core.assemblies.spanning_tree import Assembly, attachments_of, close_pairs
from ...core.errors import RotaxisError, warn
from ...core.geometry import Axis
from ...core.inputs import Array
from ..contact.body_reading import body_of, bounds_of
from ..data_blocks import as_object, as_objects
from ..evaluation import evaluated
from ..hierarchy import ancestors, children_by_parent
from ..progress import progress
from ..records.joint_record import is_joint
from .rigid_groups import Children, Group, members_of, rigid_groups

_MANY_HINGES, _MANY_DOUBTS = 30, 10


@dataclass(frozen=True)
class FoundAxis:
    """A possible hinge axis. It is `sure` if both sides have exact circles about it alone."""

    axis: Axis
    sure: bool


@dataclass(frozen=True)
class FoundHinge:
    """`part` turns about `axis` on `mount`. Each is the topmost object of its body."""

    part: Object
    mount: Object
    axis: Axis
    sure: bool


class Findings(NamedTuple):
    hinges: list[FoundHinge]  # From the base outward.
    riders: dict[Object, Object]  # The bodies with no hinge, each with the one that it rides on.


def find_axes(objects: Iterable[Object], fixed: Iterable[Object]) -> list[FoundAxis]:
    """Return the axes about which the objects may be hinged to the fixed ones, best first.

    Children count with their parents. The list is empty if nothing suggests an axis.
    """
    return axes_between(as_objects(objects), as_objects(fixed))


def axes_between(
    objects: list[Object], fixed: list[Object], motion: Array | None = None
) -> list[FoundAxis]:
    """Do as `find_axes` does, but as if a 4×4 motion had first moved the objects."""
    if not objects or not fixed:
        raise RotaxisError("A hinge has two sides: give at least one object for each")
    both = [obj for obj in objects if obj in fixed]
    if both:
        raise RotaxisError(f'"{both[0].name}" cannot be both moving and fixed: give it only once')
    # One side may be a child of the other, and is then no member of it.
    given = {*objects, *fixed}
    children: Children = {}
    for parent, some in children_by_parent().items():
        children[parent] = [child for child in some if child not in given]
    sides = [members_of(side, children, given) for side in (objects, fixed)]

    with progress(patience=0) as report, evaluated(sides[0] + sides[1]):
        report(0)
        boxes = [bounds_of(side) for side in sides]
        if boxes[0] is None or boxes[1] is None:
            raise RotaxisError("One of the two sides shows no faces: give objects with a surface")
        if motion is None and not close_pairs(np.array(boxes)):
            return []
        joint = Joint(body_of(sides[0], motion), body_of(sides[1]))
        report(0.5)
        return [FoundAxis(each.axis, each.sure) for each in joint.candidates]


def find_hinges(objects: Iterable[Object], base: Object) -> list[FoundHinge]:
    """Return the hinges of an assembly, from the fixed `base` outward.

    Objects that are parented together are one body. Hinges that exist already are not listed.
    """
    return survey(objects, base).hinges


def survey(objects: Iterable[Object], base: Object) -> Findings:
    """Find the hinges, and what each body without one rides on."""
    base = as_object(base)
    children = children_by_parent()
    group_of = rigid_groups(as_objects([base, *as_objects(objects)]), children)
    all_groups = list({group.root: group for group in group_of.values()}.values())

    everything = [obj for group in all_groups for obj in group.members]
    # One large part can take long, so progress shows from the start.
    with progress(patience=0) as report, evaluated(everything):
        bounds = {group.root: bounds_of(group.members) for group in all_groups}
        if base not in group_of or bounds[group_of[base].root] is None:
            raise RotaxisError(
                f'"{base.name}" has no surface to hinge anything on: choose the part that stays '
                "still as the base, by selecting it last"
            )
        groups = [group for group in all_groups if bounds[group.root] is not None]

        @cache
        def body_at(number: int) -> Body:
            return body_of(groups[number].members)

        boxes = np.array([bounds[group.root] for group in groups])
        attachments = attachments_of(Assembly(boxes, body_at, _hinged(groups)), report)

    findings = Findings([], {})
    for each in attachments:
        part, mount = groups[each.body].root, _handle_of(groups[each.mount], children)
        if each.hinge is not None:
            findings.hinges.append(FoundHinge(part, mount, each.hinge.axis, each.hinge.sure))
        else:
            findings.riders[part] = mount
    _warn_if_many(findings.hinges, sum(each.is_fastener for each in attachments))
    return findings


def _hinged(groups: list[Group]) -> dict[int, int]:
    """Return the groups that are on a hinge already, each with the group that it follows."""
    numbers = {group.root: number for number, group in enumerate(groups)}
    hinged = {}
    for number, group in enumerate(groups[1:], start=1):
        above = [numbers[obj] for obj in ancestors(group.root.parent) if obj in numbers]
        if is_joint(group.root):
            hinged[number] = above[0] if above else 0
    # A group that carries the base must not be hung on it.
    for obj in ancestors(groups[0].root.parent):
        if obj in numbers:
            hinged[numbers[obj]] = 0
    return hinged


def _handle_of(group: Group, children: Children) -> Object:
    """Return the object on which to mount things: a part, and not the Empty of its hinge."""
    if not is_joint(group.root):
        return group.root
    return next(child for child in children[group.root] if not is_joint(child))


def _warn_if_many(hinges: list[FoundHinge], fasteners: int) -> None:
    unsure = sum(not hinge.sure for hinge in hinges)
    if len(hinges) > _MANY_HINGES or unsure + fasteners >= _MANY_DOUBTS:
        warn(
            "There are many loose parts, so some of these hinges may be only screws or glued "
            "joints. If so, undo, parent the parts that move as one to each other (Ctrl+P) or "
            "join them (Ctrl+J), and find the hinges again"
        )
