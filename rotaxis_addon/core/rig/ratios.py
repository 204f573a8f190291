"""A joint that follows others by ratios, as a gear, a rack or a screw's thread does."""

from string import ascii_lowercase
from typing import NamedTuple

from ..inputs import Array
from ..linkages.expressions import AngleSum

VARIABLES = ascii_lowercase[: ascii_lowercase.index("x")]  # For drivers. A link needs `x` and `y`.


class Ratio(NamedTuple):
    """The follower's value is the offset, plus each leader's value times its ratio."""

    follower: int
    ratios: dict[int, float]  # By leader.
    offset: float

    @property
    def followers(self) -> tuple[int, ...]:
        return (self.follower,)

    @property
    def leaders(self) -> tuple[int, ...]:
        return tuple(self.ratios)

    @property
    def names(self) -> dict[int, str]:
        """The driver's variable for each leader."""
        return dict(zip(self.ratios, VARIABLES, strict=False))

    @property
    def formula(self) -> str:
        factors = {name: self.ratios[leader] for leader, name in self.names.items()}
        return str(AngleSum(factors, self.offset))

    def solve(self, poses: Array) -> list[Array]:
        return [self.offset + poses[..., list(self.ratios)] @ list(self.ratios.values())]


def ratio_through(pose: Array, follower: int, ratios: dict[int, float]) -> Ratio:
    """Make the relation that leaves the follower where it is in this pose."""
    (without_offset,) = Ratio(follower, ratios, 0.0).solve(pose)
    return Ratio(follower, ratios, float(pose[follower] - without_offset))
