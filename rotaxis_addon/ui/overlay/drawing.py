"""Lines, dots and triangles in the viewport, sized in pixels at the user's UI scale."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import bpy
from bpy.types import Context, Region
import blf
import gpu
import numpy as np
from gpu.types import GPUBatch
from gpu_extras.batch import batch_for_shader

from ...core.inputs import Array
from ...core.picking.view import View
from ...scene.evaluation import from_blender, to_blender
from ..settings import viewport_of

_state: Any = gpu.state  # The stubs say that its getters return None.
_PICK_RADIUS = 10  # Pixels.
_FONT = 0  # Blender's own.
_LINE_SHADER = "POLYLINE_UNIFORM_COLOR"  # Vulkan ignores the line width of the plain one.


def theme_color(name: str, alpha: float = 1.0) -> tuple[float, ...]:
    return (*getattr(bpy.context.preferences.themes[0].user_interface, name)[:3], alpha)


def ui_scale() -> float:
    return bpy.context.preferences.system.ui_scale or 1.0


def view_of(context: Context, region: Region) -> View:
    """Return how one region of the context's viewport sees the scene."""
    shading = viewport_of(context).shading
    x_rays = {"WIREFRAME": shading.show_xray_wireframe, "SOLID": shading.show_xray}
    matrix = from_blender(region.data.window_matrix) @ from_blender(region.data.view_matrix)
    size = region.width, region.height
    overlay = viewport_of(context).overlay
    has_wires = shading.type == "WIREFRAME" or (overlay.show_overlays and overlay.show_wireframes)
    all_edges = has_wires and overlay.wireframe_threshold == 1
    return View(matrix, size, _PICK_RADIUS * ui_scale(), x_rays.get(shading.type, False), all_edges)


def pixel_size(context: Context, point: Array) -> float:
    """The length in world space of one scaled pixel, at the depth of `point`."""
    view = context.region_data
    depth = abs(from_blender(view.perspective_matrix)[3] @ [*point, 1])
    return float(2 * depth * ui_scale() / (context.region.width * view.window_matrix[0][0]))


@contextmanager
def blended() -> Iterator[None]:
    before = _state.blend_get(), _state.depth_test_get()
    _state.blend_set("ALPHA")
    _state.depth_test_set("NONE")
    try:
        yield
    finally:
        _state.blend_set(before[0])
        _state.depth_test_set(before[1])


@contextmanager
def transformed(matrix: Array) -> Iterator[None]:
    gpu.matrix.push()
    try:
        gpu.matrix.multiply_matrix(to_blender(matrix))
        yield
    finally:
        gpu.matrix.pop()


@contextmanager
def as_seen_in(region: Region) -> Iterator[None]:
    """Draw in world space, from a callback that is set up for the whole window's pixels."""
    matrices: Any = gpu.matrix
    window = _state.viewport_get()
    with matrices.push_pop(), matrices.push_pop_projection():
        _state.viewport_set(region.x, region.y, region.width, region.height)
        matrices.load_matrix(region.data.view_matrix)
        matrices.load_projection_matrix(region.data.window_matrix)
        try:
            yield
        finally:
            _state.viewport_set(*window)


def line_batch(points: Array, kind: str = "LINES") -> GPUBatch:
    return batch_for_shader(gpu.shader.from_builtin(_LINE_SHADER), kind, _positions(points))


def draw_line_batch(batch: GPUBatch, color: tuple[float, ...], width: float) -> None:
    shader = gpu.shader.from_builtin(_LINE_SHADER)
    shader.bind()
    shader.uniform_float("viewportSize", _state.viewport_get()[2:])
    shader.uniform_float("lineWidth", width * ui_scale())
    shader.uniform_float("color", color)
    batch.draw(shader)


def lines(points: Array, color: tuple[float, ...], width: float, kind: str = "LINES") -> None:
    draw_line_batch(line_batch(points, kind), color, width)


def triangles(corners: Array, color: tuple[float, ...]) -> None:
    shader = gpu.shader.from_builtin("UNIFORM_COLOR")
    shader.bind()
    shader.uniform_float("color", color)
    batch_for_shader(shader, "TRIS", _positions(corners)).draw(shader)


def fan(apex: Array, rim: Array, color: tuple[float, ...]) -> None:
    triangles(np.stack(np.broadcast_arrays(apex, rim[:-1], rim[1:]), axis=1), color)


def dot(context: Context, point: Array, color: tuple[float, ...], radius: float) -> None:
    right, up = np.array(context.region_data.view_matrix)[:2, :3]
    rim = ring(right, up, np.linspace(0, 2 * np.pi, 17))
    fan(point, point + rim * radius * pixel_size(context, point), color)


def label_at_mouse(text: str, x: float, y: float) -> None:
    """Write beside a pixel of the region that is being drawn, from any 3D drawing callback."""
    _, _, width, height = _state.viewport_get()
    pixels_to_clip = np.diag([2 / width, 2 / height, 1, 1])
    pixels_to_clip[:2, 3] = -1
    matrices: Any = gpu.matrix
    with matrices.push_pop(), matrices.push_pop_projection():
        matrices.load_identity()
        matrices.load_projection_matrix(to_blender(pixels_to_clip))
        blf.size(_FONT, 14 * ui_scale())
        text_width, _ = blf.dimensions(_FONT, text)
        margin = 6 * ui_scale()
        left, bottom = x + 3 * margin, y + 2 * margin
        right, top = left + text_width + 2 * margin, bottom + 4 * margin
        plate = np.array([(left, bottom, 0), (right, bottom, 0), (right, top, 0), (left, top, 0)])
        fan(plate[0], plate[1:], (0, 0, 0, 0.7))
        blf.position(_FONT, left + margin, bottom + 1.2 * margin, 0)
        blf.color(_FONT, 1, 1, 1, 1)
        blf.draw(_FONT, text)
    _state.blend_set("ALPHA")  # Writing switches it off.


def ring(first: Array, second: Array, angles: Array) -> Array:
    return np.outer(np.cos(angles), first) + np.outer(np.sin(angles), second)


def _positions(points: Array) -> dict[str, Any]:  # The stubs do not know that arrays will do.
    return {"pos": np.ascontiguousarray(points, dtype=np.float32).reshape(-1, 3)}
