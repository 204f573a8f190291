"""Which object guides some parts that slide along a known axis."""

from typing import cast

from bpy.types import Object
import numpy as np
from mathutils.bvhtree import BVHTree

from ...core.contact.body import Reach
from ...core.contact.events import area_vectors
from ...core.geometry import Axis
from ...core.vectors import length, unit
from ..evaluation import evaluated
from .soups import is_in_the_way, soup_of, space_of

_GAP = 0.05  # Of the parts' size: the most that a guide stands off from them.
_ALONG = 0.1  # The sine of the angle between the axis and a face that still runs along it.
_SPOTS = 500


def guided_by(parts: list[Object], axis: Axis, others: list[Object]) -> Object | None:
    """Return the one of the others that is nearest to most of the parts' sides, if any is near."""
    to_axis = np.linalg.inv(space_of(axis))
    shown = [obj for obj in others if obj not in parts and is_in_the_way(obj)]
    with evaluated(parts):
        own = soup_of(parts, to_axis)
        corners = own.corners(np.arange(len(own.triangles)))
        areas = area_vectors(corners)
        weights = length(areas) * (np.abs(unit(areas, (0, 0, 1))[:, 2]) < _ALONG)
        if not weights.sum() > 0:
            return None
        gap = _GAP * float(length(np.ptp(own.points, axis=0)))
        bottom, top, radius = Reach.of(own.points)
        near = soup_of(shown, to_axis, Reach(bottom, top, radius + gap))

    random = np.random.default_rng(0)
    sides = corners[random.choice(len(corners), _SPOTS, p=weights / weights.sum())]
    spots = np.einsum("nc,nci->ni", random.dirichlet(np.ones(3), _SPOTS), sides)
    tree = cast(BVHTree, BVHTree.FromPolygons(near.points.tolist(), near.triangles.tolist()))
    nearest = [tree.find_nearest(spot, gap)[2] for spot in spots.tolist()]
    votes = np.bincount(near.owners[[triangle for triangle in nearest if triangle is not None]])
    return shown[votes.argmax()] if len(votes) else None
