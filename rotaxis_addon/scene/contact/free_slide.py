"""How far objects can slide each way, by rays along the line.

Rays start at every corner, on both sides, and at short steps along the moving edges. So only where
an edge meets an edge is the result as coarse as those steps.
"""

from collections.abc import Container
from typing import NamedTuple, cast

from bpy.types import Object
import numpy as np
from mathutils.bvhtree import BVHTree

from ...core.contact.body import Reach, Soup
from ...core.contact.events import area_vectors, sides
from ...core.errors import RotaxisError
from ...core.geometry import Axis
from ...core.inputs import EPS32, Array
from ...core.vectors import dot, length, ranges, transform_points, unit
from .. import current
from ..evaluation import evaluated
from ..hierarchy import with_descendants
from .soups import is_in_the_way, soup_of, space_of

_HAIR = 1e-4  # Of the parts' size: a face that reaches no further into their way only guides them.
_STEP = 1e-3  # Of the parts' size.
_MOST_STEPS = 100_000
_GRAZING = 1e-3  # The sine of the angle between a face and the line.


class Stop(NamedTuple):
    distance: float  # From here, with its sign.
    obstacle: Object
    spot: Array  # In world space.


class Slide(NamedTuple):
    """Where the parts touch something each way. None where nothing is in the way."""

    low: Stop | None
    high: Stop | None
    ends: tuple[float, float]  # From where to where the parts lie along the axis.


def free_slide(objects: list[Object], axis: Axis, left_out: Container[Object] = ()) -> Slide:
    """Find how far the objects and their children can move along the axis. Nothing moves."""
    family = dict.fromkeys(with_descendants(objects))
    parts = [obj for obj in family if is_in_the_way(obj) and obj not in left_out]
    others = [
        obj for obj in current.view_layer().objects if obj not in family and obj not in left_out
    ]
    others = list(filter(is_in_the_way, others))
    to_world = space_of(axis)
    to_axis = np.linalg.inv(to_world)
    with evaluated(parts):
        moving = soup_of(parts, to_axis)
        if not len(moving.triangles) or not np.isfinite(moving.points).all():
            raise RotaxisError("These objects show no whole faces that could touch anything")
        reach = Reach.of(moving.points)
        fixed = soup_of(others, to_axis, Reach(-np.inf, np.inf, reach.radius))
    size = float(length(np.ptp(moving.points, axis=0)))
    hair = _HAIR * size + 4 * EPS32 * np.abs(transform_points(to_world, moving.points)).max()
    lows, highs = fixed.bounds()
    is_in_line = (lows < moving.points.max(axis=0))[:, :2] & (highs > moving.points.min(axis=0))[
        :, :2
    ]

    stops: list[Stop | None] = []
    for way in (-1, 1):
        walls = _facing(fixed, -way) & is_in_line.all(axis=1)
        found = _first_touch(moving.only(_facing(moving, way)), fixed.only(walls), way, size, hair)
        if found is None:
            stops.append(None)
        else:
            distance, owner, spot = found
            stops.append(
                Stop(way * distance + 0.0, others[owner], transform_points(to_world, spot))
            )
    return Slide(stops[0], stops[1], (reach.bottom, reach.top))


def _facing(soup: Soup, way: int) -> Array:
    """Say which triangles face this way along Z. Those of an open sheet face both ways."""
    corners = soup.corners(np.arange(len(soup.triangles)))
    areas = area_vectors(corners)
    leaks = length(np.column_stack([np.bincount(soup.owners, each) for each in areas.T]))
    is_closed = leaks < _GRAZING * np.bincount(soup.owners, length(areas))
    is_solid = is_closed & (np.bincount(soup.owners, dot(areas, corners[:, 0])) > 0)
    slopes = way * unit(areas, (0, 0, 0))[:, 2]
    return np.where(is_solid[soup.owners], slopes, np.abs(slopes)) > _GRAZING


def _first_touch(
    fronts: Soup, walls: Soup, way: int, size: float, hair: float
) -> tuple[float, int, Array] | None:
    """Give the distance to the first wall, its owner, and the spot on it."""
    if not (len(fronts.triangles) and len(walls.triangles)):
        return None
    own, theirs = _trimmed(fronts, hair), _trimmed(walls, hair)
    touches = []
    starts = _along_edges(own, _STEP * size)
    for row, triangle, distance in _nearest_hit(starts, theirs, way, hair):
        touches.append(
            (distance, int(walls.owners[triangle]), starts[row] + (0, 0, way * distance))
        )
    corners = theirs.reshape(-1, 3)
    for row, _, distance in _nearest_hit(corners, own, -way, hair):
        touches.append((distance, int(walls.owners[row // 3]), corners[row]))
    return min(touches, key=lambda touch: touch[0], default=None)


def _nearest_hit(
    starts: Array, corners: Array, way: int, hair: float
) -> list[tuple[int, int, float]]:
    """List the start, the triangle and the length of the shortest ray along Z, if any hits."""
    faces = np.arange(3 * len(corners)).reshape(-1, 3)
    tree = cast(BVHTree, BVHTree.FromPolygons(corners.reshape(-1, 3).tolist(), faces.tolist()))
    best, shortest = [], 1e30
    for row, start in enumerate((starts - (0, 0, way * hair)).tolist()):  # It may touch already.
        _, _, triangle, distance = tree.ray_cast(start, (0, 0, way), shortest)
        if triangle is not None and distance is not None:
            shortest = distance
            best = [(row, triangle, distance - hair if distance > 1.1 * hair else 0.0)]
    return best


def _trimmed(soup: Soup, hair: float) -> Array:
    """Give the n×3×3 corners, drawn in until each edge has moved by about a hair."""
    corners = soup.corners(np.arange(len(soup.triangles)))
    breadths = length(area_vectors(corners)) / length(sides(corners)).max(axis=1)
    shares = hair / np.maximum(breadths, 2 * hair)
    return corners + shares[:, None, None] * (corners.mean(axis=1, keepdims=True) - corners)


def _along_edges(corners: Array, step: float) -> Array:
    starts, edges = corners.reshape(-1, 3), sides(corners).reshape(-1, 3)
    lengths = length(edges[:, :2])
    counts = 1 + (lengths / max(step, lengths.sum() / _MOST_STEPS)).astype(int)
    shares = ranges(np.zeros_like(counts), counts) / counts.repeat(counts)
    return starts.repeat(counts, axis=0) + shares[:, None] * edges.repeat(counts, axis=0)
