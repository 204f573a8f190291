"""Put origins, and the 3D cursor, on an axis."""

from collections import defaultdict
from collections.abc import Iterable

from bpy.types import Object
import numpy as np

from ...core.errors import RotaxisError, warn
from ...core.geometry import Axis, nearest_on
from ...core.inputs import Array, require_type
from ...core.poses.motion import NOISE, Motion, is_flat
from ...core.wording import by_reason, quoted
from .. import current
from ..armatures.mode_switching import in_object_mode
from ..data_blocks import as_objects
from ..evaluation import evaluated, from_blender, to_blender, update, world_matrices
from ..hierarchy import ancestors, children_by_parent
from ..objects.object_move import ObjectMove
from ..objects.parent_link import spaces_by_parent
from ..points.point_turns import points_of
from ..solver.move import Outcome
from .least_turn import motion_onto
from .origin_checks import origin_obstacles, screw_warnings, texture_warnings

Motions = dict[Object, Array]  # An object → the world-space 4×4 motion of its origin.


def origin_to_axis(objects: Iterable[Object], axis: Axis, skip_blocked: bool = False) -> Outcome:
    """Put each origin at its nearest point of the axis, with local Z along it.

    Nothing visible moves, but a Screw modifier takes the new axis. That gets a warning, as does
    shared data, which becomes single-user. If something else would change, raises `RotaxisError`;
    with `skip_blocked`, names that object in the result instead.
    """
    objects = as_objects(objects)
    require_type(axis, Axis, "axis")
    if not objects:
        return Outcome([], {})
    with in_object_mode():
        motions, shifts, blocked = _plan(objects, axis)
        reasons = {obj.name: why for obj, why in blocked.items()}
        if blocked and not skip_blocked:
            raise RotaxisError(f"No origin was moved. {by_reason(reasons)}")
        motions = {obj: motion for obj, motion in motions.items() if obj not in blocked}
        warnings = _make_single_user(list(motions)) + texture_warnings(list(motions))
        warnings += screw_warnings(list(motions))
        for generation in _by_depth(motions):
            _shift_origins(generation, shifts)
    for warning in warnings:
        warn(warning)
    return Outcome([obj for obj in objects if obj not in blocked], reasons, warnings)


def cursor_to_axis(axis: Axis, nearest: bool = False) -> None:
    """Put the 3D cursor on the axis's own point, or the nearest one, with its Z along the axis."""
    cursor = current.scene().cursor
    before = from_blender(cursor.matrix)
    motion = _motion_to_axis(before, axis)
    after = motion @ before
    if not nearest:
        after[:3, 3] = axis.point
    cursor.matrix = to_blender(after)


def _motion_to_axis(world: Array, axis: Axis) -> Array:
    origin, own_z = world[:3, 3], world[:3, 2]
    return motion_onto(Axis(origin, own_z), Axis(nearest_on(axis, origin), axis.direction))


def _plan(objects: list[Object], axis: Axis) -> tuple[Motions, Motions, dict[Object, str]]:
    """Give the motions, what undoes each in the object's own space, and what cannot be done."""
    motions, shifts, blocked = {}, {}, {}
    for obj, world in zip(objects, world_matrices(objects), strict=True):
        if is_flat(world[None])[0]:
            blocked[obj] = "it has a zero scale; give it a scale"
            continue
        motion = _motion_to_axis(world, axis)
        after = motion @ world
        is_there_already = np.abs(after - world).max() <= NOISE * np.abs(world[:3]).max() / 4
        if not is_there_already:
            motions[obj], shifts[obj] = motion, np.linalg.solve(after, world)
    blocked |= origin_obstacles(motions, shifts)
    free = {obj: motion for obj, motion in motions.items() if obj not in blocked}
    for generation in _by_depth(free):  # A trial, which finds the locks.
        move = _run(generation)
        blocked |= move.result.blocked
        move.result.journal.restore()
    return motions, shifts, blocked


def _by_depth(motions: Motions) -> list[Motions]:
    """Group the objects, parents first, so that none in a group carries another."""
    groups: dict[int, Motions] = defaultdict(dict)
    for obj, motion in motions.items():
        groups[len(ancestors(obj))][obj] = motion
    return [groups[depth] for depth in sorted(groups)]


def _run(motions: Motions) -> ObjectMove:
    move = ObjectMove(list(motions), Motion.by(np.array(list(motions.values()))))
    move.run(skip_blocked=True)
    return move


def _make_single_user(objects: list[Object]) -> list[str]:
    """Give each object data of its own. Return a warning if any needed that."""
    copied = []
    for obj in objects:
        data = obj.data
        if data is not None and data.users - data.use_fake_user > 1:
            obj.data = data.copy()
            copied.append(obj.name)
    if not copied:
        return []
    return [f"{quoted(copied)}: its data was shared, and is now single-user"]


def _shift_origins(motions: Motions, shifts: Motions) -> None:
    """Move the objects, and move their data and their children back."""
    children_of = children_by_parent()
    children = [child for obj in motions for child in children_of.get(obj, ())]
    with evaluated([*motions, *children]):
        before = spaces_by_parent(children)
        _run(motions)
        for obj in motions:
            if obj.data is not None:
                points_of(obj).plan(shifts[obj])()
        update()
        after = spaces_by_parent(children)
        # Their channels stay as they are, and so their keys stay right.
        for child, old, new in zip(children, before, after, strict=True):
            parent_inverse = from_blender(child.matrix_parent_inverse)
            child.matrix_parent_inverse = to_blender(parent_inverse @ np.linalg.pinv(new) @ old)
    update()
