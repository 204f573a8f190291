"""Which object some parts are pinned to, on a known axis."""

from bpy.types import Object
import numpy as np

from ...core.assemblies.grip import grip_of
from ...core.assemblies.spanning_tree import box_gaps
from ...core.contact.body import Reach
from ...core.geometry import Axis
from ...core.vectors import length, transform_points
from ..evaluation import evaluated
from .body_reading import body_of, bounds_of
from .soups import is_in_the_way, owners_within, space_of

_MARGIN = 0.1  # Of the parts' size: how far from them, and from the axis, the holder may be.
_MOST_TRIED = 12


def pinned_to(parts: list[Object], axis: Axis, others: list[Object]) -> Object | None:
    """Return the one of the others that holds the parts on this axis, if any does.

    That is the one with circles about the axis beside theirs, or else the one that lies most
    closely against them there. A loose pin is taken only if nothing else holds them.
    """
    with evaluated(parts):
        box = bounds_of(parts)
        if box is None:
            return None
        part = body_of(parts)
        to_axis = np.linalg.inv(space_of(axis))
        heights = transform_points(to_axis, part.points)[:, 2]
        margin = _MARGIN * part.size
        reach = Reach(heights.min() - margin, heights.max() + margin, margin)
        shown = [obj for obj in others if obj not in parts and is_in_the_way(obj)]

        sizes = {}
        for obj in owners_within(reach, shown, to_axis):
            bounds = bounds_of([obj])
            if bounds is not None and box_gaps(bounds[None], box)[0] < margin:
                sizes[obj] = float(length(bounds[1] - bounds[0]))
        largest_first = sorted(sizes, key=lambda obj: (-sizes[obj], obj.name))

        grips = {}
        for obj in largest_first[:_MOST_TRIED]:
            grip = grip_of(body_of([obj]), part, axis)
            if grip is not None:
                grips[obj] = grip
    return max(grips, key=grips.__getitem__, default=None)
