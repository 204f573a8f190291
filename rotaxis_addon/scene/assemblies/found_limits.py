"""Give found joints limits: doors and drawers from contact, and so that nothing slides out."""

import math

from bpy.types import Object
import numpy as np

from ...core.assemblies.bodies import Coupling, Sort
from ...core.assemblies.doors import OPEN
from ...core.geometry import Axis
from ...core.inputs import Array
from ...core.rig.kinematics import Range
from ...core.rig.travel import Travel
from ...core.vectors import length
from .. import current
from ..contact.free_slide import free_slide
from ..contact.free_swing import swing_and_spots
from ..contact.soups import span_along
from ..evaluation import evaluated
from ..records.joint_record import carrier_of, limits_of, store_limits
from ..records.relation_record import is_follower
from ..relations.rig_reading import read_rig
from .findings import Finding

_WIDEST = math.radians(150)  # A door that swings further has only come round to the other side.
_NARROWEST = math.radians(80)  # One that stops sooner has caught on careless modelling.
_PLAY = math.radians(20)  # A door that can swing in no further than this is shut.
_SHORTEST, _AJAR = 0.3, 0.15  # Likewise, as shares of a drawer's length.
_STILL_IN = 0.9
_STILL_HELD = 0.25  # Of the length by which a rod lies in its guide.
_NUDGE = 1e-3
_JAMMED = 0.1  # Of that length. Stops that leave less are careless modelling.


def limit_doors_and_drawers(
    tree: dict[Object, Finding], closing: list[Finding], parts: list[Object]
) -> None:
    """`tree` has each new joint's Empty, and `parts` are those of the whole assembly."""
    opening = {
        joint: found
        for joint, found in tree.items()
        if found.coupling.sort in (Sort.DOOR, Sort.DRAWER)
    }
    # Other doors can be opened first, and a stay folds.
    linked = {obj for each in closing for obj in (each.parts[0], each.mount)}
    yielding = [each for each in tree.values() if not linked.isdisjoint(each.parts)]
    moving = {obj for each in (*opening.values(), *yielding) for obj in each.parts}
    for joint, found in opening.items():
        wanted = set(parts) - moving | set(found.parts)
        left_out = set(current.view_layer().objects) - wanted
        limits = _of_door if found.coupling.sort is Sort.DOOR else _of_drawer
        store_limits(joint, limits(found.parts, found.coupling, left_out))


def limit_rails(tree: dict[Object, Finding], parts: list[Object]) -> None:
    """Keep each carriage on its rail. Only the rail's body stops it, as all else can give way."""
    for joint, found in tree.items():
        if found.coupling.sort is Sort.RAIL:
            body = carrier_of(found.mount)
            rail = [part for part in parts if carrier_of(part) == body]
            store_limits(joint, _of_carriage(found.parts, rail, found.coupling.axis))


def limit_rams(closing: list[Finding], new_joints: list[Object]) -> None:
    """Stop the one joint that drives a ram where the rod would come out, or strike the bottom."""
    for parts, barrel, coupling, _ in closing:
        ends = [joint for joint in map(carrier_of, (parts[0], barrel)) if joint is not None]
        if coupling.sort is not Sort.RAM or sum(map(is_follower, ends)) < 2:
            continue
        reading = read_rig(ends)
        model, numbers = reading.model, [reading.numbers[joint] for joint in ends]
        travel = Travel(model, model.relation_of[numbers[0]].leaders)
        leaders = [reading.objects[number] for number in travel.free]
        if len(leaders) == 1 and leaders[0] in new_joints:
            spans = _span(parts, coupling.axis), _span([barrel], coupling.axis)
            reach = _reach_of_ram(travel, numbers, coupling.axis, np.array(spans))
            if reach is not None:
                low, high = limits_of(leaders[0]) or reach
                store_limits(leaders[0], (max(low, reach[0]), min(high, reach[1])))


def _reach_of_ram(travel: Travel, hinges: list[int], axis: Axis, spans: Array) -> Range | None:
    """`spans` has the 2×2 ends of the rod and the barrel, along the axis."""
    pins = np.array([travel.model.joints[number].frame[:, 3] for number in hinges])
    heights = np.sort((pins[:, :3] - axis.point) @ axis.direction)
    first, last = spans[:, 0].max(), spans[:, 1].min()  # Between these, one lies in the other.
    at_rest = heights[1] - heights[0]
    longest = at_rest + (1 - _STILL_HELD) * (last - first)
    shortest = at_rest - _STILL_IN * min(first - heights[0], heights[1] - last)

    aside_squared = length(pins[0] - pins[1]) ** 2 - at_rest**2  # The Empties may not be level.

    def stroke(poses: Array) -> Array:
        motions = travel.model.motions(travel.model.followed(poses))
        one, other = (motions[..., row, :, :] @ pin for row, pin in zip(hinges, pins, strict=True))
        return np.sqrt(np.maximum(length(one - other) ** 2 - aside_squared, 0))

    rest, nudge = travel.model.pose, np.zeros_like(travel.model.pose)
    nudge[travel.free] = _NUDGE
    way = np.sign(stroke(rest + nudge) - stroke(rest))

    def slack(poses: Array) -> Array:
        now = stroke(poses)
        growth = way * (stroke(poses + nudge) - now)  # A ram cannot push past its dead centre.
        return np.min([longest - now, now - shortest, growth], axis=0)

    return travel.reach(slack, 0.0) if shortest < at_rest < longest else None


def _of_carriage(parts: list[Object], rail: list[Object], axis: Axis) -> Range | None:
    left_out = set(current.view_layer().objects) - {*parts, *rail}
    back, front, (rear, nose) = free_slide(parts, axis, left_out)
    first, last = _span(rail, axis)
    held = min(nose, last) - max(rear, first)
    if held <= 0:
        return None
    is_inside = held >= min(nose - rear, last - first)
    kept = held * (_STILL_IN if is_inside else _STILL_HELD)
    ends = first + kept - nose, last - kept - rear
    low = max(ends[0], back.distance) if back else ends[0]
    high = min(ends[1], front.distance) if front else ends[1]
    return (low, high) if high - low > _JAMMED * held else ends


def _span(objects: list[Object], axis: Axis) -> Range:
    with evaluated(objects):
        return span_along(objects, axis) or (0.0, 0.0)


def _of_door(parts: list[Object], door: Coupling, left_out: set[Object]) -> Range:
    swing, _ = swing_and_spots(parts, door.axis, left_out=left_out)
    low, high = swing.low or 0.0, swing.high or 0.0
    is_shut = door.travel or not -_WIDEST < low < -_PLAY  # There may be no stop to say so.
    if is_shut:
        low = 0.0
    is_stopped = high - low > _NARROWEST and high < _WIDEST
    return low, high if is_stopped else max(low + OPEN, 0.0)


def _of_drawer(parts: list[Object], drawer: Coupling, left_out: set[Object]) -> Range:
    back, front, _ = free_slide(parts, drawer.axis, left_out)
    low = back.distance if back and back.distance < -_AJAR * drawer.travel else 0.0
    if low < -drawer.travel:
        low = 0.0
    is_stopped = front and _SHORTEST * drawer.travel < front.distance < 1.1 * drawer.travel
    return low, front.distance if front and is_stopped else _STILL_IN * drawer.travel
