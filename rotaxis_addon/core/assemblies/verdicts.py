"""Tell a joint that turns from one that is rigid, and a screw from a link."""

import numpy as np

from ..geometry import Axis
from ..vectors import dot, length
from .all_circles import Body
from .joint_axes import Candidate, Clue, Joint

_JAMMED = 0.3  # With this share of the facing surface in its way, a body does not turn.
_FAINT, _FAINT_EDGE = 0.0007, 0.0037  # A round joint, or an edge, that scores less is chance.
_LIKE_SCORE = 0.6  # Parallel lines that score this much alike are a pattern of screws.
_SCREW_SPACING = 0.02  # The least, as a share of the size.
# The largest radius of a pin, and of a nut or washer, as a share of the size of what it sits in.
_PIN_RADIUS, _NUT_RADIUS = 0.1, 0.025
_LONGEST_PIN = 1.5  # Of the size of what it sits in.
_WIDEST_NUT = 2.2  # Of the radius of its screw, with the head.
_SMALLEST_LEAF, _LARGEST_LEAF = 0.15, 2  # Of the mount's size.
_NARROWEST_LEAF = 0.15  # Of its own length.
_BALL = 0.9  # Of the radius: how far from its middle a ball's faces are, at least.


def turns(joint: Joint) -> bool:
    """Judge whether the best axis is good enough for a hinge."""
    best = joint.best
    if best is None:
        return False
    if best.sure:
        return True
    if best.stuck > _JAMMED:
        return False
    if best.clue is Clue.EDGE:
        return best.score > _FAINT_EDGE and _is_leaf(*joint.bodies, best.axis)
    if best.clue is Clue.SHARED_CIRCLES:
        others = joint.on_shared_circles[1:]
        if any(_is_twin(other, best, joint.size) for other in others):
            return False
    return best.score > _FAINT


def _is_twin(other: Candidate, best: Candidate, size: float) -> bool:
    is_parallel = abs(float(other.axis.direction @ best.axis.direction)) > 0.9999
    apart = float(length(np.cross(other.axis.point - best.axis.point, best.axis.direction)))
    return is_parallel and apart > _SCREW_SPACING * size and other.score > _LIKE_SCORE * best.score


def _extents(body: Body, axis: Axis) -> tuple[float, float]:
    """Return how far a body reaches along an axis, and away from it."""
    offsets = body.points - axis.point
    return np.ptp(offsets @ axis.direction), length(np.cross(offsets, axis.direction)).max()


def _is_leaf(body: Body, mount: Body, edge: Axis) -> bool:
    """Judge whether a body is a door or a lid along this edge, and not a handle or a batten."""
    along, away = _extents(body, edge)
    is_broad = min(along, away) > _NARROWEST_LEAF * max(along, away)
    return is_broad and _SMALLEST_LEAF < body.size / mount.size < _LARGEST_LEAF


def is_ball(body: Body) -> bool:
    """Judge whether a body is a plain ball, as a foot or a knob may be. It has no one axis."""
    corners = body.points[body.triangles[:, 0]]
    face_distances = np.abs(dot(corners - body.middle, body.normals))
    is_whole = np.ptp(body.box, axis=0).min() > _BALL * body.size  # A band round it is not.
    return bool(is_whole and face_distances.min() > _BALL * body.size / 2)


def is_fastener(body: Body, holder: Body, joint: Joint) -> bool:
    """Judge whether a body is a pin, a screw, a nut or a washer in one of the holder's holes."""
    if body.size > _LONGEST_PIN * holder.size or not joint.on_shared_circles:
        return False
    axis = joint.on_shared_circles[0].axis
    along, radius = _extents(body, axis)
    is_slender = along > 2.4 * radius
    widest = _PIN_RADIUS if is_slender else _NUT_RADIUS
    return radius <= widest * holder.size and _has_one_axis(body, axis, radius)


def is_nut(body: Body, screw: Body, joint: Joint) -> bool:
    """Judge whether a body is a nut or a washer on this screw."""
    if not joint.on_shared_circles:
        return False
    axis = joint.on_shared_circles[0].axis
    _, radius = _extents(body, axis)
    _, screw_radius = _extents(screw, axis)
    return radius <= _WIDEST_NUT * screw_radius and _has_one_axis(body, axis, radius)


def _has_one_axis(body: Body, axis: Axis, radius: float) -> bool:
    """A small link has circles on a second axis, for the next joint. A screw has none."""
    circles = body.circles
    is_centred = length(np.cross(circles.centers - axis.point, axis.direction)) < radius / 10
    is_centred &= np.abs(circles.normals @ axis.direction) > 0.99
    return bool(circles.weights[is_centred].sum() > 0.8 * circles.weights.sum())
