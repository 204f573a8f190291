"""The solver: write a move, read it back from Blender, and try again without what missed."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Generic

from ...core.inputs import Array
from ..evaluation import update
from .property_table import Item, Journal


class Result(Generic[Item]):
    """What became of the objects or bones of a move. Its `journal` can take the move back."""

    def __init__(self) -> None:
        self.journal = Journal()
        self.blocked: dict[Item, str] = {}  # Those that could not follow, each with the reason.
        self.written: list[Item] = []  # Those that moved by themselves, not with a parent.
        self.by_parent_inverse: list[Item] = []  # Those of them whose channels could not do it.

    def note(self, items: Sequence[Item], reasons: dict[int, str]) -> None:
        """Note the items as written, but for those whose rows have a reason to be blocked."""
        if not reasons:
            self.written += items
            return
        for row, item in enumerate(items):
            if row in reasons:
                self.blocked[item] = reasons[row]
            else:
                self.written.append(item)

    def take_over(self, other: "Result[Item]") -> None:
        self.journal.take_over(other.journal)
        self.blocked.update(other.blocked)
        self.written += other.written
        self.by_parent_inverse += other.by_parent_inverse


class Plan(ABC, Generic[Item]):
    """What the solver must know of some objects, or of the bones of one armature.

    A plan is made before anything moves. It refers to its `items` by their rows in that list.
    """

    items: Sequence[Item]
    worlds_before: Array  # n×4×4.

    @abstractmethod
    def generations(self, blocked: dict[Item, str]) -> Iterator[Array]:
        """Give the rows to write in groups, each after all that it can depend on.

        Those that are blocked, or simply ride on a moving parent, are left out. The solver adds to
        `blocked` between two groups.
        """

    @abstractmethod
    def write(self, rows: Array, attempt: Result[Item], has_anything_moved: bool) -> None:
        """Write the channels of these rows, and note in `attempt` what became of each."""

    @abstractmethod
    def worlds(self, rows: Array) -> Array:
        """Read the world matrices of these rows as they are now."""

    @abstractmethod
    def on_target(self, rows: Array) -> Array:
        """Say for each of these rows whether it is where the move should put it."""

    @abstractmethod
    def first_astray(self, blocked: dict[Item, str]) -> dict[Item, str]:
        """Name the earliest items that missed their targets, each with the reason.

        Later ones may have missed only because those did.
        """


def solve(plan: Plan[Item], result: Result[Item]) -> None:
    """Move all of the plan's items that can land on their targets, and add that to `result`."""
    overridden: dict[Item, str] = {}
    while True:
        attempt: Result[Item] = Result()
        attempt.blocked.update(overridden)
        try:
            _write_generations(plan, attempt, has_anything_moved=not result.journal.is_empty())
            astray = plan.first_astray(attempt.blocked)
        except BaseException:
            attempt.journal.restore()
            raise
        if not astray:
            result.take_over(attempt)
            return
        attempt.journal.restore()
        overridden.update(astray)


def _write_generations(plan: Plan[Item], attempt: Result[Item], has_anything_moved: bool) -> None:
    for rows in plan.generations(attempt.blocked):
        has_anything_moved = has_anything_moved or not attempt.journal.is_empty()
        if has_anything_moved:
            update()
            rows = rows[~_has_followed(plan, rows)]
        if len(rows):
            plan.write(rows, attempt, has_anything_moved)
    update()


def _has_followed(plan: Plan[Item], rows: Array) -> Array:
    """Say for each row whether something else, such as a constraint, has carried it home."""
    has_moved = (plan.worlds(rows) != plan.worlds_before[rows]).any(axis=(1, 2))
    return has_moved & plan.on_target(rows)
