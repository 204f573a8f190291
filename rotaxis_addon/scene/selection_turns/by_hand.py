"""Turn objects as the operators do."""

from bpy.types import Object

from ...core.geometry import Axis
from ...core.poses.motion import Motion
from ..objects.object_turns import hand_move


def turn_objects_by_hand(objects: list[Object], axis: Axis, angle: float) -> None:
    """Turn what can turn, honour Blender's settings, and warn of the rest."""
    hand_move(objects, Motion.about(axis, angle)).run_by_hand()
