"""The pick tools that are running. The overlay keeps quiet meanwhile."""

from typing import Protocol


class Pick(Protocol):
    def end(self) -> None:
        """Put everything back, and leave nothing behind."""


running: list[Pick] = []
