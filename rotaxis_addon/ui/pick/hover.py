"""What is under the mouse in a viewport, and how it lights up."""

from collections.abc import Collection
from typing import Any

import bpy  # noqa: F401
import numpy as np
from mathutils.geometry import tessellate_polygon

from ...core.picking.under_mouse import KINDS, Hit, View
from ...scene.viewport.picker import Picker
from ..caches import cached
from ..overlay import drawing


def region_under(area: Any, x: int, y: int) -> Any:
    """The 3D region at a point of the window; Quad View has four."""
    for region in area.regions:
        inside = 0 <= x - region.x < region.width and 0 <= y - region.y < region.height
        if inside and region.type == "WINDOW":
            return region
    return None


def view_of(context: Any, region: Any) -> View:
    shading = context.space_data.shading
    see_through = {"WIREFRAME": shading.show_xray_wireframe, "SOLID": shading.show_xray}
    matrix = np.array(region.data.window_matrix, float) @ np.array(region.data.view_matrix, float)
    size, reach = (region.width, region.height), 10 * drawing.ui_scale()
    return View(matrix, size, reach, see_through.get(shading.type, False))


def hit_at(context: Any, x: int, y: int, kinds: Collection[str] = KINDS) -> Hit | None:
    if (region := region_under(context.area, x, y)) is None:
        return None
    context.evaluated_depsgraph_get()  # Any pending change clears the cache now, not later.
    state = (
        context.space_data.as_pointer(),
        context.view_layer.as_pointer(),
        context.visible_objects,
    )
    picker = cached("picker", state, lambda: Picker(context.space_data))
    return picker.pick(view_of(context, region), (x - region.x, y - region.y), kinds)


def draw_hit(context: Any, hit: Hit, color_name: str = "gizmo_hi") -> None:
    color = drawing.theme_color(color_name)
    if hit.kind == "vertex":
        drawing.dot(context, hit.point, color, 6)
    elif hit.kind == "edge":
        drawing.lines(hit.corners, color, 5)
    else:
        fan = tessellate_polygon([hit.corners.tolist()])
        drawing.triangles(hit.corners[np.array(fan, dtype=int)], (*color[:3], 0.35))
        drawing.lines(np.vstack([hit.corners, hit.corners[:1]]), color, 2, "LINE_STRIP")
