"""Guess an axis from where a face's edges are repeated.

Bevel and Subdivision treat every side of a pin alike, so each edge has a twin on every side.
"""

import math
from collections.abc import Iterator

import numpy as np

from ..inputs import Array
from ..vectors import length
from .polygon import following_corners
from .revolution import Revolution
from .rims import circles_through
from .welded import Polygons

FEWEST_SIDES = 6
_MOST_TWINS = 80
_MOST_EDGES = 3
_WHOLE = 0.02  # How far from a whole number the count of sides may come out.


def rings_of_twins(polygons: Polygons, polygon: int, noise: float) -> Iterator[Revolution]:
    """Yield circles on which an edge of the polygon and its two nearest twins are evenly spaced."""
    tails, heads = polygons.points, polygons.points[following_corners(polygons.sizes)]
    lengths = length(heads - tails)
    own = np.flatnonzero(np.repeat(polygons.ids == polygon, polygons.sizes))
    for edge in own[np.argsort(-lengths[own])][:_MOST_EDGES]:
        twins = np.flatnonzero(np.abs(lengths - lengths[edge]) <= 2 * noise)
        middle = (tails[edge] + heads[edge]) / 2
        yield from _even_circles(middle, (tails[twins] + heads[twins]) / 2, noise)


def _even_circles(start: Array, others: Array, noise: float) -> Iterator[Revolution]:
    """Yield the circles on which `start` is a regular polygon's corner, between two others."""
    distances = length(others - start)
    nearest = np.argsort(distances)
    nearest = nearest[distances[nearest] > 4 * noise][: 2 * _MOST_TWINS]  # Most come twice.
    one, other = nearest[np.array(np.triu_indices(len(nearest), 1))]
    is_even = np.abs(distances[one] - distances[other]) <= 4 * noise
    is_even &= length(others[one] - others[other]) > 1.7 * distances[one]  # A hexagon's is √3.
    one, other = one[is_even], other[is_even]

    triples = np.stack([others[one], np.broadcast_to(start, (len(one), 3)), others[other]], axis=1)
    centers, normals, radii = circles_through(triples)
    is_bent = (radii > 0) & (distances[one] ** 2 > 400 * noise * radii)
    for row in np.flatnonzero(is_bent):
        sides = math.pi / math.asin(min(distances[one[row]] / (2 * radii[row]), 1))
        if round(sides) >= FEWEST_SIDES and abs(sides - round(sides)) <= _WHOLE * sides / 6:
            yield Revolution(centers[row], normals[row], radii[row])
