"""One run of a pick tool: it feeds events to the gesture and shows the result.

It is apart from the operator, which Blender may free at any time without a word.
"""

import math

import bpy
from bpy.app import handlers
from bpy.types import Context, Event, Region
import numpy as np

from ...core.errors import RotaxisError
from ...core.float32 import intended_angle
from ...core.geometry import Axis, nearest_on
from ...core.inputs import Array
from ...core.picking.drag import DEAD_ZONE
from ...core.picking.gesture import NO_STOPS, Gesture, Reply, Stage
from ...core.picking.hit import Hit
from ...scene.evaluation import from_blender
from ...scene.selection_turns.live_turn import LiveTurn
from ...scene.units import scene_units
from ...scene.viewport.picker import lies_on
from ..overlay import drawing
from ..overlay.axis_drawing import draw_turn
from ..running_picks import running
from ..settings import redraw
from . import hints
from .hover import draw_hit, hit_at, region_under
from .stops import Stops

_INTERRUPTIONS = (handlers.undo_pre, handlers.redo_pre, handlers.load_pre)
# Trackpads and 3D mice send these with no press.
_MOTIONS = ("TRACKPAD", "MOUSEROTATE", "MOUSESMARTZOOM", "NDOF")
_EDGE_ON_WHEN_HELD = math.radians(2)  # A door at eye level is seen at only a few degrees.


