"""Bring each object to matrix · (its world matrix), or leave it alone and say why.

Objects with no parent are solved from their channels alone, and children of moved objects are left
to ride. The others are solved in their parent spaces, generation by generation. Where a constraint
or a driver has a say, the result is read back from Blender and checked.
"""

from collections.abc import Sequence

from bpy.types import Object
import numpy as np

from ...core.inputs import EPS32, Array
from ...core.poses.motion import Motion, on_target
from ..animation import transform_drivers, transform_keys
from ..evaluation import evaluated, update
from ..solver.channels import AnimatedChannel, Blocker, Blockers
from ..solver.dependencies import Dependencies, topmost_if_plain, what_overrides
from ..solver.property_table import Posed, PropertyTable
from .object_writer import Writer
from .parent_spaces import parent_spaces, plain_parent_spaces

_WORLD_SPACE = np.eye(4)[None]


class Move:
    """Runs once. Then `result` tells what became of each object, and can take it all back."""

    def __init__(
        self,
        objects: Sequence[Object],
        motion: Motion,
        keys_block: bool = False,
        locks_block: bool = True,
    ) -> None:
        self.objects, self.motion = objects, motion
        self._keys_block = keys_block
        self._blockers = Blockers({}, locks_block)
        self.result = Writer(self._blockers)

    def run(self, skip_blocked: bool) -> None:
        """Without `skip_blocked`, one blocked object leaves all of them untouched."""
        with evaluated(self.objects) as disabled:
            driven = {obj for obj in self.objects if obj.animation_data and transform_drivers(obj)}
            # Blender plays the keys of a disabled object afresh as soon as it is enabled.
            keyed = set(self.objects) if self._keys_block else disabled
            animated: dict[Posed, list[AnimatedChannel]] = {
                obj: _animated_channels(obj, obj in keyed) for obj in driven | keyed
            }
            self._blockers = self._blockers._replace(animated=animated)
            table = PropertyTable(self.objects)
            try:
                if driven or not self._move_plain_hierarchies(table):
                    self._move_by_generations(table)
            except BaseException:
                self.result.journal.restore()
                raise
            if self.result.blocked and not skip_blocked:
                self.result.journal.restore()

    def _start_afresh(self) -> Writer:
        self.result.journal.restore()
        self.result = Writer(self._blockers)
        return self.result

    def _move_plain_hierarchies(self, table: PropertyTable) -> bool:
        """The short way, which needs a single update. False if it will not do."""
        if (tops := topmost_if_plain(self.objects)) is None:
            return False
        roots, children = tops
        writer = self._start_afresh()
        writer.write(table.take(roots), self.motion.take(roots), _WORLD_SPACE, _WORLD_SPACE)
        if children:
            spaces = plain_parent_spaces(child_table := table.take(children))
            writer.write(child_table, self.motion.take(children), spaces, spaces)
        some_ride = len(roots) + len(children) < len(self.objects)
        if writer.blocked and some_ride:  # They may have been meant to ride on a blocked one.
            return False
        update()
        return True

    def _move_by_generations(self, table: PropertyTable) -> None:
        """Try again without the overridden objects, until all the others land on target."""
        self._start_afresh()
        plan = _Plan(table, self.motion)
        overridden: dict[Object, str] = {}
        while missed := plan.attempt(self._start_afresh(), overridden):
            overridden |= {obj: what_overrides(obj) for obj in missed}


class _Plan:
    """The order in which to move rigged objects, and where each stood before."""

    def __init__(self, table: PropertyTable, motion: Motion) -> None:
        self._table, self._motion = table, motion
        self._dependencies = Dependencies()
        self._generations = self._dependencies.generations(table.items)
        riggings = list(map(self._dependencies.rigging, table.items))
        self._is_plain = np.array([rigging.is_plain for rigging in riggings])
        self._worlds = table.read("matrix_world")  # n×4×4.
        self._spaces = parent_spaces(table)  # n×4×4.

    def attempt(self, writer: Writer, overridden: dict[Object, str]) -> list[Object]:
        """Write everything. Returns the earliest objects that did not land where they should."""
        objects = self._table.items
        arrived: dict[Object, bool] = {}
        for generation in self._generations:
            rows = []
            for row in generation:
                obj = objects[row]
                if obj in overridden:
                    writer.blocked[obj] = overridden[obj]
                elif not self._dependencies.is_carried(obj, arrived):
                    rows.append(row)
            if rows:
                self._write(writer, np.array(rows))
            arrived |= {objects[row]: objects[row] not in writer.blocked for row in generation}
        update()
        doubtful = ~self._is_plain & np.array([arrived[obj] for obj in objects])
        for rows_in_order in map(np.array, self._generations):
            checked = rows_in_order[doubtful[rows_in_order]]
            if len(checked) and not (landed := self._on_target(checked)).all():
                return [objects[row] for row in checked[~landed]]
        return []

    def _write(self, writer: Writer, rows: Array) -> None:
        spaces_now = self._spaces[rows]
        if not writer.journal.is_empty():
            update()
            table = self._table.take(rows)
            has_moved = (table.read("matrix_world") != self._worlds[rows]).any(axis=(1, 2))
            has_followed = has_moved & self._on_target(rows)
            rows, spaces_now = rows[~has_followed], parent_spaces(table)[~has_followed]
        writer.write(
            self._table.take(rows), self._motion.take(rows), self._spaces[rows], spaces_now
        )

    def _on_target(self, rows: Array) -> Array:
        table, before = self._table.take(rows), self._worlds[rows]
        angle_noise = EPS32 * np.abs(table.read("rotation_euler")).max(axis=1)
        targets = self._motion.take(rows).matrices @ before
        passed = [before, self._spaces[rows]]
        return on_target(table.read("matrix_world"), targets, passed, angle_noise)


def _animated_channels(obj: Object, with_keys: bool) -> list[AnimatedChannel]:
    curves = {
        Blocker.KEY: transform_keys(obj) if with_keys else [],
        Blocker.DRIVER: transform_drivers(obj),
    }
    return [
        AnimatedChannel(blocker, curve.data_path, curve.array_index)
        for blocker, some in curves.items()
        for curve in some
    ]
