"""What is under the mouse in a viewport, and how it lights up."""

from collections.abc import Collection

from bpy.types import Context, Region
import numpy as np
from mathutils.geometry import tessellate_polygon

from ...core.picking.hit import KINDS, OPENING, Hit
from ...core.picking.snapping import is_unmarked, snapped_for_axis
from ...core.surfaces.feature import Feature
from ...core.surfaces.polygon import fan_triangles
from ...scene.viewport.picker import Picker
from ...scene.what_counts import chosen_objects
from ..caches import cached
from ..overlay import drawing
from ..settings import viewport_of

_CENTER_LINE = 50  # Pixels by which it runs on past either end of a feature.


def region_under(context: Context, x: int, y: int) -> Region | None:
    """Return the 3D region at a point of the window; Quad View has four."""
    for region in context.area.regions:
        inside = 0 <= x - region.x < region.width and 0 <= y - region.y < region.height
        if inside and region.type == "WINDOW":
            return region
    return None


def hit_at(context: Context, x: int, y: int, kinds: Collection[str] = KINDS) -> Hit | None:
    """Return what is at a point of the window, of these kinds."""
    region = region_under(context, x, y)
    if region is None:
        return None
    context.evaluated_depsgraph_get()  # Any pending change clears the cache now, not later.
    viewport = viewport_of(context)
    state = viewport.as_pointer(), context.view_layer.as_pointer(), context.visible_objects
    picker = cached("picker", state, lambda: Picker(viewport))
    return picker.pick(drawing.view_of(context, region), (x - region.x, y - region.y), kinds)


def axis_offered_at(context: Context, x: int, y: int) -> Hit | None:
    """Return the feature, crease or corner there. Elsewhere, the toolbar tool selects."""
    if context.mode == "OBJECT" and not chosen_objects():
        return None
    hit = hit_at(context, x, y, (*KINDS, OPENING))
    if hit is None:
        return None
    hit = snapped_for_axis(hit)
    return None if is_unmarked(hit) else hit


def draw_hit(context: Context, hit: Hit, color_name: str = "gizmo_hi") -> None:
    """Light it up in a colour of the theme."""
    color = drawing.theme_color(color_name)
    if hit.feature:
        _draw_feature(context, hit.feature, color)
    elif hit.kind == "vertex":
        drawing.dot(context, hit.point, color, 6)
    elif hit.kind == "edge":
        drawing.lines(hit.corners, color, 5)
    else:
        fan = tessellate_polygon([hit.corners.tolist()])
        drawing.triangles(hit.corners[np.array(fan, dtype=int)], (*color[:3], 0.35))
        drawing.lines(np.vstack([hit.corners, hit.corners[:1]]), color, 2, "LINE_STRIP")


def _draw_feature(context: Context, feature: Feature, color: tuple[float, ...]) -> None:
    points, sizes, _ = feature.polygons
    is_surface = sizes.max() > 2
    if is_surface:
        drawing.triangles(points[fan_triangles(sizes).T], drawing.theme_color("gizmo_primary", 0.3))
    else:
        drawing.lines(points, color, 4)
    beyond = _CENTER_LINE * drawing.pixel_size(context, feature.center)
    half = feature.direction * (feature.half_length + beyond)
    drawing.lines(np.array([feature.center - half, feature.center + half]), color, 3)
    drawing.dot(context, feature.center, color, 4)
