"""The state of Pick and Rotate: what the clicks, keys and mouse moves so far add up to."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np

from ..angles import aiming_angle, touching_angles
from ..errors import RotaxisError
from ..geometry import Axis, nearest_on
from ..inputs import EPS32, Array
from ..rotation import rotate_points
from ..surfaces.polygon import axis_of_polygons, is_within
from .drag import Drag
from .hit import FLAT_EDGE, KINDS, OPENING, Hit
from .snapping import flat_side, snapped, snapped_for_axis, whole_side
from .typed import Typed
from .view import View

NO_STOPS = (-math.inf, math.inf)
_FINE_SPEED = 0.1
_NAVIGATION = ("MIDDLEMOUSE", "WHEEL", "TRACKPAD", "MOUSEROTATE", "MOUSESMARTZOOM", "NDOF", "HOME")
_LETTERS = ("X", "Y", "Z")
_BESIDE = "The point passes beside the face, and stops on its plane: C stops at contact"


class Stage(Enum):
    """What the tool is waiting for."""

    AXIS = auto()
    TURN = auto()
    SOURCE = auto()  # Click a point on the moving part,
    TARGET = auto()  # and then what it should aim at or touch.


class Reply(Enum):
    """What a key or a click asks of the tool."""

    CARRY_ON = auto()
    NAVIGATE = auto()
    PICK = auto()
    PICK_NORMAL = auto()  # Of the flat side under the mouse.
    CONFIRM = auto()
    CANCEL = auto()


@dataclass
class Gesture:
    """The axis and the angle, as far as the user has given them."""

    step: float = math.radians(5)
    fine_step: float = math.radians(1)
    in_degrees: bool = True
    local_axes: Array = field(default_factory=lambda: np.eye(3))  # As columns.
    stage: Stage = Stage.AXIS
    first: Hit | None = None  # Of two clicks.
    axis: Axis | None = None
    pivot: Array | None = None  # The point of the axis that the mouse circles.
    along: str = ""  # Such as "global X", if a key gave the direction.
    note: str = ""
    typed: Typed = field(default_factory=Typed)
    drag: Drag = field(default_factory=Drag)
    ctrl: bool = False
    shift: bool = False
    plain: bool = False  # Pick the very vertex, edge or face, and no round feature.
    hinging: bool = False  # Make a hinge on the axis.
    must_hinge: bool = False  # H cannot switch that off.
    stopping: bool = False  # At contact,
    stops: tuple[float, float] = NO_STOPS  # which is at these angles.
    solutions: tuple[float, ...] = ()
    _beside: tuple[float, ...] = ()  # Those at which the point is on a face's plane, but off it.
    _dragged: float = 0.0

    @property
    def angle(self) -> float:
        """The angle that was typed, found or dragged, up to the stops."""
        return self._stopped(self._asked_angle())

    @property
    def shortfall(self) -> str:
        """Words for it, if the turn to a face ends in mid-air."""
        return _BESIDE if self.solutions and self.angle in self._beside else ""

    @property
    def follows_mouse(self) -> bool:
        """Whether moving the mouse changes the angle now."""
        return self.stage is Stage.TURN and not (self.typed or self.solutions or self.hinging)

    @property
    def wanted(self) -> tuple[str, ...]:
        """The kinds of thing that a click may pick now."""
        if self.stage is Stage.TURN:
            return ()
        if self.stage is Stage.SOURCE:
            return KINDS
        if self.stage is Stage.TARGET:
            return ("vertex", "face")
        if self.first and self.first.kind == "face":
            return ("face",)
        more = FLAT_EDGE if self.plain else OPENING
        if self.first:
            return ("vertex", "edge", more)
        return (*KINDS, more)

    def meant(self, hit: Hit) -> Hit:
        """Return what a click on this vertex, edge or face would pick now."""
        if self.stage is not Stage.AXIS or self.wanted == ("face",):
            return hit
        if not (self.first or self.ctrl):
            return hit if self.plain else snapped_for_axis(hit)
        found = hit if self.plain else snapped(hit)
        if found.kind == "round":  # A wall has no one point to offer.
            return hit.as_point()
        return found.as_point()

    def press(self, key: str, text: str = "", alt: bool = False) -> Reply:
        """Take a key, by Blender's name for it and by what it types on the user's keyboard."""
        if key.startswith(_NAVIGATION) or (alt and key.endswith("MOUSE")):
            return Reply.NAVIGATE
        if key in ("ESC", "RIGHTMOUSE"):
            return Reply.CANCEL
        if key == "C":
            self.stopping = not self.stopping
            return Reply.CARRY_ON
        if self.stage is Stage.TURN:
            return self._press_while_turning(key, text)
        return self._press_while_picking(key)

    def follow(self, view: View, mouse: Sequence[float]) -> None:
        """Add the mouse's latest move to the angle."""
        if self.axis is None or not self.follows_mouse:
            self.drag.let_go()
            return
        change = self.drag.follow(view, mouse, Axis(self.pivot, self.axis.direction))
        if self.shift:
            change *= _FINE_SPEED
        self._dragged = self._stopped(self._stopped(self._dragged) + change)

    def turn_about(self, axis: Axis, near: Array) -> None:
        """Go on to turning about this axis, with the ring at its point nearest to `near`."""
        self.axis, self.pivot = axis, nearest_on(axis, near)
        self.stage, self.first = Stage.TURN, None
        self.drag.let_go()

    def pick(self, hit: Hit) -> None:
        """Take a click. One that gives no answer leaves its reason in `note`."""
        self.note = ""
        try:
            if self.stage is Stage.SOURCE:
                self.first, self.stage = hit, Stage.TARGET
            elif self.stage is Stage.TARGET:
                self._turn_to(hit)
            elif self.first:
                self._join(self.first, hit)
            elif hit.feature or hit.kind == "edge":
                self.turn_about(hit.axis(), hit.point)
                self.note = str(hit)
            else:
                self.first = hit
        except RotaxisError as error:
            self.note = str(error)

    def pick_normal(self, face: Hit | None) -> None:
        """Take the normal of the face that was clicked, or else of the one under the mouse."""
        if self.first and self.first.kind == "face":
            face = self.first
        if face is None:
            self.note = "Point at a flat side to take its normal"
            return
        try:
            side = flat_side(face)
        except RotaxisError as error:
            self.note = str(error)
            return
        self.first = None
        self.pick(side)

    def _stopped(self, angle: float) -> float:
        return min(max(angle, self.stops[0]), self.stops[1])

    def _asked_angle(self) -> float:
        if self.stage is not Stage.TURN:
            return 0.0
        if self.typed and self.in_degrees:
            return math.radians(self.typed.value)
        if self.typed:
            return self.typed.value
        if self.solutions:
            return self.solutions[0]
        step = self.fine_step if self.shift else self.step
        if self.ctrl and step:
            return round(self._dragged / step) * step
        return self._dragged

    def _press_while_picking(self, key: str) -> Reply:
        if key == "LEFTMOUSE":
            return Reply.PICK
        if key.startswith("NUMPAD"):  # The views.
            return Reply.NAVIGATE
        if self.stage is not Stage.AXIS:
            if key == "T":
                self._switch_to(Stage.TURN)
        elif key == "N":
            return Reply.PICK_NORMAL
        elif key == "H":
            self.hinging = self.must_hinge or not self.hinging
        elif key == "P":
            self.plain = not self.plain
        elif key == "BACK_SPACE":
            self.first = None
        elif key in _LETTERS and self.first:
            self._run_along(key, self.first.point)
        return Reply.CARRY_ON

    def _press_while_turning(self, key: str, text: str) -> Reply:
        assert self.axis and self.pivot is not None
        if key in ("LEFTMOUSE", "RET", "NUMPAD_ENTER", "SPACE", "H"):
            if self.typed.fault:
                return Reply.CARRY_ON
            self.hinging = self.hinging or key == "H"
            return Reply.CONFIRM
        if key == "T":
            self._switch_to(Stage.SOURCE)
        elif key == "F":
            self.axis = self.axis.reversed()
            self.solutions = tuple(-angle for angle in self.solutions)
            self._beside = tuple(-angle for angle in self._beside)
        elif key == "TAB":
            self.solutions = self.solutions[::-1]
        elif key in _LETTERS and self.along:
            self._run_along(key, self.axis.point)
        elif key == "BACK_SPACE" and self.typed:
            self.typed.erase()
        elif key == "BACK_SPACE":
            self.solutions = ()
        elif text or not self.ctrl:  # Else it is a shortcut, such as Ctrl+1.
            self.typed.press(key, text, self.shift)
        return Reply.CARRY_ON

    def _switch_to(self, stage: Stage) -> None:
        self.stage, self.first, self.note = stage, None, ""
        self.drag.let_go()

    def _run_along(self, letter: str, point: Array) -> None:
        """Take the global direction, or the local one if the same key was pressed before."""
        column = _LETTERS.index(letter)
        local = self.local_axes[:, column]
        if self.along == f"global {letter}" and local.any():
            self.along, direction = f"local {letter}", local
        else:
            self.along, direction = f"global {letter}", np.eye(3)[column]
        self.turn_about(Axis(point, direction), point)
        self.note, self.solutions = f"Along {self.along}", ()

    def _join(self, first: Hit, second: Hit) -> None:
        """Take the axis from two faces or two points."""
        if second.kind == "face":
            axis, source = axis_of_polygons(first.polygon(), second.polygon())
            self.note = f"Axis {source}"
        elif math.dist(first.point, second.point) > first.noise + second.noise:
            axis = Axis.from_points(first.point, second.point)
        else:
            raise RotaxisError("That is the same point: click another")
        self.turn_about(axis, second.point)

    def _turn_to(self, target: Hit) -> None:
        assert self.axis and self.first
        start = self.first.point
        noise = self.first.noise + target.noise + 2 * EPS32 * np.abs(start).max()
        beside = []
        if target.kind == "vertex":
            angles = [aiming_angle(self.axis, start, target.point, noise)]
        else:
            plane, side = target.polygon().plane, whole_side(target)
            angles = touching_angles(self.axis, start, plane, noise)
            for angle in angles:
                end = rotate_points(start, self.axis, angle)
                if not is_within(side.points, side.sizes, plane.normal, end, noise):
                    beside.append(angle)
        self.solutions, self._beside, self.typed = tuple(angles), tuple(beside), Typed()
        self._switch_to(Stage.TURN)
