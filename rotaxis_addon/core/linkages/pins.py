"""Two arms that are pinned together, as the coupler and the rocker of a four-bar are.

With the span between their pivots they make a triangle, whose angles the law of cosines gives.
A change point is a pose in which the whole loop lies on one line, and the leader can go on. There
the triangle must pass to its other side, or the arms would bounce back.
"""

import math

import numpy as np

from ..inputs import Array
from .chains import Bar, span_of
from .expressions import AngleSum, Poses
from .loops import Branch, Heading
from .struts import Strut

_FLAT = 1e-11  # The slack of a triangle that is flat but for rounding.
_ROUNDING = 3e-7  # Of the size: the most by which a driver's float32 span is off.


class PinLoop(Strut):
    """Each arm leaves the span by an angle of the triangle."""

    def slack(self, poses: Poses) -> Array:
        first, second = self.arms[0].length, self.arms[1].length
        span = np.abs(span_of(self.bars, poses))
        return np.minimum(first + second - span, span - abs(first - second)) / self.size

    def branches(self, poses: Poses, reached: Poses) -> list[Branch]:
        bars = self.span_bars(poses)
        branches = []
        if _are_two_cranks(bars):
            branches += self._parallelograms(bars)
            if self._is_kite(bars):
                return branches + self._kites(bars)
        straight = self.along_span(bars, poses, reached)
        first, second = self._lengths()
        at_first = self._through_change_points(bars, _corner(first, second), first < second)
        at_second = self._through_change_points(bars, _corner(second, first), second < first)
        for one_way, other_way in ("+-", "-+"):
            branches.append(
                Branch(
                    _turned(straight.first, one_way, at_first),
                    _turned(straight.second, other_way, at_second),
                    straight.span,
                )
            )
        return branches

    def _lengths(self) -> tuple[float, float]:
        """Give the arms' lengths in the loop's size."""
        first, second = self.arms[0].length / self.size, self.arms[1].length / self.size
        if abs(self.slack(self.now)) > _FLAT:
            return first, second
        # Rounding would open a flat triangle by 0.02°, so put this pose a hair out of reach.
        span = abs(span_of(self.bars, self.now)) / self.size
        if span > max(first, second):
            return first - _ROUNDING, second
        if first > second:
            return first + _ROUNDING, second
        return first, second + _ROUNDING

    def _parallelograms(self, bars: list[Bar]) -> list[Branch]:
        """Keep each arm parallel to a bar of its own length, if there is one for both."""
        branches = []
        for one, other in (bars, bars[::-1]):
            first_fits = self.is_same_length(self.arms[0].length, one.length)
            if first_fits and self.is_same_length(self.arms[1].length, other.length):
                branches.append(Branch(Heading(one.direction), Heading(other.direction + math.pi)))
        return branches

    def _is_kite(self, bars: list[Bar]) -> bool:
        """Say whether one pivot can pass through the other, where the span has no direction."""
        has_equal_arms = self.is_same_length(self.arms[0].length, self.arms[1].length)
        return has_equal_arms and self.is_same_length(bars[0].length, bars[1].length)

    def _kites(self, bars: list[Bar]) -> list[Branch]:
        """Let the span lie midway between the two bars, with a length that passes through 0."""
        half = (bars[1].direction - bars[0].direction) * 0.5
        middle = bars[0].direction + half
        ratio = (bars[0].length + bars[1].length) / (self.arms[0].length + self.arms[1].length)
        corner = f"acos(clamp({ratio:.15g}*cos({half}),-1,1))"
        return [
            Branch(Heading(middle, f"+{corner}"), Heading(middle + math.pi, f"-{corner}")),
            Branch(Heading(middle, f"-{corner}"), Heading(middle + math.pi, f"+{corner}")),
        ]

    def _through_change_points(self, bars: list[Bar], corner: str, is_shorter: bool) -> Heading:
        """Give a corner of the triangle the sign that carries it smoothly through change points.

        Stretched out, both corners are 0. Folded, that of the shorter arm is a half turn.
        """
        unchanged = Heading(AngleSum(), corner)
        if not _are_two_cranks(bars):
            return unchanged
        first, second = self.arms[0].length, self.arms[1].length
        stretches = self.is_same_length(first + second, bars[0].length + bars[1].length)
        folds = self.is_same_length(abs(first - second), bars[0].length - bars[1].length)
        bend = bars[1].direction - bars[0].direction  # 0 when stretched, a half turn when folded.
        if stretches and folds:
            signed = f"{_sign(f'sin({bend})')}*{corner}"
            if is_shorter:  # It goes all the way round with the bend, so count the whole turns.
                return Heading(bend, f"({signed}-atan2(sin({bend}),cos({bend})))")
            return Heading(AngleSum(), signed)
        if stretches:
            return Heading(AngleSum(), f"{_sign(f'sin({bend * 0.5})')}*{corner}")
        if folds:
            sign = _sign(f"cos({bend * 0.5})")
            if is_shorter:
                return Heading(AngleSum() + math.pi, f"{sign}*({corner}-{math.pi:.9f})")
            return Heading(AngleSum(), f"{sign}*{corner}")
        return unchanged


def _are_two_cranks(bars: list[Bar]) -> bool:
    """Say whether the span is that of a plain four-bar, whose special cases are known."""
    return len(bars) == 2 and not any(bar.slider for bar in bars)


def _corner(beside: float, opposite: float) -> str:
    """Write the triangle's angle between the span and the arm beside it."""
    # Near a dead point an error in a cosine grows to its square root, so keep all the digits.
    squares = beside**2 - opposite**2
    # Unclamped, or divided by 0, a driver would stay invalid even after turning back.
    cosine = f"(x*x+y*y{squares:+.15g})/sqrt(x*x+y*y+1e-30)/{2 * beside:.15g}"
    return f"acos(clamp({cosine},-1,1))"


def _sign(expression: str) -> str:
    return f"(-1 if {expression}<0 else 1)"


def _turned(heading: Heading, sign: str, corner: Heading) -> Heading:
    """Add a corner to a heading, or take it away. The corner's expression has no sign in front."""
    linear = heading.linear + corner.linear * int(f"{sign}1")
    return Heading(linear, f"{heading.curved}{sign}{corner.curved}")
