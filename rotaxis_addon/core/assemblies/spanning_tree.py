"""Which body of an assembly hangs on which, and whether it turns there or is rigid."""

import heapq
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..geometry import Axis
from ..inputs import Array
from ..vectors import length
from .all_circles import Body
from .joint_axes import CIRCLE_REACH, Candidate, Joint
from .verdicts import is_ball, is_fastener, is_nut, turns

_MERE_NEARNESS = 1e-5
_DEEPER = 0.9  # Of two ways to hang a body that are alike, the one nearer the base wins.
_LAST_RESORT = 1e-3  # A screw carries nothing that another body can.
_SAME_ANGLE, _SAME_PLACE = math.radians(0.5), 0.02  # The second is a share of a body's size.


class Attachment(NamedTuple):
    """How one body hangs on another. Both are places in the list of bodies."""

    body: int
    mount: int
    hinge: Candidate | None  # With none, the body rides on its mount.
    is_fastener: bool = False


class Assembly(NamedTuple):
    """n bodies, of which the first is the base."""

    boxes: Array  # n×2×3: their bounds.
    body_at: Callable[[int], Body]  # Asked only about bodies that are close to another.
    hinged: dict[int, int]  # The bodies that have a hinge already, each with its mount.


class _Neighbours:
    """The bodies that are close enough to be joined, and how much speaks for each joint."""

    def __init__(self, assembly: Assembly, report: Callable[[float], None]) -> None:
        self._body_at = assembly.body_at
        self._joints: dict[tuple[int, int], Joint] = {}
        self.strengths: list[dict[int, float]] = [{} for _ in assembly.boxes]
        pairs = close_pairs(assembly.boxes)
        for done, (first, second) in enumerate(pairs):
            report(done / len(pairs))
            if first in assembly.hinged and second in assembly.hinged:
                continue
            strength = _strength(self.joint(second, first))
            if strength:
                self.strengths[first][second] = self.strengths[second][first] = strength

    def joint(self, body: int, mount: int) -> Joint:
        if (body, mount) not in self._joints:
            self._joints[body, mount] = Joint(self._body_at(body), self._body_at(mount))
        return self._joints[body, mount]

    def are_rigid(self, one: int, other: int) -> bool:
        """Say whether two bodies touch, with no joint that turns between them."""
        joints = self.joint(one, other), self.joint(other, one)
        return joints[0].touch is not None and not all(map(turns, joints))

    def fasteners(self) -> set[int]:
        """Return the pins and screws, and the nuts and washers on those."""
        screws = self._bodies_that(is_fastener, set(range(len(self.strengths))))
        return screws | self._bodies_that(is_nut, screws)

    def _bodies_that(self, verdict: Callable[[Body, Body, Joint], bool], on: set[int]) -> set[int]:
        found: set[int] = set()
        for holder in on:
            for body in self.strengths[holder].keys() - found - {0}:
                joint = self.joint(max(body, holder), min(body, holder))  # Known already.
                if verdict(self._body_at(body), self._body_at(holder), joint):
                    found.add(body)
        return found


def attachments_of(assembly: Assembly, report: Callable[[float], None]) -> list[Attachment]:
    """Attach the loose bodies, from the base outward. `report` is told the share that is done."""
    count = len(assembly.boxes)
    neighbours = _Neighbours(assembly, lambda share: report(0.8 * share))
    is_pair = count == 2  # The user has then said that these two are hinged.
    fasteners = set() if is_pair else neighbours.fasteners()

    attachments: list[Attachment] = []
    links = _strongest_tree(assembly, neighbours.strengths, fasteners)
    carriers = {mount for _, mount in links}
    for body, mount in links:
        report(0.8 + 0.2 * len(attachments) / count)
        if body in assembly.hinged:
            continue
        hinge = None
        if mount in neighbours.strengths[body] and body not in fasteners:
            joint = neighbours.joint(body, mount)
            if is_pair or (turns(joint) and not _is_knob(joint, body in carriers)):
                hinge = joint.best
        attachments.append(Attachment(body, mount, hinge, body in fasteners))
    return _one_hinge_for_each_door(attachments, neighbours)


def close_pairs(boxes: Array) -> list[tuple[int, int]]:
    """Return the pairs whose n×2×3 bounds are close enough for a joint, the lower number first."""
    sizes = length(boxes[:, 1] - boxes[:, 0])
    pairs = []
    for first, box in enumerate(boxes):
        reaches = CIRCLE_REACH * np.minimum(sizes, sizes[first])
        close = np.flatnonzero(box_gaps(boxes, box) < reaches)
        pairs += [(first, second) for second in close.tolist() if second > first]
    return pairs


