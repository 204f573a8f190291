"""Move a joint by mouse or by a typed number, as its ring, its arrow and the R key do."""

import math
from typing import cast

import bpy
from bpy.types import Context, Event, Object, Region

from ...core.errors import RotaxisError
from ...core.float32 import intended_length
from ...core.picking.drag import Drag
from ...core.picking.line_drag import LineDrag
from ...core.picking.typed import Typed
from ...core.vectors import length
from ...core.wording import degrees, distance
from ...scene.data_blocks import exists
from ...scene.records.joint_channel import set_value, value_of
from ...scene.records.joint_pose import frame_of
from ...scene.records.joint_record import is_hinge, is_slider
from ...scene.rigs.hand_posing import pose_by_hand
from ...scene.rigs.joint_views import view_of
from ...scene.rigs.posing import why_it_cannot_move, within
from ...scene.selection_turns.objects_by_hand import turn_objects_by_hand
from ...scene.units import scene_units, unit_for
from ..operators.base import Operator, Status, object_mode
from ..overlay import drawing
from ..settings import angle_of, angle_property, distance_property
from . import handles
from .joint_operators import a_joint, the_joint
from .shortcuts import OnShortcut, joints_of_parts

_STEP, _FINE_STEP = math.radians(5), math.radians(1)  # As in Blender's own Rotate.
_LEAST_STEP = 5  # Pixels. A slider steps by the first power of ten that is as long.
_FINE = 0.1
_MOST = 1e30  # A typed number may have more digits than Blender can store.
_KEYS = "Type a number    Ctrl: steps    Shift: fine    Esc: cancel"


class _DragsJoints(Operator):
    """The first joint goes with the mouse, and any others change by as much."""

    angle: angle_property(description="The hinge's new angle", options={"SKIP_SAVE"})

    def joints(self, context: Context) -> list[Object]:
        """List the joints to move, or refuse."""
        raise NotImplementedError

    def invoke(self, context: Context, event: Event) -> Status:
        if context.region_data is None:
            return self.execute(context)
        try:
            self._starts = {joint: value_of(joint) for joint in self.joints(context)}
            self._first: Object = next(iter(self._starts))
            _require_movable(self._first)
            self._axis = view_of(self._first).axis
        except RotaxisError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        self._slides = is_slider(self._first)
        self._drag = LineDrag() if self._slides else Drag()
        self._dragged, self._typed = 0.0, Typed()
        self._clicked_at = (event.mouse_x, event.mouse_y) if event.type == "LEFTMOUSE" else None
        self._follow(context, event)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> Status:
        if not all(map(exists, self._starts)) or event.type in ("ESC", "RIGHTMOUSE"):
            self.cancel(context)
            return {"CANCELLED"}
        is_released = event.type == "LEFTMOUSE" and event.value == "RELEASE"
        is_entered = event.type in ("RET", "NUMPAD_ENTER", "SPACE") and event.value == "PRESS"
        if (is_released or is_entered) and not self._typed.fault:
            has_moved = any(value_of(joint) != start for joint, start in self._starts.items())
            self.cancel(context)  # The move is made afresh, as the redo panel will make it.
            if is_released and not self._typed and self._is_click(context, event):
                mouse = event.mouse_region_x, event.mouse_region_y
                bpy.ops.view3d.select(True, location=mouse, toggle=event.shift)
                return {"CANCELLED"}
            return self.execute(context) if has_moved else {"CANCELLED"}
        if event.value == "PRESS" and event.type == "BACK_SPACE":
            self._typed.erase()
        elif event.value == "PRESS" and event.unicode:
            self._typed.press(event.type, event.unicode, event.shift)
        self._follow(context, event)
        return {"RUNNING_MODAL"}

    def cancel(self, context: Context) -> None:
        for joint in filter(exists, self._starts):
            set_value(joint, self._starts[joint])
        handles.labels.clear()
        if context.area is not None:
            context.area.header_text_set(None)
            context.area.tag_redraw()

    def _is_click(self, context: Context, event: Event) -> bool:
        """Say whether the handle was only clicked. That is meant for the part behind it."""
        if self._clicked_at is None:
            return False
        moved = math.dist(self._clicked_at, (event.mouse_x, event.mouse_y))
        return moved < context.preferences.inputs.drag_threshold_mouse

    def _follow(self, context: Context, event: Event) -> None:
        mouse = event.mouse_region_x, event.mouse_region_y
        wanted = self._wanted(context, event, mouse)
        change = wanted - self._starts[self._first]
        for joint, start in self._starts.items():
            set_value(joint, within(joint, start + change))
        allowed = within(self._first, wanted)
        kept = allowed if len(self._starts) == 1 else wanted  # Others may have further to go.
        setattr(self, "distance" if self._slides else "angle", kept)
        with scene_units():
            rounded = math.radians(round(math.degrees(allowed), 2))
            words = distance(allowed) if self._slides else degrees(rounded)
        if allowed != wanted:
            words += ", its limit"
        if self._typed:
            words = f"[{self._typed.text}|]  {self._typed.fault or words}"
        handles.labels[context.region.as_pointer()] = words, *mouse
        context.area.header_text_set(f"{self._first.name}: {words}    {_KEYS}")
        context.area.tag_redraw()

    def _wanted(self, context: Context, event: Event, mouse: tuple[int, int]) -> float:
        """Give the first joint's value. A typed number counts from the start, as in Blender."""
        start = self._starts[self._first]
        view = drawing.view_of(context, cast(Region, context.region))
        moved = self._drag.follow(view, mouse, self._axis)
        unit, step = math.radians(1), _FINE_STEP if event.shift else _STEP
        if self._slides:
            stretch = float(length(frame_of(self._first)[:3, 2]))  # If its mount was scaled.
            moved, unit = moved / stretch, 1 / unit_for(1)[0]
            least = _LEAST_STEP * drawing.pixel_size(context, self._axis.point) / stretch
            step = unit * 10 ** math.ceil(math.log10(least / unit)) * (_FINE if event.shift else 1)
        if self._typed:
            return start + max(-_MOST, min(self._typed.value * unit, _MOST))
        self._dragged += moved * _FINE if event.shift else moved
        wanted = start + self._dragged
        return round(wanted / step) * step if event.ctrl or event.oskey else wanted


