"""Chains of hinges with parallel axes, seen along those axes. A point is a complex number."""

import cmath
import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..inputs import Array
from .expressions import AngleSum, Poses

_RIGID = 1e-9  # Radians. Two bars that turn by less against each other are one.
_WIDE_GAP = 0.3  # Radians. A gap this wide between sampled directions is no accident.


class Pivot(NamedTuple):
    """One hinge, as it stands now."""

    name: str  # Of the variable that holds its angle.
    point: complex
    sense: int  # 1 if a positive angle turns it anticlockwise, else -1.
    angle: float


Chain = list[Pivot]  # From a common base outward: each rides on the one before.


class Bar(NamedTuple):
    """A vector that is fixed to one part."""

    length: float
    direction: AngleSum

    def at(self, poses: Poses) -> Array:
        """Work out the vector for these angles."""
        return self.length * np.exp(1j * self.direction.at(poses))


def attitude(chain: Chain) -> AngleSum:
    """Sum up how far the part on the chain's last hinge is turned against the base."""
    return AngleSum({pivot.name: pivot.sense for pivot in chain})


def angles_of(chain: Chain) -> dict[str, float]:
    """Give the angles that the hinges have now, by name."""
    return {pivot.name: pivot.angle for pivot in chain}


def bar_on(chain: Chain, vector: complex) -> Bar:
    """Fix a vector, as it is now, to the part on the chain's last hinge."""
    turned = float(attitude(chain).at(angles_of(chain)))
    at_rest = math.remainder(cmath.phase(vector) - turned, math.tau)
    return Bar(abs(vector), attitude(chain) + at_rest)


def bars_between(first: Chain, second: Chain) -> list[Bar]:
    """List the bars that add up to the span: from the first chain's last pivot to the second's."""
    bars = [bar_on([], second[0].point - first[0].point)]
    for count, (inner, outer) in enumerate(pairwise(first), start=1):
        bars.append(bar_on(first[:count], inner.point - outer.point))
    for count, (inner, outer) in enumerate(pairwise(second), start=1):
        bars.append(bar_on(second[:count], outer.point - inner.point))
    return bars


def span_of(bars: list[Bar], poses: Poses) -> Array:
    """Add up the bars."""
    return np.asarray(sum(bar.at(poses) for bar in bars))


def fewest_bars(bars: list[Bar], poses: Poses, shortest: float) -> list[Bar]:
    """Join the bars that turn together in all these poses, and drop those of no length.

    The longest comes first. The coupler of a parallelogram, for one, turns with the ground.
    """
    joined: list[Bar] = []
    for bar in bars:
        for place, other in enumerate(joined):
            between = (bar.direction - other.direction).at(poses)
            if np.ptp(between) < _RIGID:
                both = other.length + cmath.rect(bar.length, between.flat[0])
                joined[place] = Bar(abs(both), other.direction + cmath.phase(both))
                break
        else:
            joined.append(bar)
    joined.sort(key=lambda bar: -bar.length)
    return [bar for bar in joined if bar.length > shortest]


def steady_direction(bars: list[Bar], *choices: Poses) -> AngleSum | None:
    """Find a direction that the span never opposes, so that the angle from it never wraps.

    It is fixed to one of the bars, and holds for the first choice of poses that has one.
    """
    for poses in choices:
        span = span_of(bars, poses)
        for bar in bars:
            seen = np.sort(np.angle(span / bar.at(poses)), axis=None)
            gaps = np.diff(seen, append=seen[0] + math.tau)
            widest = gaps.argmax()
            if gaps[widest] > _WIDE_GAP:
                return bar.direction + float(seen[widest] + gaps[widest] / 2 - math.pi)
    return None


def span_expressions(bars: list[Bar], reference: AngleSum, unit: float) -> tuple[str, str]:
    """Write the span's x and y, with x along the reference direction, and in this unit."""
    along, across = [], []
    for bar in bars:
        length = f"{bar.length / unit:.9f}".removeprefix("0")
        angle = bar.direction - reference
        angle = AngleSum(angle.factors, math.remainder(angle.constant, math.tau))
        if any(angle.factors.values()):
            along.append(f"{length}*cos({angle})")
            across.append(f"{length}*sin({angle})")
        else:
            vector = cmath.rect(bar.length / unit, angle.constant)
            along.append(f"{vector.real:.9f}")
            across.append(f"{vector.imag:.9f}")
    return "+".join(along).replace("+-", "-"), "+".join(across).replace("+-", "-")
