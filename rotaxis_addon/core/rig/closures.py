"""The relation that keeps a link closed, and the proof that it does."""

from typing import NamedTuple

import numpy as np

from ..errors import RotaxisError
from ..inputs import Array
from ..linkages.expressions import LONGEST_EXPRESSION, work_out
from ..linkages.loops import Formulas, Loop
from ..vectors import apply_each, length
from .kinematics import BASE, Model, Range
from .links import TOO_LONG, Layout, Link, Marks
from .travel import Travel

_PROVING_POSES = 128
_APART = 1e-3  # Of the loop's size. Rounding leaves a thousandth of this.
_STROKE = 4  # Times the loop's size: a slider that has gone so far has pulled any loop apart.


class Closure(NamedTuple):
    """Two hinges follow the other joints of their loop, so that their marks stay together."""

    link: Link
    marks: Marks  # In their own frames.
    closed_at: Array  # A pose in which they meet. It tells which way the loop is bent.
    loop: Loop
    formulas: Formulas
    reach: Range | None  # Of the free joint, if there is only one and it cannot go on for ever.

    @property
    def followers(self) -> tuple[int, ...]:
        return self.link.hinges

    @property
    def leaders(self) -> tuple[int, ...]:
        return tuple(self.link.leaders)

    def solve(self, poses: Array) -> list[Array]:
        values = _by_name(self.link, poses)
        for name, expression in zip("xy", self.formulas.span, strict=False):
            values[name] = work_out(expression, values)
        first = work_out(self.formulas.angles[0], values)
        values[self.link.names[self.link.hinges[0]]] = first  # A piston rides on its rod.
        return [first, work_out(self.formulas.angles[1], values)]

    def slack(self, poses: Array) -> Array:
        """Measure how far from coming apart the loop is, in its size. Out of reach is below 0."""
        return np.broadcast_to(self.loop.slack(_by_name(self.link, poses)), poses.shape[:-1])


def close(model: Model, link: Link, marks: Marks, closed_at: Array) -> Closure:
    """Work out the relation that closes a link, bent as it is nearest to in `closed_at`."""
    model = model.at(closed_at)
    loop = Layout(model, link).loop(marks)
    _require_arms(model, link, loop)
    travel = travel_of(model, link, loop)
    reach = None
    if len(travel.free) == 1:
        reach = travel.reach(lambda poses: loop.slack(_by_name(link, poses)), loop.tolerance)
        reached = travel.through(reach)
    else:
        reached = travel.in_limits()
    formulas = loop.formulas(_by_name(link, travel.everywhere()), _by_name(link, reached))
    if max(map(len, formulas.angles + formulas.span)) > LONGEST_EXPRESSION:
        raise RotaxisError(TOO_LONG)
    return Closure(link, marks, closed_at, loop, formulas, reach)


def travel_of(model: Model, link: Link, loop: Loop) -> Travel:
    unit = float(length(model.joints[link.hinges[0]].frame[:3, 0]))
    return Travel(model, link.leaders, _STROKE * loop.size * unit)


def prove(model: Model, closure: Closure) -> None:
    """Run the rig through its travel, and refuse a link that comes apart or drives nothing.

    This goes by the kinematics in space, and trusts nothing of the formulas in the plane.
    """
    link = closure.link
    names = " and ".join(f'"{model.joints[number].name}"' for number in link.hinges)
    if closure.slack(model.pose) < -closure.loop.tolerance:
        raise RotaxisError(
            f"The parts on {names} cannot reach each other in this pose: move their leader until "
            "they can, or move the pivot back"
        )
    travel = travel_of(model.with_relation(closure), link, closure.loop)
    poses = travel.through(closure.reach)
    poses = poses[closure.slack(poses) >= 0]
    poses = poses[:: 1 + len(poses) // _PROVING_POSES]
    poses = np.vstack([travel.model.followed(model.pose), poses])
    if not gaps_of(model, closure, poses).max() < _APART:
        raise RotaxisError(
            f"A link of {names} would come apart as it moves: see that each joint is mounted on "
            "the part that it is pinned to"
        )
    throw = sum(bar.length for bar in closure.loop.bars)
    if link.kind == "SLIDE" and closure.loop.is_same_length(throw, 0):
        raise RotaxisError(
            f"{names} would stand still, as the rod is hinged on its crank's own axis: hinge it at "
            "the crank's pin, and mount it on the crank"
        )


def gaps_of(model: Model, closure: Closure, poses: Array) -> Array:
    """Measure how far the link is open in each of n poses, in the size of its loop."""
    link, layout = closure.link, Layout(model, closure.link)
    motions = model.motions(poses)
    carriers = [motions[:, number] for number in link.hinges]

    def seen(carrier: Array, mark: Array) -> Array:
        """Give a mark in each pose as a complex number, in the plane as the loop's base has it."""
        base = model.joints[link.chains[0][0]].parent
        if base != BASE:
            carrier = np.linalg.solve(motions[:, base], carrier)
        x, y, _, _ = apply_each(layout.to_plane @ carrier, mark).T
        return x + 1j * y

    marks = layout.world_marks(closure.marks)
    first, second = map(seen, carriers, marks)
    pivots = [model.joints[number].frame[:, 3] for number in link.hinges]
    first_pivot, second_pivot = map(seen, carriers, pivots)
    if link.kind == "PIN":
        return np.abs(first - second) / closure.loop.size
    if link.kind == "STRUT":
        span = second_pivot - first_pivot
        misses = np.abs(np.angle([span / first, -span / second])).max(axis=0)
        return misses * np.abs(span) / closure.loop.size
    # The piston keeps the track's direction, so the track is the line through it that way.
    off_track = ((second_pivot - layout.in_plane(marks[0])) * np.abs(second) / second).imag
    return np.maximum(np.abs(off_track) / closure.loop.size, np.abs(np.angle(second / second[0])))


def _by_name(link: Link, poses: Array) -> dict[str, Array]:
    return {name: poses[..., number] for number, name in link.names.items()}


def _require_arms(model: Model, link: Link, loop: Loop) -> None:
    for number, arm in zip(link.hinges, loop.arms, strict=True):
        if arm.length > loop.tolerance * loop.size:
            continue
        if link.kind == "PIN":
            raise RotaxisError(
                f'The pin is on the axis of "{model.joints[number].name}": put it where the two '
                "parts meet"
            )
        raise RotaxisError("The two hinges are on one line: link two that are apart")
