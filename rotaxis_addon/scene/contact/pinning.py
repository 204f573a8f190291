"""Which object some parts are pinned to, on a known axis."""

from bpy.types import Object
import numpy as np

from ...core.assemblies.grip import grip_of
from ...core.assemblies.near_pairs import box_gaps
from ...core.contact.body import Reach
from ...core.geometry import Axis
from ...core.inputs import Array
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
            holder = body_of([obj])
            grip = grip_of(holder, part, axis)
            if grip is not None:
                corners = transform_points(to_axis, holder.points)[holder.triangles]
                # Of a crank and a second rod on its pin, only the crank is solid on the axis.
                has_the_pin = grip.shared_circles > 0 and _is_pierced(corners)
                grips[obj] = grip.is_more_than_a_pin, has_the_pin, grip
    return max(grips, key=grips.__getitem__, default=None)


def _is_pierced(corners: Array) -> bool:
    """Say whether Z passes through any of these n×3×3 triangles."""
    x, y, _ = corners.T
    turns = x * np.roll(y, -1, axis=0) - y * np.roll(x, -1, axis=0)
    return bool(((turns.min(axis=0) >= 0) & (turns.max(axis=0) > 0)).any())
