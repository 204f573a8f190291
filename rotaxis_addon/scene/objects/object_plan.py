"""Rigged objects, as the solver sees them."""

from collections.abc import Iterator

from bpy.types import Object
import numpy as np

from ...core.inputs import EPS32, Array
from ...core.poses.motion import Motion, on_target
from ..solver.attempts import Plan, Result
from ..solver.channels import Blockers
from ..solver.property_table import PropertyTable
from ..solver.reasons import what_overrides
from .move_order import MoveOrder
from .object_writer import Writer
from .parent_spaces import parent_spaces


class ObjectPlan(Plan[Object]):
    def __init__(self, table: PropertyTable[Object], motion: Motion, blockers: Blockers) -> None:
        self.items = table.items
        self.worlds_before = table.read("matrix_world")
        self._spaces_before = parent_spaces(table)
        self._table = table
        self._motion = motion
        self._blockers = blockers
        self._order = MoveOrder(self.items)
        self._generations = self._order.generations()

    def generations(self, blocked: dict[Object, str]) -> Iterator[Array]:
        arrived: dict[Object, bool] = {}
        for generation in self._generations:
            rows = []
            for row in generation:
                obj = self.items[row]
                if obj not in blocked and not self._order.is_carried(obj, arrived):
                    rows.append(row)
            if rows:
                yield np.array(rows)
            for row in generation:
                obj = self.items[row]
                arrived[obj] = obj not in blocked

    def write(self, rows: Array, attempt: Result[Object], has_anything_moved: bool) -> None:
        table = self._table.take(rows)
        before = self._spaces_before[rows]
        now = parent_spaces(table) if has_anything_moved else before
        Writer(self._blockers, attempt).write(table, self._motion.take(rows), before, now)

    def worlds(self, rows: Array) -> Array:
        return self._table.take(rows).read("matrix_world")

    def on_target(self, rows: Array) -> Array:
        before = self.worlds_before[rows]
        targets = self._motion.take(rows).matrices @ before
        eulers = self._table.take(rows).read("rotation_euler")
        angle_noise = EPS32 * np.abs(eulers).max(axis=1)
        passed = [before, self._spaces_before[rows]]
        return on_target(self.worlds(rows), targets, passed, angle_noise)

    def first_astray(self, blocked: dict[Object, str]) -> dict[Object, str]:
        for generation in self._generations:
            doubtful = np.array([row for row in generation if self._is_doubtful(row, blocked)])
            if not len(doubtful):
                continue
            astray = [self.items[row] for row in doubtful[~self.on_target(doubtful)]]
            if astray:
                return {obj: what_overrides(obj) for obj in astray}
        return {}

    def _is_doubtful(self, row: int, blocked: dict[Object, str]) -> bool:
        """Say whether the object must be read back. A plain one lands where it is put."""
        obj = self.items[row]
        return not self._order.rigging(obj).is_plain and obj not in blocked
