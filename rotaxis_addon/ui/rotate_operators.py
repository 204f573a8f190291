"""Operators that turn things about the axis."""

from typing import Any

from ..scene.objects import plan_rotation, run_by_hand
from .base import Operator, chosen_objects, selected_objects
from .settings import angle_of, angle_property, axis_of, direction_property, point_property


class TurnOperator(Operator):
    """What is left out of a call comes from the panel."""

    angle: angle_property(options={"SKIP_SAVE"})
    point: point_property(options={"SKIP_SAVE"})
    direction: direction_property(options={"SKIP_SAVE"})

    def execute(self, context: Any) -> Any:
        self.fill_from_panel(context, "angle", "point", "direction")
        return super().execute(context)


class ROTAXIS_OT_rotate(TurnOperator):
    """Turn the selected objects about the axis"""

    bl_idname = "rotaxis.rotate"
    bl_label = "Rotate about Axis"
    needs = (selected_objects,)

    def run(self, context: Any) -> None:
        move = plan_rotation(chosen_objects(context), axis_of(self), angle_of(self))
        self.warn(run_by_hand(move))


classes = (ROTAXIS_OT_rotate,)
