"""Turn objects as the operators do."""

from bpy.types import Object

from ...core.geometry import Axis
from ..objects.object_turns import plan_rotation, run_by_hand


def turn_objects_by_hand(objects: list[Object], axis: Axis, angle: float) -> None:
    """Turn what can turn, honour Blender's settings, and warn of the rest."""
    run_by_hand(plan_rotation(objects, axis, angle))
