"""Operators that put origins or the 3D cursor on the axis, and key a turn about it."""

from bpy.props import BoolProperty, IntProperty
from bpy.types import Context, Event, Object

from ...core.errors import RotaxisError, warn
from ...core.wording import by_reason, degrees, quoted
from ...scene import current
from ...scene.placing.keyed_turn import key_turn
from ...scene.placing.origin import cursor_to_axis, origin_to_axis
from ...scene.rigs.animating import Span, Timing, animate
from ...scene.rigs.joint_by_hand import select_empties
from ...scene.rigs.keyed_hinges import hinge_spans
from ...scene.rigs.posing import checked_frame
from ...scene.what_counts import chosen_bones, chosen_objects
from ..settings import angle_of, axis_of, settings_of
from .base import Operator, Status, an_axis, object_mode, objects_or_bones, selected_objects
from .last_values import LastAngle
from .turn_operators import TurnOperator

_FRAMES = 12  # How long a keyed turn takes unless the user says.
_last_turn = LastAngle()


def _not_in_edit_mode(context: Context) -> str:
    return "Switch to Object Mode or Pose Mode" if context.mode.startswith("EDIT") else ""


class ROTAXIS_OT_origin_to_axis(Operator):
    """Put the selected origins on the axis, with local Z along it. Nothing visible moves"""

    bl_idname = "rotaxis.origin_to_axis"
    bl_label = "Origin to Axis"
    needs = (object_mode, selected_objects, an_axis)

    def run(self, context: Context) -> str:
        outcome = origin_to_axis(chosen_objects(), axis_of(settings_of(context)), skip_blocked=True)
        if not outcome.moved:
            raise RotaxisError(f"No origin was moved. {by_reason(outcome.blocked)}")
        if outcome.blocked:
            warn(f"Left alone: {by_reason(outcome.blocked)}")
        return "Local Z now runs along the axis"


class ROTAXIS_OT_cursor_to_axis(Operator):
    """Put the 3D cursor on the axis, with its Z along it"""

    bl_idname = "rotaxis.cursor_to_axis"
    bl_label = "Cursor to Axis"
    needs = (an_axis,)

    nearest: BoolProperty(
        name="Nearest Point",
        description="Go to the point of the axis that is nearest to the cursor, not the panel's",
    )

    def run(self, context: Context) -> None:
        cursor_to_axis(axis_of(settings_of(context)), self.nearest)


class ROTAXIS_OT_key_turn(TurnOperator):
    """Key the selected objects or bones on every frame of a turn about the axis, from this frame"""

    bl_idname = "rotaxis.key_turn"
    bl_label = "Key the Turn"
    needs = (_not_in_edit_mode, objects_or_bones)

    frame_start: IntProperty(name="First Frame", options={"SKIP_SAVE"})
    frame_end: IntProperty(name="Last Frame", options={"SKIP_SAVE"})
    ease: BoolProperty(name="Ease", description="Start and stop gently")

    last_length = _FRAMES

    def invoke(self, context: Context, event: Event) -> Status:
        _last_turn.offer(context, self)
        if not self.properties.is_property_set("frame_start"):
            self.fill_in(frame_end=current.scene().frame_current + self.last_length)
        return super().invoke(context, event)

    def draw(self, context: Context) -> None:
        self.layout.use_property_split = True
        for name in ("angle", "frame_start", "frame_end", "ease"):
            self.layout.prop(self, name)

    def run(self, context: Context) -> str:
        self.fill_in(frame_start=current.scene().frame_current)
        self.fill_in(frame_end=int(checked_frame(self.frame_start)) + _FRAMES)
        items = chosen_bones() if context.mode == "POSE" else chosen_objects()
        first, last, angle = self.frame_start, self.frame_end, angle_of(self)
        axis = axis_of(self)
        spans: dict[Object, Span] = {}
        if self.is_by_hand and context.mode == "OBJECT":
            spans, items = hinge_spans(chosen_objects(), axis, angle, first)
        if items or not spans:
            outcome = key_turn(items, axis, angle, first, last, self.ease, skip_blocked=True)
            if outcome.blocked:
                warn(f"Left alone: {by_reason(outcome.blocked)}")
        if spans:
            animate(spans, Timing(first, last, is_spin=not self.ease))
            select_empties(list(spans))
        if not angle:
            warn("The angle is 0°, so the keys hold still: type an angle in the redo panel")
        if last > current.scene().frame_end:
            warn(f"The scene ends at frame {current.scene().frame_end}, before the turn does")
        _last_turn.note(context, self.angle)
        type(self).last_length = last - first
        current.scene().frame_set(last)  # The next turn starts here.
        keyed = f"a turn of {degrees(angle)}" if items else quoted(hinge.name for hinge in spans)
        return f"Keyed {keyed} over frames {first} to {last}"


classes = (ROTAXIS_OT_origin_to_axis, ROTAXIS_OT_cursor_to_axis, ROTAXIS_OT_key_turn)
