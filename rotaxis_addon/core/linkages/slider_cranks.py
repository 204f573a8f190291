"""A slider-crank: a rod on a crank, and a piston on the rod that runs along a straight track."""

import cmath
import math

import numpy as np

from ..inputs import Array
from .chains import Bar, Chain, bar_on, bars_along, fewest_bars, span_of
from .expressions import AngleSum, Poses
from .loops import Branch, Heading, Loop


class SliderCrank(Loop):
    """The first arm is the rod. The second is the track's direction, which the piston keeps.

    The piston's formula so reads the rod's angle, and takes it away again.
    """

    def __init__(self, chain: Chain, track_point: complex, direction: complex) -> None:
        crank, *_, rod, piston = chain
        along = direction / abs(direction)
        rod_arm = bar_on(chain[:-1], piston.point - rod.point)
        self.track = cmath.phase(along)
        self.offset = ((crank.point - track_point) / along).imag  # Of the crank from the track.
        arms = rod_arm, bar_on(chain, along * rod_arm.length)
        super().__init__((chain[:-1], chain), arms, bars_along(chain[:-1]))

    def shape(self) -> list[float]:
        return [*super().shape(), self.offset / self.size]

    def slack(self, poses: Poses) -> Array:
        height = self.offset + (span_of(self.bars, poses) / cmath.rect(1, self.track)).imag
        return (self.arms[0].length - np.abs(height)) / self.size

    def branches(self, poses: Poses, reached: Poses) -> list[Branch]:
        rod, track = self.arms[0].length, AngleSum() + self.track
        throws = fewest_bars(self.bars, poses, self.tolerance * self.size / 4)
        if len(throws) == 1 and self._passes_through_the_crank(throws[0]):
            crank = throws[0].direction - track
            headings = [Heading(track - crank), Heading(track + crank + math.pi)]
        else:
            sine = f"{self.offset / rod:.15g}"
            for throw in throws:  # Near a dead point every digit counts.
                slider = f"*{throw.slider}" if throw.slider else ""
                sine += f"+{throw.length / rod:.15g}{slider}*sin({throw.direction - track})"
            slope = f"asin(clamp({sine},-1,1))"
            headings = [Heading(track, f"-{slope}"), Heading(track + math.pi, f"+{slope}")]
        return [Branch(heading, Heading(track)) for heading in headings]

    def _passes_through_the_crank(self, throw: Bar) -> bool:
        """Say whether the piston crosses the crank's axis, where an arc sine would stop it."""
        is_as_long = not throw.slider and self.is_same_length(self.arms[0].length, throw.length)
        return is_as_long and self.is_same_length(self.offset, 0)
