"""Find the straight edge that Bevel and Subdivision have rounded off."""

import math
from typing import NamedTuple

import numpy as np

from ..inputs import Array
from ..vectors import unit
from .profiles import Rounding, rounding_at
from .sections import Cutter, Section

_SHORTEST = 3  # Times its width.
_END = math.radians(15)  # Where the surface has turned so far lengthwise, the edge ends.
_MOST_BOW = 0.003  # Of the length. The rounded rim of a disc bows by 0.01.
_SETTLED = math.radians(0.06)


class RoundedEdge(NamedTuple):
    """A straight line along a rounding."""

    middle: Rounding
    direction: Array
    half_length: float


def rounded_edge(section: Section, cut: Cutter) -> RoundedEdge | None:
    """Return the edge whose rounding the section crosses at its seed.

    Subdivision bows every line of the mesh toward the ends. It bows both halves alike, so two
    cuts that are equally far from the middle give the true direction.
    """
    rounding = rounding_at(section)
    if rounding is None or not rounding.has_seed:
        return None
    direction = section.direction
    for _ in range(4):
        edge = _measured(rounding, direction, cut)
        if edge is None or math.hypot(*np.cross(edge.direction, direction)) < _SETTLED:
            return edge
        rounding, direction, _ = edge
    return None


def _measured(rounding: Rounding, direction: Array, cut: Cutter) -> RoundedEdge | None:
    """Cut across the edge in its middle, and on either side of that."""
    lengthwise = cut(rounding.crest, rounding.across)
    crest = _straight_stretch(lengthwise.opened(), direction) if lengthwise else None
    if crest is None:
        return None
    ends = crest[[0, -1]]
    span = math.dist(*ends)
    if span < _SHORTEST * rounding.width:
        return None

    along = (ends[1] - ends[0]) / span
    found = []
    for share in (0.3, 0.5, 0.7):
        section = cut(_level_with(crest, ends[0] + share * span * along, along), direction)
        each = rounding_at(section) if section else None
        if each is None:
            return None
        found.append(each)
    before, middle, after = found
    bow = math.dist(middle.pivot, (before.pivot + after.pivot) / 2)
    if bow > _MOST_BOW * span:
        return None
    return RoundedEdge(middle, unit(after.pivot - before.pivot, (0, 0, 1)), span / 2)


def _straight_stretch(outline: Section, direction: Array) -> Array | None:
    """Return the n×3 corners of the steps round the seed that run in about this direction."""
    ways = unit(outline.ends - outline.starts, (0, 0, 0))
    has_turned = np.abs(ways @ direction) < math.cos(_END)
    if has_turned[outline.seed]:
        return None
    stops = np.concatenate([[-1], np.flatnonzero(has_turned), [len(ways)]])
    first = stops[stops < outline.seed].max() + 1
    last = stops[stops > outline.seed].min() - 1
    return np.vstack([outline.starts[first : last + 1], outline.ends[last]])


def _level_with(path: Array, point: Array, along: Array) -> Array:
    """Return the place on a path of n×3 corners that is as far along as the point."""
    return np.array([np.interp(point @ along, path @ along, values) for values in path.T])
