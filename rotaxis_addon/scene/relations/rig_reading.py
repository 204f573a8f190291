"""Read a rig into the model, once for each operation. Sockets and parent inverses end here."""

from collections.abc import Container, Iterable
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from bpy.types import Object
import numpy as np

from ...core.errors import RotaxisError, collecting_warnings
from ...core.inputs import Array
from ...core.rig.closures import close
from ...core.rig.kinematics import BASE, Joint, Model, Relation
from ...core.rig.links import Layout, Link, Marks, link_between
from ...core.rig.ratios import Ratio, ratio_through
from ..evaluation import evaluated
from ..joints.survey import as_tree
from ..records.joint_channel import value_of
from ..records.joint_pose import frame_of
from ..records.joint_record import (
    carrier_of,
    is_left_handed,
    kind_of,
    limits_of,
    scale_of,
    stored_numbers,
)
from ..records.relation_record import (
    Linked,
    is_follower,
    is_stranded,
    leaders_of,
    link_of,
    mirrored_since,
    ratios_of,
    relation_record_of,
    spread,
)


class Reading(NamedTuple):
    """A model, and the Empty of each of its joints."""

    model: Model
    objects: list[Object]
    numbers: dict[Object, int]


class StoredLink(NamedTuple):
    layout: Layout
    marks: Marks  # In their own frames.
    misfit: float  # How far the loop's shape has changed since it was closed, in its tolerance.


def read_joints(joints: Iterable[Object]) -> Reading:
    """Read evaluated joints and those that carry them, without their relations."""
    objects = list(as_tree(spread(joints, _carrier)))
    numbers = {obj: number for number, obj in enumerate(objects)}
    read = []
    for obj in objects:
        parent = carrier_of(obj.parent)
        place = BASE if parent is None else numbers[parent]
        read.append(
            Joint(obj.name, kind_of(obj), place, frame_of(obj), value_of(obj), limits_of(obj))
        )
    return Reading(Model(tuple(read)), objects, numbers)


def read_rig(joints: Iterable[Object], as_free: Container[Object] = ()) -> Reading:
    """Read the joints, and all that carry or lead them. Those in `as_free` get no relation."""
    needed = spread(joints, lambda joint: [*_carrier(joint), *_unit_of(joint), *leaders_of(joint)])
    with evaluated(needed):
        reading = read_joints(needed)
    followers = [each for each in reading.objects if is_follower(each) and each not in as_free]
    for follower in leaders_first(followers):
        relation = _relation_of(reading, follower)
        reading = reading._replace(model=reading.model.with_relation(relation))
    return reading


def leaders_first(followers: list[Object]) -> list[Object]:
    """List one follower for each of their relations, after those that move its leaders."""
    wanted = dict.fromkeys(_unit_of(follower)[0] for follower in followers)
    needs = {
        _unit_of(each)[0]: [_unit_of(leader)[0] for leader in leaders_of(each)]
        for each in spread(wanted, leaders_of)
    }
    try:
        return [each for each in TopologicalSorter(needs).static_order() if each in wanted]
    except CycleError as error:
        name = error.args[1][0].name
        raise RotaxisError(f'"{name}" follows itself through others: unlink it') from error


def stored_ratio(reading: Reading, follower: Object) -> Ratio:
    number = reading.numbers[follower]
    ratios = {reading.numbers[leader]: ratio for leader, ratio in ratios_of(follower).items()}
    if not ratios:
        raise RotaxisError(
            f'The ratio of "{follower.name}" is damaged: unlink it, and follow again'
        )
    offset = stored_numbers([relation_record_of(follower).get("offset")], 1)
    if (
        offset is None
    ):  # Format 3 has it only in the driver, which has put the follower where it is.
        return ratio_through(reading.model.pose, number, ratios)
    return Ratio(number, ratios, float(offset[0]))


def stored_link(reading: Reading, linked: Linked) -> StoredLink:
    """Measure a link's loop as it is now. Raises if it is not flat, or its record is damaged."""
    first, second = (reading.numbers[hinge] for hinge in linked.hinges)
    crank = next((reading.numbers.get(each) for each in leaders_of(linked.first)), None)
    layout = Layout(reading.model, link_between(reading.model, linked.kind, first, second, crank))
    marks = []
    for hinge, scale in zip(linked.hinges, mark_scales(reading, layout.link), strict=True):
        mark = stored_numbers(relation_record_of(hinge).get("mark"), 4)
        if mark is None or not mark.any():
            raise RotaxisError(f'The link of "{hinge.name}" is damaged: unlink it, and link again')
        marks.append(scale * mark)

    # Apply Scale leaves the marks in the old unit. It resizes the Empty, but so may the user.
    record, choices = relation_record_of(linked.first), []
    size = stored_numbers([record.get("size")], 1)
    for growth in {1.0, linked.first.empty_display_size / size[0] if size else 1.0}:
        grown = marks[0] * (growth, growth, growth, 1), marks[1] * (growth, growth, growth, 1)
        loop = layout.loop(grown)
        shape = loop.shape()
        noted = stored_numbers(record.get("shape"), len(shape))
        misfit = np.inf if noted is None else np.abs(noted - shape).max() / loop.tolerance
        choices.append(StoredLink(layout, grown, float(misfit)))
    return min(choices, key=lambda choice: choice.misfit)


def mark_scales(reading: Reading, link: Link) -> list[Array]:
    """Give the factors from each mark as it is stored, in an Empty's own space, to its frame."""
    holders = (link.chains[0][0], link.hinges[1]) if link.kind == "SLIDE" else link.hinges
    return [np.append(scale_of(reading.objects[number]), 1) for number in holders]


def closed_at(reading: Reading, link: Link) -> Array:
    """Give a pose in which a stored link was closed, mirrored if its hinges have been since."""
    first = reading.objects[link.hinges[0]]
    pose, numbers = reading.model.pose, list(link.names)
    noted = stored_numbers(relation_record_of(first).get("closed_at"), len(numbers))
    if noted is not None and leaders_of(first) == [reading.objects[each] for each in link.leaders]:
        pose[numbers] = noted * hands_of(reading, link)
    elif mirrored_since(first):  # Its drivers have bent it wrongly, but not at rest.
        pose[numbers] = 0
    return pose


def hands_of(reading: Reading, link: Link) -> Array:
    """Give the sign by which each value of a link's loop is stored."""
    return np.array([-1 if is_left_handed(reading.objects[each]) else 1 for each in link.names])


def _relation_of(reading: Reading, follower: Object) -> Relation:
    if is_stranded(follower):
        raise RotaxisError(f'"{follower.name}" has lost a joint that it follows: press Repair')
    linked = link_of(follower)
    if linked is None:
        return stored_ratio(reading, follower)
    layout, marks, _ = stored_link(reading, linked)
    with collecting_warnings():  # They were given when it was linked.
        return close(reading.model, layout.link, marks, closed_at(reading, layout.link))


def _carrier(joint: Object) -> list[Object]:
    carrier = carrier_of(joint.parent)
    return [] if carrier is None else [carrier]


def _unit_of(joint: Object) -> tuple[Object, ...]:
    """Give both hinges of the joint's link, or else the joint alone."""
    linked = link_of(joint)
    return linked.hinges if linked else (joint,)
