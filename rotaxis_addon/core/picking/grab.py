"""Where the mouse and the keys want a grabbed point to be, as in Blender's own Move."""

from collections.abc import Sequence

import numpy as np

from ..geometry import Axis
from ..inputs import Array
from ..vectors import unit
from .line_drag import LineDrag
from .typed import Typed
from .view import View

_FINE = 0.1
_EDGE_ON = 0.05  # The sine of 3°. A plane that is seen more nearly edge on is not aimed at.
_MOST = 1e9  # A typed number may have more digits than Blender can store.


class Grab:
    """A point that keeps its place beside the mouse, freely or on a line or a plane."""

    def __init__(self, point: Array, own_axes: Array, view: View, mouse: Sequence[float]) -> None:
        """The columns of `own_axes` are the part's. The point must be in front of the eye."""
        self.typed = Typed()
        self._point, self._view = point, view
        self._spaces = {"global": np.eye(3), "local": own_axes}
        self._space, self._letter, self._is_plane = "", "X", False
        x, y, _, w = view.around((0, 0)) @ (*point, 1)
        self._first_spot = self._spot = np.array([x, y]) / w
        self._mouse = np.array(mouse)

    def __str__(self) -> str:
        words = [f"[{self.typed.text}|] {self.typed.fault}"] if self.typed else []
        if self._space or self.typed:
            way = "locking" if self._is_plane else "along"
            words.append(f"{way} {self._space or 'global'} {self._letter}")
        return " ".join(words)

    def move(self, mouse: Sequence[float], is_fine: bool) -> None:
        self._spot = self._spot + (mouse - self._mouse) * (_FINE if is_fine else 1)
        self._mouse = np.array(mouse)

    def constrain(self, letter: str, is_plane: bool) -> None:
        """Take X, Y or Z. Pressed again it is the part's own axis, and then none."""
        is_again = (letter, is_plane) == (self._letter, self._is_plane)
        self._space = {"global": "local", "local": ""}.get(
            self._space if is_again else "", "global"
        )
        self._letter, self._is_plane = (letter, is_plane) if self._space else ("X", False)

    def goal(self, typed_unit: float) -> tuple[Array, Array | None]:
        """Give the place, and the direction of the mouse's ray if any depth will do."""
        axes, index = self._spaces[self._space or "global"], "XYZ".index(self._letter)
        direction = axes[:, index]
        if self.typed:
            along = axes[:, int(index == 0)] if self._is_plane else direction
            return self._point + along * np.clip(self.typed.value * typed_unit, -_MOST, _MOST), None
        under_mouse, ray = self._ray()
        if not self._space:
            return under_mouse, ray
        if not self._is_plane:
            drag, line = LineDrag(), Axis(self._point, direction)
            drag.follow(self._view, self._first_spot.tolist(), line)
            return self._point + direction * drag.follow(
                self._view, self._spot.tolist(), line
            ), None
        way = ray if abs(ray @ direction) > _EDGE_ON else direction
        return under_mouse - way * ((under_mouse - self._point) @ direction) / (
            way @ direction
        ), None

    def _ray(self) -> tuple[Array, Array]:
        """Give the place under the mouse that is as deep as the point, and the way through it."""
        to_clip = self._view.around(self._spot.tolist())
        _, _, z, w = to_clip @ (*self._point, 1)
        place = np.linalg.solve(to_clip, (0, 0, z, w))
        return place[:3] / place[3], unit(np.cross(to_clip[0, :3], to_clip[1, :3]), (0, 0, 1))