def _require_movable(joint: Object) -> None:
    reason = why_it_cannot_move(joint)
    if reason:
        raise RotaxisError(
            f'"{joint.name}" cannot {"turn" if is_hinge(joint) else "move"}: {reason}'
        )


class ROTAXIS_OT_turn_hinge(_DragsJoints):
    """Turn the hinge or move the slider, within its limits"""

    bl_idname = "rotaxis.turn_hinge"
    bl_label = "Move Joint"
    needs = (object_mode, a_joint)

    distance: distance_property(description="The slider's new distance", options={"SKIP_SAVE"})

    def joints(self, context: Context) -> list[Object]:
        return [the_joint().object]

    def run(self, context: Context) -> None:
        joint = the_joint()
        if is_slider(joint.object):
            self.fill_in(distance=joint.value)
            pose_by_hand({joint.object: intended_length(self.distance)})
        else:
            self.fill_in(angle=joint.value)
            turn_objects_by_hand([joint.object], joint.axis, angle_of(self) - joint.value)

    def draw(self, context: Context) -> None:
        self.layout.use_property_split = True
        self.layout.prop(
            self, "distance" if self.properties.is_property_set("distance") else "angle"
        )


class ROTAXIS_OT_turn_parts(OnShortcut, _DragsJoints):
    """Turn the selected parts on their own hinges, within their limits"""

    bl_idname = "rotaxis.turn_parts"
    bl_label = "Turn on Hinge"

    def joints(self, context: Context) -> list[Object]:
        own = joints_of_parts(context)
        hinges = [joint for joint in own if is_hinge(joint) and not why_it_cannot_move(joint)]
        if not hinges:
            _require_movable(own[0])
            raise RotaxisError(
                f'"{own[0].name}" slides, and does not turn: press G, or drag its arrow'
            )
        return hinges

    def run(self, context: Context) -> None:
        angles = {hinge: view_of(hinge).value for hinge in self.joints(context)}
        start = next(iter(angles.values()))
        self.fill_in(angle=start)
        pose_by_hand({hinge: angle - start + angle_of(self) for hinge, angle in angles.items()})


classes = (ROTAXIS_OT_turn_hinge, ROTAXIS_OT_turn_parts)
