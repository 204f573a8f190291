"""`free_swing`: how far objects can turn each way."""

from collections.abc import Container, Iterable
from dataclasses import dataclass, field
from typing import cast

from bpy.types import Object
import numpy as np

from ...core.contact.body import Reach
from ...core.contact.contact_search import Search
from ...core.errors import RotaxisError, warn
from ...core.geometry import Axis
from ...core.inputs import EPS32, Array, require_type
from ...core.vectors import transform_points
from ...core.wording import position, quoted
from .. import current
from ..data_blocks import as_objects
from ..evaluation import evaluated
from ..hierarchy import with_descendants
from ..progress import progress
from ..records.joint_record import is_joint
from ..records.relation_record import followers_of
from .soups import is_in_the_way, soup_of, space_of

NOTHING_IN_THE_WAY = "Nothing visible is in the way, all the way round"
_HAIR = 1e-5  # Of the part's size: how deep a touch must be to count, besides float32's rounding.
_NO_SWING = np.radians(0.1)  # A part that has less than this, in all, is stuck.


@dataclass(frozen=True)
class Swing:
    """`low` ≤ 0 ≤ `high`, in radians. All are None if nothing is in the way."""

    low: float | None = None
    high: float | None = None
    low_obstacle: Object | None = None
    high_obstacle: Object | None = None
    warnings: list[str] = field(default_factory=list)


class StuckError(RotaxisError):
    """The parts cannot move either way. `spot` is where they are held, in world space."""

    def __init__(self, obstacle: Object, spot: Array, verb: str = "turn") -> None:
        super().__init__(
            f'It cannot {verb} either way: it is stuck on "{obstacle.name}" at {position(spot)}. '
            "Hide or mend what holds it there, or type the limits"
        )
        self.spot = spot


def free_swing(
    objects: Iterable[Object], axis: Axis, obstacles: Iterable[Object] | None = None
) -> Swing:
    """Find how far the objects and their children can turn each way before they touch something.

    By default the obstacles are all other visible geometry. Nothing moves.
    """
    swing, _ = swing_and_spots(objects, axis, obstacles)
    for warning in swing.warnings:
        warn(warning)
    return swing


def limits_by_contact(
    objects: Iterable[Object], axis: Axis, left_out: Container[Object] = ()
) -> tuple[float, float]:
    """Return the free swing as two angles, or raise an error if they would be useless as limits."""
    swing, spots = swing_and_spots(objects, axis, left_out=left_out)
    if swing.low is None or swing.high is None:
        raise RotaxisError(". ".join([NOTHING_IN_THE_WAY, *swing.warnings]))
    if swing.high - swing.low < _NO_SWING:
        raise StuckError(cast(Object, swing.high_obstacle), spots[1])
    for warning in swing.warnings:
        warn(warning)
    return swing.low, swing.high


def swing_and_spots(
    objects: Iterable[Object],
    axis: Axis,
    obstacles: Iterable[Object] | None = None,
    left_out: Container[Object] = (),
) -> tuple[Swing, list[Array]]:
    """Return the free swing, and the world positions of the touches at its low and high end."""
    chosen = as_objects(objects)
    to_world = space_of(require_type(axis, Axis, "axis"))
    to_axis = np.linalg.inv(to_world)
    family = dict.fromkeys(with_descendants(chosen))
    parts = _parts_among([obj for obj in family if obj not in left_out], chosen)
    if obstacles is None:
        named = []
        others = list(filter(is_in_the_way, current.view_layer().objects))
    else:
        named = others = as_objects(obstacles)
    others = [obj for obj in others if obj not in family and obj not in left_out]

    warnings = [] if left_out else _follower_warnings(family)
    with progress() as report, evaluated([*parts, *named]):
        moving = soup_of(parts, to_axis)
        if not len(moving.triangles):
            raise RotaxisError("These objects show no faces or edges that could touch anything")
        if not np.isfinite(moving.points).all():
            raise RotaxisError("Some of their vertices have no finite position: delete those")
        reach = Reach.of(moving.points)
        fixed = soup_of(others, to_axis, reach)
        if not len(fixed.triangles):
            return Swing(warnings=warnings), []
        rounding = 16 * EPS32 * np.abs(transform_points(to_world, moving.points)).max()
        search = Search(moving, fixed, float(_HAIR * reach.size + rounding), report)
        search.run()

    if search.overlaps:
        own_names = sorted({parts[number].name for number, _ in search.overlaps})
        other_names = sorted({others[number].name for _, number in search.overlaps})
        warnings.append(
            f"{quoted(other_names)}: already overlapping {quoted(own_names)}, so the zone that "
            "overlaps does not count"
        )
    if not search.contacts:
        return Swing(warnings=warnings), []
    low, high = search.contacts[-1], search.contacts[1]
    swing = Swing(0 - low.turn, high.turn, others[low.owner], others[high.owner], warnings)
    return swing, [transform_points(to_world, low.spot), transform_points(to_world, high.spot)]


def _follower_warnings(moving: Iterable[Object]) -> list[str]:
    joints = {obj for each in moving for obj in (each, each.parent) if obj and is_joint(obj)}
    names = quoted(follower.name for follower in followers_of(joints)) if joints else ""
    if not names:
        return []
    return [f"Contact does not move followers, so {names} counted as in the present pose"]


def _parts_among(family: list[Object], chosen: list[Object]) -> list[Object]:
    """Return those that are shown. If only Empties are, the chosen ones count though hidden."""
    parts = list(filter(is_in_the_way, family))
    if all(obj.type == "EMPTY" for obj in parts):
        return list(dict.fromkeys(parts + chosen))
    return parts
