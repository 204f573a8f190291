"""A limb is the joints that bring one point of a part about: all that a solver sees of a rig.

Its free joints are its movers. A solver counts their values in strides: one stride turns a hinge
by a radian, or runs a slider by the limb's size, whatever gears lie between.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from ..inputs import EPS32, Array
from ..poses.motion import keeps_shapes
from ..vectors import determinants, length, unit
from .closures import Closure
from .kinematics import Model
from .ratios import Ratio

_RATES = {  # How a joint moves its parts, in its own frame, as its value starts to rise.
    "HINGE": np.array([[0, -1, 0, 0], [1, 0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0]]),
    "SLIDER": np.array([[0, 0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 1], [0, 0, 0, 0]]),
}
_LOOP_WEIGHT = 1e3  # No goal is worth pulling a loop apart by more than a millionth.


class Stances(NamedTuple):
    """How a rig stands at each of some frames, in world space."""

    joints: Array  # frames×n×4×4: the frame of each joint of the model.
    poses: Array  # frames×n.
    tips: Array  # frames×4×4: the part's matrix, with the point in place of its origin.


class Limb:
    """The line of joints out to a carrier, and the free joints that may move it."""

    def __init__(
        self, model: Model, carrier: int, movers: list[int], point: Array, part_size: float
    ) -> None:
        self.movers, self.line = movers, model.line_to(carrier)
        closures = [each for each in model.relations if isinstance(each, Closure)]
        # A loop with one free joint only narrows its range. The others are watched at each step.
        self.closures = [each for each in closures if len(model.free_behind(each.leaders)) > 1]
        self.model = _with_relations_behind(model, self.line, self.closures)
        frames = np.array([joint.frame for joint in model.joints])
        is_hinge = np.array([joint.kind == "HINGE" for joint in model.joints])
        self.is_hinge = is_hinge[self.line]
        pivots = [*frames[self.line][self.is_hinge, :3, 3], point]
        self.size = max(float(length(np.diff(pivots, axis=0)).sum()), part_size) or 1.0

        units = np.eye(len(frames))[movers]
        geared = Model(model.joints, tuple(r for r in model.relations if isinstance(r, Ratio)))
        rates = np.abs(geared.followed(units) - geared.followed(0 * units))  # movers×n.
        own_strides = np.where(is_hinge, 1, length(frames[:, :3, 2]) / self.size)
        in_loops = [each.leaders for each in self.model.relations if isinstance(each, Closure)]
        felt = [*self.line, *chain(*in_loops)]
        self.strides = (rates * own_strides)[:, felt].max(axis=1)  # For one unit of each mover.
        self.strides[self.strides == 0] = 1
        ranges = [_range_of(model, number, closures) for number in movers]
        self.low, self.high = np.transpose(ranges) * self.strides

        self.is_screw = rates[:, self._screws()].any(axis=1)
        turned = model.followed(model.pose + math.tau * units / self.strides[:, None])
        changes = (turned - model.followed(model.pose))[:, felt]
        is_back = np.abs(np.where(is_hinge[felt], np.sin(changes / 2), changes / self.size)) < 1e-7
        self.is_round = is_back.all(axis=1)  # 2π strides bring it back to where it was.

    def _screws(self) -> list[int]:
        """List the hinges of the line that lead one of its sliders."""
        sliders = np.compress(~self.is_hinge, self.line).tolist()
        threads = filter(None, map(self.model.relation_of.get, sliders))
        leaders = {leader for thread in threads for leader in thread.leaders}
        return [hinge for hinge in np.compress(self.is_hinge, self.line) if hinge in leaders]


def _with_relations_behind(model: Model, line: list[int], closures: list[Closure]) -> Model:
    """Leave out the relations that move neither the line nor these loops, as a walker's legs."""
    needed, kept = {*line, *chain(*(each.leaders for each in closures))}, []
    for relation in reversed(model.relations):
        if not needed.isdisjoint(relation.followers):
            needed.update(relation.leaders)
            kept.append(relation)
    return Model(model.joints, tuple(reversed(kept)))


def _range_of(model: Model, mover: int, closures: list[Closure]) -> Array:
    ends = np.array(model.joints[mover].limits or (-math.inf, math.inf))
    for closure in closures:
        if closure.reach and model.free_behind(closure.leaders) == [mover]:
            ends = np.clip(ends, *closure.reach)
    return ends


