"""The flat front of a body: a door's face, or a drawer's."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..inputs import Array
from ..vectors import length
from .bodies import Bodies, Lump

_NARROWEST = 0.1  # Of its length. What is narrower is a batten.
_AT_THE_FACE, _NEAR_THE_FACE = 0.3, 0.6  # Shares of the outline that look outward there.
_STILE = 0.15  # Of its length: the most that a stile is wide.
_RELIEF = 0.06  # Of the size: how deep a panel's mouldings may be.


class Panel(NamedTuple):
    """A rectangle, with coordinates of its own: two from its middle, and the height above it."""

    middle: Array
    frame: Array  # 3×3: two directions along it, and the one in which it looks.
    half: Array  # Half its two lengths.

    @property
    def size(self) -> float:
        return 2 * float(length(self.half))

    def local(self, points: Array) -> Array:
        return (points - self.middle) @ self.frame.T

    def world(self, local: Array) -> Array:
        return self.middle + local @ self.frame


def join_framed_panels(bodies: Bodies) -> None:
    """Weld the stiles of a framed door to the boards that lie edge to edge with them."""
    joined = []
    for one, other, border in bodies.pairs():
        if border.coupling or not border.meetings:
            continue
        parts = [bodies.parts[lump.main] for lump in (one, other)]
        sizes = [np.ptp(part.form.box, axis=0) for part in parts]
        first, second = (part.frame[each.argmin()] for part, each in zip(parts, sizes, strict=True))
        is_level = abs((one.middle - other.middle) @ first) < max(map(np.min, sizes)) / 2
        is_stile = any(2 * each.min() < np.median(each) < _STILE * each.max() for each in sizes)
        is_tight = any(np.any(meeting.facing.tightness > 0.99) for meeting in border.meetings)
        if abs(first @ second) > 0.999 and is_level and is_stile and is_tight:
            joined.append((one, other))
    for one, other in joined:
        bodies.weld(one, other)


def panels_of(bodies: Bodies, lump: Lump) -> Iterator[Panel]:
    """Yield each side of a body that is mostly one flat face."""
    specks = bodies.specks([lump], 2000)
    for shift in range(3):
        for sign in (1, -1):
            frame = sign * np.roll(bodies.parts[lump.main].frame, shift, axis=0)
            local = specks.points @ frame.T
            outline = np.ptp(local[:, :2], axis=0)
            heights = -np.sort(-local[specks.normals @ frame[2] > 0.95, 2])
            covering = outline.prod() / specks.area  # So many specks would fill the outline.
            if len(heights) <= _NEAR_THE_FACE * covering:
                continue
            face = heights[int(_AT_THE_FACE * covering)]
            relief = _RELIEF * length(outline)
            if face - heights[int(_NEAR_THE_FACE * covering)] > relief:
                continue
            corners = np.vstack([bodies.parts[each].points for each in lump.members]) @ frame.T
            corners = corners[np.abs(corners[:, 2] - face) < relief]
            low, high = corners[:, :2].min(axis=0), corners[:, :2].max(axis=0)
            if np.min(high - low) > _NARROWEST * np.max(high - low):
                yield Panel(np.append((low + high) / 2, face) @ frame, frame, (high - low) / 2)
