"""Turn objects as the operators do."""

from bpy.types import Object

from ...core.geometry import Axis
from ..rigs.hinge_turn import turn_by_hand


def turn_objects_by_hand(objects: list[Object], axis: Axis, angle: float) -> None:
    """Turn what can turn, honour hinges and Blender's settings, and warn of the rest."""
    turn_by_hand(objects, axis, angle).run_by_hand()
