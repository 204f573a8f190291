"""Store a relation of the model: its record, and the drivers that play it without Rotaxis."""

from typing import cast

from bpy.types import Driver, Object

from ...core.rig.closures import Closure
from ...core.rig.ratios import Ratio
from ..animation import animation_data_of
from ..records.joint_channel import channel_of
from ..records.relation_record import PARTNER, RELATION, SPAN_PATH, note_hands
from .rig_reading import Reading, hands_of, mark_scales

Variables = dict[str, tuple[Object, str]]  # By name: the object and the path that each reads.
_UNDRIVEN_PATH = "empty_display_size"  # Reading it makes no cycle between two partners.


def write_ratio(reading: Reading, ratio: Ratio) -> None:
    follower = reading.objects[ratio.follower]
    ratios = list(ratio.ratios.values())
    follower[RELATION] = {"kind": "RATIO", "ratios": ratios, "offset": ratio.offset}
    _drive_value(follower, ratio.formula, _values(reading, ratio.names))


def write_closure(reading: Reading, closure: Closure) -> None:
    link, formulas = closure.link, closure.formulas
    first, second = (reading.objects[number] for number in link.hinges)
    for hinge, mark, scale in zip(
        (first, second), closure.marks, mark_scales(reading, link), strict=True
    ):
        stored = (mark / scale).tolist()
        hinge[RELATION] = {"kind": link.kind, "is_first": hinge == first, "mark": stored}
    first[RELATION]["shape"] = closure.loop.shape()
    first[RELATION]["size"] = first.empty_display_size
    pose = closure.closed_at[list(link.names)] * hands_of(reading, link)
    first[RELATION]["closed_at"] = pose.tolist()

    leaders = _values(reading, {number: link.names[number] for number in link.leaders})
    shared = dict(leaders)
    first.driver_remove(SPAN_PATH)
    for index, expression in enumerate(formulas.span):
        _drive(first, SPAN_PATH, index, expression, leaders)
        shared["xy"[index]] = first, f"{SPAN_PATH}[{index}]"
    _drive_value(first, formulas.angles[0], shared | {PARTNER: (second, _UNDRIVEN_PATH)})
    if link.kind == "SLIDE":  # The piston rides on the rod.
        shared |= _values(reading, {link.hinges[0]: link.names[link.hinges[0]]})
    _drive_value(second, formulas.angles[1], shared | {PARTNER: (first, _UNDRIVEN_PATH)})


def remove_relation(follower: Object) -> None:
    """Take off the record and the drivers that made the joint a follower."""
    channel = channel_of(follower)
    follower.driver_remove(channel.path, channel.index)
    follower.driver_remove(SPAN_PATH)
    follower.property_unset(SPAN_PATH)
    del follower[RELATION]


def _values(reading: Reading, names: dict[int, str]) -> Variables:
    joints = {name: reading.objects[number] for number, name in names.items()}
    return {name: (joint, channel_of(joint).full_path) for name, joint in joints.items()}


def _drive_value(follower: Object, expression: str, variables: Variables) -> None:
    channel = channel_of(follower)
    _drive(follower, channel.path, channel.index, expression, variables)
    note_hands(follower)


def _drive(obj: Object, path: str, index: int, expression: str, variables: Variables) -> None:
    obj.driver_remove(path, index)
    # Unlike `driver_add`, this adds no keys or modifiers, which would round a small angle to 0.
    curve = animation_data_of(obj).drivers.new(path, index=index)
    curve.keyframe_points.clear()
    driver = cast(Driver, curve.driver)
    driver.type = "SCRIPTED"
    for name, (source, source_path) in variables.items():
        variable = driver.variables.new()
        variable.name = name
        variable.type = "SINGLE_PROP"  # A Transform Channel would wrap at 180°.
        variable.targets[0].id = source
        variable.targets[0].data_path = source_path
    driver.expression = expression
