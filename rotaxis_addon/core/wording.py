"""Numbers and names as messages give them."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np

from .inputs import Array

# For a length, gives the unit to show it in: how many of those make 1, and its symbol.
UnitChooser = Callable[[float], tuple[float, str]]
_unit_for: ContextVar[UnitChooser] = ContextVar("unit_for", default=lambda size: (1.0, ""))


@contextmanager
def lengths_in(chooser: UnitChooser) -> Iterator[None]:
    """Have the messages made inside give lengths in these units, and not as bare numbers."""
    token = _unit_for.set(chooser)
    try:
        yield
    finally:
        _unit_for.reset(token)


def distance(size: float, digits: int = 4) -> str:
    factor, symbol = _unit_for.get()(abs(size))
    rounded = float(f"{size * factor:.{digits}g}") + 0.0  # Adding 0.0 turns -0 into 0.
    return f"{rounded:g} {symbol}".rstrip()


def position(point: Array) -> str:
    factor, symbol = _unit_for.get()(float(np.abs(point).max()))
    return f"{coordinates(point * factor)} {symbol}".rstrip()


def coordinates(vector: Array) -> str:
    """Write a vector to six digits of its largest component."""
    visible = np.abs(vector) > max(1e-6 * np.abs(vector).max(), 1e-14)
    return f"({', '.join(f'{value:.6g}' for value in vector * visible + 0.0)})"


def degrees(angle: float) -> str:
    return f"{math.degrees(angle) + 0.0:.6g}°"


def amount(kind: str, value: float) -> str:
    """Write the value of a joint of this kind."""
    return degrees(value) if kind == "HINGE" else distance(value)


def quoted(names: Iterable[str]) -> str:
    return ", ".join(f'"{name}"' for name in names)


def by_reason(reasons: Mapping[str, str]) -> str:
    """Write one sentence for each reason, from a reason for each name."""
    names: dict[str, list[str]] = {}
    for name, reason in reasons.items():
        names.setdefault(reason, []).append(name)
    return ". ".join(f"{quoted(some)}: {reason}" for reason, some in names.items())
