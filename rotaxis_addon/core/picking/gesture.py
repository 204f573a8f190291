"""The state of Pick and Rotate: what the clicks, keys and mouse moves so far add up to."""

import math
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from ..angles import aiming_angle, touching_angles
from ..errors import RotaxisError
from ..geometry import Axis, nearest_on
from ..inputs import EPS32, Array
from ..surfaces.polygon import axis_of_polygons
from ..vectors import pointing_up
from .snapping import flat_side, snapped
from .under_mouse import KINDS, Hit

DEAD_ZONE = 15  # Pixels round the pivot in which the mouse has no bearing.
NO_STOPS = (-math.inf, math.inf)
_FINE_SPEED = 0.1
_MOST_LETTERS = 20
_NAVIGATION = ("MIDDLEMOUSE", "WHEEL", "TRACKPAD", "MOUSEROTATE", "MOUSESMARTZOOM", "NDOF", "HOME")
_NUMPAD = {f"NUMPAD_{n}": str(n) for n in range(10)} | {"NUMPAD_PERIOD": ".", "NUMPAD_MINUS": "-"}
_ROW = ("ZERO", "ONE", "TWO", "THREE", "FOUR", "FIVE", "SIX", "SEVEN", "EIGHT", "NINE")
_KEYS = {key: str(n) for n, key in enumerate(_ROW)} | {"PERIOD": ".", "COMMA": ".", "MINUS": "-"}


class Stage(Enum):
    AXIS = auto()
    TURN = auto()
    SOURCE = auto()  # Click a point on the moving part,
    TARGET = auto()  # and then what it should aim at or touch.


class Reply(Enum):
    CARRY_ON = auto()
    NAVIGATE = auto()
    PICK = auto()
    PICK_NORMAL = auto()  # Of the flat side under the mouse.
    CONFIRM = auto()
    CANCEL = auto()