class Session:
    """Picks an axis, and turns about it. A tool that picks otherwise overrides the methods."""

    def __init__(self, context: Context, turn: LiveTurn) -> None:
        tools = context.scene.tool_settings
        self.gesture = Gesture(
            step=intended_angle(tools.snap_angle_increment_3d),
            fine_step=intended_angle(tools.snap_angle_increment_3d_precision),
            in_degrees=context.scene.unit_settings.system_rotation == "DEGREES",
            local_axes=_local_axes(context),
        )
        self.turn = turn
        self.pressed_at: tuple[int, int] | None = None  # If a button that started it is still down.
        self.is_on_ring = False  # Then the ring gives the plane of the turn.
        self.header: list[str] = []
        self._mode, self._area = context.mode, context.area.as_pointer()
        self._mouse = (0, 0)  # In the window's pixels.
        self._hovered: Hit | None = None
        self._shown: tuple[Axis | None, float] | None = None  # The turn that the scene has now,
        self._blocked = ""  # and what could not follow it.
        self._stops: Stops | None = None
        self._leash: Array | None = None  # 2×3: a line from the pivot to the mouse.
        self._handle = bpy.types.SpaceView3D.draw_handler_add(self._draw, (), "WINDOW", "POST_VIEW")
        for listeners in _INTERRUPTIONS:
            listeners.append(end_all)
        running.append(self)
        context.window.cursor_modal_set("CROSSHAIR")

    def is_sound(self, context: Context) -> bool:
        """Say whether the viewport, the mode and what turns are still there."""
        in_place = context.area and context.area.type == "VIEW_3D" and context.mode == self._mode
        return bool(self in running and in_place and self.turn.is_intact())

    def needs_no_angle(self) -> bool:
        """Say whether the axis is all that was wanted, and is there."""
        gesture = self.gesture
        if gesture.axis is None or gesture.along:  # The same key again would change it.
            return False
        return gesture.hinging or not self.turn.objects

    def read(self, event: Event) -> Reply:
        """Return what the event asks for."""
        gesture = self.gesture
        gesture.ctrl = event.ctrl or event.oskey  # Cmd, on a Mac.
        gesture.shift = event.shift
        if event.value == "PRESS" or event.type.startswith(_MOTIONS):
            return gesture.press(event.type, event.unicode, event.alt)
        if event.value == "RELEASE" and event.type == "LEFTMOUSE" and self.pressed_at:
            way = math.dist(self.pressed_at, (event.mouse_x, event.mouse_y))
            self.pressed_at = None
            if gesture.stage is Stage.TURN and (way > DEAD_ZONE or gesture.angle):
                return gesture.press("RET")
            if self.is_on_ring:
                return Reply.CANCEL
        return Reply.CARRY_ON

    def meant(self, hit: Hit) -> Hit | None:
        """Return what a click on this vertex, edge or face would take."""
        return self.gesture.meant(hit)

    def take(self, context: Context, hit: Hit) -> None:
        """Take a click on what `meant` gave, or refuse it with `RotaxisError`."""
        self.gesture.pick(hit)

    def prompt(self) -> str:
        """Return what the header says first."""
        return hints.prompt(self.gesture)

    def keys(self) -> list[hints.Hint]:
        """List what the status bar shows."""
        return hints.keys(self.gesture)

    def show_again(self) -> None:
        """Have the turn shown afresh, after the scene was changed under it."""
        self._shown = self._stops = None

    def follow_mouse(self, context: Context, event: Event, reply: Reply) -> None:
        """Do what the event asked for, and bring the scene and the header up to date."""
        self._mouse = event.mouse_x, event.mouse_y
        with scene_units():
            if reply is Reply.PICK:
                self._click(context)
            elif reply is Reply.PICK_NORMAL:
                self.gesture.pick_normal(hit_at(context, *self._mouse, ("face",)))
            self._set_stops()
            if self.gesture.stage is Stage.TURN:
                self._drag(context)
            self._show_turn()
            self._hovered = self._under_mouse(context)
            self.header = [self.prompt(), self.gesture.note, self._remark()]
            hints.show(context, self.header, self.keys())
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

    def _under_mouse(self, context: Context) -> Hit | None:
        if not self.gesture.wanted:
            return None
        hit = hit_at(context, *self._mouse, self.gesture.wanted)
        if hit is None:
            return None
        return self.meant(hit)

    def _click(self, context: Context) -> None:
        hit = self._under_mouse(context)
        if hit is None:
            return
        self.gesture.note = ""
        try:
            self.take(context, hit)
        except RotaxisError as error:
            self.gesture.note = str(error)

    def _remark(self) -> str:
        """Name what a click would take, or say what is in the way of the turn."""
        if self._hovered:
            return f"▸ {self._hovered}"
        remark = self.gesture.typed.fault or self._blocked or self.gesture.shortfall
        if self._stops and not remark:
            return self._stops.remark_at(self.gesture.angle)
        return remark

    def _set_stops(self) -> None:
        axis = self.gesture.axis
        if not (axis and self.gesture.stopping):
            self._stops = None
        elif self._stops is None or self._stops.axis != axis:
            self.turn.restore()
            self._shown, self._stops = None, Stops(self.turn.objects, axis)
        self.gesture.stops = self._stops.angles if self._stops else NO_STOPS

    def _drag(self, context: Context) -> None:
        region = region_under(context, *self._mouse) or context.area.regions[-1]
        view, mouse = drawing.view_of(context, region), self._mouse_in(region)
        assert self.gesture.pivot is not None
        sight = view.sight(self.gesture.pivot, mouse)
        if sight is None:
            return
        if self._leash is None and math.hypot(*sight.mouse_offset) >= DEAD_ZONE:
            self._take_hold(context)
            self._leash = np.empty((2, 3))
        self.gesture.follow(view, mouse)
        if self._leash is not None:
            self._leash[:] = self.gesture.pivot, sight.under_mouse

    def _take_hold(self, context: Context) -> None:
        """If the mouse starts on the part, turn in the plane of the very spot that it is on."""
        gesture = self.gesture
        if not gesture.follows_mouse or gesture.angle or self.is_on_ring:
            return
        face = hit_at(context, *self._mouse, ("face",))
        if gesture.axis and face and lies_on(self.turn.objects, face.point):
            gesture.pivot = nearest_on(gesture.axis, face.point)
            gesture.drag.edge_on = _EDGE_ON_WHEN_HELD
            gesture.drag.let_go()

    def _mouse_in(self, region: Region) -> tuple[int, int]:
        return self._mouse[0] - region.x, self._mouse[1] - region.y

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
                draw_turn(context, axis, gesture.angle, self.turn.middles)
            if gesture.follows_mouse and self._leash is not None:
                drawing.lines(self._leash, drawing.theme_color("gizmo_hi", 0.5), 1)
            if self._stops:
                self._stops.draw(context, gesture.angle)
            if gesture.first and gesture.axis:  # For Turn To, the very spot counts.
                draw_hit(context, gesture.first._replace(kind="vertex"), "gizmo_primary")
            elif gesture.first:
                draw_hit(context, gesture.first, "gizmo_primary")
            if self._hovered:
                draw_hit(context, self._hovered)
            if gesture.stage is Stage.TURN and context.region:
                text = hints.angle_text(gesture, gesture.angle)
                drawing.label_at_mouse(text, *self._mouse_in(context.region))


def _local_axes(context: Context) -> Array:
    """Return the axes of the active bone or object, as the columns of a matrix."""
    obj = context.view_layer.objects.active
    if context.mode == "OBJECT" and obj not in context.selected_objects:
        obj = next(iter(context.selected_objects), obj)
    if obj is None:
        return np.eye(3)
    matrix = from_blender(obj.matrix_world)
    if context.mode == "POSE" and context.active_pose_bone:
        matrix = matrix @ from_blender(context.active_pose_bone.matrix)
    return matrix[:3, :3]


def end_all(*_: object) -> None:
    """End every running session."""
    for session in list(running):
        session.end()


def unregister() -> None:
    end_all()
