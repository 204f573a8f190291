"""Which body of an assembly hangs on which, and whether it turns there or is rigid."""

import heapq
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..inputs import Array
from ..vectors import length
from .all_circles import Body
from .joint_axes import CIRCLE_REACH, Candidate, Joint
from .verdicts import is_fastener, turns

_MERE_NEARNESS = 1e-5
_DEEPER = 0.9  # Of two ways to hang a body that are alike, the one nearer the base wins.
_LAST_RESORT = 1e-3  # A screw carries nothing that another body can.


class Attachment(NamedTuple):
    """How one body hangs on another. Both are places in the list of bodies."""

    body: int
    mount: int
    axes: list[Candidate]  # Best first. With none, the body rides on its mount.
    is_fastener: bool = False


class Assembly(NamedTuple):
    """n bodies, of which the first is the base."""

    boxes: Array  # n×2×3: their bounds.
    body_at: Callable[[int], Body]  # Asked only about bodies that are close to another.
    hinged: dict[int, int]  # The bodies that have a hinge already, each with its mount.


def attachments_of(assembly: Assembly, report: Callable[[float], None]) -> list[Attachment]:
    """Attach the loose bodies, from the base outward. `report` is told the share that is done."""
    joints: dict[tuple[int, int], Joint] = {}
    strengths: list[dict[int, float]] = [{} for _ in assembly.boxes]
    fasteners = set()
    pairs = close_pairs(assembly.boxes)
    for done, (first, second) in enumerate(pairs):
        report(0.8 * done / len(pairs))
        if first in assembly.hinged and second in assembly.hinged:
            continue
        joint = Joint(assembly.body_at(second), assembly.body_at(first))
        strength = _strength(joint)
        if not strength:
            continue
        joints[second, first] = joint
        strengths[first][second] = strengths[second][first] = strength
        for one, other in ((first, second), (second, first)):
            if one != 0 and is_fastener(assembly.body_at(one), assembly.body_at(other), joint):
                fasteners.add(one)

    attachments = []
    is_pair = len(strengths) == 2  # The user has then said that these two are hinged.
    for done, (body, mount) in enumerate(_strongest_tree(assembly, strengths, fasteners)):
        report(0.8 + 0.2 * done / len(strengths))
        if body in assembly.hinged:
            continue
        axes = []
        if mount in strengths[body] and (is_pair or body not in fasteners):
            joint = joints.get((body, mount))
            joint = joint or Joint(assembly.body_at(body), assembly.body_at(mount))
            if is_pair or turns(joint):
                axes = joint.candidates
        attachments.append(Attachment(body, mount, axes, body in fasteners and not axes))
    return attachments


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
    if joint.touch is None:
        return joint.score / 5  # Their circles line up, but across a gap.
    return joint.score + joint.touch.area / 10 + _MERE_NEARNESS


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
