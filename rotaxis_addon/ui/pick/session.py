"""One run of Pick and Rotate: it feeds events to the gesture and shows the result.

It is apart from the operator, which Blender may free at any time without a word.
"""

from typing import Any

import bpy
from bpy.app import handlers
import numpy as np

from ...core.angles import spoke_toward
from ...core.float32 import intended_angle
from ...core.geometry import Axis
from ...core.picking.gesture import Gesture, Reply, Stage
from ...core.picking.under_mouse import Hit
from ...scene.viewport.ghost import middles
from ...scene.viewport.live_turn import MeshTrial, ObjectTrial
from ..overlay import drawing
from ..overlay.axis_drawing import draw_arc, draw_axis
from ..settings import redraw
from . import hints
from .hover import draw_hit, hit_at, region_under, view_of

_INTERRUPTIONS = ("undo_pre", "redo_pre", "load_pre")
running: list["Session"] = []


class Session:
    def __init__(self, context: Any, trial: ObjectTrial | MeshTrial) -> None:
        tools = context.tool_settings
        self.gesture = Gesture(
            step=intended_angle(tools.snap_angle_increment_3d),
            fine_step=intended_angle(tools.snap_angle_increment_3d_precision),
            in_degrees=context.scene.unit_settings.system_rotation == "DEGREES",
        )
        self.trial = trial
        self._mode, self._area = context.mode, context.area.as_pointer()
        self._middles = middles(trial.objects)
        self._hit: Hit | None = None
        self._shown: tuple[Axis | None, float] | None = None
        self._blocked, self._view = "", b""
        self._leash: Any = None  # From the pivot to the mouse.
        self._handle = bpy.types.SpaceView3D.draw_handler_add(self._draw, (), "WINDOW", "POST_VIEW")
        for event in _INTERRUPTIONS:
            getattr(handlers, event).append(end_all)
        running.append(self)
        context.window.cursor_modal_set("CROSSHAIR")

    def is_sound(self, context: Any) -> bool:
        in_place = context.area and context.area.type == "VIEW_3D" and context.mode == self._mode
        return bool(self in running and in_place and self.trial.is_intact())

    def handle(self, context: Any, event: Any, starting: bool, picks_at_once: bool) -> Reply:
        gesture, reply = self.gesture, Reply.CARRY_ON
        gesture.ctrl, gesture.shift = event.ctrl, event.shift
        if starting:  # This event pressed a button or a menu entry, unless the tool sent it.
            reply = Reply.PICK if picks_at_once else reply
        elif event.value == "PRESS" or event.type.startswith(
            ("TRACKPAD", "MOUSER", "MOUSES", "NDOF")
        ):
            reply = gesture.press(event.type, event.unicode, event.alt)
        if reply in (Reply.NAVIGATE, Reply.CANCEL):
            return reply
        mouse = event.mouse_x, event.mouse_y
        if reply is Reply.PICK and (hit := hit_at(context, *mouse, gesture.wanted)):
            gesture.pick(hit)
        if gesture.stage is Stage.TURN:
            self._drag(context, *mouse)
        self._show()
        self._hit = hit_at(context, *mouse, gesture.wanted) if gesture.wanted else None
        hints.show(context, gesture, self._blocked)
        context.area.tag_redraw()
        return reply

    def end(self) -> None:
        """Put everything back, and leave nothing behind."""
        if self not in running:
            return
        running.remove(self)
        bpy.types.SpaceView3D.draw_handler_remove(self._handle, "WINDOW")
        for event in _INTERRUPTIONS:
            getattr(handlers, event).remove(end_all)
        self.trial.restore()
        hints.hide(self._area)
        redraw(bpy.context)

    def _drag(self, context: Any, x: int, y: int) -> None:
        axis, pivot = self.gesture.axis, self.gesture.pivot
        assert axis and pivot is not None
        region = region_under(context.area, x, y) or context.area.regions[-1]
        view = view_of(context, region)
        if view.matrix.tobytes() != self._view:
            self._view = view.matrix.tobytes()
            self.gesture.let_go()
        clip = view.around((x - region.x, y - region.y))
        spot = clip @ (*pivot, 1)
        if spot[3] > 0:
            # The pivot's place, moved under the mouse; and moved straight away from the eye.
            beside, beyond = np.linalg.solve(
                clip, np.transpose([spot * (0, 0, 1, 1), (0, 0, 1, 0)])
            ).T
            toward_viewer = axis.direction @ (beyond[:3] - pivot * beyond[3]) < 0
            self.gesture.drag(-spot[0] / spot[3], -spot[1] / spot[3], toward_viewer)
            self._leash = np.array([pivot, beside[:3] / beside[3]])

    def _show(self) -> None:
        axis, angle = self.gesture.axis, self.gesture.angle
        if (axis, angle) != self._shown:
            self._shown, self._blocked = (axis, angle), ""
            if axis and angle:
                self._blocked = self.trial.show(axis, angle)
            else:
                self.trial.restore()

    def _draw(self) -> None:
        context: Any = bpy.context
        gesture = self.gesture
        if context.area.as_pointer() != self._area:
            return
        with drawing.blended():
            if gesture.axis:
                axis = Axis(gesture.pivot, gesture.axis.direction)
                draw_axis(context, axis)
                draw_arc(context, axis, gesture.angle, spoke_toward(axis, self._middles))
            dragging = gesture.stage is Stage.TURN and not (gesture.typed or gesture.solutions)
            if dragging and self._leash is not None:
                drawing.lines(self._leash, drawing.theme_color("gizmo_hi", 0.5), 1)
            if first := gesture.first:
                spot = first._replace(kind="vertex") if gesture.axis else first
                draw_hit(context, spot, "gizmo_primary")
            if self._hit:
                draw_hit(context, self._hit)


def end_all(*_: object) -> None:
    for session in list(running):
        session.end()


def unregister() -> None:
    end_all()
