"""The checks that come before any joint is posed or keyed."""

from bpy.types import Object

from ...core.errors import RotaxisError, warn
from ...core.inputs import MAX32, as_number
from ...core.rig.kinematics import clamped
from ..animation import LAST_FRAME
from ..editability import IS_LIBRARY_DATA, is_library_data
from ..joints.upkeep import fault_of, take_back_applied, upgrade
from ..records.joint_channel import channel_of, is_driven, is_locked
from ..records.joint_record import VERSION, is_hinge, limits_of, noun_for, record_of, version_of
from ..records.relation_record import is_follower, mechanism_of, why_it_follows
from ..relations.mending import warn_of_broken_relations


def editable(joint: Object) -> Object:
    """Refuse a joint that cannot be changed, and bring an older one up to date."""
    _require_editable(joint)
    upgrade([joint])
    return joint


def require_posable(joints: list[Object]) -> None:
    """Refuse joints that cannot be posed or keyed, and warn where that would be in vain."""
    for joint in joints:
        _require_editable(joint)
        if is_follower(joint):
            raise RotaxisError(f'"{joint.name}" cannot be posed or keyed: {why_it_follows(joint)}')
    upgrade(joints)
    mechanism = mechanism_of(joints)
    take_back_applied(mechanism)
    warn_of_broken_relations(mechanism)
    for joint in joints:
        fault = fault_of(joint)
        if fault:
            warn(f'The {noun_for(joint)} "{joint.name}" needs repair: {fault}. Press Repair')
        if is_driven(joint):
            verb = "turns" if is_hinge(joint) else "moves"
            warn(
                f'A driver {verb} "{joint.name}", so this has no effect: remove or mute the driver'
            )


def why_it_cannot_move(joint: Object) -> str:
    """Say what keeps the user from setting the joint's value by hand. Empty if nothing does."""
    if version_of(joint) > VERSION:
        return "a newer Rotaxis made it; update the add-on"
    if is_library_data(joint):
        return IS_LIBRARY_DATA
    if is_follower(joint):
        return why_it_follows(joint)
    if is_driven(joint):
        return "a driver moves it; remove or mute the driver"
    if is_locked(joint):
        return f"its {channel_of(joint).label} is locked; unlock it"
    return ""


def within(joint: Object, value: float) -> float:
    """Check a value, and bring it within the joint's limits."""
    name = "angle" if is_hinge(joint) else "distance"
    value = as_number(value, name)
    if abs(value) > MAX32:
        raise RotaxisError(f"The {name} is too large for Blender to store: give a smaller one")
    return clamped(limits_of(joint), value)


def checked_frame(frame: float) -> float:
    frame = as_number(frame, "frame")
    if abs(frame) > LAST_FRAME:
        raise RotaxisError(f"The frame must lie within ±{LAST_FRAME:,}")
    return frame


def _require_editable(joint: Object) -> None:
    record_of(joint)
    if is_library_data(joint):
        raise RotaxisError(f'The {noun_for(joint)} "{joint.name}" is library data: make it local')
