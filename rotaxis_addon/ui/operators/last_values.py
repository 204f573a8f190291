"""What the redo panel last gave a button, for the next press of it."""

from dataclasses import dataclass

from bpy.types import Context

from ..settings import settings_of
from .base import Operator


@dataclass
class LastAngle:
    """An angle that stands in for the panel's, until the user changes that."""

    angle: float = 0.0
    in_panel: float | None = None

    def note(self, context: Context, angle: float) -> None:
        self.angle, self.in_panel = angle, settings_of(context).angle

    def offer(self, context: Context, operator: Operator) -> None:
        if self.angle and self.in_panel == settings_of(context).angle:
            operator.fill_in(angle=self.angle)
