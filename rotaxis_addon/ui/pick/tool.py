"""Pick and Rotate in the toolbar."""

import bpy
from bpy.types import Context, WorkSpaceTool

from ...scene.units import scene_units
from ..overlay import drawing
from ..running_picks import running
from .hover import axis_offered_at, draw_hit
from .pick_operator import ROTAXIS_OT_pick_and_rotate

_ID = "rotaxis.pick_tool"
_MODES = (
    "OBJECT", "POSE", "EDIT_MESH", "EDIT_CURVE", "EDIT_SURFACE", "EDIT_LATTICE", "EDIT_METABALL",
    "EDIT_ARMATURE", "EDIT_CURVES",
)  # fmt: skip
_tools: list[type[WorkSpaceTool]] = []


def _light_up(context: Context, tool: WorkSpaceTool, mouse: tuple[int, int]) -> None:
    """Show and name what a press would take."""
    region = context.region
    if running or region is None:
        return
    hit = axis_offered_at(context, *mouse)
    if hit is None:
        return
    with drawing.as_seen_in(region), drawing.blended(), scene_units():
        draw_hit(context, hit)
        drawing.label_at_mouse(str(hit), mouse[0] - region.x, mouse[1] - region.y)


def _tool_for(mode: str) -> type[WorkSpaceTool]:
    click = {"type": "LEFTMOUSE", "value": "PRESS"}

    class PickTool(WorkSpaceTool):
        bl_space_type = "VIEW_3D"
        bl_context_mode = mode
        bl_idname = _ID
        bl_label = "Pick and Rotate"
        bl_description = ROTAXIS_OT_pick_and_rotate.__doc__
        bl_icon = "ops.transform.tilt"
        bl_options = {"KEYMAP_FALLBACK"}  # A drag elsewhere selects with a box.
        bl_keymap = (("rotaxis.pick_and_rotate", click, {"properties": [("pick_at_once", True)]}),)
        draw_cursor = _light_up

    return PickTool


def register() -> None:
    if not bpy.app.background:
        for tool in map(_tool_for, _MODES):
            bpy.utils.register_tool(tool, after={"builtin.transform"})
            _tools.append(tool)


def unregister() -> None:
    if _tools:
        _put_down()
    while _tools:
        bpy.utils.unregister_tool(_tools.pop())


def _put_down() -> None:
    """Switch to another tool, or Blender would go on drawing the cursor of this one."""
    for window in bpy.context.window_manager.windows:
        tool = window.workspace.tools.from_space_view3d_mode(bpy.context.mode)
        areas = [area for area in window.screen.areas if area.type == "VIEW_3D"]
        if areas and tool and tool.idname == _ID:
            with bpy.context.temp_override(window=window, area=areas[0]):
                bpy.ops.wm.tool_set_by_id(name="builtin.select_box")
