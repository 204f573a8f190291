"""A move that goes past a joint, instead of through its value. Every such move is checked here."""

from collections import defaultdict
from collections.abc import Sequence

from bpy.types import Object

from ...core.geometry import Axis
from ...core.poses.motion import stretches
from ...core.wording import by_reason
from ..evaluation import from_blender
from ..hierarchy import ancestors
from ..records.joint_pose import sense_along
from ..records.joint_record import is_rig_empty, joints_in_file, mount_of, noun_for, socket_of
from ..records.relation_record import link_of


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
    for linked in set(filter(None, map(link_of, joints))):
        has_moved = {hinge: not moved.isdisjoint(ancestors(hinge)) for hinge in linked.hinges}
        stays, goes = sorted(linked.hinges, key=has_moved.__getitem__)
        if has_moved[goes] and not has_moved[stays]:
            reasons[goes.name] = f'it moved without "{stays.name}", so their link is open'
    return [by_reason(dict(sorted(reasons.items())))] if reasons else []


def sockets_to_leave(objects: Sequence[Object]) -> set[Object]:
    """Find the sockets among the objects that must stay, and let their joints move instead.

    On an unevenly scaled mount a turned socket is sheared, which glTF and FBX cannot hold.
    """
    held = defaultdict(set)
    for joint in joints_in_file():
        socket = socket_of(joint)
        if (
            socket is not None
            and socket.parent
            and stretches(from_blender(socket.parent.matrix_world))
        ):
            held[socket].add(joint)
    chosen = set(objects) if held else set()
    return {socket for socket, joints in held.items() if socket in chosen and joints <= chosen}
