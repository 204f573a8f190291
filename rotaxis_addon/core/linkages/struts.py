"""A strut: two hinges whose parts keep pointing at each other."""

import math

import numpy as np

from ..errors import RotaxisError, warn
from ..inputs import Array
from .chains import (
    Bar,
    Chain,
    bar_on,
    bars_between,
    fewest_bars,
    span_expressions,
    steady_direction,
)
from .expressions import Poses
from .loops import Branch, Heading, Loop


class Strut(Loop):
    """Each arm lies along the span between the two pivots. Their lengths play no part."""

    def __init__(self, first: Chain, second: Chain, arms: tuple[complex, complex]) -> None:
        fixed_arms = bar_on(first, arms[0]), bar_on(second, arms[1])
        super().__init__((first, second), fixed_arms, bars_between(first, second))

    def slack(self, poses: Poses) -> Array:
        return np.ones(())  # It has any length.

    def branches(self, poses: Poses, reached: Poses) -> list[Branch]:
        return [self.along_span(self.span_bars(poses), poses, reached)]

    def span_bars(self, poses: Poses) -> list[Bar]:
        """List the fewest bars that add up to the span, longest first."""
        bars = fewest_bars(self.bars, poses, self.tolerance * self.size / 4)
        if not bars:
            raise RotaxisError("The two hinges stay on one line: link two that are apart")
        return bars

    def along_span(self, bars: list[Bar], poses: Poses, reached: Poses) -> Branch:
        """Point each arm at the other's pivot."""
        reference = steady_direction(bars, poses, reached)
        if reference is None:
            reference = bars[0].direction
            warn(
                "The two hinges can circle each other, and their angles then jump by a whole "
                "turn. The poses are right; limit the leaders if motion blur or a follower shows it"
            )
        return Branch(
            Heading(reference, "+atan2(y,x)"),
            Heading(reference + math.pi, "+atan2(y,x)"),
            span_expressions(bars, reference, self.size),
        )
