"""The public functions that make joints, and link them."""

from collections.abc import Iterable

from bpy.types import Object

from ...core.errors import RotaxisError
from ...core.geometry import Axis
from ...core.inputs import Numbers, as_unit, require_type
from ...core.rig.kinematics import Kind, clamped
from ..data_blocks import as_object, as_objects
from ..joints.building import Plan, build_all
from ..records.joint_record import store_limits
from ..relations.linking import link
from .joint_changes import checked_pitch, remove_joint, set_pitch
from .joint_views import Hinge, Slider, checked_limits


def add_hinge(
    objects: Iterable[Object],
    axis: Axis,
    name: str = "Hinge",
    mount: Object | None = None,
    limits: Numbers = None,
) -> Hinge:
    """Put the objects on a new hinge, moving nothing.

    It rides on `mount`, by default the objects' shared parent. `limits` are two angles in radians.
    """
    return Hinge(_add_joint("HINGE", objects, axis, name, mount, limits))


def add_slider(
    objects: Iterable[Object],
    axis: Axis,
    name: str = "Slider",
    mount: Object | None = None,
    limits: Numbers = None,
) -> Slider:
    """As `add_hinge`, for a joint that runs along the axis. `limits` are two distances."""
    return Slider(_add_joint("SLIDER", objects, axis, name, mount, limits))


def add_screw(
    objects: Iterable[Object],
    axis: Axis,
    pitch: float,
    name: str = "Screw",
    mount: Object | None = None,
    limits: Numbers = None,
) -> Hinge:
    """As `add_hinge`, and the parts also advance along the axis by `pitch` for each full turn.

    A negative pitch is a left-hand thread.
    """
    pitch = checked_pitch(pitch)
    hinge = add_hinge(objects, axis, require_type(name, str, "name") or "Screw", mount, limits)
    try:
        set_pitch(hinge.object, pitch)
    except BaseException:
        remove_joint(hinge.object, keep_pose=False)
        raise
    return hinge


def link_hinges(
    first: Hinge, second: Hinge, pin: Axis | None = None, slide: Numbers = None
) -> None:
    """Make two hinges with parallel axes follow the other joints of their loop.

    With `pin`, their parts stay joined there. With `slide`, a direction, `first` is a rod on a
    crank, and `second` a piston on that rod, which runs that way. With neither, they are a strut,
    and keep pointing at each other.
    """
    one = require_type(first, Hinge, "first hinge").object
    other = require_type(second, Hinge, "second hinge").object
    if pin is not None and slide is not None:
        raise RotaxisError("A link has a pin or a slide: give only one of them")
    if pin is not None:
        link("PIN", one, other, require_type(pin, Axis, "pin"))
    elif slide is not None:
        link("SLIDE", one, other, Axis((0, 0, 0), as_unit(slide, "direction of the slide")))
    else:
        link("STRUT", one, other)


def _add_joint(
    kind: Kind,
    objects: Iterable[Object],
    axis: Axis,
    name: str,
    mount: Object | None,
    limits: Numbers,
) -> Object:
    parts = as_objects(objects)
    if not parts:
        raise RotaxisError(f"A {kind.lower()} needs something to carry: give at least one object")
    require_type(axis, Axis, "axis")
    name = require_type(name, str, "name") or kind.title()
    mount = None if mount is None else as_object(mount)
    checked = checked_limits(limits)
    if clamped(checked, 0.0) != 0:
        raise RotaxisError("The limits must include 0, which is the pose the parts have now")
    (joint,) = build_all([Plan(kind, parts, axis, name, mount)])
    store_limits(joint, checked)
    return joint
