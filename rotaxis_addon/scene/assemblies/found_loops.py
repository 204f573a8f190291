"""Close the loops that were found, or mark where they are open."""

from contextlib import ExitStack

import bpy
from bpy.types import Object

from ...core.assemblies.bodies import Sort
from ...core.errors import RotaxisError, collecting_warnings, warn
from ...core.wording import by_reason
from ..data_blocks import editable_collections
from ..records.joint_record import carrier_of, is_hinge, mount_of
from ..records.relation_record import is_follower
from ..relations.linking import link
from .findings import Finding
from .riding import ride

_MARK_SIZE = 0.15  # Of the part's size.


def close_loops(closing: list[Finding], undoing: ExitStack) -> list[Object]:
    """Link what can be linked. For each other loop, warn and return an Empty at its pin."""
    marks, reasons = [], {}
    for found in closing:
        try:
            # Link's advice is for someone who chose the joints, and its limits show in the panel.
            with collecting_warnings():
                _close(found)
        except RotaxisError as error:
            marks.append(_mark(found, undoing))
            reasons[marks[-1].name] = str(error).split(":")[0]
    if reasons:
        warn(f"Some loops are left open, with a mark at their pin. {by_reason(reasons)}")
    return marks


def _close(found: Finding) -> None:
    parts, mount, coupling, _ = found
    own, other = carrier_of(parts[0]), carrier_of(mount)
    is_piston = coupling.sort.slides and own is not None and _is_piston(own, other)
    if is_piston and own:
        other = carrier_of(mount_of(own))
    is_pair = all(is_hinge(each) and not is_follower(each) for each in (own, other))
    if own is None or other is None or not is_pair or coupling.sort is Sort.BALL:
        raise RotaxisError("it is no flat loop of hinges")
    if is_piston:
        link("SLIDE", other, own, coupling.axis, strict=True)
    elif coupling.sort.slides:
        link("STRUT", other, own, strict=True)
    else:
        link("PIN", other, own, coupling.axis)


def _is_piston(joint: Object, track: Object | None) -> bool:
    """A piston runs in the body that carries its crank, and a ram's rod in a body beside it."""
    above: Object | None = joint
    while above is not None and above != track:
        above = carrier_of(above.parent)
    return above == track


def _mark(found: Finding, undoing: ExitStack) -> Object:
    part = found.parts[0]
    mark = bpy.data.objects.new(f"Open Loop {part.name} to {found.mount.name}", None)
    undoing.callback(bpy.data.objects.remove, mark)
    mark.empty_display_type, mark.show_in_front = "SPHERE", True
    mark.empty_display_size = _MARK_SIZE * max(max(obj.dimensions[:]) for obj in found.parts)
    mark.location = found.coupling.axis.point.tolist()
    for collection in editable_collections(part):
        collection.objects.link(mark)
    ride({mark: part})
    return mark
