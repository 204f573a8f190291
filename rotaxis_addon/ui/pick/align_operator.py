"""Pick and Align: put a feature of the selection on a feature of something else."""

import bpy
from bpy.props import BoolProperty, FloatProperty
from bpy.types import Context, Event

from ...core.errors import RotaxisError
from ...core.geometry import Axis
from ...core.inputs import as_number
from ...core.picking.gesture import Reply, Stage
from ...core.picking.hit import Hit
from ...core.picking.snapping import whole_feature
from ...core.poses.motion import Motion
from ...core.rotation import rotation_matrix
from ...scene.meshes.mesh_arrays import middles
from ...scene.objects.object_turns import hand_move
from ...scene.placing.least_turn import motion_onto
from ...scene.placing.mating import facing, floor_lines, is_on, mating_lines
from ...scene.selection_turns.live_turn import live_turn_of_selection
from ...scene.solver.property_table import Journal
from ...scene.what_counts import chosen_objects
from .. import attention
from ..operators.base import Operator, Status, object_mode, selected_objects
from ..overlay import drawing
from ..settings import (
    angle_of,
    angle_property,
    axis_of,
    direction_property,
    point_property,
    settings_of,
    store_axis,
)
from .hints import Hint
from .hover import draw_hit
from .modal_tool import ModalTool
from .session import Session

_FEATURES = "a pin, a hole, a rim, a flat side or an edge"
_OTHER_TOOLS_KEYS = ("H", "N", "P")


def _alignment(source: Axis, target: Axis, flip: bool, twist: float) -> Motion:
    onto = motion_onto(source.reversed() if flip else source, target)
    return Motion.by(rotation_matrix(target, twist) @ onto)


class AlignSession(Session):
    """Takes two clicks, shows the selection aligned, and goes on to turning it."""

    def __init__(self, context: Context) -> None:
        super().__init__(context, live_turn_of_selection())
        self.lines: tuple[Axis, Axis] | None = None  # The selection's, and where that goes.
        self.flip = False
        self._source: Hit | None = None
        self._aligned = Journal()

    def read(self, event: Event) -> Reply:
        if event.value != "PRESS":
            return super().read(event)
        if event.type in _OTHER_TOOLS_KEYS:
            return Reply.CARRY_ON
        if event.type == "F" and self.gesture.stage is Stage.TURN:
            self.flip = not self.flip
            self._show_aligned()
            return Reply.CARRY_ON
        if event.type == "Z" and self._may_lay_down():
            assert self._source
            self._align(floor_lines(self._source, self.turn.middles.mean(axis=0)))
            return Reply.CARRY_ON
        if event.type == "BACK_SPACE" and self.lines is None:
            self._source = None
        return super().read(event)

    def meant(self, hit: Hit) -> Hit | None:
        return super().meant(hit) if self.lines else whole_feature(hit)

    def take(self, context: Context, hit: Hit) -> None:
        if self.lines:
            super().take(context, hit)
            return
        is_on_selection = is_on(self.turn.objects, hit)
        if self._source is None:
            if not is_on_selection:
                raise RotaxisError("That is not selected: start on what should move")
            self._source = hit
            return
        if is_on_selection:
            raise RotaxisError("That would move too: click something that is not selected")
        self._align(mating_lines(self._source, hit))

    def prompt(self) -> str:
        if self.lines:
            return super().prompt()
        if self._source:
            floor = ", or press Z for the floor" if self._may_lay_down() else ""
            return f"{self._source}. Now click where it goes, on something else{floor}"
        return f"On the selection, click {_FEATURES}"

    def keys(self) -> list[Hint]:
        if self.lines is None:
            floor: list[Hint] = [("EVENT_Z", "Lay on Floor")] if self._may_lay_down() else []
            return [("MOUSE_LMB", "Pick"), ("EVENT_ESC", "Cancel"), ("MOUSE_MMB", "Orbit"), *floor]
        usual = super().keys()
        hints = [hint for hint in usual if hint[0] not in ("EVENT_F", "EVENT_H")]
        return [*hints, ("EVENT_F", "Flip")]

    def end(self) -> None:
        super().end()
        self._aligned.restore()

    def _may_lay_down(self) -> bool:
        return bool(self._source and not self.lines and facing(self._source))

    def _align(self, lines: tuple[Axis, Axis]) -> None:
        self.lines = lines
        self.gesture.turn_about(lines[1], lines[1].point)
        self._show_aligned()

    def _show_aligned(self) -> None:
        assert self.lines
        self.turn.restore()
        self._aligned.restore()
        move = hand_move(self.turn.objects, _alignment(*self.lines, self.flip, 0.0))
        move.run(skip_blocked=True)
        self._aligned = move.result.journal
        self.gesture.note = move.describe_blocked()
        self.turn.middles = middles(self.turn.objects)
        self.show_again()

    def _draw(self) -> None:
        super()._draw()
        if self._source and not self.lines and bpy.context.area.as_pointer() == self._area:
            with drawing.blended():
                draw_hit(bpy.context, self._source, "gizmo_primary")


class ROTAXIS_OT_pick_and_align(ModalTool, Operator):
    """Click a pin, hole, rim, flat side or edge of the selection, and then where it should go"""

    bl_idname = "rotaxis.pick_and_align"
    bl_label = "Pick and Align"
    needs = (object_mode, selected_objects)

    angle: angle_property("Twist", options={"SKIP_SAVE"})
    flip: BoolProperty(name="Flip", description="Point the other way", options={"SKIP_SAVE"})
    offset: FloatProperty(
        name="Offset",
        description="How far to slide the selection along the line",
        subtype="DISTANCE",
        precision=3,
        options={"SKIP_SAVE"},
    )
    source_point: point_property(
        "From Point", description="A point of the selection", options={"SKIP_SAVE"}
    )
    source_direction: direction_property(
        "From Direction", description="A direction of the selection", options={"SKIP_SAVE"}
    )
    point: point_property("To Point", description="Where the point goes", options={"SKIP_SAVE"})
    direction: direction_property(
        "To Direction", description="Where the direction goes", options={"SKIP_SAVE"}
    )

    def draw(self, context: Context) -> None:
        self.layout.use_property_split = True
        self.layout.prop(self, "angle")
        self.layout.prop(self, "offset")
        self.layout.prop(self, "flip")

    def start(self, context: Context) -> Session:
        return AlignSession(context)

    def finish(self, context: Context) -> Status:
        session = self.session
        assert isinstance(session, AlignSession) and session.lines
        source, target = session.lines
        self.source_point, self.source_direction = source.point, source.direction
        store_axis(self, target)
        self.angle, self.flip = session.gesture.angle, session.flip
        return self.execute(context)

    def run(self, context: Context) -> None:
        if not (any(self.source_direction) and any(self.direction)):
            raise RotaxisError("Click the two features in a viewport, or give both directions")
        source, target = Axis(self.source_point, self.source_direction), axis_of(self)
        seat = target.point + as_number(self.offset, "offset") * target.direction
        motion = _alignment(source, Axis(seat, target.direction), self.flip, angle_of(self))
        hand_move(chosen_objects(), motion).run_by_hand()
        store_axis(settings_of(context), target)
        attention.begin(attention.Phase.TURNED)


classes = (ROTAXIS_OT_pick_and_align,)
