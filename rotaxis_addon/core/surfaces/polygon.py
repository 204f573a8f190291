"""The plane of a face, and the axis that two faces give."""

from typing import NamedTuple

import numpy as np

from ..errors import RotaxisError
from ..geometry import Axis, Plane
from ..inputs import TINY, Array
from ..vectors import dot, length, ranges

FACE_MODES = ("AUTO", "INTERSECTION", "CENTERS")
# Faces this close to parallel, in radians, meet 50,000 times their distance away.
PARALLEL = 2e-5


class Polygon(NamedTuple):
    plane: Plane  # Through the centre of area.
    noise: float  # How far rounding may have moved a corner.
    wobble: float  # How far that may have tilted the normal, in radians.


def measure_polygon(corners: Array, noise: float) -> Polygon:
    """The mean plane of an n-gon, which may be concave or slightly bent."""
    mean = corners.mean(axis=0)
    spokes = corners - mean
    following = np.roll(spokes, -1, axis=0)
    fan = np.cross(spokes, following)
    normal = fan.sum(axis=0)
    double_area = float(np.linalg.norm(normal))
    uncertainty = noise * float(np.linalg.norm(following - spokes, axis=1).sum())
    if not double_area > uncertainty:
        raise RotaxisError("A face has no area, so it has no plane: select one with an area")
    weights = fan @ normal / double_area**2
    center = mean + weights @ (spokes + following) / 3
    center[np.abs(center) < noise / 4] = 0
    return Polygon(Plane(center, normal), noise, uncertainty / double_area)


def are_parallel(first: Polygon, second: Polygon) -> bool:
    sine = np.linalg.norm(np.cross(first.plane.normal, second.plane.normal))
    return bool(sine <= PARALLEL + first.wobble + second.wobble)


def axis_of_polygons(first: Polygon, second: Polygon, mode: str = "AUTO") -> tuple[Axis, str]:
    """The axis, and words for which line it is."""
    if mode not in FACE_MODES:
        raise RotaxisError(f"The mode must be one of {', '.join(FACE_MODES)}, not {mode!r}")
    parallel = are_parallel(first, second)
    if mode != "CENTERS" and not parallel:
        return Axis.from_planes(first.plane, second.plane), "where the two faces' planes meet"
    if mode == "INTERSECTION":
        raise RotaxisError(
            "The faces are parallel, so their planes never meet: "
            "use the line through their centres, or select two faces at an angle"
        )
    start, end = first.plane.point, second.plane.point
    if np.linalg.norm(end - start) <= first.noise + second.noise:
        raise RotaxisError("The faces' centres coincide: select two faces that lie apart")
    why = ", as the faces are parallel" if mode == "AUTO" else ""
    return Axis.from_points(start, end), f"through the two faces' centres{why}"


def is_within(corners: Array, sizes: Array, normal: Array, point: Array, noise: float) -> bool:
    """Say whether a point of their plane is on one of some polygons, or on an edge of one."""
    tails = corners - point
    tails -= np.outer(tails @ normal, normal)
    heads = tails[following_corners(sizes)]
    sweeps = np.arctan2(np.cross(tails, heads) @ normal, dot(tails, heads))
    is_encircled = np.abs(np.add.reduceat(sweeps, np.cumsum(sizes) - sizes)) > np.pi
    edges = heads - tails
    shares = np.clip(-dot(tails, edges) / np.maximum(dot(edges, edges), TINY), 0, 1)
    return bool(is_encircled.any() or length(tails + shares[:, None] * edges).min() <= 4 * noise)


def following_corners(sizes: Array) -> Array:
    """Give the corner after each, going round, for polygons of these sizes laid end to end."""
    following, ends = np.arange(1, sizes.sum() + 1), np.cumsum(sizes)
    following[ends - 1] = ends - sizes
    return following


def fan_triangles(sizes: Array) -> Array:
    """Cut polygons of these sizes, laid end to end, into fans of triangles: 3×t corners."""
    starts, counts = np.cumsum(sizes) - sizes, np.maximum(sizes - 2, 0)
    middles = ranges(starts + 1, counts)
    return np.stack([np.repeat(starts, counts), middles, middles + 1])
