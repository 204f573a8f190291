"""Pose joints as the buttons and the handles do, with Auto Keying."""

from collections.abc import Mapping

from bpy.types import Object

from ...core.errors import RotaxisError, warn
from ...core.wording import by_reason
from ..evaluation import update
from ..joints.keys import auto_key
from ..records.joint_channel import set_value
from .posing import require_posable, why_it_cannot_move, within


def pose_by_hand(values: Mapping[Object, float]) -> None:
    """Set those joints that the user may move, each within its limits, and warn of the others."""
    reasons = {joint.name: why for joint in values if (why := why_it_cannot_move(joint))}
    allowed = {
        joint: within(joint, value) for joint, value in values.items() if joint.name not in reasons
    }
    if not allowed:
        raise RotaxisError(f"Nothing moved. {by_reason(reasons)}")
    require_posable(list(allowed))
    for joint, value in allowed.items():
        set_value(joint, value)
    update()
    if reasons:
        warn(f"Left alone: {by_reason(reasons)}")
    for warning in auto_key(list(allowed)):
        warn(warning)
