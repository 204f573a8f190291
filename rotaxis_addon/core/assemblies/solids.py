"""A part of an assembly: a form that is measured once, and the place where a copy of it stands."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ..geometry import Axis, perpendiculars
from ..inputs import Array
from ..vectors import dot, length, transform_points, unit
from .all_circles import Body, Circles
from .touch import Specks, spread_over

# Casts n rays from points along directions, no further than a distance. Returns how far each
# went, which is infinite for a miss, and the triangle that it hit.
Caster = Callable[[Array, Array, float], tuple[Array, Array]]

_SPECKS, _VOTERS = 4000, 200
_SAME_WAY, _SQUARE = 0.9999, 0.01  # Cosines between normals.


class Form:
    """A surface in a space of its own. `caster_of` is given its points and triangles."""

    def __init__(self, body: Body, caster_of: Callable[[Array, Array], Caster]) -> None:
        self.body = body
        self._caster_of = caster_of
        corners = body.points.take(body.triangles, axis=0)
        points, normals, area = spread_over(corners, body.normals, body.areas, _SPECKS)
        offsets = points - body.middle
        is_closed = length(body.areas @ body.normals) < 1e-3 * body.areas.sum()
        is_inside_out = (
            is_closed and body.areas @ dot(corners[:, 0] - body.middle, body.normals) < 0
        )
        self.outward = -1 if is_inside_out else 1
        self.specks = Specks(points, self.outward * normals, area)
        self.spread = offsets.T @ offsets / _SPECKS  # The surface's covariance.
        self.frame = _frame_of(self.specks.thinned(_VOTERS).normals)
        heights = self.frame @ body.points.T
        self.box = np.array([heights.min(axis=1), heights.max(axis=1)])  # In the frame.

    @cached_property
    def cast(self) -> Caster:
        return self._caster_of(self.body.points, self.body.triangles)


class Part:
    """A form in world space. Its 4×4 pose may mirror it, but does not scale it."""

    def __init__(self, form: Form, pose: Array) -> None:
        self.form = form
        self._pose, self._turn = pose, pose[:3, :3]
        self.size = form.body.size
        self.area = float(form.body.areas.sum())
        self.middle = transform_points(pose, form.body.middle)
        self.frame = form.frame @ self._turn.T  # Three directions, in rows.
        self.spread = self._turn @ form.spread @ self._turn.T

    @property
    def points(self) -> Array:
        return transform_points(self._pose, self.form.body.points)

    @property
    def triangles(self) -> Array:
        is_mirrored = np.linalg.det(self._turn) < 0
        return self.form.body.triangles[:, :: -1 if is_mirrored else 1]

    def specks(self, most: int = _SPECKS) -> Specks:
        points, normals, area = self.form.specks.thinned(most)
        return Specks(transform_points(self._pose, points), normals @ self._turn.T, area)

    @cached_property
    def circles(self) -> Circles:
        own = self.form.body.circles
        centers = transform_points(self._pose, own.centers)
        return own._replace(centers=centers, normals=own.normals @ self._turn.T)

    def distances_to_box(self, points: Array) -> Array:
        """Return how far n×3 points are from the snug box round the part."""
        heights = (points - self._pose[:3, 3]) @ self.frame.T
        return length(heights - heights.clip(*self.form.box))

    def cast(self, points: Array, directions: Array, reach: float) -> tuple[Array, Array]:
        """Return how far n rays go until they hit the part, and its normals there."""
        starts = (points - self._pose[:3, 3]) @ self._turn
        distances, triangles = self.form.cast(starts, directions @ self._turn, reach)
        return distances, self.form.outward * self.form.body.normals[triangles] @ self._turn.T

    def extents(self, axis: Axis) -> tuple[float, float, float]:
        """Return the least and the greatest height along an axis, and the greatest radius."""
        offsets = self.form.body.points - (axis.point - self._pose[:3, 3]) @ self._turn
        heights = offsets @ (axis.direction @ self._turn)
        radius = np.sqrt(np.max(dot(offsets, offsets) - heights**2, initial=0))
        return float(heights.min()), float(heights.max()), float(radius)


def body_from(parts: list[Part]) -> Body:
    """Join parts into one surface in world space."""
    points = [part.points for part in parts]
    firsts = np.cumsum([0, *map(len, points)])
    triangles = [part.triangles + first for part, first in zip(parts, firsts, strict=False)]
    noise = max(part.form.body.noise for part in parts)
    return Body(np.concatenate(points), np.concatenate(triangles), noise)


def _frame_of(normals: Array) -> Array:
    """Return three square directions: the one that most normals have, the next, and the last."""
    if not len(normals):
        return np.eye(3)
    cosines = np.abs(normals @ normals.T)
    # The sides of a rod vote for its ends too, as they are square to them.
    votes = (cosines > _SAME_WAY).sum(axis=1) + 0.3 * (cosines < _SQUARE).sum(axis=1)
    best = votes.argmax()
    first = normals[best]
    votes *= cosines[best] < _SQUARE
    second = normals[votes.argmax()] if votes.any() else perpendiculars(first)[0]
    second = unit(second - (second @ first) * first, (0, 0, 0))
    return np.array([first, second, np.cross(first, second)])
