"""The one error that Rotaxis raises, and its warnings."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class RotaxisError(ValueError):
    """Bad input. The message says what is wrong and what to do; nothing has changed."""


class RotaxisWarning(UserWarning):
    """It was done, but there is something that the user should know."""


_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


def warn(message: str) -> None:
    """Warn whoever collects warnings, as operators and commands do; else as Python does."""
    collected = _collected.get()
    if collected is None:
        warnings.warn(message, RotaxisWarning, stacklevel=2)
    elif message not in collected:
        collected.append(message)


@contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    collected: list[str] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)
