"""What the operators that run a pick session share."""

from typing import TYPE_CHECKING

from bpy.types import Context, Event

from ...core.errors import RotaxisError
from ...core.picking.gesture import Reply
from .. import undo
from ..operators.base import Operator, Status
from ..running_picks import running
from .session import Session

if TYPE_CHECKING:
    _Base = Operator
else:
    _Base = object


class ModalTool(_Base):
    """A mixin for operators, which write `start` and `finish`."""

    session: Session  # From `invoke`: Blender versions disagree on an operator's `__init__`.

    def start(self, context: Context) -> Session:
        """Begin the session, or raise `RotaxisError`."""
        raise NotImplementedError

    def first_reply(self) -> Reply:
        """Say what the event that started the operator asks for, besides that."""
        return Reply.CARRY_ON

    def starts_with_a_press(self) -> bool:
        """Say whether a press in the viewport started it, so that a drag may follow."""
        return self.first_reply() is Reply.PICK

    def finish(self, context: Context) -> Status:
        """Do what the session stands for. It has ended, and has put the scene back."""
        raise NotImplementedError

    def invoke(self, context: Context, event: Event) -> Status:
        if running or not context.area or context.area.type != "VIEW_3D":
            self.report({"ERROR"}, "Start this from a 3D viewport, one at a time")
            return {"CANCELLED"}
        undo.record_panel()
        try:
            self.session = self.start(context)
        except RotaxisError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        if event.type == "LEFTMOUSE" and event.value != "RELEASE" and self.starts_with_a_press():
            self.session.pressed_at = event.mouse_x, event.mouse_y
        result = self._step(context, event, self.first_reply())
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

    def _step(self, context: Context, event: Event, reply: Reply) -> Status:
        session = self.session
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
        if reply is Reply.CONFIRM or session.needs_no_angle():
            session.end()
            return self.finish(context)
        return {"RUNNING_MODAL"}
