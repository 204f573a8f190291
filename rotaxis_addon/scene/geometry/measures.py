"""Angles and planes from the selection. What was clicked first is what moves."""

from typing import cast

from bpy.types import Object
import numpy as np
from bmesh.types import BMFace

from ...core.angles import Flush, aiming_angle, flush_angles, touching_angles
from ...core.errors import RotaxisError
from ...core.geometry import Axis, Plane
from ...core.inputs import EPS32
from ..hierarchy import ancestors
from ..meshes.elements import Element, count_selected, exactly, selected


def aim(axis: Axis) -> float:
    """Find the angle that aims the first selected vertex at the second."""
    start, end = exactly(2, "verts")
    return aiming_angle(axis, start.points[0], end.points[0], _noise(axis, start, end))


def touch(axis: Axis) -> list[float]:
    """Find the angles at which the selected vertex touches the selected face's plane."""
    if count_selected("faces") == 1:
        (face,) = selected("faces")
        if count_selected("verts") == len(face.local) + 1:
            corners = set(cast(BMFace, face.item).verts)
            (vertex,) = (each for each in selected("verts") if each.item not in corners)
            plane = face.polygon().plane
            return touching_angles(axis, vertex.points[0], plane, _noise(axis, vertex, face))
    raise RotaxisError("Select one face, and one vertex that is not part of it")


def flush(axis: Axis) -> list[Flush]:
    """Find the angles that lay the first selected face flush with the second."""
    moving, target = exactly(2, "faces")
    is_solid = not any(edge.is_boundary for edge in cast(BMFace, moving.item).edges)
    noise = _noise(axis, moving, target)
    return flush_angles(axis, moving.polygon(), target.polygon(), noise, is_solid)


def moving_object() -> Object:
    """Return the object of the first of two faces, if it can turn without the second."""
    moving, target = exactly(2, "faces")
    if moving.obj in ancestors(target.obj):
        raise RotaxisError(
            "Both faces would turn together: take the angle, then select the lid and rotate it"
        )
    return moving.obj


def selected_plane() -> Plane:
    return exactly(1, "faces")[0].polygon().plane


def _noise(axis: Axis, *elements: Element) -> float:
    """Estimate rounding, which grows away from the origin, as the panel's axis is float32."""
    extent = max(np.abs(each).max() for each in (axis.point, *(e.points for e in elements)))
    return 2 * EPS32 * float(extent) + sum(element.noise() for element in elements)
