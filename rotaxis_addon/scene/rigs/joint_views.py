"""Hinges: animate about any axis with one number."""

import builtins
from collections.abc import Iterable
from typing import cast

import bpy
from bpy.types import Object
import numpy as np

from ...core.errors import RotaxisError, warn
from ...core.float32 import intended_angle
from ...core.geometry import Axis
from ...core.inputs import MAX32, Numbers, as_number, as_vector, require_type
from ..data_blocks import as_object, as_objects
from ..editability import is_library_data
from ..evaluation import evaluated, update
from ..joints import building, keys, remounting, removal
from ..joints.upkeep import fault_of, upgrade
from ..records.joint_pose import axis_of_hinge
from ..records.joint_record import limits_of, mount_of, record_of, store_limits
from ..records.relation_record import is_follower, leaders_of, why_it_follows
from ..relations import following
from ..relations.mending import keeping_links, warn_of_broken_links

_LAST_FRAME = 1_048_574


class Hinge:
    """A view of a hinge's Empty. Angles are in radians, from the pose at which it was made."""

    def __init__(self, obj: Object) -> None:
        self._object = as_object(obj)
        record_of(obj)

    def __eq__(self, other: "builtins.object") -> bool:
        return isinstance(other, Hinge) and self._object == other._object

    def __hash__(self) -> int:
        return hash(self._object)

    @property
    def object(self) -> Object:
        """The Empty. Its Z rotation is the angle."""
        return as_object(self._object)

    @property
    def axis(self) -> Axis:
        """Where the axis is now, in world space. Setting it keeps the parts' rest pose."""
        with evaluated([self.object]):
            return axis_of_hinge(self.object)

    @axis.setter
    def axis(self, axis: Axis) -> None:
        with keeping_links(self._editable()):
            remounting.set_axis(self.object, require_type(axis, Axis, "axis"))

    @property
    def mount(self) -> Object | None:
        """The object that it follows, or None. Setting it moves nothing at the current frame."""
        return mount_of(self.object)

    @mount.setter
    def mount(self, mount: Object | None) -> None:
        with keeping_links(self._editable()):
            remounting.set_mount(self.object, None if mount is None else as_object(mount))

    @property
    def angle(self) -> float:
        """How far it is turned. Setting it stops at the limits."""
        if is_follower(self.object):
            with evaluated([self.object]):  # Its drivers must run first.
                return self.object.rotation_euler.z
        angle = self.object.rotation_euler.z
        reached = [limit for limit in self.limits or () if np.float32(limit) == angle]
        return reached[0] if reached else intended_angle(angle)

    @angle.setter
    def angle(self, angle: float) -> None:
        angle = within(self.limits, angle)
        posable(self).rotation_euler.z = angle
        update()

    @property
    def limits(self) -> tuple[float, float] | None:
        """The lowest and the highest angle, or None."""
        return limits_of(self.object)

    @limits.setter
    def limits(self, limits: Numbers) -> None:
        checked = _checked_limits(limits)
        if self.object.override_library and checked != self.limits:
            raise RotaxisError(
                f'The hinge "{self.object.name}" is a library override, which would lose its '
                "limits when the file is saved: set them in the library, or make it local"
            )
        store_limits(self._editable(), checked)
        if checked is not None and is_follower(self.object):
            warn(
                f'The limits of "{self.object.name}" do not hold while it follows: limit its leader'
            )
        elif checked is not None:
            self.angle = self.angle

    @property
    def leaders(self) -> list["Hinge"]:
        """The hinges whose angles turn this one. A free hinge has none."""
        return [Hinge(leader) for leader in leaders_of(self.object)]

    def follow(self, leader: "Hinge", ratio: float = 1) -> None:
        """From now on, turn by `ratio` times what the leader turns, each about its own axis."""
        following.follow([self._editable()], require_type(leader, Hinge, "leader").object, ratio)

    def unlink(self) -> None:
        """Set the hinge free where it stands, and its partner in a link too."""
        following.unlink([self._editable()])

    def keyframe(self, frame: float, angle: float, interpolation: str = "LINEAR") -> None:
        """Key the angle, within the limits. `interpolation` leads on to the next key."""
        frame = checked_frame(frame)
        angle = within(self.limits, angle)
        choices = cast(
            bpy.types.EnumProperty, bpy.types.Keyframe.bl_rna.properties["interpolation"]
        )
        names = [item.identifier for item in choices.enum_items]
        if self.limits:
            names = [name for name in names if name not in ("BACK", "ELASTIC")]  # They overshoot.
        if interpolation not in names:
            raise RotaxisError(f"The interpolation must be one of {', '.join(names)}")
        keys.insert(posable(self), frame, angle, interpolation)

    def remove(self, keep_pose: bool = False) -> None:
        """Give the parts back their former parents, at the rest pose or else the current one."""
        obj = self._editable()
        with following.releasing_followers(obj), keys.removing_keys_of(obj):
            removal.take_apart(obj, keep_pose)

    def _editable(self) -> Object:
        if is_library_data(self.object):
            raise RotaxisError(f'The hinge "{self.object.name}" is library data: make it local')
        record_of(self.object)
        upgrade(self.object)
        return self.object


def posable(hinge: Hinge) -> Object:
    """Give the Empty of a hinge that is about to be posed or keyed, and warn if that is in vain."""
    obj = hinge._editable()
    if is_follower(obj):
        raise RotaxisError(f'"{obj.name}" cannot be turned or keyed: {why_it_follows(obj)}')
    warn_of_broken_links(obj)
    fault = fault_of(obj)
    if fault:
        warn(f'The hinge "{obj.name}" needs repair: {fault}. Press Repair in its panel')
    if keys.is_driven(obj):
        warn(f'A driver turns "{obj.name}", so this has no effect: remove or mute the driver')
    return obj


def add_hinge(
    objects: Iterable[Object],
    axis: Axis,
    name: str = "Hinge",
    mount: Object | None = None,
    limits: Numbers = None,
) -> Hinge:
    """Put the objects on a new hinge, moving nothing.

    It follows `mount`, by default the objects' shared parent. `limits` are two angles in radians.
    """
    parts = as_objects(objects)
    if not parts:
        raise RotaxisError("A hinge needs something to carry: give at least one object")
    require_type(axis, Axis, "axis")
    require_type(name, str, "name")
    mount = None if mount is None else as_object(mount)
    if within(_checked_limits(limits), 0.0) != 0:
        raise RotaxisError("The limits must include 0, which is the pose the parts have now")
    hinge = Hinge(building.build(parts, axis, name or "Hinge", mount))
    hinge.limits = limits
    return hinge


def within(limits: tuple[float, float] | None, angle: float) -> float:
    angle = as_number(angle, "angle")
    if abs(angle) > MAX32:
        raise RotaxisError("The angle is too large for Blender to store: give a smaller one")
    return keys.clamped(limits, angle)


def checked_frame(frame: float) -> float:
    frame = as_number(frame, "frame")
    if abs(frame) > _LAST_FRAME:
        raise RotaxisError(f"The frame must lie within ±{_LAST_FRAME:,}")
    return frame


def _checked_limits(limits: Numbers) -> tuple[float, float] | None:
    if limits is None:
        return None
    low, high = as_vector(limits, "limits", 2).tolist()
    if low > high:
        raise RotaxisError("The lower limit is above the upper one: give the lower first")
    return low, high
