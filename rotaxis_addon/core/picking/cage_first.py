"""Choose between a mesh's cage and its modifiers' result, both of which Edit Mode shows."""

from collections.abc import Callable, Collection, Sequence

import numpy as np

from .hit import FLAT_EDGE, OPENING, Hit
from .snapping import is_unmarked, snapped
from .view import View

Pick = Callable[[View, Sequence[float], Collection[str]], Hit | None]


def pick_cage_first(
    on_cage: Pick, on_result: Pick, view: View, mouse: Sequence[float], kinds: Collection[str]
) -> Hit | None:
    """Pick on the cage. The result counts where it hides that, or adds a hole or an edge."""
    hit = on_cage(view, mouse, kinds)
    if hit and _is_buried(hit, on_result, view):
        hit = None
    if hit and hit.kind != "face":
        return hit
    other = on_result(view, mouse, kinds)
    if other is None:
        return hit
    if other.kind in ("vertex", "edge"):
        # A bevel or a thickness runs beside the cage's edge, and must not take a near miss of it.
        twin = on_cage(view, view.pixel_of(other.point), ("edge", FLAT_EDGE))
        if twin and np.linalg.norm(twin.point - other.point) < view.reach_at(other.point):
            return hit
    if hit and is_unmarked(snapped(other) if OPENING in kinds else other):
        return hit
    return other


def _is_buried(hit: Hit, on_result: Pick, view: View) -> bool:
    """Say whether the result lies in front of the hit, by more than the mouse can tell apart."""
    if view.see_through and hit.kind != "face":
        return False
    front = on_result(view, view.pixel_of(hit.point), ("face",))
    if front is None:
        return False
    way = hit.point - front.point
    return bool(way @ view.matrix[2, :3] > 0 and np.linalg.norm(way) > view.reach_at(hit.point))
