"""A keyed turn by hand, in which a part that is turned about its own line keys its hinge."""

from bpy.types import Object

from ...core.geometry import Axis
from .. import current
from ..hierarchy import ancestors
from ..records.joint_record import socket_of
from .animating import Span, value_at
from .hinge_turn import hinges_to_turn
from .joint_views import view_of
from .posing import checked_frame, require_posable


def hinge_spans(
    objects: list[Object], axis: Axis, angle: float, first: int
) -> tuple[dict[Object, Span], list[Object]]:
    """Give the angles to key for each hinge on this line, and the objects that none carries."""
    senses = hinges_to_turn(objects, axis)
    if not senses:
        return {}, objects
    require_posable(list(senses))
    is_now = checked_frame(first) == current.scene().frame_current
    spans = {}
    for hinge, sense in senses.items():
        start = view_of(hinge).value if is_now else value_at(hinge, first)
        spans[hinge] = start, start + sense * angle
    sockets = set(map(socket_of, spans))
    apart = [obj for obj in objects if spans.keys().isdisjoint(ancestors(obj))]
    return spans, [obj for obj in apart if obj not in sockets]
