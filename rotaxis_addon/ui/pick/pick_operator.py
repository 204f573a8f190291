"""Pick and Rotate, and its toolbar tool."""

from bpy.props import BoolProperty
from bpy.types import Context, Event

from ...core.errors import RotaxisError
from ...core.geometry import Axis
from ...core.picking.gesture import Reply
from ...core.rotation import rotation_matrix
from ...scene.bones.bone_turns import turn_bones_by_hand
from ...scene.bones.skeleton import pose_bones
from ...scene.hinges.hinge import add_hinge
from ...scene.points.point_turns import edited_points, move_points
from ...scene.selection_turns.by_hand import turn_objects_by_hand
from ...scene.selection_turns.live_turn import live_turn_of_selection
from ...scene.what_counts import chosen_bones, chosen_objects
from .. import undo
from ..operators.base import Status, edited_geometry
from ..operators.hinge_bone_operators import make_hinge_bone
from ..operators.turn_operators import TurnOperator
from ..running_picks import running
from ..settings import angle_of, axis_of, settings_of, store_axis
from .hover import hit_at
from .session import Session


def _a_mode_to_turn_in(context: Context) -> str:
    return "" if context.mode in ("OBJECT", "POSE") else edited_geometry(context)


def _make_hinge(context: Context, axis: Axis, angle: float) -> str:
    if context.mode in ("POSE", "EDIT_ARMATURE"):
        armature, name = make_hinge_bone(context, axis, "Hinge")
        pose_bones(armature)[name].rotation_euler.y = angle
        return f'Made the bone "{name}"'
    if not (parts := chosen_objects()):
        raise RotaxisError("A hinge needs something to carry: select it first")
    hinge = add_hinge(parts, axis, f"{parts[0].name} Hinge")
    hinge.angle = angle
    return f'Made "{hinge.object.name}"'


class ROTAXIS_OT_pick_and_rotate(TurnOperator):
    """Click a hole, a pin or an edge as the axis, then drag or type the angle"""

    bl_idname = "rotaxis.pick_and_rotate"
    bl_label = "Pick and Rotate"
    needs = (_a_mode_to_turn_in,)

    session: Session  # From `invoke`: Blender versions disagree on an operator's `__init__`.
    hinge: BoolProperty(
        name="Make Hinge",
        description="Put the selected objects on a hinge along the axis, set to the angle",
        options={"SKIP_SAVE"},
    )
    pick_at_once: BoolProperty(
        description="The click that starts it is the first pick", options={"HIDDEN", "SKIP_SAVE"}
    )

    def invoke(self, context: Context, event: Event) -> Status:
        if running or not context.area or context.area.type != "VIEW_3D":
            self.report({"ERROR"}, "Start this from a 3D viewport, one at a time")
            return {"CANCELLED"}
        try:
            turn = live_turn_of_selection()
        except RotaxisError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        if self.pick_at_once and not hit_at(context, event.mouse_x, event.mouse_y):
            return {"CANCELLED", "PASS_THROUGH"}
        undo.record_panel()
        self.session = Session(context, turn)
        # This event pressed a button or a menu entry, unless the tool sent it.
        result = self._step(context, event, Reply.PICK if self.pick_at_once else Reply.CARRY_ON)
        if result == {"RUNNING_MODAL"}:
            context.window_manager.modal_handler_add(self)
        return result

    def modal(self, context: Context, event: Event) -> Status:
        if not self.session.is_sound(context):
            self.session.end()
            return {"CANCELLED"}
        return self._step(context, event, self.session.read(event))

    def cancel(self, context: Context) -> None:
        self.session.end()

    def run(self, context: Context) -> str | None:
        axis, angle, message = axis_of(self), angle_of(self), None
        if self.hinge:
            message = _make_hinge(context, axis, angle)
        elif context.mode == "OBJECT" and (objects := chosen_objects()):
            turn_objects_by_hand(objects, axis, angle)
        elif context.mode == "POSE" and (bones := chosen_bones()):
            turn_bones_by_hand(bones, axis, angle)
        elif points := edited_points():
            self.warn_if_shared(move_points(points, rotation_matrix(axis, angle)))
        else:
            message = "Took the axis. Nothing is selected, so nothing turned"
        store_axis(settings_of(context), axis)
        return message

    def _step(self, context: Context, event: Event, reply: Reply) -> Status:
        session, gesture = self.session, self.session.gesture
        if reply is Reply.NAVIGATE:
            return {"PASS_THROUGH"}
        if reply is Reply.CANCEL:
            session.end()
            return {"CANCELLED"}
        try:
            session.follow_mouse(context, event, reply)
        except BaseException:
            session.end()
            raise
        if gesture.axis and (reply is Reply.CONFIRM or gesture.hinging or not session.turn.objects):
            session.end()
            store_axis(self, gesture.axis)
            self.angle, self.hinge = 0 if gesture.hinging else gesture.angle, gesture.hinging
            return self.execute(context)
        return {"RUNNING_MODAL"}


classes = (ROTAXIS_OT_pick_and_rotate,)
