"""A link joins the parts of two hinges. Measure the loop that it closes, seen along their axes."""

import math
from typing import Literal, NamedTuple

import numpy as np

from ..errors import RotaxisError
from ..inputs import EPS32, Array
from ..linkages.chains import Chain, Pivot
from ..linkages.loops import Loop
from ..linkages.pins import PinLoop
from ..linkages.slider_cranks import SliderCrank
from ..linkages.struts import Strut
from ..vectors import length
from ..wording import degrees
from .kinematics import Model, own_motion
from .ratios import VARIABLES

LinkKind = Literal["PIN", "STRUT", "SLIDE"]
# A link has two marks, which say how its parts are joined. Each is four numbers: a point that
# ends in 1, or a direction that ends in 0. For a pin, they are the pin on either part; for a
# strut, the way that either part points; for a slide, a point of the track and its direction.
Marks = tuple[Array, Array]
PARALLEL = 1e-4  # Radians: what picking two axes on float32 meshes may leave between them.
TOO_LONG = (
    "Too many joints lie between the two, so the formula is too long for Blender: "
    "mount one of them nearer to the base"
)


class Link(NamedTuple):
    """Two hinges, and for each the joints from the base of their loop out to it."""

    kind: LinkKind
    chains: tuple[list[int], list[int]]

    @property
    def hinges(self) -> tuple[int, int]:
        return self.chains[0][-1], self.chains[1][-1]

    @property
    def names(self) -> dict[int, str]:
        """The drivers' variable for each joint of the loop."""
        return dict(zip(dict.fromkeys(self.chains[0] + self.chains[1]), VARIABLES, strict=False))

    @property
    def leaders(self) -> list[int]:
        return [number for number in self.names if number not in self.hinges]


def link_between(
    model: Model, kind: LinkKind, first: int, second: int, crank: int | None = None
) -> Link:
    """Find the loop that a link would close. A slide's starts at `crank`, or at the likeliest."""
    one, other = model.line_to(first), model.line_to(second)
    names = f'"{model.joints[first].name}" and "{model.joints[second].name}"'
    if kind == "SLIDE":
        if len(other) < 3 or other[-2] != first:
            raise RotaxisError(
                f"{names} are no rod and piston on a crank. Hinge the rod at the crank's pin and "
                "mount it on the crank; hinge the piston at the wrist pin and mount it on the rod"
            )
        start = one.index(crank) if crank in one[:-1] else _place_of_crank(model, one)
    elif first in other or second in one:
        raise RotaxisError(
            f"One of {names} rides on the other, which is a cycle. Move the outer one to the pin "
            "at its other end, mount it on the part there, and link the two again"
        )
    else:
        start = len(set(one) & set(other))
    link = Link(kind, (one[start:], other[start:]))
    if len({*link.chains[0], *link.chains[1]}) > len(VARIABLES):
        raise RotaxisError(TOO_LONG)
    if not link.leaders:
        raise RotaxisError(
            f"No other joint moves {names} against each other: "
            "mount one of them on the part that drives it, such as a crank"
        )
    return link


def _place_of_crank(model: Model, line: list[int]) -> int:
    """Go inward from a rod, past the other rods that it rides on, to what throws it."""
    place = len(line) - 2
    while place > 0:
        crank, rod = (model.joints[number] for number in line[place : place + 2])
        throw = length(np.cross(rod.axis.point - crank.axis.point, crank.axis.direction))
        scale = length(rod.axis.point - model.joints[line[place - 1]].axis.point)
        shares_its_pin = crank.kind == "HINGE" and throw <= PARALLEL * scale
        relation = model.relation_of.get(line[place])
        drives_a_piston = relation is not None and any(
            model.joints[number].parent == line[place] for number in relation.followers
        )
        if not (shares_its_pin or drives_a_piston):
            break
        place -= 1
    return place


