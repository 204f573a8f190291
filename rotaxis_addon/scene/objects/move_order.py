"""Which objects must move first, and which need not move, because they ride on a parent."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from bpy.types import Object

from ..solver.dependencies import active_constraints, is_path, rigging_of


class Tops(NamedTuple):
    """The rows of the objects that must be written. All others ride on these."""

    roots: list[int]  # Those with no parent.
    children: list[int]  # Those whose parents stay put.


def tops_if_plain(objects: Sequence[Object]) -> Tops | None:
    """Find the topmost objects, or give None unless all objects and their ancestors are plain.

    The objects must have no drivers. With thousands of objects each call and each attribute
    counts, so this asks only their ancestors for `rigging_of`.
    """
    for obj in objects:
        if obj.rigid_body or (obj.constraints and active_constraints(obj)):
            return None
    parents = [obj.parent for obj in objects]
    distinct_parents = {parent for parent in set(parents) if parent is not None}
    if not distinct_parents:
        return Tops(list(range(len(objects))), [])
    if any(map(is_path, distinct_parents)):
        return None
    if any(obj.parent_type != "OBJECT" for obj in objects):
        return None
    moves = _which_parents_move(distinct_parents, objects)
    if moves is None:
        return None
    roots = [row for row, parent in enumerate(parents) if parent is None]
    children = [row for row, parent in enumerate(parents) if parent and not moves[parent]]
    return Tops(roots, children)


def _which_parents_move(
    parents: set[Object], chosen: Sequence[Object]
) -> dict[Object, bool] | None:
    """Say of each parent if it is chosen or hangs from one that is. None if one is not plain."""
    moves = dict.fromkeys(chosen, True)
    for parent in parents:
        between = []
        ancestor: Object | None = parent
        while ancestor is not None and ancestor not in moves:
            if not rigging_of(ancestor).is_plain:
                return None
            between.append(ancestor)
            ancestor = ancestor.parent
        top_moves = ancestor is not None and moves[ancestor]
        moves.update(dict.fromkeys(between, top_moves))
    return moves


class MoveOrder:
    """Asks Blender about each object once. Valid while no parent, constraint or driver changes."""

    def __init__(self, objects: Sequence[Object]) -> None:
        self.rigging = cache(rigging_of)
        self._objects = objects
        self._chosen = set(objects)
        self._depths: dict[Object, int] = {}

    def generations(self) -> list[list[int]]:
        """Group the objects' rows, so that each group comes after those that it can depend on."""
        groups = defaultdict(list)
        for row, obj in enumerate(self._objects):
            groups[self._depth_of(obj)].append(row)
        return [groups[depth] for depth in sorted(groups)]

    def is_carried(self, obj: Object, arrived: dict[Object, bool]) -> bool:
        """Say whether plain parents link the object to one that has arrived at its target.

        The answer holds for the parents on the way too, and is noted for them in `arrived`.
        """
        between = []
        is_carried = False
        while self.rigging(obj).is_plain and obj.parent is not None:
            obj = obj.parent
            if obj in arrived:
                is_carried = arrived[obj]
                break
            between.append(obj)
        for parent in between:
            arrived[parent] = is_carried
        return is_carried

    def _depth_of(self, start: Object) -> int:
        depths = self._depths
        pending = [start]  # A stack, not recursion: hierarchies can be thousands deep.
        while pending:
            obj = pending[-1]
            is_plain, sources = self.rigging(obj)
            if obj not in depths:
                depths[obj] = 0  # For now. This ends a cycle.
                unknown = [source for source in sources if source not in depths]
                if unknown:
                    pending += unknown
                    continue
            depth = 0
            for source in sources:
                step = 1 if source in self._chosen else 0
                depth = max(depth, depths[source] + step)
            if not is_plain:
                # Bones and vertices can follow any object, so plain objects go first.
                depth += len(self._objects) + 1
            depths[obj] = depth
            pending.pop()
        return depths[start]
