"""Which channel of a joint's Empty holds its value. No other file knows."""

from typing import NamedTuple

from bpy.types import FCurve, Object

from ...core.rig.kinematics import Kind
from ..animation import curve_collection, transform_drivers, transform_keys
from ..solver.property_table import Journal
from .joint_record import kind_of


class Channel(NamedTuple):
    path: str
    index: int  # type: ignore[assignment]  # Blender's word, though a tuple has such a method.
    lock: str
    label: str

    @property
    def full_path(self) -> str:
        return f"{self.path}[{self.index}]"


CHANNELS: dict[Kind, Channel] = {
    "HINGE": Channel("rotation_euler", 2, "lock_rotation", "Z rotation"),
    "SLIDER": Channel("location", 2, "lock_location", "Z location"),
}


def channel_of(joint: Object) -> Channel:
    return CHANNELS[kind_of(joint)]


def value_of(joint: Object) -> float:
    channel = channel_of(joint)
    return getattr(joint, channel.path)[channel.index]


def set_value(joint: Object, value: float) -> None:
    """Write the channel, with no regard for limits and no update."""
    channel = channel_of(joint)
    getattr(joint, channel.path)[channel.index] = value


def assign_value(journal: Journal, joint: Object, value: float) -> None:
    """Do as `set_value`, so that the journal can take it back."""
    channel = channel_of(joint)
    values = list(getattr(joint, channel.path))
    values[channel.index] = value
    journal.assign(joint, channel.path, values)


def is_locked(joint: Object) -> bool:
    channel = channel_of(joint)
    return getattr(joint, channel.lock)[channel.index]


def value_curve(joint: Object) -> FCurve | None:
    """Find the value's curve in the active action."""
    curves, channel = curve_collection(joint.animation_data), channel_of(joint)
    return curves.find(channel.path, index=channel.index) if curves else None


def value_driver(joint: Object) -> FCurve | None:
    """Find the value's driver, even if it is muted."""
    data, channel = joint.animation_data, channel_of(joint)
    return data.drivers.find(channel.path, index=channel.index) if data else None


def value_keys(joint: Object, muted_too: bool = False) -> list[FCurve]:
    """List the value's curves in the action and in the NLA strips."""
    return [curve for curve in transform_keys(joint, muted_too) if holds_value(joint, curve)]


def is_driven(joint: Object) -> bool:
    return any(holds_value(joint, curve) for curve in transform_drivers(joint))


def holds_value(joint: Object, curve: FCurve) -> bool:
    return (curve.data_path, curve.array_index) == channel_of(joint)[:2]
