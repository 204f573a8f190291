"""Find where, and in which pose, the parts of two hinges meet. A point of a plane is complex."""

from __future__ import annotations

import cmath
import math
from functools import cached_property
from typing import NamedTuple

from bpy.types import Object
import numpy as np

from ...core.assemblies.all_circles import Body
from ...core.inputs import TINY, Array
from ...core.rig.links import Layout, Link, Marks
from ...core.vectors import length, transform_points
from ..contact.body_reading import body_of, bounds_of
from ..evaluation import evaluated
from ..hierarchy import children_by_parent
from ..joints.survey import members_on
from .rig_reading import Reading

_SAME_CENTRE = 0.03  # Of the smaller radius.
_TOUCHING = 1e-4  # Of the parts' size.
_NEAR = 0.25  # Of a part's size: a pin that is further from it is not its own.
_UPRIGHT = math.cos(math.radians(1))
_AIMED = math.radians(10)  # The most by which a part of a strut seems to miss the other's pivot.
_OUTLINE_STEPS = 400
_AROUND = np.exp(1j * np.radians(np.arange(0.5, 360, 2)))


class Meeting(NamedTuple):
    """How the parts are joined, and the pose in which they were found so."""

    marks: Marks  # In their own frames.
    pose: Array
    is_sure: bool = True


