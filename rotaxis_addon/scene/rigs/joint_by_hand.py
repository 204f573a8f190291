"""Make a hinge as a click does, with the guesses that a script would not want."""

from bpy.types import Object

from ...core.errors import RotaxisError, collecting_warnings
from ...core.geometry import Axis
from ...core.wording import degrees
from .. import current
from ..contact.free_swing import free_swing
from ..contact.pinning import pinned_to
from ..hierarchy import children_by_parent, topmost, with_descendants
from ..joints.checks import parts_and_mount
from ..joints.survey import carrying, parts_of
from ..records.joint_record import is_hinge
from ..solver.dependencies import upstream_of
from .joint_views import Hinge, add_hinge

_PLAY = 0.175  # Radians, 10°: a door that gives no more than this one way is shut that way.


def make_hinge_by_hand(
    parts: list[Object],
    axis: Axis,
    angle: float = 0.0,
    name: str | None = None,
    guess_mount: bool = True,
    mount: Object | None = None,
    guess_sense: bool = True,
) -> tuple[Hinge, str]:
    """Hinge the parts, and pose them turned by `angle` about `axis`. Also gives what to report."""
    if not parts:
        raise RotaxisError("A hinge needs something to carry: select it first")
    parts = _without_idle_empties(parts)
    active = current.view_layer().objects.active
    namesake = active if active in parts else parts[0]
    if mount is None and guess_mount:
        mount = _likeliest_mount(parts, axis)
    if guess_sense and _swings_only_backward(parts, axis):
        axis, angle = axis.reversed(), -angle
    hinge = add_hinge(parts, axis, name or f"{namesake.name} Hinge", mount)
    hinge.angle = angle + 0.0
    select_empty(hinge.object)
    message = f'Made "{hinge.object.name}"'
    if hinge.mount is not None:
        message += f', mounted on "{hinge.mount.name}"'
    if angle:
        message += f", at {degrees(angle)}"
    return hinge, message


def select_empty(hinge: Object) -> None:
    """Add the Empty to the selection, or an export of Selected Objects would have no animation."""
    if hinge.name in current.view_layer().objects:
        hinge.select_set(True)


def _without_idle_empties(chosen: list[Object]) -> list[Object]:
    """Leave out the Empties that are selected only because `select_empty` added them."""
    active = current.view_layer().objects.active
    children = children_by_parent()
    idle = set()
    for obj in filter(is_hinge, chosen):
        parts = parts_of(obj, children)
        if obj != active and parts and set(parts) <= set(chosen):
            idle.add(obj)
    return [obj for obj in chosen if obj not in idle]


def _likeliest_mount(chosen: list[Object], axis: Axis) -> Object | None:
    tops = topmost(chosen)
    carrier = tops[0].parent
    carried = parts_of(carrier, children_by_parent()) if carrier and is_hinge(carrier) else None
    if carried is not None and set(carried) <= set(tops):
        return None  # A second hinge for the same parts goes inside the first, as in a gimbal.
    own = set(chosen)
    others = [obj for obj in current.view_layer().objects if own.isdisjoint(upstream_of(obj))]
    # The hinges further out, and what they carry, are far from this joint.
    body = [obj for obj in with_descendants(tops) if carrying(obj)[:1] == carrying(tops[0])[:1]]
    mount = pinned_to(list(dict.fromkeys([*tops, *body])), axis, others)
    try:
        parts_and_mount(chosen, mount)
    except RotaxisError:
        return None  # The parts could not ride on that one, so it was a wrong guess.
    return mount


def _swings_only_backward(parts: list[Object], axis: Axis) -> bool:
    try:
        with collecting_warnings():  # They are about limits, and none are being set.
            swing = free_swing(parts, axis)
    except RotaxisError:
        return False  # The parts have no faces, so they are free both ways.
    if swing.low is None or swing.high is None:
        return False
    return swing.high < _PLAY < -swing.low
