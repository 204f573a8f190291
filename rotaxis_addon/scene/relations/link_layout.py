"""Measure the loop that a link closes, from the hinges as they stand. Nothing here updates."""

from itertools import takewhile
from string import ascii_lowercase

from bpy.types import Object
import numpy as np

from ...core.errors import RotaxisError
from ...core.inputs import EPS32, Array
from ...core.linkages.chains import Pivot
from ...core.linkages.loops import Loop
from ...core.linkages.pins import PinLoop
from ...core.linkages.slider_cranks import SliderCrank
from ...core.linkages.struts import Strut
from ...core.wording import degrees
from ..animation import transform_drivers, transform_keys
from ..evaluation import from_blender
from ..hierarchy import ancestors
from ..objects.parent_link import ParentLink
from ..records.joint_pose import world_at_rest
from ..records.joint_record import is_hinge, scale_of
from ..records.relation_record import Link
from ..solver.dependencies import active_constraints, has_plain_parent

# A link has two marks, which say how its parts are joined. Each is four numbers: a point that
# ends in 1, or a direction that ends in 0. For a pin, they are the pin on either part; for a
# strut, the way that either part points; for a slide, a point of the track and its direction.
Marks = tuple[Array, Array]
PARALLEL = 1e-4  # Radians: what picking two axes on float32 meshes may leave between them.
TOO_LONG = (
    "Too many hinges lie between the two, so the formula is too long for Blender: "
    "mount one of them nearer to the base"
)
_NAMES = ascii_lowercase[: ascii_lowercase.index("x")]  # `x` and `y` are the span.


class Layout:
    """The hinges of a loop, seen along the first one's axis. Raises if they are no flat loop."""

    def __init__(self, link: Link) -> None:
        self.link = link
        self._lines = _lines_from_base(link)
        self._chains = [list(filter(is_hinge, line)) for line in self._lines]
        hinges = list(dict.fromkeys(self._chains[0] + self._chains[1]))
        if len(hinges) > len(_NAMES):
            raise RotaxisError(TOO_LONG)
        self.names = dict(zip(hinges, _NAMES, strict=False))
        self.leaders = [hinge for hinge in hinges if hinge not in link.hinges]
        if not self.leaders:
            raise RotaxisError(
                f'No other hinge moves "{link.first.name}" against "{link.second.name}": '
                "mount one of them on the part that drives it, such as a crank"
            )
        self._to_plane = np.linalg.inv(_turning_frame(link.first))
        self.tilt = 0.0  # Radians: the most by which an axis differs from the first one's.
        self._pivots = {hinge: self._pivot(hinge) for hinge in hinges}

    def require_rigid(self) -> None:
        """Refuse a loop in which anything moves but the hinges' angles."""
        tops = [line[0] for line in self._lines]
        has_one_base = ParentLink.of(tops[0]) == ParentLink.of(tops[1])
        for obj in self._lines[0] + self._lines[1]:
            is_held = has_plain_parent(obj) or (has_one_base and obj in tops)
            if not is_held or _moves_by_itself(obj):
                raise RotaxisError(
                    f'"{obj.name}" lies between the two hinges, and keys, a constraint, a driver, '
                    "a bone or a simulation move it: move it by a hinge alone"
                )

    def loop(self, marks: Marks) -> Loop:
        """Describe the loop in the plane, for marks in world space."""
        first, second = ([self._pivots[hinge] for hinge in chain] for chain in self._chains)
        on_first, on_second = (complex(*(self._to_plane @ mark)[:2]) for mark in marks)
        loop: Loop
        if self.link.joint == "PIN":
            loop = PinLoop(
                first, second, (on_first - first[-1].point, on_second - second[-1].point)
            )
        elif self.link.joint == "STRUT":
            loop = Strut(first, second, (on_first, on_second))
        else:
            loop = SliderCrank(second, on_first, on_second)
        if loop.size:  # Far from the origin, float32 holds the pivots more coarsely.
            origin = self._to_plane[:3, 3]
            loop.tolerance += 2 * EPS32 * float(np.linalg.norm(origin)) / loop.size
        return loop

    def mark_frames(self) -> tuple[Array, Array]:
        """Give the world matrices that the two marks are fixed to."""
        first, second = (from_blender(hinge.matrix_world) for hinge in self.link.hinges)
        if self.link.joint == "SLIDE":  # The track does not turn with the crank.
            first = world_at_rest(self.leaders[0])
        return first, second

    def across_axes(self, direction: Array) -> float:
        """Measure the angle between a direction in world space and the axes, up to 90°."""
        x, y, z = self._to_plane[:3, :3] @ direction
        return float(np.arctan2(np.hypot(x, y), abs(z)))

    def _pivot(self, hinge: Object) -> Pivot:
        world = _turning_frame(hinge)
        tilt = self.across_axes(world[:3, 2])
        if tilt > PARALLEL:
            raise RotaxisError(
                f'The axes of "{self.link.first.name}" and "{hinge.name}" are not parallel, but '
                f"{degrees(tilt)} apart: give one of them the other's direction"
            )
        self.tilt = max(self.tilt, tilt)
        frame = self._to_plane @ world
        x_axis, y_axis = complex(*frame[:2, 0]), complex(*frame[:2, 1])
        sense = 1 if (y_axis / x_axis).imag > 0 else -1
        if abs(y_axis / x_axis - sense * 1j) > PARALLEL:
            raise RotaxisError(
                f'An uneven scale stretches "{hinge.name}" against "{self.link.first.name}": '
                "apply the scale of what they are mounted on"
            )
        return Pivot(self.names[hinge], complex(*frame[:2, 3]), sense, hinge.rotation_euler.z)


def _lines_from_base(link: Link) -> list[list[Object]]:
    """List, for either hinge, the objects from the base that they share out to that hinge."""
    first, second = ancestors(link.first), ancestors(link.second)
    if link.joint == "SLIDE":
        hinges = list(filter(is_hinge, second))
        if len(hinges) < 3 or hinges[1] != link.first:
            raise RotaxisError(
                f'For a slide, "{link.second.name}" must ride on "{link.first.name}", and that on '
                "a crank: mount the piston's hinge on the rod, and the rod's on the crank"
            )
        shared = set(ancestors(hinges[2].parent))
    elif link.first in second or link.second in first:
        raise RotaxisError(
            f'One of "{link.first.name}" and "{link.second.name}" rides on the other, which is a '
            "cycle: mount each on the part that it is pinned to at its own axis"
        )
    else:
        shared = set(first) & set(second)
    return [list(takewhile(lambda obj: obj not in shared, line))[::-1] for line in (first, second)]


def _turning_frame(hinge: Object) -> Array:
    """Give the hinge's world matrix without its own scale, which acts before the turn."""
    if not hinge.matrix_world.determinant():
        raise RotaxisError(f'"{hinge.name}" has a zero scale: give it one')
    return from_blender(hinge.matrix_world) / [*scale_of(hinge), 1]


def _moves_by_itself(obj: Object) -> bool:
    body = obj.rigid_body
    if active_constraints(obj) or (body and body.type == "ACTIVE" and not body.kinematic):
        return True
    curves = transform_drivers(obj)
    for curve in transform_keys(obj):  # Pressing I also keys the channels that stay as they are.
        if len({key.co.y for key in curve.keyframe_points}) > 1:
            curves.append(curve)
    channels = {(curve.data_path, curve.array_index) for curve in curves}
    if is_hinge(obj):
        channels.discard(("rotation_euler", 2))
    return bool(channels)
