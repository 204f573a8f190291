"""G on a jointed part drags its machine."""

from typing import cast

from bpy.types import Context, Event, KeyMapItem, Object, Region, SpaceView3D

from ...core.errors import RotaxisError
from ...core.inputs import Array
from ...core.picking.grab import Grab
from ...core.picking.view import View
from ...scene.data_blocks import exists
from ...scene.reaching.dragging import MachineDrag
from ...scene.reaching.grips import middle_of, part_at
from ...scene.rigs.hand_posing import pose_by_hand
from ...scene.units import unit_for
from ...scene.viewport.picker import Picker
from ..operators.base import Status
from ..overlay import drawing
from .shortcuts import OnShortcut, selected_parts

_KEYS = "X, Y, Z: axis      Shift X, Y, Z: plane      Shift: fine      Esc: cancel"
_CONFIRM = ("LEFTMOUSE", "RET", "NUMPAD_ENTER", "SPACE")
_MORE_JOINTS = {"WHEELUPMOUSE": 1, "PAGE_UP": 1, "WHEELDOWNMOUSE": -1, "PAGE_DOWN": -1}


class ROTAXIS_OT_drag_parts(OnShortcut):
    """Drag the machine by the selected part, as far as its joints and their limits allow"""

    bl_idname = "rotaxis.drag_parts"
    bl_label = "Drag Machine"
    bl_options = {"UNDO", "INTERNAL", "BLOCKING"}  # The pose depends on the way, so no redo.

    def pressed(self, context: Context, event: Event, blenders: KeyMapItem) -> Status:
        if context.region_data is None:
            return {"PASS_THROUGH"}
        view = drawing.view_of(context, cast(Region, context.region))
        mouse = event.mouse_region_x, event.mouse_region_y
        try:
            part, point = _grabbed(context, view, mouse)
            self._drag = MachineDrag(part, point)
        except RotaxisError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        self._grab = Grab(point, self._drag.attitude, view, mouse)
        self._is_moving = False
        # A step goes only so far. While the mouse rests, the timer lets the machine catch up.
        self._timer = context.window_manager.event_timer_add(1 / 60, window=context.window)
        self._show(context)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> Status:
        key = event.type if event.value == "PRESS" else ""
        if key in ("ESC", "RIGHTMOUSE") or not all(map(exists, self._drag.grip.joints)):
            self.cancel(context)
            return {"CANCELLED"}
        if key in _CONFIRM and not self._grab.typed.fault:
            self._drag.catch_up(*self._goal())
            has_moved = self._drag.has_moved()
            self.cancel(context)
            return self.execute(context) if has_moved else {"CANCELLED"}
        if key:
            self._press(event)
            self._show(context)
        elif event.type == "MOUSEMOVE":
            self._grab.move((event.mouse_region_x, event.mouse_region_y), event.shift)
        elif not (event.type == "TIMER" and self._is_moving):
            return {"RUNNING_MODAL"}
        self._is_moving = self._drag.follow(*self._goal())
        return {"RUNNING_MODAL"}

    def cancel(self, context: Context) -> None:
        self._drag.put_back()
        context.window_manager.event_timer_remove(self._timer)
        if context.area is not None:
            context.area.header_text_set(None)
            context.workspace.status_text_set(None)

    def run(self, context: Context) -> None:
        if not hasattr(self, "_drag"):
            raise RotaxisError("This follows the mouse: in a script, call reach()")
        pose_by_hand(self._drag.values())

    def _goal(self) -> tuple[Array, Array | None]:
        return self._grab.goal(1 / unit_for(1)[0])

    def _press(self, event: Event) -> None:
        drag = self._drag
        if event.type in ("X", "Y", "Z"):
            self._grab.constrain(event.type, event.shift)
        elif event.type == "A":
            drag.begin(drag.count, not drag.keeps_attitude)
        elif event.type in _MORE_JOINTS:
            drag.begin(drag.count + _MORE_JOINTS[event.type], drag.keeps_attitude)
        elif event.type == "BACK_SPACE":
            self._grab.typed.erase()
        elif event.unicode:
            self._grab.typed.press(event.type, event.unicode, event.shift)

    def _show(self, context: Context) -> None:
        drag = self._drag
        attitude = f"A: keep attitude ({'on' if drag.keeps_attitude else 'off'})"
        joints = f"Wheel: joints ({drag.count} of {len(drag.grip.movers)})"
        context.workspace.status_text_set(f"{attitude}      {joints}      {_KEYS}")
        innermost = f"Innermost joint: {drag.grip.movers[drag.count - 1].name}"
        context.area.header_text_set(f"Drag {drag.grip.part.name}    {innermost}    {self._grab}")


def _grabbed(context: Context, view: View, mouse: tuple[int, int]) -> tuple[Object, Array]:
    """Find the selected part and its point under the mouse, or else the active part's middle."""
    parts = selected_parts(context)
    hit = Picker(cast(SpaceView3D, context.space_data)).pick(view, mouse, ("face",))
    part = part_at(parts, hit.point) if hit else None
    if hit and part:
        return part, hit.point
    middle = middle_of(parts[0])
    if view.sight(middle, mouse) is None:
        raise RotaxisError(f'"{parts[0].name}" is behind the view: look at it, and press G again')
    return parts[0], middle


classes = (ROTAXIS_OT_drag_parts,)
