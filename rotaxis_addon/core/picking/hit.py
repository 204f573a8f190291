"""Something that is under the mouse, and what to call it."""

import math
from typing import NamedTuple

from ..geometry import Axis, nearest_on
from ..inputs import Array
from ..surfaces.feature import Feature
from ..surfaces.polygon import Polygon, measure_polygon
from ..surfaces.welded import Polygons
from ..vectors import pointing_up
from ..wording import distance
from .patch import Placed

KINDS = ("vertex", "edge", "face")
# Two more kinds that a pick can ask for:
FLAT_EDGE = "flat edge"  # One between faces that lie in one plane. Its hit is an "edge".
OPENING = "opening"  # The open middle of a hole.


class Source(NamedTuple):
    """Where in a mesh a hit is. Points are in the mesh's own space."""

    mesh: Placed
    corners: Array  # n×3.
    touching: Polygons  # All that share those corners.


class Hit(NamedTuple):
    """A vertex, an edge or a face, or the feature that it is part of."""

    kind: str  # One of KINDS; or "round", "rim", "flat" or OPENING, which have a feature.
    corners: Array  # In world space, n×3.
    point: Array  # The spot on it that is nearest the mouse.
    noise: float  # How far rounding may have moved a corner.
    source: Source | None = None
    feature: Feature | None = None
    name: str = ""  # If its kind does not say enough.

    def __str__(self) -> str:
        if self.feature and self.kind != "edge":
            return str(self.feature)
        name = self.name or self.kind.capitalize()
        if self.kind == "edge":
            return f"{name}, {distance(math.dist(*self.corners))} long"
        return name

    def as_point(self) -> "Hit":
        """Return the centre of a rim or an opening, or an edge's midpoint. Others stay."""
        if self.feature and self.kind in ("rim", OPENING):
            point = self.feature.center
            if self.kind == OPENING:  # At the mouth, and not half way down.
                point = nearest_on(self.feature.axis, self.point)
            name = f"Centre: {self.feature}"
        elif self.kind == "edge":
            point, name = self.corners.mean(axis=0), "Midpoint of an edge"
        else:
            return self
        return Hit("vertex", point[None], point, self.noise, name=name)

    def axis(self) -> Axis:
        """Return the line of a feature or an edge."""
        if self.feature:
            return self.feature.axis
        start, end = self.corners
        if pointing_up(end - start) @ (end - start) > 0:
            return Axis.from_points(start, end)
        return Axis.from_points(end, start)

    def polygon(self) -> Polygon:
        """Measure a face."""
        return measure_polygon(self.corners, self.noise)
