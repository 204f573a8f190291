"""A slider-crank: a rod on a crank, and a piston on the rod that runs along a straight track."""

import cmath
import math

import numpy as np

from ..inputs import Array
from .chains import Chain, bar_on
from .expressions import AngleSum, Poses
from .loops import Branch, Heading, Loop


class SliderCrank(Loop):
    """The first arm is the rod. The second is the track's direction, which the piston keeps.

    The piston's formula so reads the rod's angle, and takes it away again.
    """

    def __init__(self, chain: Chain, track_point: complex, direction: complex) -> None:
        crank, rod, piston = chain
        along = direction / abs(direction)
        rod_arm = bar_on(chain[:2], piston.point - rod.point)
        self.throw = bar_on(chain[:1], rod.point - crank.point)
        self.track = cmath.phase(along)
        self.offset = ((crank.point - track_point) / along).imag  # Of the crank from the track.
        arms = rod_arm, bar_on(chain, along * rod_arm.length)
        super().__init__((chain[:2], chain), arms, [self.throw])

    def shape(self) -> list[float]:
        return [*super().shape(), self.offset / self.size]

    def slack(self, poses: Poses) -> Array:
        height = self.offset + self.throw.length * np.sin(self._crank_angle().at(poses))
        return (self.arms[0].length - np.abs(height)) / self.size

    def branches(self, poses: Poses, reached: Poses) -> list[Branch]:
        rod, crank = self.arms[0].length, self._crank_angle()
        track = AngleSum() + self.track
        if self.is_same_length(rod, self.throw.length) and self.is_same_length(self.offset, 0):
            # The piston passes through the crank's axis, where an arc sine would stop it.
            headings = [Heading(track - crank), Heading(track + crank + math.pi)]
        else:
            sine = f"{self.throw.length / rod:.15g}*sin({crank}){self.offset / rod:+.15g}"
            slope = f"asin(clamp({sine},-1,1))"
            headings = [Heading(track, f"-{slope}"), Heading(track + math.pi, f"+{slope}")]
        return [Branch(heading, Heading(track)) for heading in headings]

    def _crank_angle(self) -> AngleSum:
        """Give the angle from the track to the crank's throw."""
        return self.throw.direction - self.track
