"""One run of Pick and Rotate: it feeds events to the gesture and shows the result.

It is apart from the operator, which Blender may free at any time without a word.
"""

import bpy
from bpy.app import handlers
from bpy.types import Context, Event
import numpy as np

from ...core.angles import spoke_toward
from ...core.float32 import intended_angle
from ...core.geometry import Axis
from ...core.inputs import Array
from ...core.picking.gesture import NO_STOPS, Gesture, Reply, Stage
from ...core.picking.under_mouse import Hit
from ...scene.selection_turns.live_turn import LiveTurn
from ...scene.units import scene_units
from ..overlay import drawing
from ..overlay.axis_drawing import draw_arc, draw_axis
from ..running_picks import running
from ..settings import redraw
from . import hints
from .hover import draw_hit, hit_at, region_under, view_of
from .stops import Stops

_INTERRUPTIONS = (handlers.undo_pre, handlers.redo_pre, handlers.load_pre)
# Trackpads and 3D mice send these with no press.
_MOTIONS = ("TRACKPAD", "MOUSEROTATE", "MOUSESMARTZOOM", "NDOF")


class Session:
    def __init__(self, context: Context, turn: LiveTurn) -> None:
        tools = context.scene.tool_settings
        self.gesture = Gesture(
            step=intended_angle(tools.snap_angle_increment_3d),
            fine_step=intended_angle(tools.snap_angle_increment_3d_precision),
            in_degrees=context.scene.unit_settings.system_rotation == "DEGREES",
        )
        self.turn = turn
        self._mode, self._area = context.mode, context.area.as_pointer()
        self._hovered: Hit | None = None
        self._shown: tuple[Axis | None, float] | None = None  # The turn that the scene has now,
        self._blocked = ""  # and what could not follow it.
        self._stops: Stops | None = None
        self._view_matrix = np.zeros((4, 4))  # As it was at the last drag.
        self._leash: Array | None = None  # 2×3: a line from the pivot to the mouse.
        self._handle = bpy.types.SpaceView3D.draw_handler_add(self._draw, (), "WINDOW", "POST_VIEW")
        for listeners in _INTERRUPTIONS:
            listeners.append(end_all)
        running.append(self)
        context.window.cursor_modal_set("CROSSHAIR")

    def is_sound(self, context: Context) -> bool:
        in_place = context.area and context.area.type == "VIEW_3D" and context.mode == self._mode
        return bool(self in running and in_place and self.turn.is_intact())

    def read(self, event: Event) -> Reply:
        """What the event asks for."""
        self.gesture.ctrl, self.gesture.shift = event.ctrl, event.shift
        if event.value == "PRESS" or event.type.startswith(_MOTIONS):
            return self.gesture.press(event.type, event.unicode, event.alt)
        return Reply.CARRY_ON

    def follow_mouse(self, context: Context, event: Event, reply: Reply) -> None:
        gesture, x, y = self.gesture, event.mouse_x, event.mouse_y

        def under_mouse() -> Hit | None:
            hit = hit_at(context, x, y, gesture.wanted) if gesture.wanted else None
            return hit and gesture.meant(hit)

        with scene_units():
            if reply is Reply.PICK and (hit := under_mouse()):
                gesture.pick(hit)
            elif reply is Reply.PICK_NORMAL:
                gesture.pick_normal(hit_at(context, x, y, ("face",)))
            self._set_stops()
            if gesture.stage is Stage.TURN:
                self._drag(context, x, y)
            self._show_turn()
            self._hovered = under_mouse()
            feature = self._hovered and self._hovered.feature
            contact = self._stops.remark_at(gesture.angle) if self._stops else ""
            hints.show(context, gesture, str(feature) if feature else self._blocked or contact)
        context.area.tag_redraw()

    def end(self) -> None:
        """Put everything back, and leave nothing behind."""
        if self not in running:
            return
        running.remove(self)
        bpy.types.SpaceView3D.draw_handler_remove(self._handle, "WINDOW")
        for listeners in _INTERRUPTIONS:
            listeners.remove(end_all)
        self.turn.restore()
        hints.hide(self._area)
        redraw(bpy.context)

    def _set_stops(self) -> None:
        axis = self.gesture.axis
        if not (axis and self.gesture.stopping):
            self._stops = None
        elif self._stops is None or self._stops.axis != axis:
            self.turn.restore()
            self._shown, self._stops = None, Stops(self.turn.objects, axis)
        self.gesture.stops = self._stops.angles if self._stops else NO_STOPS

    def _drag(self, context: Context, x: int, y: int) -> None:
        axis, pivot = self.gesture.axis, self.gesture.pivot
        assert axis and pivot is not None
        region = region_under(context, x, y) or context.area.regions[-1]
        view = view_of(context, region)
        if not np.array_equal(view.matrix, self._view_matrix):
            self._view_matrix = view.matrix
            self.gesture.let_go()
        if sight := view.sight(pivot, (x - region.x, y - region.y)):
            self.gesture.drag(
                *sight.mouse_offset, toward_viewer=float(axis.direction @ sight.away) < 0
            )
            self._leash = np.array([pivot, sight.under_mouse])

    def _show_turn(self) -> None:
        axis, angle = self.gesture.axis, self.gesture.angle
        if (axis, angle) == self._shown:
            return
        self._shown, self._blocked = (axis, angle), ""
        if axis and angle:
            self._blocked = self.turn.show(axis, angle)
        else:
            self.turn.restore()

    def _draw(self) -> None:
        context, gesture = bpy.context, self.gesture
        if context.area.as_pointer() != self._area:
            return
        with drawing.blended():
            if gesture.axis:
                axis = Axis(gesture.pivot, gesture.axis.direction)
                draw_axis(context, axis)
                draw_arc(context, axis, gesture.angle, spoke_toward(axis, self.turn.middles))
            dragging = gesture.stage is Stage.TURN and not (gesture.typed or gesture.solutions)
            if dragging and self._leash is not None:
                drawing.lines(self._leash, drawing.theme_color("gizmo_hi", 0.5), 1)
            if self._stops and (spot := self._stops.spot_at(gesture.angle)) is not None:
                drawing.dot(context, spot, drawing.theme_color("gizmo_primary", 0.35), 16)
                drawing.dot(context, spot, drawing.theme_color("gizmo_primary"), 6)
            if first := gesture.first:
                # For Turn To, what counts is the very spot that was clicked.
                shown = first._replace(kind="vertex") if gesture.axis else first
                draw_hit(context, shown, "gizmo_primary")
            if self._hovered:
                draw_hit(context, self._hovered)


def end_all(*_: object) -> None:
    for session in list(running):
        session.end()


def unregister() -> None:
    end_all()
