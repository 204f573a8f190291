"""The frame an object's channels act in: world matrix = frame · basis, before constraints."""

from collections.abc import Iterator, Sequence
from itertools import compress
from typing import Any

from bpy.types import Constraint, Object
import numpy as np

from ...core.float32 import without_dust
from ...core.inputs import Array
from ..animation import driving_objects, transform_drivers
from ..evaluation import update
from .property_table import Journal, Table

# These constraints multiply the object's matrix from the left, as a parent does.
PARENT_LIKE = frozenset({"CHILD_OF", "ARMATURE"})


def active_constraints(obj: Object) -> list[Constraint]:
    return [each for each in obj.constraints if each.enabled and each.influence > 0]


def has_plain_parent(obj: Object) -> bool:
    """Whether the frame is just the parent's matrix times the parent inverse."""
    parent: Any = obj.parent
    return parent is None or (
        obj.parent_type in ("OBJECT", "ARMATURE", "LATTICE") and not _is_path(parent)
    )


def is_plain(obj: Object) -> bool:
    """Whether the world matrix follows from the channels and the parent's matrix alone."""
    return not (
        (obj.constraints and active_constraints(obj))
        or (obj.animation_data and transform_drivers(obj))
        or obj.rigid_body
        or not has_plain_parent(obj)
    )


def frames_of(objects: Sequence[Object], counted: frozenset[str] = PARENT_LIKE) -> Array:
    """n×4×4 frames of evaluated objects, with the `counted` kinds of constraint."""
    frames = np.tile(np.eye(4), (len(objects), 1, 1))
    parented, measured = [], []
    for row, obj in enumerate(objects):
        follows = obj.constraints and any(each.type in counted for each in obj.constraints)
        if follows or not has_plain_parent(obj):
            measured.append(row)
        elif obj.parent:
            parented.append(row)
    if parented:
        frames[parented] = plain_frames([objects[row] for row in parented])
    if measured:
        frames[measured] = without_dust(_measure([objects[row] for row in measured], counted))
    return frames


def plain_frames(children: Sequence[Any]) -> Array:
    """Of objects that have plain parents. A single row, if it is the same for all."""
    parents: dict[Object, int] = {}
    which = [parents.setdefault(obj.parent, len(parents)) for obj in children]
    worlds = without_dust(Table(list(parents)).read("matrix_world"))
    inverses = Table(children).read("matrix_parent_inverse")
    if len(parents) == 1 and (inverses == inverses[0]).all():
        which, inverses = which[:1], inverses[:1]
    return without_dust(worlds[which] @ without_dust(inverses))


def frame_holder(obj: Object) -> tuple[Any, str] | None:
    """The matrix property at the right-hand end of the frame, if there is one."""
    if obj.parent:
        return obj, "matrix_parent_inverse"
    stack = active_constraints(obj)
    return (stack[0], "inverse_matrix") if stack and stack[0].type == "CHILD_OF" else None


def topmost_if_plain(objects: Sequence[Object]) -> tuple[list[Object], list[Object]] | None:
    """Those with no parent, and those whose parents stay put; the rest ride on these.

    None unless all the objects and their ancestors are plain.
    """
    # With thousands of objects each call and each attribute counts, so most skip `is_plain`.
    unusual = (o for o in objects if o.animation_data or o.rigid_body or o.constraints)
    if not all(map(is_plain, unusual)):
        return None
    parents = [obj.parent for obj in objects]
    if not (distinct := set(parents) - {None}):
        return list(objects), []
    if any(map(_is_path, distinct)) or any(obj.parent_type != "OBJECT" for obj in objects):
        return None
    moves: dict[Object | None, bool] = {None: False} | dict.fromkeys(objects, True)
    for ancestor in distinct:
        between = []
        while ancestor is not None and ancestor not in moves:
            if not is_plain(ancestor):
                return None
            between.append(ancestor)
            ancestor = ancestor.parent
        moves.update(dict.fromkeys(between, moves[ancestor]))
    roots = compress(objects, (parent is None for parent in parents))
    return list(roots), list(compress(objects, (p and not moves[p] for p in parents)))


def in_stages(objects: Sequence[Object]) -> list[list[Object]]:
    """The objects in groups, each after the groups that it can depend on."""
    chosen = set(objects)
    depths: dict[Object, int] = {}
    stages: dict[int, list[Object]] = {}
    for start in objects:
        # A stack, not recursion: hierarchies can be thousands deep.
        pending = [start]
        while pending:
            obj = pending[-1]
            sources = list(direct_leaders(obj))
            if obj not in depths:
                depths[obj] = 0
                pending += [source for source in sources if source not in depths]
                continue
            pending.pop()
            depth = max((depths[source] + (source in chosen) for source in sources), default=0)
            # Bones and vertices can follow any object, so such children wait for all plain ones.
            depths[obj] = depth if is_plain(obj) else depth + len(objects) + 1
        stages.setdefault(depths[start], []).append(start)
    return [stages[depth] for depth in sorted(stages)]


def direct_leaders(obj: Object) -> Iterator[Object]:
    """The objects whose transforms this one reads, by parent, constraint or driver."""
    if obj.parent:
        yield obj.parent
    for constraint in obj.constraints:
        for user in (constraint, *getattr(constraint, "targets", ())):
            if target := getattr(user, "target", None):
                yield target
        spaces = constraint.owner_space, constraint.target_space
        if "CUSTOM" in spaces and constraint.space_object:
            yield constraint.space_object
    yield from driving_objects(obj)


def _is_path(parent: Any) -> bool:
    return parent.type == "CURVE" and parent.data.use_path


def _measure(objects: list[Object], counted: frozenset[str]) -> Array:
    """Ask Blender, which alone knows where a bone, a vertex or a path puts a child."""
    journal = Journal()
    try:
        for obj in objects:
            for constraint in active_constraints(obj):
                if constraint.type not in counted:
                    journal.assign(constraint, "enabled", False)
            for name in ("scale", "delta_scale"):
                if not all(getattr(obj, name)):
                    journal.assign(obj, name, (1, 1, 1))
        update()
        table = Table(objects)
        worlds, bases = table.read("matrix_world"), table.read("matrix_basis")
    finally:
        journal.restore()
    solvable = np.linalg.det(bases) != 0  # A driver can force the scale back to zero.
    frames = np.zeros_like(worlds)
    frames[solvable] = worlds[solvable] @ np.linalg.inv(bases[solvable])
    return frames
