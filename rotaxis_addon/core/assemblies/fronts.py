"""Gather what would move with a panel: a handle before it, and perhaps a drawer's box behind it."""

from typing import NamedTuple

import numpy as np

from ..inputs import Array
from .bodies import Bodies, Border, Lump
from .panels import Panel

# Lengths here are shares of the panel's size.
_MARGIN = 0.03
_LOWEST_HANDLE, _HIGHEST_HANDLE = 0.012, 0.45
_THICKEST_DOOR = 0.2
OFF_CENTRE = 0.25  # Of half the panel: a handle that is nearer the middle points to no edge.


class Front(NamedTuple):
    panel: Panel
    lumps: list[Lump]  # The panel's own comes first.
    handle: Array | None  # Where it is on the panel, from −1 to 1 both ways.
    depth: float  # How far it all reaches behind the face.

    @property
    def is_deep(self) -> bool:
        return self.depth > min(_THICKEST_DOOR * self.panel.size, 1.2 * self.panel.half.min())


def front_of(bodies: Bodies, lump: Lump, panel: Panel, near: list[Lump]) -> Front:
    """`near` are the other bodies that may belong to it."""
    size = panel.size
    ahead, depths = {}, {}
    for other in near:
        local = panel.local(bodies.specks([other], 200).points)
        low, high = local[:, 2].min(), local[:, 2].max()
        foot = local[local[:, 2] <= low + (high - low) / 3, :2].mean(axis=0)
        if (np.abs(foot) > panel.half).any():
            continue
        is_within = (np.abs(local[:, :2]) < panel.half + _MARGIN * size).all()
        is_ahead = low + high > 0 or (high > _LOWEST_HANDLE * size and other.size < size / 4)
        if is_ahead and high < _HIGHEST_HANDLE * size and other.area < lump.area / 2:
            ahead[other] = low, high
        elif is_within and high < 2 * _MARGIN * size and other not in lump.couplings:
            depths[other] = -low

    skins = [other for other, depth in depths.items() if depth < _MARGIN * size]
    own = {lump, *ahead, *skins}
    lumps, reach = [lump], 0.0
    for other, (low, high) in sorted(ahead.items(), key=lambda each: each[1]):
        if low < reach + _MARGIN * size and not _is_held_elsewhere(other, own):
            lumps.append(other)
            reach = max(reach, high)
    local = panel.local(bodies.specks(lumps, 6000).points)
    front = Front(panel, lumps, _handle(panel, local), float(-local[:, 2].min()))

    knobs = [other for other in lumps[1:] if other in lump.couplings]
    if len(knobs) > 1 and not front.is_deep and front.handle is not None:
        is_row = np.abs(front.handle).max() < 2 * OFF_CENTRE or len(knobs) > 2
        front = front._replace(handle=None) if is_row else front  # They are a cooker's controls.

    box = [lump]
    for each in box:  # The loop goes on into what it adds.
        touching = [other for other, border in each.borders.items() if _touches(border)]
        box += [other for other in touching if other in depths and other not in box]
    # A drawer's boards touch each other. A shelf touches only the front, and then its carcass.
    box = [lump, *(each for each in box[1:] if not _is_shelf(each, box))]
    # A door may touch the shelves behind it. A drawer has its handle in the middle.
    is_centred = front.handle is not None and np.abs(front.handle).min() < OFF_CENTRE
    if not is_centred and not front.is_deep:
        box = [each for each in box if depths.get(each, 0) < _THICKEST_DOOR * size]
        box = [lump, *(each for each in box[1:] if not _is_held_elsewhere(each, set(box)))]
    depth = max(depths.get(each, front.depth) for each in box)
    return front._replace(lumps=lumps + box[1:], depth=depth)


def _touches(border: Border) -> bool:
    return any(np.any(each.facing.tightness > 0.9) for each in border.meetings)


def _is_shelf(lump: Lump, box: list[Lump]) -> bool:
    touching = [other for other in box if other in lump.borders and _touches(lump.borders[other])]
    return len(touching) < 2 and _is_held_elsewhere(lump, set(box))


def _is_held_elsewhere(lump: Lump, own: set[Lump]) -> bool:
    """Say whether other bodies hold it nearly as firmly as these do, or are jointed to it."""
    inner = sum(border.hold for other, border in lump.borders.items() if other in own)
    outer = [border for other, border in lump.borders.items() if other not in own]
    is_jointed = any(border.coupling for border in outer)
    return is_jointed or sum(border.hold for border in outer if _touches(border)) > inner / 3


def _handle(panel: Panel, local: Array) -> Array | None:
    """Return where something small stands out from the panel."""
    top = local[:, 2].max()
    if not _LOWEST_HANDLE * panel.size < top < _HIGHEST_HANDLE * panel.size:
        return None
    places = local[local[:, 2] > top / 2, :2] / panel.half
    low, high = places.min(axis=0), places.max(axis=0)
    return (low + high) / 2 if np.min(high - low) < 0.9 else None