def box_gaps(boxes: Array, box: Array) -> Array:
    """Return how far each of n×2×3 boxes is from one 2×3 box."""
    return length(np.maximum(boxes[:, 0] - box[1], box[0] - boxes[:, 1]).clip(min=0))


def _strength(joint: Joint) -> float:
    """Return how much speaks for two bodies being joined directly, by a hinge or rigidly."""
    score = joint.best.score if joint.best else 0.0
    if joint.touch is None:
        return score / 5  # Their circles line up, but across a gap.
    return score + joint.touch.area / 10 + _MERE_NEARNESS


def _is_knob(joint: Joint, carries_more: bool) -> bool:
    """Judge whether the moving body is only a ball at the end of a limb, with no clear pin."""
    has_pin = joint.best is not None and joint.best.sure
    return not carries_more and not has_pin and is_ball(joint.bodies[0])


def _one_hinge_for_each_door(
    attachments: list[Attachment], neighbours: _Neighbours
) -> list[Attachment]:
    """Where several hinges on one line hold the same rigid thing, keep only the first."""
    mounts = {each.body: each.mount for each in attachments if each.hinge is None}

    def leader_of(body: int) -> int:
        """Return the body that this one rides on, through any others."""
        while body in mounts:
            body = mounts[body]
        return body

    def second_hold(leader: int, other_leader: int) -> int | None:
        """Return a body that moves with the other leader, and is rigid to one of this leader's."""
        for body, touching in enumerate(neighbours.strengths):
            if leader_of(body) != leader:
                continue
            for other in touching:
                if leader_of(other) == other_leader and neighbours.are_rigid(body, other):
                    return other
        return None

    kept: list[tuple[Attachment, Axis]] = []
    for each in attachments:
        if each.hinge is None:
            continue
        size = neighbours.joint(each.body, each.mount).size
        for first, axis in kept:
            has_same_mount = leader_of(first.mount) == leader_of(each.mount)
            if has_same_mount and _is_same_line(each.hinge.axis, axis, size):
                carrier = second_hold(each.body, first.body)
                if carrier is not None:
                    mounts[each.body] = carrier
                    break
        if each.body not in mounts:
            kept.append((each, each.hinge.axis))

    result = []
    for each in attachments:
        if each.body in mounts:
            each = each._replace(mount=mounts[each.body], hinge=None)
        result.append(each)
    return result


def _is_same_line(one: Axis, other: Axis, size: float) -> bool:
    tilt = length(np.cross(one.direction, other.direction))
    apart = length(np.cross(one.point - other.point, other.direction))
    return bool(tilt < _SAME_ANGLE and apart < _SAME_PLACE * size)


def _strongest_tree(
    assembly: Assembly, strengths: list[dict[int, float]], fasteners: set[int]
) -> list[tuple[int, int]]:
    """Return each body with its mount, by Prim's method: always take the strongest link outward."""
    boxes, hinged = assembly.boxes, assembly.hinged
    links: list[tuple[int, int]] = []
    depths = {0: 0}
    offers: list[tuple[float, int, int]] = []  # A heap of weakness, body and mount.
    # For bodies that touch nothing: the nearest body in the tree so far, and how near it is.
    nearest, gaps = np.zeros(len(boxes), dtype=int), np.full(len(boxes), math.inf)
    newest = 0
    while len(depths) < len(boxes):
        favour = _LAST_RESORT if newest in fasteners else _DEEPER ** min(depths[newest], 3)
        for neighbour, strength in strengths[newest].items():
            if neighbour not in hinged:
                heapq.heappush(offers, (-strength * favour, neighbour, newest))
        for body, mount in hinged.items():
            if mount == newest:
                heapq.heappush(offers, (-math.inf, body, mount))
        new_gaps = box_gaps(boxes, boxes[newest])
        nearest[new_gaps <= gaps] = newest
        gaps = np.minimum(gaps, new_gaps)
        gaps[[*depths, *hinged]] = math.inf

        while offers and offers[0][1] in depths:
            heapq.heappop(offers)
        if offers:
            _, newest, mount = heapq.heappop(offers)
        else:
            newest = int(gaps.argmin())
            mount = int(nearest[newest])
        depths[newest] = depths[mount] + 1
        links.append((newest, mount))
    return links
