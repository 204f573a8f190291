"""Pick and Rotate, and Pick a Joint."""

from bpy.props import BoolProperty
from bpy.types import Context, Event

from ...core.errors import RotaxisError
from ...core.geometry import Axis
from ...core.picking.gesture import Reply
from ...core.rotation import rotation_matrix
from ...scene.bones.bone_turns import turn_bones_by_hand
from ...scene.bones.skeleton import pose_bones
from ...scene.points.point_turns import edited_points
from ...scene.points.points_by_hand import move_points_by_hand
from ...scene.selection_turns.live_turn import live_turn_of_selection
from ...scene.selection_turns.objects_by_hand import turn_objects_by_hand
from ...scene.what_counts import chosen_bones, chosen_objects
from .. import attention
from ..attention import Phase
from ..operators.base import Status, edited_geometry, selected_objects
from ..operators.hinge_bone_operators import make_hinge_bone
from ..operators.turn_operators import TurnOperator
from ..rigs.making_operators import MakesJoint
from ..settings import angle_of, axis_of, settings_of, store_axis
from .hover import axis_offered_at
from .modal_tool import ModalTool
from .session import Session

_BONE_MODES = ("POSE", "EDIT_ARMATURE")


def _a_mode_to_turn_in(context: Context) -> str:
    return "" if context.mode in ("OBJECT", "POSE") else edited_geometry(context)


def _something_to_hinge(context: Context) -> str:
    return "" if context.mode in _BONE_MODES else selected_objects(context)


class _PickOperator(ModalTool, TurnOperator, MakesJoint):
    """Picks an axis, and then turns about it or makes a hinge on it."""

    def finish(self, context: Context) -> Status:
        gesture = self.session.gesture
        assert gesture.axis
        store_axis(self, gesture.axis)
        self.angle = gesture.angle
        self.fill_in(guess=True)
        status = self.execute(context)
        if gesture.shortfall:
            self.report({"WARNING"}, gesture.shortfall)
        return status

    def hinge_on(self, context: Context, axis: Axis, angle: float) -> str:
        """Put the selection on a hinge that stands at the angle. Returns the message."""
        if context.mode in _BONE_MODES:
            armature, name = make_hinge_bone(context, axis, self.name or "Hinge")
            pose_bones(armature)[name].rotation_euler.y = angle
            message = f'Made the bone "{name}"'
        elif chosen_objects():
            message = self.make_joint(context, axis, angle)
        else:
            raise RotaxisError("A hinge needs something to carry: select it first")
        store_axis(settings_of(context), axis)
        attention.begin(Phase.AWAY)  # The hinge has a ring of its own.
        return message

    def draw_turn(self, context: Context, is_hinge: bool) -> None:
        self.layout.use_property_split = True
        if not (is_hinge and self.kind == "SLIDER"):
            self.layout.prop(self, "angle")
        if is_hinge and context.mode not in _BONE_MODES:
            self.draw_joint(context)
        self.layout.prop(self, "point")
        self.layout.prop(self, "direction")


class ROTAXIS_OT_pick_and_rotate(_PickOperator):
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
    on_ring: BoolProperty(
        description="Drag the ring round the panel's axis", options={"HIDDEN", "SKIP_SAVE"}
    )

    def invoke(self, context: Context, event: Event) -> Status:
        if self.pick_at_once and not axis_offered_at(context, event.mouse_x, event.mouse_y):
            return {"CANCELLED", "PASS_THROUGH"}  # To Blender's own selecting.
        return super().invoke(context, event)

    def start(self, context: Context) -> Session:
        turn = live_turn_of_selection()
        axis = axis_of(settings_of(context)) if self.on_ring else None
        session = Session(context, turn)
        session.gesture.hinging = self.hinge
        if axis:
            session.is_on_ring = True
            session.gesture.turn_about(axis, axis.point)
        return session

    def first_reply(self) -> Reply:
        return Reply.PICK if self.pick_at_once else Reply.CARRY_ON

    def starts_with_a_press(self) -> bool:
        return self.pick_at_once or self.on_ring

    def finish(self, context: Context) -> Status:
        self.hinge = self.session.gesture.hinging
        return super().finish(context)

    def run(self, context: Context) -> str | None:
        axis, angle = axis_of(self), angle_of(self)
        if self.hinge:
            return self.hinge_on(context, axis, angle)
        has_selection = self._turn(context, axis, angle)
        store_axis(settings_of(context), axis)
        if not has_selection:
            return "Took the axis. Nothing is selected, so nothing turned"
        attention.begin(Phase.TURNED)
        return None if angle else "Took the axis"

    def draw(self, context: Context) -> None:
        self.draw_turn(context, self.hinge)
        self.layout.prop(self, "hinge")

    def _turn(self, context: Context, axis: Axis, angle: float) -> bool:
        """Turn what is selected in this mode, and say whether there was anything."""
        if context.mode == "OBJECT" and chosen_objects():
            if angle:  # Or a mere pick of an axis would set keys, or ask for them.
                turn_objects_by_hand(chosen_objects(), axis, angle)
            return True
        if context.mode == "POSE" and chosen_bones():
            if angle:
                turn_bones_by_hand(chosen_bones(), axis, angle)
            return True
        points = edited_points()
        if points and angle:
            self.warn_if_shared(move_points_by_hand(points, rotation_matrix(axis, angle)))
        return bool(points)


class ROTAXIS_OT_pick_hinge(_PickOperator):
    """Click a hole, a pin or an edge, to put the selected objects on a joint there"""

    bl_idname = "rotaxis.pick_hinge"
    bl_label = "Pick a Joint"
    needs = (_something_to_hinge,)

    def start(self, context: Context) -> Session:
        session = Session(context, live_turn_of_selection())
        session.gesture.hinging = session.gesture.must_hinge = True
        return session

    def run(self, context: Context) -> str:
        return self.hinge_on(context, axis_of(self), angle_of(self))

    def draw(self, context: Context) -> None:
        self.draw_turn(context, is_hinge=True)


classes = (ROTAXIS_OT_pick_and_rotate, ROTAXIS_OT_pick_hinge)
