"""The one check for a move that goes past a joint, instead of through its value."""

from bpy.types import Object

from ...core.geometry import Axis
from ...core.wording import by_reason
from ..records.joint_pose import sense_along
from ..records.joint_record import is_rig_empty, joints_in_file, mount_of, noun_for, socket_of


def off_pin_warnings(written: list[Object], axis: Axis | None) -> list[str]:
    """Name the joints concerned. `written` moved by themselves, about `axis` if it was a turn."""
    joints = set(joints_in_file())
    if not joints:
        return []
    moved = set(written)
    reasons = {}
    for obj in written:
        if obj.parent in joints and not is_rig_empty(obj):
            noun = noun_for(obj.parent)
            reasons[obj.name] = (
                f'it moved on the {noun} "{obj.parent.name}", whose value and limits know nothing '
                f"of that; to keep it on its pin, pose the {noun}"
            )
    for joint in joints:
        if moved.isdisjoint((joint, socket_of(joint))):
            continue
        mount, whole = mount_of(joint), f"the whole {noun_for(joint)}"
        if axis is not None and sense_along(joint, axis):
            reasons[joint.name] = f"{whole} turned, and not its angle"
        elif mount is not None:
            reasons[joint.name] = f'{whole} moved, away from its pin on "{mount.name}"'
    return [by_reason(reasons)] if reasons else []
