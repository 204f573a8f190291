"""Stop at Contact: where the part that Pick and Rotate turns will touch something."""

from typing import cast

import bpy
from bpy.types import Object

from ...core.errors import RotaxisError
from ...core.geometry import Axis
from ...core.inputs import Array
from ...core.picking.gesture import NO_STOPS
from ...scene.contact.free_swing import NOTHING_IN_THE_WAY, Swing, swing_and_spots


class Stops:
    """Measured once for an axis, with the objects where they started."""

    def __init__(self, objects: list[Object], axis: Axis) -> None:
        self.axis = axis
        self._swing, self._spots = _measured(objects, axis)
        low, high = self._swing.low, self._swing.high
        self.angles = NO_STOPS if low is None or high is None else (low, high)

    def spot_at(self, angle: float) -> Array | None:
        return self._spots[self.angles.index(angle)] if angle in self.angles else None

    def remark_at(self, angle: float) -> str:
        swing = self._swing
        if angle not in self.angles:
            return ". ".join(swing.warnings) or ("" if self._spots else NOTHING_IN_THE_WAY)
        obstacle = swing.low_obstacle if angle == swing.low else swing.high_obstacle
        return f'Touches "{cast(Object, obstacle).name}"'


def _measured(objects: list[Object], axis: Axis) -> tuple[Swing, list[Array]]:
    if bpy.context.mode != "OBJECT":
        return Swing(warnings=["Stop at Contact needs Object Mode"]), []
    try:
        return swing_and_spots(objects, axis)
    except RotaxisError as error:
        return Swing(warnings=[str(error)]), []
