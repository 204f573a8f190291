"""Turn the active hinge with the mouse, as a drag of its ring does."""

import math
from typing import cast

from bpy.types import Context, Event, Region

from ...core.errors import RotaxisError
from ...core.picking.drag import Drag
from ...core.wording import degrees
from ...scene.data_blocks import exists
from ...scene.rigs.joint_views import Hinge
from ...scene.rigs.posing import why_it_cannot_move, within
from ...scene.selection_turns.objects_by_hand import turn_objects_by_hand
from ..operators.base import Operator, Status, object_mode
from ..overlay import drawing, hinge_ring
from ..settings import angle_of, angle_property
from .joint_operators import a_joint, the_joint

_STEP, _FINE_STEP = math.radians(5), math.radians(1)  # As in Blender's own Rotate.
_FINE = 0.1
_KEYS = "Ctrl: steps    Shift: fine    Esc: cancel"


class ROTAXIS_OT_turn_hinge(Operator):
    """Turn the hinge, within its limits"""

    bl_idname = "rotaxis.turn_hinge"
    bl_label = "Turn Hinge"
    needs = (object_mode, a_joint)

    angle: angle_property(description="The hinge's new angle", options={"SKIP_SAVE"})

    def run(self, context: Context) -> None:
        hinge = Hinge(the_joint().object)
        self.fill_in(angle=hinge.angle)
        turn_objects_by_hand([hinge.object], hinge.axis, angle_of(self) - hinge.angle)

    def invoke(self, context: Context, event: Event) -> Status:
        if context.region_data is None:
            return self.execute(context)
        try:
            self._hinge: Hinge = Hinge(the_joint().object)
        except RotaxisError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        self._empty = self._hinge.object
        reason = why_it_cannot_move(self._empty)
        if reason:
            self.report({"ERROR"}, f'"{self._empty.name}" cannot turn: {reason}')
            return {"CANCELLED"}
        self._axis = self._hinge.axis
        self._start = self._unstepped = self._empty.rotation_euler.z
        self._drag = Drag()
        self._follow(context, event)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> Status:
        if not exists(self._empty) or event.type in ("ESC", "RIGHTMOUSE"):
            self.cancel(context)
            return {"CANCELLED"}
        is_released = event.type == "LEFTMOUSE" and event.value == "RELEASE"
        if is_released or event.type in ("RET", "NUMPAD_ENTER"):
            has_turned = self._empty.rotation_euler.z != self._start
            self.cancel(context)  # The turn is made afresh, as the redo panel will make it.
            return self.execute(context) if has_turned else {"CANCELLED"}
        self._follow(context, event)
        return {"RUNNING_MODAL"}

    def cancel(self, context: Context) -> None:
        if exists(self._empty):
            self._empty.rotation_euler.z = self._start
        hinge_ring.labels.clear()
        if context.area is not None:
            context.area.header_text_set(None)
            context.area.tag_redraw()

    def _follow(self, context: Context, event: Event) -> None:
        mouse = event.mouse_region_x, event.mouse_region_y
        view = drawing.view_of(context, cast(Region, context.region))
        swept = self._drag.follow(view, mouse, self._axis)
        self._unstepped += swept * _FINE if event.shift else swept
        wanted = self._unstepped
        if event.ctrl or event.oskey:
            step = _FINE_STEP if event.shift else _STEP
            wanted = round(wanted / step) * step
        self.angle = self._empty.rotation_euler.z = allowed = within(self._empty, wanted)
        words = degrees(math.radians(round(math.degrees(allowed), 2)))
        if allowed != wanted:
            words += ", its limit"
        hinge_ring.labels[context.region.as_pointer()] = words, *mouse
        context.area.header_text_set(f"{self._empty.name}: {words}    {_KEYS}")
        context.area.tag_redraw()


classes = (ROTAXIS_OT_turn_hinge,)