@dataclass
class Gesture:
    step: float = math.radians(5)
    fine_step: float = math.radians(1)
    in_degrees: bool = True
    stage: Stage = Stage.AXIS
    first: Hit | None = None  # Of two clicks.
    axis: Axis | None = None
    pivot: Array | None = None  # The point of the axis that the mouse circles.
    note: str = ""
    typed: str = ""
    ctrl: bool = False
    shift: bool = False
    plain: bool = False  # Pick the very vertex, edge or face, and no round feature.
    hinging: bool = False  # Make a hinge on the axis instead of turning.
    stopping: bool = False  # At contact,
    stops: tuple[float, float] = NO_STOPS  # which is at these angles.
    solutions: tuple[float, ...] = ()
    _dragged: float = 0.0
    _bearing: float | None = None

    @property
    def angle(self) -> float:
        return self._stopped(self._asked_angle())

    def _stopped(self, angle: float) -> float:
        return min(max(angle, self.stops[0]), self.stops[1])

    def _asked_angle(self) -> float:
        if self.stage is not Stage.TURN:
            return 0.0
        if self.typed:
            value = float(self.typed if self.typed.strip("-.") else 0)
            return math.radians(value) if self.in_degrees else value
        if self.solutions:
            return self.solutions[0]
        step = self.fine_step if self.shift else self.step
        return round(self._dragged / step) * step if self.ctrl and step else self._dragged

    @property
    def wanted(self) -> tuple[str, ...]:
        """The kinds of thing that a click may pick now."""
        if self.stage is Stage.AXIS and self.first:
            return ("face",) if self.first.kind == "face" else ("vertex", "edge")
        return {Stage.TURN: (), Stage.TARGET: ("vertex", "face")}.get(self.stage, KINDS)

    def meant(self, hit: Hit) -> Hit:
        """What a click on this vertex, edge or face would pick now."""
        if self.stage is not Stage.AXIS or self.wanted == ("face",):
            return hit
        found = hit if self.plain else snapped(hit)
        if self.first or self.ctrl:
            return (hit if found.kind == "round" else found).as_point()
        return found

    def press(self, key: str, text: str = "", alt: bool = False) -> Reply:
        """`key` is Blender's name for it, and `text` what it types on the user's keyboard."""
        turning = self.stage is Stage.TURN
        if key.startswith(_NAVIGATION) or (alt and key.endswith("MOUSE")):
            return Reply.NAVIGATE
        if key in ("ESC", "RIGHTMOUSE"):
            return Reply.CANCEL
        if key in ("RET", "NUMPAD_ENTER", "SPACE"):
            return Reply.CONFIRM if turning else Reply.CARRY_ON
        if key == "LEFTMOUSE":
            return Reply.CONFIRM if turning else Reply.PICK
        if key == "N" and self.stage is Stage.AXIS:
            return Reply.PICK_NORMAL
        if key == "H" and (turning or self.stage is Stage.AXIS):
            self.hinging = turning or not self.hinging
            return Reply.CONFIRM if turning else Reply.CARRY_ON
        if key == "P" and self.stage is Stage.AXIS:
            self.plain = not self.plain
        elif key == "C":
            self.stopping = not self.stopping
        elif key == "T" and self.axis:
            self.stage = Stage.SOURCE if turning else Stage.TURN
            self.first, self.note = None, ""
            self.let_go()
        elif not turning:
            if key == "BACK_SPACE" and self.stage is Stage.AXIS:
                self.first = None
            return Reply.NAVIGATE if key.startswith("NUMPAD") else Reply.CARRY_ON
        elif key == "F" and self.axis:
            self.axis, self.solutions = self.axis.reversed(), tuple(-a for a in self.solutions)
        elif key == "TAB":
            self.solutions = self.solutions[::-1]
        elif key == "BACK_SPACE" and self.typed:
            self.typed = self.typed[:-1]
        elif key == "BACK_SPACE":
            self.solutions = ()
        else:
            fallback = _NUMPAD.get(key) or _KEYS.get(key, "")
            self._type(text.replace(",", ".") if text and text in "0123456789.,-" else fallback)
        return Reply.CARRY_ON

    def drag(self, x: float, y: float, toward_viewer: bool) -> None:
        """The mouse is at (x, y) pixels from the pivot."""
        if math.hypot(x, y) < DEAD_ZONE or self.typed or self.solutions:
            self.let_go()
            return
        bearing = math.atan2(y, x)
        if self._bearing is not None:
            change = math.remainder(bearing - self._bearing, math.tau)
            speed = _FINE_SPEED if self.shift else 1
            step = speed * (change if toward_viewer else -change)
            self._dragged = self._stopped(self._stopped(self._dragged) + step)
        self._bearing = bearing

    def let_go(self) -> None:
        """Forget where the mouse was, as when the view has changed under it."""
        self._bearing = None

    def pick(self, hit: Hit) -> None:
        """A pick that gives no answer leaves its reason in `note`, and may be tried again."""
        self.note = ""
        try:
            if self.stage is Stage.SOURCE:
                self.first, self.stage = hit, Stage.TARGET
            elif self.stage is Stage.TARGET:
                self._turn_to(hit)
            elif self.first or hit.feature or hit.kind == "edge":
                self._set_axis(hit)
            else:
                self.first = hit
        except RotaxisError as error:
            self.note = str(error)

    def pick_normal(self, face: Hit | None) -> None:
        """Of the face that was clicked, or else of the one under the mouse."""
        face = self.first if self.first and self.first.kind == "face" else face
        self.note = "Point at a flat side to take its normal"
        try:
            if face:
                self.pick(flat_side(face))
        except RotaxisError as error:
            self.note = str(error)

    def _set_axis(self, hit: Hit) -> None:
        middle = (hit.point + (self.first or hit).point) / 2
        if hit.feature:
            axis, middle, self.note = hit.feature.axis, hit.feature.center, str(hit.feature)
        elif self.first is None:
            start, end = hit.corners
            forward = pointing_up(end - start) @ (end - start) > 0
            axis = Axis.from_points(start, end) if forward else Axis.from_points(end, start)
        elif hit.kind == "face":
            axis, source = axis_of_polygons(self.first.polygon(), hit.polygon())
            self.note = f"Axis {source}"
        elif math.dist(self.first.point, hit.point) > self.first.noise + hit.noise:
            axis = Axis.from_points(self.first.point, hit.point)
        else:
            raise RotaxisError("That is the same point: click another")
        self.pivot = nearest_on(axis, middle)
        self.axis, self.stage, self.first = axis, Stage.TURN, None

    def _turn_to(self, target: Hit) -> None:
        assert self.axis and self.first
        start = self.first.point
        noise = self.first.noise + target.noise + 2 * EPS32 * np.abs(start).max()
        if target.kind == "vertex":
            angles = [aiming_angle(self.axis, start, target.point, noise)]
        else:
            angles = touching_angles(self.axis, start, target.polygon().plane, noise)
        self.solutions, self.typed, self.stage, self.first = tuple(angles), "", Stage.TURN, None

    def _type(self, letter: str) -> None:
        if letter == "-":
            self.typed = self.typed[1:] if self.typed.startswith("-") else f"-{self.typed}"
        elif len(self.typed) < _MOST_LETTERS and not (letter == "." and "." in self.typed):
            self.typed += letter
