"""Close a loop: work out its formulas and its reach, prove them, and only then write them."""

from itertools import takewhile

from bpy.types import Object
import numpy as np

from ...core.errors import RotaxisError, warn
from ...core.inputs import Array
from ...core.rig.closures import close, prove, travel_of
from ...core.rig.links import Link, Marks
from ...core.wording import quoted
from ..animation import transform_drivers, transform_keys
from ..evaluation import update
from ..hierarchy import ancestors
from ..objects.parent_link import ParentLink
from ..records.joint_channel import holds_value
from ..records.joint_record import is_joint
from ..solver.dependencies import active_constraints, has_plain_parent
from .drivers import write_closure
from .leader_limits import give_limits, narrowed, reach_within_limits, take_back_limits
from .rig_reading import Reading

_LOCKED = 1e-3  # Of the free joint's whole cycle: a reach this short is only rounding.


def close_loop(
    reading: Reading, link: Link, marks: Marks, closed_at: Array, must_move: bool = False
) -> None:
    """Make the two hinges keep their marks together. On an error nothing has changed."""
    hinges = [reading.objects[number] for number in link.hinges]
    _require_rigid(reading, link)
    closure = close(reading.model, link, marks, closed_at)
    prove(reading.model, closure)
    model = reading.model.with_relation(closure)
    travel = travel_of(model.at(model.followed(model.pose)), link, closure.loop)
    free = quoted(model.joints[number].name for number in travel.free)
    if (
        must_move
        and closure.reach
        and np.ptp(closure.reach) < _LOCKED * travel.cycles[travel.free[0]]
    ):
        raise RotaxisError(
            f"Joined there, the parts would lock {free}: see that each hinge is on its pin, and "
            "mounted on the part that it is pinned to"
        )
    if len(travel.free) > 1 and closure.slack(travel.in_limits()).min() < -closure.loop.tolerance:
        warn(f"In some poses of {free} the parts cannot reach each other: give those limits")
    reaches = [closure.reach, *(reach_within_limits(travel, number) for number in link.hinges)]
    limits = narrowed(reading, travel, hinges[0], reaches)

    take_back_limits(hinges[0])
    write_closure(reading, closure)
    give_limits(hinges[0], limits)
    update()


def _require_rigid(reading: Reading, link: Link) -> None:
    """Refuse a loop in which anything moves but the joints."""
    first, second = (ancestors(reading.objects[number]) for number in link.hinges)
    shared = set(first) & set(second)
    if link.kind == "SLIDE":
        shared = set(ancestors(reading.objects[link.chains[0][0]].parent))
    lines = [list(takewhile(lambda obj: obj not in shared, line)) for line in (first, second)]
    tops = [line[-1] for line in lines]
    has_one_base = ParentLink.of(tops[0]) == ParentLink.of(tops[1])
    for obj in lines[0] + lines[1]:
        is_held = has_plain_parent(obj) or (has_one_base and obj in tops)
        if not is_held or _moves_by_itself(obj):
            raise RotaxisError(
                f'"{obj.name}" lies between the two hinges, and keys, a constraint, a driver, '
                "a bone or a simulation move it: move it by a joint alone"
            )


def _moves_by_itself(obj: Object) -> bool:
    body = obj.rigid_body
    if active_constraints(obj) or (body and body.type == "ACTIVE" and not body.kinematic):
        return True
    curves = transform_drivers(obj)
    for curve in transform_keys(obj):  # Pressing I also keys the channels that stay as they are.
        if len({key.co.y for key in curve.keyframe_points}) > 1:
            curves.append(curve)
    return not all(is_joint(obj) and holds_value(obj, curve) for curve in curves)
