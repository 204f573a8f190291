"""An axis as an arrowed line, and a turn about it as a ticked ring and an arc."""

import math

from bpy.types import Context
import numpy as np

from ...core.angles import spoke_toward
from ...core.geometry import Axis, perpendiculars
from ...core.inputs import Array
from . import drawing

ARC_RADIUS = 80  # All sizes are in pixels.
_ARROW_LENGTH = 130
_LINE_LENGTH = 1500


def draw_turn(context: Context, axis: Axis, angle: float, middles: Array) -> None:
    """Draw the axis, its ring and the arc, which starts on the side of the n×3 `middles`."""
    zero = spoke_toward(axis, middles)
    draw_axis(context, axis)
    draw_ring(context, axis, zero, drawing.theme_color("gizmo_primary", 0.8))
    draw_arc(context, axis, angle, zero)


def draw_axis(context: Context, axis: Axis) -> None:
    """Draw a long faint line, with an arrow from the axis's point."""
    pixel = drawing.pixel_size(context, axis.point)
    color = drawing.theme_color("gizmo_primary")
    along = axis.direction * pixel
    drawing.lines(
        axis.point + np.outer((-_LINE_LENGTH, _LINE_LENGTH), along), (*color[:3], 0.45), 1.5
    )
    drawing.lines(axis.point + np.outer((0, _ARROW_LENGTH), along), color, 3)
    _arrowhead(axis.point + _ARROW_LENGTH * along, axis.direction, 20 * pixel, color)
    drawing.dot(context, axis.point, color, 4)


def draw_arc(context: Context, axis: Axis, angle: float, zero: Array | None) -> None:
    """Draw the turn as a slice of the ring, from `zero`, a unit vector across the axis."""
    if not angle:
        return
    pixel = drawing.pixel_size(context, axis.point)
    spokes = _spokes(axis, zero, _arc_angles(0, angle))
    rim = axis.point + spokes * ARC_RADIUS * pixel
    color = drawing.theme_color("gizmo_primary")
    drawing.fan(axis.point, rim, (*color[:3], 0.2))
    drawing.lines(rim, color, 3, "LINE_STRIP")
    tangent = np.cross(axis.direction, spokes[-1]) * math.copysign(1, angle)
    _arrowhead(rim[-1] - 10 * pixel * tangent, tangent, 12 * pixel, color)


def ring_points(context: Context, axis: Axis, radius: float = ARC_RADIUS) -> Array:
    """Return points all round a ring of this many pixels, at most a few pixels apart."""
    spokes = _spokes(axis, None, np.linspace(0, math.tau, 145))
    return axis.point + spokes * radius * drawing.pixel_size(context, axis.point)


def draw_ring(
    context: Context,
    axis: Axis,
    zero: Array | None,
    color: tuple[float, ...],
    radius: float = ARC_RADIUS,
) -> None:
    """Draw a ring with a tick at every 15° from `zero`, and a longer one at every 90°."""
    drawing.lines(ring_points(context, axis, radius), color, 2, "LINE_STRIP")
    degrees = np.arange(0, 360, 15)
    spokes = _spokes(axis, zero, np.radians(degrees)) * drawing.pixel_size(context, axis.point)
    lengths = np.where(degrees % 90 == 0, 12, 6)
    inner = axis.point + spokes * radius
    outer = inner + spokes * lengths[:, None]
    drawing.lines(np.stack([inner, outer], axis=1), color, 1.5)


def _spokes(axis: Axis, zero: Array | None, angles: Array) -> Array:
    first = perpendiculars(axis.direction)[0] if zero is None else zero
    return drawing.ring(first, np.cross(axis.direction, first), angles)


def _arc_angles(start: float, end: float) -> Array:
    sweep = abs(end - start)
    if sweep > 2 * math.tau:  # Further whole turns would only be drawn over these.
        sweep = math.tau + sweep % math.tau
    return start + np.linspace(0, math.copysign(sweep, end - start), 2 + int(sweep * 12))


def _arrowhead(base: Array, direction: Array, length: float, color: tuple[float, ...]) -> None:
    rim = drawing.ring(*perpendiculars(direction), np.linspace(0, math.tau, 13))
    drawing.fan(base + direction * length, base + rim * length * 0.36, color)
