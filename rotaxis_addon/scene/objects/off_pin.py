"""Warn of a move that goes past a hinge, instead of through its angle."""

from bpy.types import Object

from ...core.geometry import Axis
from ...core.wording import by_reason
from ..records.joint_pose import sense_along
from ..records.joint_record import hinges_in_file, is_hinge, is_socket, mount_of, socket_of


def off_pin_warnings(written: list[Object], axis: Axis | None) -> list[str]:
    """Name the hinges concerned. `written` moved by themselves, about `axis` if it was a turn."""
    hinges = set(hinges_in_file())
    if not hinges:
        return []
    moved = set(written)
    reasons = {}
    for obj in written:
        if obj.parent in hinges and not is_hinge(obj) and not is_socket(obj):
            reasons[obj.name] = (
                f'it moved on the hinge "{obj.parent.name}", whose angle and limits know nothing '
                "of that; to swing it, turn the hinge"
            )
    for hinge in hinges:
        if axis is None or moved.isdisjoint((hinge, socket_of(hinge))):
            continue
        mount = mount_of(hinge)
        if sense_along(hinge, axis):
            reasons[hinge.name] = "the whole hinge turned, and not its angle"
        elif mount is not None:
            reasons[hinge.name] = f'the whole hinge turned, away from its pin on "{mount.name}"'
    return [by_reason(reasons)] if reasons else []
