"""Tell whether the mouse is over the open middle of a hole."""

import math
from collections.abc import Sequence

import numpy as np

from ..geometry import nearest_on
from ..surfaces.feature import ROUNDED_EDGE, Feature
from .hit import OPENING, Hit
from .snapping import snapped
from .view import View

_HOLLOW = ("Hole", "Countersink")
_NOT_ALL_ROUND = ("Arc", "Fillet", ROUNDED_EDGE)
_SUNK = 0.05  # Of the radius. A face that lies less far behind a rim is its cap.


def opening_within(edge: Hit, view: View, mouse: Sequence[float], face: Hit | None) -> Hit | None:
    """Return the hole that this edge borders, if the mouse looks into it.

    `face` is what the mouse sees there, if anything.
    """
    feature = _hole_beside(edge) or snapped(edge).feature
    sight = view.sight(edge.point, mouse)
    if feature is None or feature.name in _NOT_ALL_ROUND or sight is None:
        return None

    # Follow the line of sight to the plane of the edge's circle.
    center = nearest_on(feature.axis, edge.point)
    radius = math.dist(center, edge.point)
    ray = view.sight(sight.under_mouse, mouse)
    assert ray  # That place is as far in front of the eye as the edge.
    reach = (center - sight.under_mouse) @ feature.direction / (ray.away @ feature.direction)
    crossing = sight.under_mouse + reach * ray.away
    if not math.dist(crossing, center) < radius:
        return None

    if face and feature.name not in _HOLLOW:
        inward = feature.direction * np.sign(ray.away @ feature.direction)
        if (face.point - center) @ inward < _SUNK * radius:
            return None
    return edge._replace(kind=OPENING, feature=feature)


def _hole_beside(edge: Hit) -> Feature | None:
    """Return the wall of the hole that ends at this edge, which says more than its rim does."""
    assert edge.source
    surfaces, touching = edge.source.mesh.surfaces, edge.source.touching
    for face in touching.ids[touching.sizes > 2].tolist():
        wall = surfaces.round_at(face)
        if wall and wall.name in _HOLLOW:
            return wall
    return None
