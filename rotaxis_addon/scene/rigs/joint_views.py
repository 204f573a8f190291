"""`Hinge` and `Slider`: the public face of one joint."""

from __future__ import annotations

import builtins
from typing import ClassVar, cast

import bpy
from bpy.types import Object
import numpy as np

from ...core.errors import RotaxisError, warn
from ...core.float32 import intended_angle, intended_length
from ...core.geometry import Axis
from ...core.inputs import Numbers, as_vector, require_type
from ...core.rig.kinematics import Kind, Range
from ..clips.hook_listing import list_gltf_hook
from ..data_blocks import as_object
from ..evaluation import evaluated, update
from ..joints import keys, remounting
from ..records.joint_channel import set_value, value_of
from ..records.joint_pose import axis_of_joint
from ..records.joint_record import (
    kind_of,
    limits_of,
    mount_of,
    noun_for,
    record_of,
    store_limits,
)
from ..records.relation_record import is_follower, leaders_of
from ..relations import following
from ..relations.mending import keeping_links
from .joint_changes import remove_joint
from .posing import checked_frame, editable, require_posable, within


class JointView:
    """A view of a joint's Empty. Its value counts from the pose at which it was made."""

    _kind: ClassVar[Kind]

    def __init__(self, obj: Object) -> None:
        self._object = as_object(obj)
        self._require_own_kind()
        list_gltf_hook()  # For a script that exports, and never calls `register`.

    def __eq__(self, other: builtins.object) -> bool:
        return isinstance(other, JointView) and self._object == other._object

    def __hash__(self) -> int:
        return hash(self._object)

    @property
    def object(self) -> Object:
        """The Empty that carries the parts."""
        self._require_own_kind()
        return self._object

    @property
    def axis(self) -> Axis:
        """Where the axis is now, in world space. Setting it keeps the parts' rest pose."""
        with evaluated([self.object]):
            return axis_of_joint(self.object)

    @axis.setter
    def axis(self, axis: Axis) -> None:
        with keeping_links(editable(self.object)):
            remounting.set_axis(self.object, require_type(axis, Axis, "axis"))

    @property
    def mount(self) -> Object | None:
        """The object that it rides on, or None. Setting it moves nothing at the current frame."""
        return mount_of(self.object)

    @mount.setter
    def mount(self, mount: Object | None) -> None:
        with keeping_links(editable(self.object)):
            remounting.set_mount(self.object, None if mount is None else as_object(mount))

    @property
    def value(self) -> float:
        """The angle or the distance. Setting it stops at the limits."""
        if is_follower(self.object):
            with evaluated([self.object]):  # Its drivers must run first.
                return value_of(self.object)
        value = value_of(self.object)
        reached = [limit for limit in self.limits or () if np.float32(limit) == value]
        intended = intended_angle if self._kind == "HINGE" else intended_length
        return reached[0] if reached else intended(value)

    @value.setter
    def value(self, value: float) -> None:
        value = within(self.object, value)
        require_posable([self.object])
        set_value(self.object, value)
        update()

    @property
    def limits(self) -> Range | None:
        """The lowest and the highest value, or None."""
        return limits_of(self.object)

    @limits.setter
    def limits(self, limits: Numbers) -> None:
        checked, name = checked_limits(limits), self.object.name
        if self.object.override_library and checked != self.limits:
            raise RotaxisError(
                f'"{name}" is a library override, which would lose its limits when the file is '
                "saved: set them in the library, or make it local"
            )
        store_limits(editable(self.object), checked)
        if checked is not None and is_follower(self.object):
            warn(f'The limits of "{name}" do not hold while it follows: limit its leader')
        elif checked is not None:
            self.value = self.value

    @property
    def leaders(self) -> list[Hinge | Slider]:
        """The joints whose values set this one's. A free joint has none."""
        return list(map(view_of, leaders_of(self.object)))

    def follow(self, leader: Hinge | Slider, ratio: float = 1, add: bool = False) -> None:
        """From now on, move by `ratio` times what the leader moves, each in its own unit.

        With `add`, earlier leaders stay, and their effects add up.
        """
        following.follow([editable(self.object)], empty_of(leader, "leader"), ratio, add)

    def unlink(self) -> None:
        """Set the joint free where it stands, and its partner in a link too."""
        following.unlink([editable(self.object)])

    def remove(self, keep_pose: bool = False) -> None:
        """Give the parts back their former parents, at the rest pose or else the current one."""
        remove_joint(editable(self.object), keep_pose)

    def _require_own_kind(self) -> None:
        obj = as_object(self._object)
        record_of(obj)
        if kind_of(obj) != self._kind:
            noun = noun_for(obj)
            raise RotaxisError(f'"{obj.name}" is a {noun}: look it up with {noun.title()}(obj)')

    def _keyframe(self, frame: float, value: float, interpolation: str) -> None:
        frame, value = checked_frame(frame), within(self.object, value)
        choices = bpy.types.Keyframe.bl_rna.properties["interpolation"]
        names = [item.identifier for item in cast(bpy.types.EnumProperty, choices).enum_items]
        if self.limits:
            names = [name for name in names if name not in ("BACK", "ELASTIC")]  # They overshoot.
        if interpolation not in names:
            raise RotaxisError(f"The interpolation must be one of {', '.join(names)}")
        require_posable([self.object])
        keys.insert(self.object, frame, value, interpolation)


class Hinge(JointView):
    """A joint that turns about its axis. Angles are in radians."""

    _kind = "HINGE"

    @property
    def angle(self) -> float:
        """How far it is turned. Setting it stops at the limits."""
        return self.value

    @angle.setter
    def angle(self, angle: float) -> None:
        self.value = angle

    def keyframe(self, frame: float, angle: float, interpolation: str = "LINEAR") -> None:
        """Key the angle, within the limits. `interpolation` leads on to the next key."""
        self._keyframe(frame, angle, interpolation)


class Slider(JointView):
    """A joint that runs along its axis. Distances are in world units, as when it was made."""

    _kind = "SLIDER"

    @property
    def distance(self) -> float:
        """How far it has moved. Setting it stops at the limits."""
        return self.value

    @distance.setter
    def distance(self, distance: float) -> None:
        self.value = distance

    def keyframe(self, frame: float, distance: float, interpolation: str = "LINEAR") -> None:
        """Key the distance, within the limits. `interpolation` leads on to the next key."""
        self._keyframe(frame, distance, interpolation)


def view_of(joint: Object) -> Hinge | Slider:
    record_of(joint)
    return Hinge(joint) if kind_of(joint) == "HINGE" else Slider(joint)


def empty_of(view: object, name: str) -> Object:
    if not isinstance(view, JointView):
        raise RotaxisError(f"The {name} must be of type Hinge or Slider, not {view!r:.60}")
    return view.object


def checked_limits(limits: Numbers) -> Range | None:
    if limits is None:
        return None
    low, high = as_vector(limits, "limits", 2).tolist()
    if low > high:
        raise RotaxisError("The lower limit is above the upper one: give the lower first")
    return low, high
