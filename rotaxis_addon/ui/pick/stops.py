"""Stop at Contact: where the part that Pick and Rotate turns will touch something."""

from typing import cast

import bpy
from bpy.types import Context, Object

from ...core.errors import RotaxisError
from ...core.geometry import Axis
from ...core.inputs import Array
from ...core.picking.gesture import NO_STOPS
from ...scene.contact.free_swing import NOTHING_IN_THE_WAY, Swing, swing_and_spots
from ..overlay import drawing


class Stops:
    """The two angles of contact about one axis, measured with the objects where they started."""

    def __init__(self, objects: list[Object], axis: Axis) -> None:
        self.axis = axis
        self._swing, self._spots = _measured(objects, axis)
        low, high = self._swing.low, self._swing.high
        self.angles = NO_STOPS if low is None or high is None else (low, high)

    def draw(self, context: Context, angle: float) -> None:
        """Light up the spot that touches, if the angle is at a stop."""
        if angle in self.angles:
            spot = self._spots[self.angles.index(angle)]
            drawing.dot(context, spot, drawing.theme_color("gizmo_primary", 0.35), 16)
            drawing.dot(context, spot, drawing.theme_color("gizmo_primary"), 6)

    def remark_at(self, angle: float) -> str:
        """Name what is touched at this angle, or say why nothing will be."""
        swing = self._swing
        if not self._spots and not swing.warnings:
            return NOTHING_IN_THE_WAY
        if angle not in self.angles:
            return ". ".join(swing.warnings)
        obstacle = swing.low_obstacle if angle == swing.low else swing.high_obstacle
        return f'Touches "{cast(Object, obstacle).name}"'


def _measured(objects: list[Object], axis: Axis) -> tuple[Swing, list[Array]]:
    if bpy.context.mode != "OBJECT":
        return Swing(warnings=["Stop at Contact needs Object Mode"]), []
    try:
        return swing_and_spots(objects, axis)
    except RotaxisError as error:
        return Swing(warnings=[str(error)]), []
