"""Pick and Rotate, and its toolbar tool."""

from typing import Any

import bpy
from bpy.props import BoolProperty

from ...core.errors import RotaxisError
from ...core.picking.gesture import Reply
from ...core.rotation import rotation_matrix
from ...scene.geometry.meshes import transform_meshes
from ...scene.geometry.selection import chosen_objects, edited_with_selection
from ...scene.objects.turning import plan_rotation, run_by_hand
from ...scene.viewport.live_turn import MeshTrial, ObjectTrial
from .. import undo
from ..operators.base import edited_mesh
from ..operators.rotations import TurnOperator
from ..overlay import drawing
from ..settings import angle_of, axis_of, store_axis
from .hover import draw_hit, hit_at
from .session import Session, running


def _what_moves(context: Any) -> list[Any]:
    if context.mode == "OBJECT":
        return chosen_objects()
    return edited_with_selection()


class ROTAXIS_OT_pick_and_rotate(TurnOperator):
    """Click an edge, two vertices or two faces as the axis, then drag or type the angle"""

    bl_idname = "rotaxis.pick_and_rotate"
    bl_label = "Pick and Rotate"
    needs = (lambda context: "" if context.mode == "OBJECT" else edited_mesh(context),)

    pick_at_once: BoolProperty(
        description="The click that starts it is the first pick", options={"HIDDEN", "SKIP_SAVE"}
    )

    def invoke(self, context: Any, event: Any) -> Any:
        if running or not context.area or context.area.type != "VIEW_3D":
            self.report({"ERROR"}, "Start this from a 3D viewport, one at a time")
            return {"CANCELLED"}
        try:
            trial = (ObjectTrial if context.mode == "OBJECT" else MeshTrial)(_what_moves(context))
        except RotaxisError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        if self.pick_at_once and not hit_at(context, event.mouse_x, event.mouse_y):
            return {"CANCELLED", "PASS_THROUGH"}
        undo.record_panel()
        self.session = Session(context, trial)
        result = self._step(context, event, starting=True)
        if result == {"RUNNING_MODAL"}:
            context.window_manager.modal_handler_add(self)
        return result

    def modal(self, context: Any, event: Any) -> Any:
        if not self.session.is_sound(context):
            self.session.end()
            return {"CANCELLED"}
        return self._step(context, event)

    def cancel(self, context: Any) -> None:
        self.session.end()

    def run(self, context: Any) -> str | None:
        axis, angle = axis_of(self), angle_of(self)
        if (objects := _what_moves(context)) and context.mode == "OBJECT":
            self.warn(run_by_hand(plan_rotation(objects, axis, angle)))
        elif objects:
            self.warn_if_shared(transform_meshes(objects, rotation_matrix(axis, angle)))
        store_axis(context.scene.rotaxis, axis)
        return None if objects else "Took the axis. Nothing is selected, so nothing turned"

    def _step(self, context: Any, event: Any, starting: bool = False) -> Any:
        session, gesture = self.session, self.session.gesture
        try:
            reply = session.handle(context, event, starting, self.pick_at_once)
        except BaseException:
            session.end()
            raise
        if gesture.axis and (reply is Reply.CONFIRM or not session.trial.objects):
            session.end()
            store_axis(self, gesture.axis)
            self.angle = gesture.angle
            return self.execute(context)
        if reply is Reply.CANCEL:
            session.end()
            return {"CANCELLED"}
        return {"PASS_THROUGH"} if reply is Reply.NAVIGATE else {"RUNNING_MODAL"}


def _light_up(context: Any, tool: Any, mouse: Any) -> None:
    if not running and (hit := hit_at(context, *mouse)):
        with drawing.as_seen_in(context.region), drawing.blended():
            draw_hit(context, hit)


def _tool(mode: str) -> Any:
    click = {"type": "LEFTMOUSE", "value": "PRESS"}
    members = {
        "bl_space_type": "VIEW_3D",
        "bl_context_mode": mode,
        "bl_idname": "rotaxis.pick_tool",
        "bl_label": "Pick and Rotate",
        "bl_description": ROTAXIS_OT_pick_and_rotate.__doc__,
        "bl_icon": "ops.transform.tilt",
        "bl_keymap": (
            ("rotaxis.pick_and_rotate", click, {"properties": [("pick_at_once", True)]}),
        ),
        "draw_cursor": _light_up,
    }
    return type("PickTool", (bpy.types.WorkSpaceTool,), members)


classes = (ROTAXIS_OT_pick_and_rotate,)
_tools: list[Any] = []


def register() -> None:
    if not bpy.app.background:
        for mode in ("OBJECT", "EDIT_MESH"):
            _tools.append(_tool(mode))
            bpy.utils.register_tool(_tools[-1], after={"builtin.transform"})


def unregister() -> None:
    # Blender would go on drawing the cursor of an active tool that no longer exists.
    for window in bpy.context.window_manager.windows if _tools else ():
        tool = window.workspace.tools.from_space_view3d_mode(bpy.context.mode)
        areas = [area for area in window.screen.areas if area.type == "VIEW_3D"]
        if areas and tool and tool.idname == "rotaxis.pick_tool":
            with bpy.context.temp_override(window=window, area=areas[0]):
                bpy.ops.wm.tool_set_by_id(name="builtin.select_box")
    while _tools:
        bpy.utils.unregister_tool(_tools.pop())
