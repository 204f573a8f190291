"""Make a joint as a click does, with the guesses that a script would not want."""

from typing import NamedTuple

from bpy.types import Object

from ...core.errors import RotaxisError, collecting_warnings
from ...core.geometry import Axis
from ...core.inputs import as_number
from .. import current
from ..contact.free_slide import free_slide
from ..contact.free_swing import free_swing
from ..contact.guiding import guided_by
from ..contact.pinning import pinned_to
from ..evaluation import update
from ..hierarchy import children_by_parent, topmost, with_descendants
from ..joints.checks import parts_and_mount
from ..joints.survey import joint_under, parts_of
from ..records.joint_pose import sense_along
from ..records.joint_record import is_joint, is_thread, mount_of, socket_of
from ..solver.dependencies import upstream_of
from .joint_changes import Style
from .joint_views import Hinge, Slider
from .making import add_hinge, add_screw, add_slider

_PLAY = 0.175  # Radians, 10°: a door that gives no more than this one way is shut that way.
_SAME_PIN = 0.01  # Radians, and of a hinge's size.
_SLACK = 0.2  # Of its length: the same for a drawer.


class Wish(NamedTuple):
    """What the user has said of a new joint."""

    style: Style = "HINGE"
    name: str = ""
    mount: Object | None = None
    angle: float = 0.0  # To pose it at, unless it is a slider.
    pitch: float = 0.0
    outside: bool = False  # Of a joint that the parts have already, as steering is of rolling.
    guess_mount: bool = False
    guess_sense: bool = False


def make_joint_by_hand(chosen: list[Object], axis: Axis, wish: Wish) -> Hinge | Slider:
    """Put the chosen objects on a new joint, and add its Empty to the selection."""
    if not chosen:
        raise RotaxisError("A joint needs something to carry: select it first")
    angle = as_number(wish.angle, "angle")
    parts = _without_idle_empties(chosen)
    active = current.view_layer().objects.active
    name = wish.name or f"{(active if active in parts else parts[0]).name} {wish.style.title()}"
    mount, present = wish.mount, joint_of_all(parts)
    if wish.guess_sense and _moves_only_backward(parts, axis, wish.style):
        axis, angle = axis.reversed(), -angle
    if present is not None and wish.outside:
        is_mounted = mount_of(present) is not None
        parts = [socket_of(present) or present, *parts]
    else:
        is_mounted = present is not None  # It goes inside the first, as in a gimbal.
    if mount is None and wish.guess_mount and not is_mounted:
        mount = _likeliest_mount(parts, axis, wish.style)

    joint: Hinge | Slider
    if wish.style == "SLIDER":
        joint = add_slider(parts, axis, name, mount)
    else:
        is_screw = wish.style == "SCREW"
        joint = (
            add_screw(parts, axis, wish.pitch, name, mount)
            if is_screw
            else add_hinge(parts, axis, name, mount)
        )
        joint.angle = angle + 0.0
    select_empties([joint.object])
    return joint


def joint_of_all(chosen: list[Object]) -> Object | None:
    """Find the joint whose parts are just these, if there is one."""
    tops = topmost(_without_idle_empties(chosen))
    carrier = tops[0].parent if tops else None
    if carrier is None or not is_joint(carrier):
        return None
    if not set(parts_of(carrier, children_by_parent())) <= set(tops):
        return None
    return carrier.parent if is_thread(carrier) else carrier


def select_empties(joints: list[Object]) -> None:
    """Add the Empties to the selection, or an export of the selection would have no animation."""
    in_view_layer = set(current.view_layer().objects[:])
    for joint in joints:
        if joint in in_view_layer:
            joint.select_set(True)


def left_over_empties(chosen: list[Object]) -> list[Object]:
    """List the joints that are still selected since they were made, though their parts are not."""
    children, active = children_by_parent(), current.view_layer().objects.active
    joints = [obj for obj in chosen if is_joint(obj) and obj != active]
    return [joint for joint in joints if set(chosen).isdisjoint(parts_of(joint, children))]


def _without_idle_empties(chosen: list[Object]) -> list[Object]:
    """Leave out the Empties that are selected only because `select_empties` added them."""
    active = current.view_layer().objects.active
    children = children_by_parent()
    idle = set()
    for obj in filter(is_joint, chosen):
        parts = parts_of(obj, children)
        if obj != active and parts and set(parts) <= set(chosen):
            idle.add(obj)
    return [obj for obj in chosen if obj not in idle]


def _likeliest_mount(chosen: list[Object], axis: Axis, style: Style) -> Object | None:
    update()
    own = set(chosen)
    others = [obj for obj in current.view_layer().objects if own.isdisjoint(upstream_of(obj))]
    # The joints further out, and what they carry, are far from this one.
    carrier = joint_under(chosen[-1])
    body = [obj for obj in with_descendants(topmost(chosen)) if joint_under(obj) == carrier]
    holder_of = guided_by if style == "SLIDER" else pinned_to
    mount = holder_of(list(dict.fromkeys([*chosen, *body])), axis, others)
    # Two rods on one crank pin lie side by side, and both ride on the crank.
    neighbour = joint_under(mount)
    if style != "SLIDER" and neighbour is not None and sense_along(neighbour, axis, _SAME_PIN):
        mount = mount_of(neighbour)
    try:
        parts_and_mount(chosen, mount, children_by_parent())
    except RotaxisError:
        return None  # The parts could not ride on that one, so it was a wrong guess.
    return mount


def _moves_only_backward(parts: list[Object], axis: Axis, style: Style) -> bool:
    try:
        if style == "SLIDER":
            low, high, (back, front) = free_slide(parts, axis)
            play = _SLACK * (front - back)
            return (
                high is not None and high.distance < play and (low is None or -low.distance > play)
            )
        with collecting_warnings():  # They are about limits, and none are being set.
            swing = free_swing(parts, axis)
    except RotaxisError:
        return False  # The parts have no faces, so they are free both ways.
    if swing.low is None or swing.high is None:
        return False
    return swing.high < _PLAY < -swing.low
