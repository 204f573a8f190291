"""Put one line of some objects on another line."""

from collections.abc import Iterable

from bpy.types import Object

from ...core.geometry import Axis
from ...core.inputs import require_type
from ..objects.object_turns import transform_objects
from ..solver.move import Outcome
from .least_turn import motion_onto


def align_objects(
    objects: Iterable[Object], source: Axis, target: Axis, skip_blocked: bool = False
) -> Outcome:
    """Move the objects by the least turn, and the shift, that put `source` on `target`.

    Point lands on point, and arrow along arrow. The result is as for `rotate_objects`.
    """
    require_type(source, Axis, "source")
    require_type(target, Axis, "target")
    return transform_objects(objects, motion_onto(source, target), skip_blocked)
