"""Chains of joints in a plane, seen along the axes of their hinges. A point is a complex number."""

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
    """One joint, as it stands now. A slider's point is where the next is at a distance of 0."""

    name: str  # Of the variable that holds its value.
    point: complex
    sense: int  # 1 if a rising value turns it anticlockwise, -1 if clockwise, and 0 for a slider.
    value: float
    stride: complex = 0  # How far a slider goes for each unit of its value.


Chain = list[Pivot]  # From a common base outward: each rides on the one before.


class Bar(NamedTuple):
    """A vector that is fixed to one part."""

    length: float
    direction: AngleSum
    slider: str = ""  # The variable by which its length is multiplied, if any.

    def at(self, poses: Poses) -> Array:
        """Work out the vector in these poses."""
        vector = self.length * np.exp(1j * self.direction.at(poses))
        return vector * poses[self.slider] if self.slider else vector

    def written(self, function: str, angle: AngleSum, unit: float) -> str:
        """Write its "cos" or "sin" component if it points at this angle, with a sign in front."""
        length = self.length / unit
        factors = [self.slider] if self.slider else []
        if any(angle.factors.values()):
            factors.append(f"{function}({angle})")
        else:
            length *= getattr(math, function)(angle.constant)
        # A slider's value may be large, and its factor small.
        number = f"{length:+.10g}" if self.slider else f"{length:+.9f}".replace("+0.", "+.")
        return "*".join([number, *factors])


def attitude(chain: Chain) -> AngleSum:
    """Sum up how far the part on the chain's last hinge is turned against the base."""
    return AngleSum({pivot.name: pivot.sense for pivot in chain if pivot.sense})


def values_of(chain: Chain) -> dict[str, float]:
    """Give the values that the joints have now, by name."""
    return {pivot.name: pivot.value for pivot in chain}


def bar_on(chain: Chain, vector: complex) -> Bar:
    """Fix a vector, as it is now, to the part on the chain's last hinge."""
    turned = float(attitude(chain).at(values_of(chain)))
    at_rest = math.remainder(cmath.phase(vector) - turned, math.tau)
    return Bar(abs(vector), attitude(chain) + at_rest)


def bars_between(first: Chain, second: Chain) -> list[Bar]:
    """List the bars that add up to the span: from the first chain's last pivot to the second's."""
    return [
        bar_on([], second[0].point - first[0].point),
        *bars_along(first, -1),
        *bars_along(second),
    ]


def bars_along(chain: Chain, sign: int = 1) -> list[Bar]:
    """List the bars from the chain's first pivot to its last, each times the sign."""
    bars = []
    for count, (inner, outer) in enumerate(pairwise(chain), start=1):
        if inner.stride:
            bars.append(bar_on(chain[:count], sign * inner.stride)._replace(slider=inner.name))
        else:
            bars.append(bar_on(chain[:count], sign * (outer.point - inner.point)))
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
            if np.ptp(between) < _RIGID and not (bar.slider or other.slider):
                both = other.length + cmath.rect(bar.length, between.flat[0])
                joined[place] = Bar(abs(both), other.direction + cmath.phase(both))
                break
        else:
            joined.append(bar)
    joined.sort(key=lambda bar: -bar.length)
    return [bar for bar in joined if bar.slider or bar.length > shortest]


def steady_direction(bars: list[Bar], *choices: Poses) -> AngleSum | None:
    """Find a direction that the span never opposes, so that the angle from it never wraps.

    It is fixed to one of the bars, and holds for the first choice of poses that has one.
    """
    for poses in choices:
        span = span_of(bars, poses)
        for bar in bars:
            seen = np.sort(np.angle(span / np.exp(1j * bar.direction.at(poses))), axis=None)
            gaps = np.diff(seen, append=seen[0] + math.tau)
            widest = gaps.argmax()
            if gaps[widest] > _WIDE_GAP:
                return bar.direction + float(seen[widest] + gaps[widest] / 2 - math.pi)
    return None


def span_expressions(bars: list[Bar], reference: AngleSum, unit: float) -> tuple[str, str]:
    """Write the span's x and y, with x along the reference direction, and in this unit."""
    along = across = ""
    for bar in bars:
        angle = bar.direction - reference
        angle = AngleSum(angle.factors, math.remainder(angle.constant, math.tau))
        along += bar.written("cos", angle, unit)
        across += bar.written("sin", angle, unit)
    return along.removeprefix("+"), across.removeprefix("+")
