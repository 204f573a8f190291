"""What is under the mouse in a viewport, and how it lights up."""

from collections.abc import Collection

import bpy  # noqa: F401
from bpy.types import Context, Region
import numpy as np
from mathutils.geometry import tessellate_polygon

from ...core.picking.under_mouse import KINDS, Hit
from ...core.picking.view import View
from ...core.surfaces.feature import Feature
from ...core.surfaces.polygon import fan_triangles
from ...scene.evaluation import from_blender
from ...scene.viewport.picker import Picker
from ..caches import cached
from ..overlay import drawing
from ..settings import viewport_of

_PICK_RADIUS = 10  # Pixels.
_CENTER_LINE = 50  # Pixels by which it runs on past either end of a feature.


def region_under(context: Context, x: int, y: int) -> Region | None:
    """The 3D region at a point of the window; Quad View has four."""
    for region in context.area.regions:
        inside = 0 <= x - region.x < region.width and 0 <= y - region.y < region.height
        if inside and region.type == "WINDOW":
            return region
    return None


def view_of(context: Context, region: Region) -> View:
    shading = viewport_of(context).shading
    see_through = {"WIREFRAME": shading.show_xray_wireframe, "SOLID": shading.show_xray}
    matrix = from_blender(region.data.window_matrix) @ from_blender(region.data.view_matrix)
    size, radius = (region.width, region.height), _PICK_RADIUS * drawing.ui_scale()
    return View(matrix, size, radius, see_through.get(shading.type, False))


def hit_at(context: Context, x: int, y: int, kinds: Collection[str] = KINDS) -> Hit | None:
    if (region := region_under(context, x, y)) is None:
        return None
    context.evaluated_depsgraph_get()  # Any pending change clears the cache now, not later.
    state = (
        context.space_data.as_pointer(),
        context.view_layer.as_pointer(),
        context.visible_objects,
    )
    picker = cached("picker", state, lambda: Picker(viewport_of(context)))
    return picker.pick(view_of(context, region), (x - region.x, y - region.y), kinds)


def draw_hit(context: Context, hit: Hit, color_name: str = "gizmo_hi") -> None:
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
    if feature.half_length:
        drawing.triangles(points[fan_triangles(sizes).T], drawing.theme_color("gizmo_primary", 0.3))
    else:
        drawing.lines(points, color, 4)
    beyond = _CENTER_LINE * drawing.pixel_size(context, feature.center)
    half = feature.direction * (feature.half_length + beyond)
    drawing.lines(np.array([feature.center - half, feature.center + half]), color, 3)
    drawing.dot(context, feature.center, color, 4)
