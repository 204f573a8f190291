"""Take an axis from a model."""

from typing import NamedTuple

from bpy.types import Object
import numpy as np

from ..core.errors import RotaxisError
from ..core.geometry import Axis
from ..core.polygon import axis_of_polygons
from .selection import Element, by_index, count_selected, selected


class Found(NamedTuple):
    axis: Axis
    source: str  # Completes "Axis …" for the user.
    doubt: str = ""


def axis_from_vertices(obj: Object, first: int, second: int, other: Object | None = None) -> Axis:
    """From vertex `first` of `obj` to vertex `second` of `other`, or else of `obj`."""
    return _through(by_index(obj, "verts", first), by_index(other or obj, "verts", second))


def axis_from_faces(
    obj: Object, first: int, second: int, other: Object | None = None, mode: str = "AUTO"
) -> Axis:
    """From face `first` of `obj` and face `second` of `other`, or else of `obj`.

    `mode` is "INTERSECTION" (where their planes meet), "CENTERS" (through their centres of area)
    or "AUTO" (the intersection, and the centres if the faces are parallel).
    """
    faces = by_index(obj, "faces", first), by_index(other or obj, "faces", second)
    return axis_of_polygons(faces[0].polygon(), faces[1].polygon(), mode)[0]


def from_selected_vertices() -> Found:
    if (count := count_selected("verts")) != 2:
        raise RotaxisError(f"Select exactly two vertices ({count} selected)")
    return Found(_through(*selected("verts")), "through the two vertices")


def from_selected_faces(mode: str = "AUTO") -> Found:
    first, second = two_selected_faces()
    return Found(*axis_of_polygons(first.polygon(), second.polygon(), mode))


def two_selected_faces() -> list[Element]:
    if (count := count_selected("faces")) != 2:
        raise RotaxisError(f"Select exactly two faces ({count} selected)")
    return selected("faces")


def _through(first: Element, second: Element) -> Axis:
    start, end = first.points[0], second.points[0]
    if np.linalg.norm(end - start) <= (first.noise(second) + second.noise(first)) / 2:
        raise RotaxisError("The two vertices coincide: select two that lie apart")
    return Axis.from_points(start, end)
