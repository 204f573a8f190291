"""Let another joint lead a closed loop."""

from bpy.types import Object

from ...core.errors import RotaxisError, collecting_warnings
from ...core.geometry import Axis
from ..hierarchy import children_by_parent
from ..joints.survey import parts_of
from ..records.joint_channel import value_keys
from ..records.joint_record import carrier_of, is_hinge, mount_of
from ..records.relation_record import is_follower, leaders_of, link_of
from ..relations.following import unlink
from ..relations.linking import link
from ..relations.rig_reading import read_rig, stored_link
from ..rigs.joint_views import Hinge
from .riding import at_rest


def replaced_leader(joint: Object) -> Object | None:
    """Return the free hinge in whose place this follower could lead its loop, if it can.

    That is the one at the other end of the coupler which the two share.
    """
    linked = link_of(joint)
    if linked is None or linked.kind != "PIN":
        return None
    (coupler,) = set(linked.hinges) - {joint}
    leader = carrier_of(mount_of(coupler))
    is_free = leader in leaders_of(joint) and is_hinge(leader) and not is_follower(leader)
    return leader if is_free else None


def lead_loop(joint: Object) -> Object:
    """Free a follower, and have its leader follow in its place. Returns that. Nothing moves."""
    leader, linked = replaced_leader(joint), link_of(joint)
    if leader is None or linked is None:
        raise RotaxisError(
            f'"{joint.name}" cannot lead: choose a follower that is pinned to a link from the '
            "free hinge, such as the rocker of a four-bar"
        )
    if value_keys(leader, muted_too=True):
        raise RotaxisError(f'"{leader.name}" has keys, which a follower cannot: delete them first')
    (coupler,) = set(linked.hinges) - {joint}
    view = Hinge(coupler)
    children = children_by_parent()
    with at_rest([joint]):
        old_axis, old_mount, old_limits = view.axis, view.mount, Hinge(leader).limits
        layout, marks, _ = stored_link(read_rig(linked.hinges), linked)
        pin = Axis(layout.world_marks(marks)[0][:3], old_axis.direction)
        try:
            Hinge(leader).limits = None
            _relink(view, pin, next(iter(parts_of(joint, children)), joint), leader, old_axis)
        except RotaxisError:
            with collecting_warnings():
                _relink(view, old_axis, old_mount, joint, pin)
            Hinge(leader).limits = old_limits
            raise
    return leader


def _relink(coupler: Hinge, axis: Axis, mount: Object | None, partner: Object, pin: Axis) -> None:
    if is_follower(coupler.object):
        unlink([coupler.object])
    coupler.mount = mount
    coupler.axis = axis
    link("PIN", coupler.object, partner, pin)
