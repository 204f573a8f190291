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
from ..operators.base import Status, edited_geometry
from ..operators.hinge_bone_operators import make_hinge_bone
from ..operators.turn_operators import TurnOperator
from ..settings import angle_of, axis_of, settings_of, store_axis
from .hover import axis_offered_at
from .modal_tool import ModalTool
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


class ROTAXIS_OT_pick_and_rotate(ModalTool, TurnOperator):
    """Click a hole, a pin or an edge as the axis, then drag or type the angle"""

    bl_idname = "rotaxis.pick_and_rotate"
    bl_label = "Pick and Rotate"
    needs = (_a_mode_to_turn_in,)

    hinge: BoolProperty(
        name="Make Hinge",
        description="Put the selected objects on a hinge along the axis, set to the angle",
        options={"SKIP_SAVE"},
    )
    pick_at_once: BoolProperty(
        description="The click that starts it is the first pick", options={"HIDDEN", "SKIP_SAVE"}
    )

    def invoke(self, context: Context, event: Event) -> Status:
        if self.pick_at_once and not axis_offered_at(context, event.mouse_x, event.mouse_y):
            return {"CANCELLED", "PASS_THROUGH"}  # To Blender's own selecting.
        return super().invoke(context, event)

    def start(self, context: Context) -> Session:
        session = Session(context, live_turn_of_selection())
        session.gesture.hinging = self.hinge
        return session

    def first_reply(self) -> Reply:
        return Reply.PICK if self.pick_at_once else Reply.CARRY_ON

    def finish(self, context: Context) -> Status:
        gesture = self.session.gesture
        assert gesture.axis
        store_axis(self, gesture.axis)
        self.angle, self.hinge = gesture.angle, gesture.hinging
        return self.execute(context)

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


classes = (ROTAXIS_OT_pick_and_rotate,)