class Figure:
    """The parts of a hinge, seen along its axis, in its own frame."""

    def __init__(self, members: list[Object], frame: Array) -> None:
        self._members = members
        self._to_own = np.linalg.inv(frame)

    @cached_property
    def _body(self) -> Body | None:
        with evaluated(self._members):
            return None if bounds_of(self._members) is None else body_of(self._members)

    @cached_property
    def outline(self) -> Array:
        """The corners of its convex hull. Empty if it shows no faces."""
        if self._body is None:
            return np.empty(0, complex)
        points = transform_points(self._to_own, self._body.points)[:, :2]
        # In Blender 5, `convex_hull_2d` can lose the far end of points that lie on a line.
        furthest = [int(np.argmax(points @ (way.real, way.imag))) for way in _AROUND]
        return points[list(dict.fromkeys(furthest))] @ (1, 1j)

    @cached_property
    def holes(self) -> tuple[Array, Array]:
        """The centres and radii of its holes and pins, but for those on its own axis."""
        if self._body is None:
            return np.empty(0, complex), np.empty(0)
        circles = self._body.circles
        normals = circles.normals @ self._to_own[:3, :3].T
        centres = transform_points(self._to_own, circles.centers)[:, :2] @ (1, 1j)
        radii = circles.radii * length(normals)
        is_upright = np.abs(normals[:, 2]) > _UPRIGHT * length(normals)
        kept = is_upright & (circles.arcs > 2) & (np.abs(centres) > _SAME_CENTRE * radii)
        return centres[kept], radii[kept]

    @property
    def size(self) -> float:
        return float(np.abs(self.outline).max(initial=0))

    @property
    def middle(self) -> complex:
        """The middle of its outline, however finely that is divided."""
        ends = np.roll(self.outline, 1)
        weights = np.abs(self.outline - ends)
        return complex(weights @ (self.outline + ends) / 2 / (weights.sum() + TINY))

    def around(self) -> Array:
        """Give points all along its outline."""
        shares = np.linspace(0, 1, 1 + _OUTLINE_STEPS // len(self.outline), endpoint=False)
        sides = np.roll(self.outline, 1) - self.outline
        return (self.outline + shares[:, None] * sides).ravel()

    def distances(self, points: Array) -> Array:
        """Measure how far outside its outline each point lies. With no outline, none does."""
        if not len(self.outline):
            return np.zeros(len(points))
        sides = np.roll(self.outline, 1) - self.outline + TINY
        along = (points[:, None] - self.outline) / sides
        is_inside = (along.imag > 0).all(axis=1) | (along.imag < 0).all(axis=1)
        nearest = np.abs((along - along.real.clip(0, 1)) * sides).min(axis=1)
        return np.where(is_inside, 0, nearest)


class Pair:
    """The parts of a link's two hinges, in the present pose and at rest."""

    def __init__(self, reading: Reading, link: Link) -> None:
        children, model = children_by_parent(), reading.model
        self.figures = [
            Figure(members_on(reading.objects[number], children), model.joints[number].frame)
            for number in link.hinges
        ]
        self.now = Layout(model, link)
        self.layouts = [self.now]
        if model.pose[list(link.names)].any():
            self.layouts.append(self.now.at_rest())

    def at_pin(self, point: Array) -> Meeting:
        """Join them at a point in world space; or at rest, if only there both parts reach it."""
        marks = self.now.own_marks((point, point))
        given = Meeting(marks, self.now.model.pose)
        if self._reach(marks):
            return given
        for layout in self.layouts[1:]:
            for place, mark in enumerate(marks):
                at_rest = _pinned(layout, place, complex(*mark[:2]))
                if self._reach(at_rest.marks):
                    return at_rest
        return given._replace(is_sure=False)

    def shared_pin(self) -> Meeting | None:
        """Find a pin or a hole of one part that the other has too; else where the two overlap."""
        for layout in self.layouts:
            found = self.matching_holes(layout)
            if found is not None:
                return found
        # Any two parts may overlap by chance, unless the user has turned them to meet.
        were_turned = self.now.model.pose[list(self.now.link.hinges)].any()
        for layout in self.layouts if were_turned else self.layouts[::-1]:
            found = self._one_hole(layout) or self._overlap(layout)
            if found is not None:
                return found
        return None

    def matching_holes(self, layout: Layout) -> Meeting | None:
        (centres, radii), (others, other_radii) = (figure.holes for figure in self.figures)
        others = _seen_by(layout, 0, others)
        other_radii = other_radii * abs(np.diff(_seen_by(layout, 0, np.array([0, 1])))[0])
        smaller = np.minimum(radii[:, None], other_radii)
        votes = ((np.abs(centres[:, None] - others) < _SAME_CENTRE * smaller) * smaller).sum(axis=1)
        return _pinned(layout, 0, centres[votes.argmax()]) if votes.any() else None

    def strut(self) -> Meeting:
        """Point each at the other as they are now; or at rest, if they are in line only there."""
        layout = self.now
        for rest in self.layouts[1:]:
            if self._miss(rest) < min(_AIMED, self._miss(self.now) - _TOUCHING):
                layout = rest
        first, second = (layout.model.joints[number].frame[:, 3] for number in layout.link.hinges)
        return Meeting(layout.own_marks((second - first, first - second)), layout.model.pose)

    def _miss(self, layout: Layout) -> float:
        """Measure the larger angle by which a part points past the other's pivot."""
        misses = []
        for place, figure in enumerate(self.figures):
            (pivot,) = _seen_by(layout, place, np.zeros(1))
            misses.append(
                abs(cmath.phase(figure.middle * pivot.conjugate())) if figure.middle else math.pi
            )
        return max(misses)

    def _reach(self, marks: Marks) -> bool:
        return all(
            figure.distances(np.array([complex(*mark[:2])]))[0] <= _NEAR * figure.size
            for figure, mark in zip(self.figures, marks, strict=True)
        )

    def _one_hole(self, layout: Layout) -> Meeting | None:
        for place, figure in enumerate(self.figures):
            other, (centres, _) = self.figures[1 - place], figure.holes
            within = centres[other.distances(_seen_by(layout, 1 - place, centres)) == 0]
            if len(within) and len(other.outline):
                return _pinned(layout, place, within[np.abs(within).argmax()])
        return None

    def _overlap(self, layout: Layout) -> Meeting | None:
        first, second = self.figures
        if not (len(first.outline) and len(second.outline)):
            return None
        own, others = first.around(), second.around()
        own = own[second.distances(_seen_by(layout, 1, own)) <= _TOUCHING * second.size]
        others = _seen_by(layout, 0, others)
        shared = np.append(own, others[first.distances(others) <= _TOUCHING * first.size])
        if not len(shared):
            return None
        is_one_point = np.abs(shared - shared.mean()).max() <= _TOUCHING * first.size
        return _pinned(layout, 0, shared.mean())._replace(is_sure=bool(is_one_point))


def _seen_by(layout: Layout, place: int, points: Array) -> Array:
    """Take points from the other hinge's frame into that of the link's first (0) or second (1)."""
    frames = layout.mark_frames()
    x_axis, y_axis, _, origin = np.linalg.solve(frames[place], frames[1 - place])[:2].T @ (1, 1j)
    return origin + points.real * x_axis + points.imag * y_axis


def _pinned(layout: Layout, place: int, own_point: complex) -> Meeting:
    point = layout.mark_frames()[place] @ (own_point.real, own_point.imag, 0, 1)
    return Meeting(layout.own_marks((point, point)), layout.model.pose)
