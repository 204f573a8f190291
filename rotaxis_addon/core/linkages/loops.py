"""What the ways to close a loop share: from the directions of two arms to two drivers."""

import cmath
import math
from typing import NamedTuple

import numpy as np

from ..inputs import Array
from .chains import Bar, Chain, values_of
from .expressions import AngleSum, Poses, work_out

SAME_LENGTH = 2e-6  # Of a loop's size: what float32 leaves of lengths that were meant to be equal.
_AS_NEAR = 1e-3  # Radians. At a dead point, rounding alone sets the branches this far apart.


class Heading(NamedTuple):
    """A direction: a sum of angles, plus an expression that starts with its sign, or is empty."""

    linear: AngleSum
    curved: str = ""


class Branch(NamedTuple):
    """One way in which the loop can close: where each of the two arms then points."""

    first: Heading
    second: Heading
    span: tuple[str, ...] = ()  # The expressions for `x` and `y`, if the headings use those.


class Formulas(NamedTuple):
    """The drivers of a link."""

    angles: tuple[str, ...]  # Of the first hinge and the second.
    span: tuple[str, ...]
    movement: float  # How far they turn a hinge from where it stands, in radians.


class Loop:
    """Two following hinges, each the last of its chain, and each with an arm on its part."""

    def __init__(self, chains: tuple[Chain, Chain], arms: tuple[Bar, Bar], bars: list[Bar]) -> None:
        self.chains, self.arms, self.bars = chains, arms, bars
        self.now = values_of(chains[0] + chains[1])
        self.size = sum(bar.length for bar in (*bars, *arms) if not bar.slider) / 2
        self.tolerance = SAME_LENGTH

    def slack(self, poses: Poses) -> Array:
        """Measure how far from coming apart the loop is, in its size. Out of reach is below 0."""
        raise NotImplementedError

    def branches(self, poses: Poses, reached: Poses) -> list[Branch]:
        """List the ways to close it, simplest first. `reached` are those of the poses in reach."""
        raise NotImplementedError

    def shape(self) -> list[float]:
        """List numbers that change when a pivot is moved, but not with the pose or the scale."""
        bars = *self.bars, *self.arms
        vectors = np.array([cmath.rect(bar.length, bar.direction.constant) for bar in bars])
        vectors *= np.exp(-1j * self.arms[0].direction.constant) / self.size
        senses = [pivot.sense for chain in self.chains for pivot in chain]
        return [*vectors.real.tolist(), *vectors.imag.tolist(), *senses]

    def formulas(self, poses: Poses, reached: Poses) -> Formulas:
        """Write the drivers, for the branch that the hinges stand in."""
        choices = [self._formulas_for(branch) for branch in self.branches(poses, reached)]
        least = min(choice.movement for choice in choices)
        return next(choice for choice in choices if choice.movement <= least + _AS_NEAR)

    def is_same_length(self, one: float, other: float) -> bool:
        """Say whether only rounding sets two lengths apart."""
        return abs(one - other) <= self.tolerance * self.size

    def _formulas_for(self, branch: Branch) -> Formulas:
        now: dict[str, Array | float] = dict(self.now)
        for name, expression in zip("xy", branch.span, strict=False):
            now[name] = work_out(expression, self.now)
        expressions, movement = [], 0.0
        for chain, arm, heading in zip(self.chains, self.arms, branch[:2], strict=True):
            hinge = chain[-1]
            # The arm's direction holds the hinge's own angle once. Solve for that angle.
            rest_of_arm = arm.direction - AngleSum({hinge.name: hinge.sense})
            linear = (heading.linear - rest_of_arm) * hinge.sense
            curved = heading.curved
            if curved and hinge.sense < 0:
                curved = f"-({curved.removeprefix('+')})"
            missed = hinge.value - float(work_out(f"{linear}{curved}", now))
            whole_turns = math.tau * round(missed / math.tau)
            expressions.append(f"{linear + whole_turns}{curved}")
            movement = max(movement, abs(missed - whole_turns))
        return Formulas(tuple(expressions), branch.span, movement)
