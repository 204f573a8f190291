"""`find_joints`, `find_hinges` and `find_axes`: how bare meshes move. They change nothing."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from bpy.types import Object
import numpy as np

from ...core.assemblies.joint_axes import Joint
from ...core.assemblies.near_pairs import close_pairs
from ...core.errors import RotaxisError, warn
from ...core.geometry import Axis
from ..contact.body_reading import body_of, bounds_of
from ..data_blocks import as_objects
from ..evaluation import evaluated
from ..hierarchy import children_by_parent
from ..progress import progress
from .findings import Findings, findings_of
from .rigid_groups import Children, members_of

_MANY_HINGES, _MANY_DOUBTS = 30, 10


@dataclass(frozen=True)
class FoundAxis:
    """A possible hinge axis. It is `sure` if both sides have exact circles about it alone."""

    axis: Axis
    sure: bool


@dataclass(frozen=True)
class FoundHinge:
    """`part` turns about `axis` on `mount`. The rest of its body is not listed."""

    part: Object
    mount: Object
    axis: Axis
    sure: bool


@dataclass(frozen=True)
class FoundJoint:
    """`parts` move as one on `mount`. If it `closes_loop`, they have another joint already."""

    kind: Literal["HINGE", "SLIDER"]
    parts: list[Object]
    mount: Object
    axis: Axis
    sure: bool
    closes_loop: bool


def find_axes(objects: Iterable[Object], fixed: Iterable[Object]) -> list[FoundAxis]:
    """Return the axes about which the objects may be hinged to the fixed ones, best first.

    Children count with their parents. The list is empty if nothing suggests an axis.
    """
    objects, fixed = as_objects(objects), as_objects(fixed)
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
        if not close_pairs(np.array(boxes)):
            return []
        joint = Joint(body_of(sides[0]), body_of(sides[1]))
        report(0.5)
        return [FoundAxis(each.axis, each.sure) for each in joint.candidates]


def find_joints(objects: Iterable[Object], base: Object) -> list[FoundJoint]:
    """Return an assembly's joints from the fixed `base` outward, and then those that close loops.

    Objects that are parented together stay together. Joints that exist already are not listed.
    """
    return [
        FoundJoint(
            kind="SLIDER" if coupling.sort.slides else "HINGE",
            parts=parts,
            mount=mount,
            axis=coupling.axis,
            sure=coupling.sure,
            closes_loop=closes_loop,
        )
        for parts, mount, coupling, closes_loop in findings_of(objects, base).joints
    ]


def find_hinges(objects: Iterable[Object], base: Object) -> list[FoundHinge]:
    """Return the hinges that `find_joints` finds, but for those that close a loop."""
    return [
        FoundHinge(parts[0], mount, coupling.axis, coupling.sure)
        for parts, mount, coupling, _ in free_hinges_of(objects, base).joints
    ]


def free_hinges_of(objects: Iterable[Object], base: Object) -> Findings:
    """Leave the loops open, and let what slides ride on its mount."""
    findings = findings_of(objects, base, guesses=True)
    tree = [each for each in findings.joints if not each.closes_loop]
    hinges = [each for each in tree if not each.coupling.sort.slides]
    sliding = {each.parts[0]: each.mount for each in tree if each.coupling.sort.slides}
    if sliding and not hinges:
        warn("These parts slide and have no hinge: use Find Joints, which makes sliders too")
    unsure = sum(not each.coupling.sure for each in hinges)
    if len(hinges) > _MANY_HINGES or unsure + findings.fasteners >= _MANY_DOUBTS:
        warn(
            "There are many loose parts, so check which of them move together. To settle it, "
            "parent them to each other (Ctrl+P) or join them (Ctrl+J), and find the hinges again"
        )
    return findings._replace(joints=hinges, riders=findings.riders | sliding, slides=bool(sliding))
