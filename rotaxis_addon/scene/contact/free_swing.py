"""`free_swing`: how far objects can turn each way."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import cast

import bpy
from bpy.types import Object, WindowManager
import numpy as np

from ...core.contact.contact_search import Search
from ...core.errors import RotaxisError, warn
from ...core.geometry import Axis, perpendiculars
from ...core.inputs import EPS32, Array, require_type
from ...core.vectors import transform_points
from ...core.wording import quoted
from .. import current
from ..data_blocks import as_objects
from ..evaluation import evaluated
from ..hierarchy import with_descendants
from .soups import Reach, is_solid, soup_of

NOTHING_IN_THE_WAY = "Nothing visible is in the way, all the way round"
_HAIR = 1e-5  # Of the part's size: how deep a touch must be to count, besides float32's rounding.
_PATIENCE = 1.0  # Seconds until progress shows.


@dataclass(frozen=True)
class Swing:
    """`low` ≤ 0 ≤ `high`, in radians. All are None if nothing is in the way."""

    low: float | None = None
    high: float | None = None
    low_obstacle: Object | None = None
    high_obstacle: Object | None = None
    warnings: list[str] = field(default_factory=list)


def free_swing(
    objects: Iterable[Object], axis: Axis, obstacles: Iterable[Object] | None = None
) -> Swing:
    """How far the objects and their children can turn each way before they touch an obstacle.

    By default the obstacles are all other visible geometry. Nothing moves.
    """
    swing, _ = swing_and_spots(objects, axis, obstacles)
    for warning in swing.warnings:
        warn(warning)
    return swing


def swing_and_spots(
    objects: Iterable[Object], axis: Axis, obstacles: Iterable[Object] | None = None
) -> tuple[Swing, list[Array]]:
    """Also where they touch at the low end and at the high end, in world space."""
    chosen, to_world = as_objects(objects), _space_of(require_type(axis, Axis, "axis"))
    family = dict.fromkeys(with_descendants(chosen))
    parts = list(filter(_is_in_the_way, family))
    parts = parts if any(obj.type != "EMPTY" for obj in parts) else [*dict.fromkeys(parts + chosen)]
    named = [] if obstacles is None else as_objects(obstacles)
    others = filter(_is_in_the_way, current.view_layer().objects) if obstacles is None else named
    fixed_objects = [obj for obj in others if obj not in family]
    to_axis = np.linalg.inv(to_world)
    with _progress() as report, evaluated([*parts, *named]):
        moving = soup_of(parts, to_axis)
        if not len(moving.triangles):
            raise RotaxisError("These objects show no faces or edges that could touch anything")
        if not np.isfinite(moving.points).all():
            raise RotaxisError("Some of their vertices have no finite position: delete those")
        reach = Reach.of(moving.points)
        fixed = soup_of(fixed_objects, to_axis, reach)
        if not len(fixed.triangles):
            return Swing(), []
        size = max(reach.radius, reach.top - reach.bottom)
        rounding = 16 * EPS32 * np.abs(transform_points(to_world, moving.points)).max()
        search = Search(moving, fixed, float(_HAIR * size + rounding), report)
        search.run()
    warnings = []
    if search.overlaps:
        names = sorted({fixed_objects[number].name for _, number in search.overlaps})
        own = sorted({parts[number].name for number, _ in search.overlaps})
        warnings.append(
            f"{quoted(names)}: already overlapping {quoted(own)}, so that does not count"
        )
    if not search.contacts:
        return Swing(warnings=warnings), []
    low, high = search.contacts[-1], search.contacts[1]
    swing = Swing(
        0 - low.turn, high.turn, fixed_objects[low.owner], fixed_objects[high.owner], warnings
    )
    return swing, [transform_points(to_world, each.spot) for each in (low, high)]


def _is_in_the_way(obj: Object) -> bool:
    return is_solid(obj) and obj.visible_get()


def _space_of(axis: Axis) -> Array:
    """A rigid matrix whose Z is the axis."""
    columns = np.column_stack([*perpendiculars(axis.direction), axis.direction, axis.point])
    return np.vstack([columns, (0, 0, 0, 1)])


@contextmanager
def _progress() -> Iterator[Callable[[float], None]]:
    """At the mouse pointer, once the work has gone on for a while."""
    manager, start = cast(WindowManager, bpy.context.window_manager), time.monotonic()
    is_shown = False

    def report(share: float) -> None:
        nonlocal is_shown
        if not is_shown and time.monotonic() - start > _PATIENCE:
            manager.progress_begin(0, 1)
            is_shown = True
        if is_shown:
            manager.progress_update(share)

    try:
        yield report
    finally:
        if is_shown:
            manager.progress_end()
