"""How a viewport maps the scene to its pixels."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..inputs import Array


class Sight(NamedTuple):
    """How a point of the scene stands to the mouse and the eye."""

    mouse_offset: tuple[float, float]  # In pixels, from the point to the mouse.
    under_mouse: Array  # The place under the mouse that is as far away as the point.
    away: Array  # The direction from the eye through the point.


class View(NamedTuple):
    """One region of a viewport."""

    matrix: Array  # World to clip space: Blender's perspective_matrix.
    size: tuple[float, float]  # In pixels, as is the mouse.
    radius: float = 10  # How near the mouse must come to a vertex or an edge.
    see_through: bool = False
    all_edges: bool = False  # Whether those within flat sides are drawn too, as in Wireframe.

    def around(self, mouse: Sequence[float]) -> Array:
        """Return the matrix from world to clip space, with x/w and y/w in pixels from the mouse."""
        pixels = np.diag([self.size[0] / 2, self.size[1] / 2, 1, 1])
        pixels[:2, 3] = pixels.diagonal()[:2] - mouse
        return pixels @ self.matrix

    def sight(self, point: Array, mouse: Sequence[float]) -> Sight | None:
        """Say how the point stands to the mouse, or return None if it is behind the eye."""
        to_clip = self.around(mouse)
        x, y, z, w = to_clip @ (*point, 1)
        if w <= 0:
            return None
        under_mouse = np.linalg.solve(to_clip, (0, 0, z, w))
        deeper = np.linalg.solve(to_clip, (0, 0, 1, 0))
        away = deeper[:3] - point * deeper[3]
        return Sight((-x / w, -y / w), under_mouse[:3] / under_mouse[3], away)

    def steps_on_screen(self, point: Array) -> Array:
        """Return the 2×3 matrix that takes a small step from the point to a step in pixels."""
        to_clip = self.around((0, 0))
        x, y, _, w = to_clip @ (*point, 1)
        return (to_clip[:2, :3] - np.outer((x / w, y / w), to_clip[3, :3])) / w

    def pixel_of(self, point: Array) -> tuple[float, float]:
        """Return where a point in front of the eye is drawn."""
        x, y, _, w = self.around((0, 0)) @ (*point, 1)
        return x / w, y / w

    def reach_at(self, point: Array) -> float:
        """Return the length that looks as long as the radius, at the depth of the point."""
        return self.radius / float(np.linalg.norm(self.steps_on_screen(point)[0]))

    def pixels_to_path(self, path: Array, mouse: Sequence[float]) -> float:
        """Return how far the mouse is from a line through n×3 points that lie close together."""
        to_clip = self.around(mouse)
        clip = path @ to_clip[:, :3].T + to_clip[:, 3]
        in_front = clip[clip[:, 3] > 0]
        return float(
            (np.hypot(in_front[:, 0], in_front[:, 1]) / in_front[:, 3]).min(initial=np.inf)
        )
