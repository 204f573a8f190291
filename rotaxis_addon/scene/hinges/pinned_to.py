"""Guess which object a part is pinned to: the one that meets it along the axis."""

from bpy.types import Object
import numpy as np
from mathutils.bvhtree import BVHTree

from ...core.contact.body import Soup
from ...core.geometry import Axis, perpendiculars
from ...core.inputs import Array
from ...core.vectors import length
from .. import current
from ..contact.soups import Reach, is_solid, soup_of
from ..evaluation import evaluated
from ..hierarchy import with_descendants
from ..what_counts import is_shown

_STATIONS = 65  # Places along the axis at which the two are compared.
_CLEARANCE = 0.03  # Of the part's size: the widest gap that still counts as a joint.
_PIN_REACH = 3  # What stays within so many bore radii of the axis is a pin or a washer.


def pinned_to(parts: list[Object], axis: Axis) -> list[Object]:
    """List the shown objects that meet the parts on the axis, the likeliest mount first."""
    columns = np.column_stack([*perpendiculars(axis.direction), axis.direction, axis.point])
    to_axis = np.linalg.inv(np.vstack([columns, (0, 0, 0, 1)]))
    family = set(with_descendants(parts))
    own = [obj for obj in family if _is_solid_and_shown(obj)]
    others = [obj for obj in current.view_layer().objects if obj not in family]
    others = [obj for obj in others if _is_solid_and_shown(obj)]
    with evaluated(own):
        # What the parts carry is far from this joint, and would only inflate their size.
        moving = soup_of([obj for obj in own if obj in parts], to_axis)
        if not len(moving.triangles):
            moving = soup_of(own, to_axis)
        if not len(moving.triangles) or not np.isfinite(moving.points).all():
            return []
        size = float(np.ptp(moving.points, axis=0).max())
        clearance = _CLEARANCE * size
        whole = Reach.of(moving.points)
        heights = np.linspace(whole.bottom - clearance, whole.top + clearance, _STATIONS)
        to_part = _distances(moving.points, moving.triangles, heights)
        bore = float(to_part.min())
        allowed = 2 * bore + clearance
        fixed = soup_of(others, to_axis, Reach(heights[0], heights[-1], allowed))

    # The axis's own point is where the user clicked, so what is near it counts for more.
    weights = 1 / (1 + (4 * heights / size) ** 2)
    ranks = {}
    for number in np.unique(fixed.owners).tolist():
        triangles = fixed.triangles[fixed.owners == number]
        gaps = np.maximum(to_part, _distances(fixed.points, triangles, heights))
        if gaps.min() > allowed + (heights[1] - heights[0]) / 2:
            continue
        closeness = float((weights / (gaps + clearance) ** 2).sum())
        is_pin = _reach_of(others[number], to_axis) <= _PIN_REACH * bore + clearance
        ranks[others[number]] = is_pin, -closeness
    return sorted(ranks, key=ranks.__getitem__)


def _is_solid_and_shown(obj: Object) -> bool:
    return is_solid(obj) and is_shown(obj)


def _distances(points: Array, triangles: Array, heights: Array) -> Array:
    """Measure from each of these heights on the Z axis to the nearest triangle."""
    used, corners = np.unique(triangles, return_inverse=True)
    tree = BVHTree.FromPolygons(points[used].tolist(), corners.reshape(-1, 3).tolist())
    found = [tree.find_nearest((0, 0, height))[3] for height in heights.tolist()]
    return np.nan_to_num(np.array(found, dtype=float), nan=np.inf)


def _reach_of(obj: Object, to_axis: Array) -> float:
    soup: Soup = soup_of([obj], to_axis)
    return float(length(soup.points[:, :2]).max())
