"""Link two hinges, so that both follow the hinges that they ride on."""

import math

from bpy.types import Object
import numpy as np

from ...core.errors import RotaxisError, warn
from ...core.geometry import Axis
from ...core.inputs import Array, Numbers, as_unit, require_type
from ...core.wording import degrees
from ..evaluation import evaluated, from_blender
from ..joints.keys import poses_kept
from ..joints.upkeep import fault_of, upgrade
from ..records.relation_record import Joint, Link
from ..relations.following import require_free_to_follow
from ..relations.link_closing import close_loop
from ..relations.link_layout import Layout, Marks
from ..relations.mending import relinking_followers_of
from .joint_views import Hinge

_ASKEW = 1e-3  # Radians. A pin or a track only gives a place or a heading, so it may be less exact.
_SLIGHT_TILT = 1e-5  # Radians. From here on, a tilt between the axes shows at the pin.


def link_hinges(
    first: Hinge, second: Hinge, pin: Axis | None = None, slide: Numbers = None
) -> None:
    """Make two hinges with parallel axes follow the hinges that they ride on. Nothing moves.

    With `pin`, their parts stay joined there. With `slide`, a direction, `first` is a rod on a
    crank, and `second` a piston on that rod, which runs that way. With neither, they are a strut,
    and keep pointing at each other.
    """
    link = Link(
        _joint_of(pin, slide),
        require_type(first, Hinge, "first hinge").object,
        require_type(second, Hinge, "second hinge").object,
    )
    if first == second:
        raise RotaxisError("A link joins two hinges: give two different ones")
    with evaluated(link.hinges):
        layout = Layout(link)
        require_free_to_follow(link.hinges, layout.leaders)
        for hinge in layout.names:
            _require_true(hinge)
        if pin is not None:
            marks = _pin_marks(layout, pin)
        elif slide is not None:
            marks = _slide_marks(layout, as_unit(slide, "direction of the slide"))
        else:
            marks = _strut_marks(link)
        with poses_kept(), relinking_followers_of(list(link.hinges)):
            close_loop(layout, marks)
    for hinge in link.hinges:
        upgrade(hinge)
    if layout.tilt > _SLIGHT_TILT:
        warn(f"The axes are {degrees(layout.tilt)} from parallel, so the joint is a little loose")


def _joint_of(pin: Axis | None, slide: Numbers) -> Joint:
    if pin is not None and slide is not None:
        raise RotaxisError("A link has a pin or a slide: give only one of them")
    if pin is not None:
        return "PIN"
    if slide is not None:
        return "SLIDE"
    return "STRUT"


def _require_true(hinge: Object) -> None:
    fault = fault_of(hinge)
    if fault:
        raise RotaxisError(f'The hinge "{hinge.name}" is no longer true: {fault}. Repair it first')


def _pin_marks(layout: Layout, pin: Axis) -> Marks:
    tilt = layout.across_axes(require_type(pin, Axis, "pin").direction)
    if tilt > _ASKEW:
        raise RotaxisError(
            f"The pin is not parallel to the hinges, but {degrees(tilt)} off: "
            "take the axis of the pin that joins the two parts"
        )
    # Level with the first hinge, as the pin's own point may lie far along it.
    height = (_pivot_of(layout.link.first)[:3] - pin.point) @ pin.direction
    point = np.append(pin.point + height * pin.direction, 1)
    return point, point


def _slide_marks(layout: Layout, direction: Array) -> Marks:
    tilt = math.pi / 2 - layout.across_axes(direction)
    if tilt > _ASKEW:
        raise RotaxisError(
            f"The slide must be at a right angle to the hinges, and is {degrees(tilt)} off: "
            "take the direction in which the piston runs"
        )
    return _pivot_of(layout.link.second), np.append(direction, 0)


def _strut_marks(link: Link) -> Marks:
    span = _pivot_of(link.second) - _pivot_of(link.first)
    return span, -span


def _pivot_of(hinge: Object) -> Array:
    return from_blender(hinge.matrix_world)[:, 3]
