"""Show each body of a found rig in a colour of its own, drawn over its parts."""

import colorsys
from typing import Any

import bpy
from bpy.props import BoolProperty
from bpy.types import Context, Object, WindowManager
import gpu
import numpy as np
from gpu.types import GPUBatch
from gpu_extras.batch import batch_for_shader

from ...scene.assemblies.review_marks import awaits_review
from ...scene.contact.soups import soup_of
from ...scene.evaluation import from_blender, to_blender
from ...scene.hierarchy import children_by_parent
from ...scene.joints.survey import members_on
from ...scene.records.joint_record import joints_in_file
from ..caches import cached
from ..overlay import drawing
from ..settings import viewport_of

_HUE_STEP = 0.382  # The golden angle keeps any number of hues apart.
_OPACITY = 0.6
_NEARER = 2e-3  # Of the distance from the eye, so that the colour lies before the part's own faces.
_handles: list[object] = []
# Posing a rig changes no mesh, so these outlast the other caches. A key says what a mesh is like.
_batches: dict[tuple[object, ...], GPUBatch | None] = {}


def colored_parts() -> dict[Object, tuple[float, ...]]:
    """Give each part on a joint that awaits review the colour of its body."""
    children = children_by_parent()
    colors: dict[Object, tuple[float, ...]] = {}
    for number, joint in enumerate(joints_in_file()):
        color = (*colorsys.hsv_to_rgb(number * _HUE_STEP % 1, 0.9, 1), _OPACITY)
        if awaits_review(joint):
            colors |= dict.fromkeys(members_on(joint, children), color)
    return colors


def _batch_of(part: Object) -> GPUBatch | None:
    key = part.session_uid, tuple(np.round(part.bound_box, 6).ravel())
    if key not in _batches:
        soup = soup_of([part], np.linalg.pinv(from_blender(part.matrix_world)))
        content: dict[str, Any] = {"pos": soup.points.astype(np.float32)}
        triangles: Any = soup.triangles.astype(np.int32)
        shader = gpu.shader.from_builtin("UNIFORM_COLOR")
        _batches[key] = None
        if len(triangles):
            _batches[key] = batch_for_shader(shader, "TRIS", content, indices=triangles)
    return _batches[key]


def _draw() -> None:
    context = bpy.context
    is_wanted = context.window_manager.rotaxis_body_colors and context.mode == "OBJECT"
    colors = cached("body colors", None, colored_parts) if is_wanted else {}
    if not colors:
        _batches.clear()
        return
    shader = gpu.shader.from_builtin("UNIFORM_COLOR")
    with drawing.blended(), gpu.matrix.push_pop_projection():  # type: ignore[attr-defined]
        gpu.state.depth_test_set("LESS_EQUAL")
        gpu.matrix.load_projection_matrix(to_blender(_nearer(context)))
        for part, color in colors.items():
            batch = _batch_of(part) if part.visible_get(viewport=viewport_of(context)) else None
            if batch is not None:
                with drawing.transformed(from_blender(part.matrix_world)):
                    shader.uniform_float("color", color)
                    batch.draw(shader)


def _nearer(context: Context) -> np.ndarray:
    """Give the view's projection, with each depth a little less."""
    view = context.region_data
    projection = from_blender(view.window_matrix)
    if view.is_perspective:
        projection[2, 3] *= 1 + _NEARER
    else:
        projection[2, 3] += projection[2, 2] * _NEARER * view.view_distance
    return projection


def _redraw(manager: WindowManager, context: Context) -> None:
    for window in manager.windows:
        for area in window.screen.areas:
            area.tag_redraw()


properties = {
    (WindowManager, "rotaxis_body_colors"): BoolProperty(
        name="Colour the Bodies",
        description="Show the parts that move as one in one colour. No material changes",
        update=_redraw,
    )
}


def register() -> None:
    _handles.append(bpy.types.SpaceView3D.draw_handler_add(_draw, (), "WINDOW", "POST_VIEW"))


def unregister() -> None:
    bpy.types.SpaceView3D.draw_handler_remove(_handles.pop(), "WINDOW")
    _batches.clear()
