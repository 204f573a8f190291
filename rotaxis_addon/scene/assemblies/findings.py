"""Run the search for joints on objects, and give what it finds in terms of those."""

from collections.abc import Generator, Iterable
from contextlib import closing
from typing import NamedTuple

from bpy.types import Object
import numpy as np

from ...core.assemblies.bodies import Coupling
from ...core.assemblies.joint_search import Assembly, search
from ...core.errors import RotaxisError
from ..contact.body_reading import bounds_of
from ..data_blocks import as_object, as_objects
from ..evaluation import evaluated
from ..hierarchy import ancestors, children_by_parent
from ..progress import progress
from ..records.joint_record import is_joint
from .part_reading import PartReader
from .rigid_groups import Children, Group, rigid_groups


class Finding(NamedTuple):
    parts: list[Object]  # All of a body. The first is the one on which the others would ride.
    mount: Object
    coupling: Coupling
    closes_loop: bool


class Findings(NamedTuple):
    joints: list[Finding]  # From the base outward, and then those that close loops.
    riders: dict[Object, Object]  # The loose objects with no joint, and what each would ride on.
    parts: list[Object]  # All that show a surface.
    fasteners: int
    slides: bool = False  # Some riders would slide, but only hinges were asked for.


Survey = Generator[float, None, Findings]


def findings_of(objects: Iterable[Object], base: Object, guesses: bool = False) -> Findings:
    # One large part can take long, so progress shows from the start.
    with progress(patience=0) as report, closing(survey(objects, base, guesses)) as steps:
        while True:
            try:
                report(next(steps))
            except StopIteration as end:
                return end.value


def survey(objects: Iterable[Object], base: Object, guesses: bool = False) -> Survey:
    """Work in short steps, and yield the share that is done. It may be closed after any."""
    base = as_object(base)
    children = children_by_parent()
    group_of = rigid_groups(as_objects([base, *as_objects(objects)]), children)
    all_groups = list({group.root: group for group in group_of.values()}.values())

    with evaluated([obj for group in all_groups for obj in group.members]):
        bounds = {group.root: bounds_of(group.members) for group in all_groups}
        if base not in group_of or bounds[group_of[base].root] is None:
            raise RotaxisError(
                f'"{base.name}" has no surface to hinge anything on: choose the part that stays '
                "still as the base, by selecting it last"
            )
        groups = [group for group in all_groups if bounds[group.root] is not None]
        boxes = np.array([bounds[group.root] for group in groups])
        reader = PartReader()
        assembly = Assembly(
            boxes, lambda at: reader.part_of(groups[at].members), _hinged(groups), guesses
        )
        mechanism = yield from search(assembly)

    handles = [_handle_of(group, children) for group in groups]
    bodies = {leader: [handles[leader]] for leader in mechanism.leaders}
    riders = {}
    for place, leader in enumerate(mechanism.leaders):
        bodies[leader] += [obj for obj in groups[place].members if not is_joint(obj)]
        if place != leader:
            riders[groups[place].root] = handles[leader]
    joints = []
    for body, mount, coupling, closes_loop in mechanism.attachments:
        parts = list(dict.fromkeys(bodies[mechanism.leaders[body]]))
        joints.append(Finding(parts, handles[mount], coupling, closes_loop))
    return Findings(
        joints, riders, [obj for each in groups for obj in each.members], mechanism.fasteners
    )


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