class Layout:
    """The joints of a link's loop in the model's pose. Raises if they make no flat loop."""

    def __init__(self, model: Model, link: Link) -> None:
        self.model, self.link = model, link
        for number in link.names:
            if not np.linalg.det(model.joints[number].frame):
                raise RotaxisError(f'"{model.joints[number].name}" has a zero scale: give it one')
        self.to_plane = np.linalg.inv(model.joints[link.hinges[0]].frame)
        self.tilt = 0.0  # Radians: the most by which an axis is out of true.
        self._chains = [self._chain(numbers) for numbers in link.chains]

    def at_rest(self) -> "Layout":
        """Give the layout with every joint of the loop at 0."""
        rest = self.model.pose
        rest[list(self.link.names)] = 0
        return Layout(self.model.at(rest), self.link)

    def mark_frames(self) -> tuple[Array, Array]:
        """Give the frames that the two marks are fixed to."""
        first, second = (self.model.joints[number].frame for number in self.link.hinges)
        if self.link.kind == "SLIDE":  # The track does not move with the crank.
            crank = self.model.joints[self.link.chains[0][0]]
            first = crank.frame @ own_motion(crank.kind, -crank.value)
        return first, second

    def own_marks(self, marks: Marks) -> Marks:
        """Express marks that are in world space in their frames, where no pose changes them."""
        first, second = map(np.linalg.solve, self.mark_frames(), marks)
        return first, second

    def world_marks(self, own_marks: Marks) -> Marks:
        first, second = map(np.matmul, self.mark_frames(), own_marks)
        return first, second

    def loop(self, own_marks: Marks) -> Loop:
        """Describe the loop in the plane."""
        first, second = self._chains
        on_first, on_second = map(self.in_plane, self.world_marks(own_marks))
        loop: Loop
        if self.link.kind == "PIN":
            loop = PinLoop(
                first, second, (on_first - first[-1].point, on_second - second[-1].point)
            )
        elif self.link.kind == "STRUT":
            loop = Strut(first, second, (on_first, on_second))
        else:
            loop = SliderCrank(second, on_first, on_second)
        if loop.size:  # Far from the origin, float32 holds the pivots more coarsely.
            loop.tolerance += 2 * EPS32 * float(length(self.to_plane[:3, 3])) / loop.size
        return loop

    def in_plane(self, mark: Array) -> complex:
        return complex(*(self.to_plane @ mark)[:2])

    def across_axes(self, direction: Array) -> float:
        """Measure the angle between a direction in world space and the axes, up to 90°."""
        x, y, z = self.to_plane[:3, :3] @ direction
        return float(np.arctan2(np.hypot(x, y), abs(z)))

    def _chain(self, numbers: list[int]) -> Chain:
        chain: Chain = []
        for number in reversed(numbers):  # It ends in a hinge.
            is_hinge = self.model.joints[number].kind == "HINGE"
            chain.insert(0, self._pivot(number) if is_hinge else self._slide(number, chain[0]))
        return chain

    def _pivot(self, number: int) -> Pivot:
        joint, first = self.model.joints[number], self.model.joints[self.link.hinges[0]]
        tilt = self.across_axes(joint.frame[:3, 2])
        if tilt > PARALLEL:
            raise RotaxisError(
                f'The axes of "{first.name}" and "{joint.name}" are not parallel, but '
                f"{degrees(tilt)} apart: give one of them the other's direction"
            )
        self.tilt = max(self.tilt, tilt)
        x_axis, y_axis, _, point = map(self.in_plane, joint.frame.T)
        sense = 1 if (y_axis / x_axis).imag > 0 else -1
        if abs(y_axis / x_axis - sense * 1j) > PARALLEL:
            raise RotaxisError(
                f'An uneven scale stretches "{joint.name}" against "{first.name}": '
                "apply the scale of what they are mounted on"
            )
        return Pivot(self.link.names[number], point, sense, joint.value)

    def _slide(self, number: int, carried: Pivot) -> Pivot:
        joint = self.model.joints[number]
        tilt = math.pi / 2 - self.across_axes(joint.frame[:3, 2])
        if tilt > PARALLEL:
            raise RotaxisError(
                f'The slider "{joint.name}" must run at a right angle to the hinges, and is '
                f"{degrees(tilt)} off: give it such a direction"
            )
        self.tilt = max(self.tilt, tilt)
        stride = self.in_plane(joint.frame[:, 2])
        start = carried.point - joint.value * stride
        return Pivot(self.link.names[number], start, 0, joint.value, stride)
