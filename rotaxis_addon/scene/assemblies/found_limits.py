"""Give found doors and drawers their limits: from contact, where that gives good ones."""

import math

from bpy.types import Object

from ...core.assemblies.bodies import Coupling, Sort
from ...core.assemblies.doors import OPEN
from ...core.rig.kinematics import Range
from .. import current
from ..contact.free_slide import free_slide
from ..contact.free_swing import swing_and_spots
from ..records.joint_record import store_limits
from .findings import Finding

_WIDEST = math.radians(150)  # A door that swings further has only come round to the other side.
_NARROWEST = math.radians(80)  # One that stops sooner has caught on careless modelling.
_PLAY = math.radians(20)  # A door that can swing in no further than this is shut.
_SHORTEST, _AJAR = 0.3, 0.15  # Likewise, as shares of a drawer's length.
_STILL_IN = 0.9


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
