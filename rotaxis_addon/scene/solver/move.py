"""One move of objects or of pose bones: all of it, or what can be had, and the words for that."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Generic

from bpy.types import Object, PoseBone

from ...core.errors import RotaxisError, warn
from ...core.poses.motion import Motion
from ...core.wording import by_reason
from .attempts import Result
from .property_table import Item


@dataclass(frozen=True)
class Outcome:
    """What a Python caller learns of a move."""

    moved: Sequence[Object | PoseBone]
    blocked: dict[str, str]  # Name → reason.
    warnings: list[str] = field(default_factory=list)


class Move(ABC, Generic[Item]):
    """Brings each item to motion · (its world matrix), or leaves it alone and says why.

    A move runs once. Then `result` tells what became of each item, and can take it all back.
    """

    def __init__(self, items: Sequence[Item], motion: Motion) -> None:
        self.items: Sequence[Item] = items
        self.motion = motion
        self.result: Result[Item] = Result()

    def run(self, skip_blocked: bool) -> None:
        """Move the items. Without `skip_blocked`, one blocked item leaves all of them untouched."""
        try:
            self._solve()
        except BaseException:
            self.result.journal.restore()
            raise
        if self.result.blocked and not skip_blocked:
            self.result.journal.restore()

    def run_for_script(self, skip_blocked: bool) -> Outcome:
        """Move the items as the public functions do, which key nothing."""
        self.run(skip_blocked)
        if not skip_blocked:
            self.raise_if_blocked()
        dragged = self._dragged_along()
        warnings = [by_reason(self._by_name(dragged))] if dragged else []
        blocked = self._by_name(self.result.blocked | dragged)
        return Outcome(self.moved(), blocked, warnings + self._side_effects())

    def run_by_hand(self) -> None:
        """Move what can move, honour Auto Keying and warn of the rest, as the operators do."""
        self.run(skip_blocked=True)
        if not self.moved():
            self.raise_if_blocked()
        warnings = [self.describe_blocked(), *self._side_effects()]
        warnings += self._ignored_settings()
        warnings += self.auto_key()
        for warning in warnings:
            if warning:
                warn(warning)

    def moved(self) -> list[Item]:
        blocked = self.result.blocked
        if not blocked:
            return list(self.items)
        return [item for item in self.items if item not in blocked]

    def raise_if_blocked(self) -> None:
        if self.result.blocked:
            raise RotaxisError(f"Nothing moved. {by_reason(self._by_name(self.result.blocked))}")

    def describe_blocked(self) -> str:
        """Say what became of the items that could not follow. Empty if all could."""
        dragged = self._dragged_along()
        left = {item: why for item, why in self.result.blocked.items() if item not in dragged}
        sentences = []
        if left:
            sentences.append(f"Left alone: {by_reason(self._by_name(left))}")
        if dragged:
            sentences.append(by_reason(self._by_name(dragged)))
        return ". ".join(sentences)

    @abstractmethod
    def auto_key(self) -> list[str]:
        """Key the move if Auto Keying is on. Returns warnings of what needs a key and has none."""

    @abstractmethod
    def _solve(self) -> None:
        """Move all that can move, and fill in `result`."""

    @abstractmethod
    def _how_carried(self, item: Item, moved: set[Item]) -> str:
        """Say how the item went with some of the moved ones. Empty if it did not."""

    @abstractmethod
    def _full_name(self, item: Item) -> str:
        """Name the item so that it differs from another of the same name."""

    @abstractmethod
    def _ignored_settings(self) -> list[str]:
        """Warn of the settings that Blender's Rotate would have honoured, and this move did not."""

    def _side_effects(self) -> list[str]:
        """Warn of what the move changed besides the places of its items."""
        return []

    def _dragged_along(self) -> dict[Item, str]:
        """Find the blocked items that moved all the same, with something that they follow."""
        if not self.result.blocked:
            return {}
        moved = set(self.moved())
        dragged = {}
        for item, reason in self.result.blocked.items():
            how = self._how_carried(item, moved)
            if how:
                dragged[item] = f"{how}, but not exactly: {reason}"
        return dragged

    def _by_name(self, reasons: dict[Item, str]) -> dict[str, str]:
        named: dict[str, str] = {}
        for item, reason in reasons.items():
            is_taken = item.name in named
            named[self._full_name(item) if is_taken else item.name] = reason
        return named
