"""Link two hinges, so that both follow the other joints of their loop."""

import math

from bpy.types import Object
import numpy as np

from ...core.errors import RotaxisError, warn
from ...core.geometry import Axis, nearest_on
from ...core.inputs import Array
from ...core.rig.links import Layout, LinkKind, link_between
from ...core.vectors import length
from ...core.wording import degrees, position, quoted
from ..evaluation import evaluated
from ..joints.keys import poses_kept, remove_keys
from ..joints.upkeep import fault_of, upgrade
from .following import require_free_to_follow
from .link_closing import close_loop
from .meeting import Meeting, Pair
from .mending import relinking_followers_of
from .rig_reading import read_rig

_ASKEW = 1e-3  # Radians. A pin or a track only gives a place or a heading, so it may be less exact.
_SLIGHT_TILT = 1e-5  # Radians. From here on, a tilt between the axes shows at the pin.


def link(
    kind: LinkKind,
    first: Object,
    second: Object,
    line: Axis | None = None,
    strict: bool = False,
    clear_keys: bool = False,
) -> None:
    """Close the loop between two hinges, or refuse and change nothing.

    `line` is the pin, or runs along the piston's track. With none, that is found from the parts.
    `strict` also refuses a link that holds but is of no use, of which a script is only warned.
    """
    if first == second:
        raise RotaxisError("A link joins two hinges: give two different ones")
    hinges = [first, second]
    reading = read_rig(hinges, as_free=hinges)
    loop = link_between(reading.model, kind, reading.numbers[first], reading.numbers[second])
    layout = Layout(reading.model, loop)
    require_free_to_follow(
        hinges, [reading.objects[number] for number in loop.leaders], may_have_keys=clear_keys
    )
    for number in loop.names:
        _require_true(reading.objects[number])
    if kind == "SLIDE":
        meeting = _on_track(layout, line)
    elif kind == "STRUT":
        meeting = Pair(reading, loop).strut()
    else:
        meeting = _at_pin(Pair(reading, loop), line, strict)

    with poses_kept(hinges), evaluated(hinges), relinking_followers_of(hinges):
        close_loop(reading, loop, meeting.marks, meeting.pose, must_move=strict)
    upgrade(hinges)
    if clear_keys:
        remove_keys(hinges)
    if not np.array_equal(meeting.pose, reading.model.pose):
        names = quoted(hinge.name for hinge in hinges)
        warn(f"{names}: their parts meet in the rest pose, and have moved to stay joined")
    if layout.tilt > _SLIGHT_TILT:
        warn(f"The axes are {degrees(layout.tilt)} from parallel, so the link is a little loose")


def _require_true(joint: Object) -> None:
    fault = fault_of(joint)
    if fault:
        raise RotaxisError(f'"{joint.name}" is no longer true: {fault}. Repair it first')


def _at_pin(pair: Pair, pin: Axis | None, strict: bool) -> Meeting:
    if pin is None:
        found = pair.shared_pin()
        if found is None:
            raise RotaxisError(
                "The two parts share no pin, now or at rest: put them together, or take the pin "
                "as the axis and link At the Panel's Axis"
            )
        if not found.is_sure:
            warn("The parts have no pin or hole there, so they are joined amid their overlap")
        return found
    tilt = pair.now.across_axes(pin.direction)
    if tilt > _ASKEW:
        raise RotaxisError(
            f"The pin is not parallel to the hinges, but {degrees(tilt)} off: "
            "take the axis of the pin that joins the two parts"
        )
    # Level with the first hinge, as the pin's own point may lie far along it.
    point = nearest_on(pin, pair.now.mark_frames()[0][:3, 3])
    meeting = pair.at_pin(np.append(point, 1))
    if not meeting.is_sure:
        words = (
            f"The pin at {position(point)} is not on both parts, so they will seem to come apart"
        )
        if strict:
            raise RotaxisError(f"{words}: take the axis of the pin that joins them")
        warn(words)
    return meeting


def _on_track(now: Layout, line: Axis | None) -> Meeting:
    """Lay the track through the piston: where it is, or where it was before its crank swung it."""
    rest = now.at_rest()
    is_swung = not now.model.pose[list(now.link.hinges)].any()
    if line is None:
        layout = rest if is_swung else now
        direction = _toward_crank(layout)
    else:
        direction = line.direction
        is_in_line = [_aims_at_crank(each, direction) for each in (now, rest)]
        layout = rest if is_swung and is_in_line == [False, True] else now
    tilt = math.pi / 2 - now.across_axes(direction)
    if tilt > _ASKEW:
        raise RotaxisError(
            f"The slide must be at a right angle to the hinges, and is {degrees(tilt)} off: "
            "take the direction in which the piston runs"
        )
    piston = layout.model.joints[layout.link.hinges[1]]
    marks = layout.own_marks((piston.frame[:, 3], np.append(direction, 0)))
    return Meeting(marks, layout.model.pose)


def _toward_crank(layout: Layout) -> Array:
    """Give the way from the piston's pin to the crank's axis, along which most pistons run."""
    crank, *_, piston = (layout.model.joints[number] for number in layout.link.chains[1])
    if crank.kind == "SLIDER":
        raise RotaxisError("Take the line along which the piston runs as the panel's axis first")
    return nearest_on(crank.axis, piston.axis.point) - piston.axis.point


def _aims_at_crank(layout: Layout, direction: Array) -> bool:
    if layout.model.joints[layout.link.chains[1][0]].kind == "SLIDER":
        return False
    way = _toward_crank(layout)
    return bool(length(np.cross(way, direction)) <= _ASKEW * length(way))