@dataclass(frozen=True)
class Task:
    """A limb, and a goal for it at each frame. Values have a row for each frame, or share one."""

    limb: Limb
    stances: Stances
    rates: Array  # frames×line×4×4: as `_RATES`, in world space.
    is_stretched: bool  # An uneven scale changes the part's shape as it moves.
    points: Array  # frames×3.
    attitudes: Array | None = None  # frames×3×3.
    attitude_weight: float = 1.0
    ray: Array | None = None  # A unit vector along which the point may miss.

    @property
    def start(self) -> Array:
        """The movers' values at the first frame."""
        limb = self.limb
        return np.clip(self.stances.poses[0, limb.movers] * limb.strides, limb.low, limb.high)

    @property
    def tolerance(self) -> float:
        """The miss, in the limb's size, that rounding leaves of a goal that is met."""
        return 2e-6 + 2 * EPS32 * float(np.abs(self.points).max()) / self.limb.size

    def at(self, frame: int) -> Task:
        """Keep one frame, counted from 0."""
        rows = slice(frame, frame + 1)
        return replace(
            self,
            stances=Stances(*(each[rows] for each in self.stances)),
            rates=self.rates[rows],
            points=self.points[rows],
            attitudes=None if self.attitudes is None else self.attitudes[rows],
        )

    def misses(self, values: Array) -> Array:
        """Give the numbers that are all 0 at the goal, for …×rows×movers values."""
        limb, read = self.limb, self.stances.poses
        poses = np.empty((*values.shape[:-1], read.shape[-1]))
        poses[...] = read
        poses[..., limb.movers] = values / limb.strides
        poses = limb.model.followed(poses)
        tips = self._tips((poses - read)[..., limb.line])

        offsets = (tips[..., :3, 3] - self.points) / limb.size
        if self.ray is not None:
            offsets -= (offsets @ self.ray)[..., None] * self.ray
        misses = [offsets]
        if self.attitudes is not None:
            attitudes = attitudes_of(tips) if self.is_stretched else tips[..., :3, :3]
            turns = (attitudes - self.attitudes).reshape(*values.shape[:-1], 9)
            misses.append(turns * (self.attitude_weight / math.sqrt(2)))
        for closure in limb.closures:
            apart = np.minimum(closure.slack(poses) + closure.loop.tolerance, 0)
            misses.append((_LOOP_WEIGHT * (1 + length(offsets)) * apart)[..., None])
        return np.concatenate(misses, axis=-1)

    def errors(self, values: Array) -> Array:
        return length(self.misses(values))

    def _tips(self, amounts: Array) -> Array:
        """Do as `Model.motions`, for one line at many frames, by Rodrigues' formula."""
        is_hinge = self.limb.is_hinge
        first = np.where(is_hinge, np.sin(amounts), amounts)[..., None, None]
        second = (1 - np.cos(amounts))[..., None, None]  # A slider's rates, squared, are 0.
        motions = np.eye(4) + first * self.rates + second * (self.rates @ self.rates)
        tips = self.stances.tips
        for place in reversed(range(len(is_hinge))):
            tips = motions[..., place, :, :] @ tips
        return tips


def task_for(limb: Limb, stances: Stances, points: Array, attitudes: Array | None = None) -> Task:
    frames = stances.joints[:, limb.line]
    own_rates = np.array([_RATES[limb.model.joints[number].kind] for number in limb.line])
    is_stretched = not keeps_shapes(frames.reshape(-1, 4, 4))
    if not is_stretched:
        tips = stances.tips.copy()
        tips[:, :3, :3] = attitudes_of(tips)
        stances = stances._replace(tips=tips)
    rates = frames @ own_rates @ np.linalg.inv(frames)
    return Task(limb, stances, rates, is_stretched, points, attitudes)


def attitudes_of(matrices: Array) -> Array:
    """Give the rotation in each …×4×4 matrix. As in Blender, a mirror is a negative scale."""
    left, _, right = np.linalg.svd(unit(matrices[..., :3, :3].swapaxes(-1, -2), (0, 0, 0)))
    nearest = (left @ right).swapaxes(-1, -2)
    return nearest * np.sign(determinants(nearest))[..., None, None]
