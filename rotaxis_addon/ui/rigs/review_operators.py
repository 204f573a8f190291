"""The buttons that correct what Find Joints found."""

from typing import cast

from bpy.props import EnumProperty, StringProperty
from bpy.types import Context, Object

from ...core.errors import RotaxisError
from ...core.wording import quoted
from ...scene.assemblies.corrections import change_kind, make_rigid, move_to_body, try_next_axis
from ...scene.assemblies.loop_leading import lead_loop
from ...scene.assemblies.review_marks import awaits_review, clear_mark
from ...scene.rigs.joint_views import view_of
from ...scene.what_counts import chosen_objects
from ..operators.base import Operator, object_mode
from .assembly_operators import show_joint
from .joint_operators import named_joint

_KINDS = [
    ("HINGE", "Hinge", "It turns"),
    ("SLIDER", "Slider", "It slides"),
]


def _parts_and_a_body(context: Context) -> str:
    objects = context.view_layer.objects
    if len(objects.selected) < 2 or objects.active is None:
        return "Select the parts, and last any part of the body that they should move with"
    return ""


class _ReviewOperator(Operator):
    needs = (object_mode,)

    name: StringProperty(description="If not the active joint", options={"HIDDEN", "SKIP_SAVE"})

    def joint(self, context: Context) -> Object:
        if not self.name:
            return named_joint(context, "").object
        if self.name not in context.scene.objects:
            raise RotaxisError(f'There is no hinge "{self.name}": give the name of its Empty')
        return view_of(context.scene.objects[self.name]).object


class ROTAXIS_OT_next_hinge_axis(_ReviewOperator):
    """Move this joint to the next axis that its parts could turn about, or slide along"""

    bl_idname = "rotaxis.next_hinge_axis"
    bl_label = "Next Axis"

    def run(self, context: Context) -> str:
        joint = self.joint(context)
        number, count = try_next_axis(joint)
        show_joint(context, joint)
        return f'"{joint.name}" is on axis {number} of {count}'


class ROTAXIS_OT_correct_joint_kind(_ReviewOperator):
    """Make this a hinge or a slider, on the axis that its parts then suggest"""

    bl_idname = "rotaxis.correct_joint_kind"
    bl_label = "Correct Kind"

    kind: EnumProperty(name="Kind", items=_KINDS, options={"HIDDEN"})

    def run(self, context: Context) -> None:
        joint = self.joint(context)
        change_kind(joint, self.kind)
        show_joint(context, joint)


class ROTAXIS_OT_make_rigid(_ReviewOperator):
    """This joint does not move: remove it, and parent its parts to the mount"""

    bl_idname = "rotaxis.make_rigid"
    bl_label = "Make Rigid"

    def run(self, context: Context) -> None:
        make_rigid(self.joint(context))


class ROTAXIS_OT_lead_loop(_ReviewOperator):
    """Let this joint lead its loop, and the one that leads now follow"""

    bl_idname = "rotaxis.lead_loop"
    bl_label = "Lead the Loop"

    def run(self, context: Context) -> str:
        joint = self.joint(context)
        return f'"{lead_loop(joint).name}" now follows "{joint.name}"'


class ROTAXIS_OT_move_to_body(Operator):
    """Have the selected parts move with the active one"""

    bl_idname = "rotaxis.move_to_body"
    bl_label = "Move to Active Body"
    needs = (object_mode, _parts_and_a_body)

    def run(self, context: Context) -> str:
        target = cast(Object, context.view_layer.objects.active)
        parts = move_to_body(chosen_objects(), target)
        return f'{quoted(part.name for part in parts)}: now moving with "{target.name}"'


class ROTAXIS_OT_keep_hinge(_ReviewOperator):
    """Keep what was found, and take it off the list to review"""

    bl_idname = "rotaxis.keep_hinge"
    bl_label = "Keep"

    def run(self, context: Context) -> None:
        if self.name:
            clear_mark(self.joint(context))
            return
        for obj in filter(awaits_review, context.scene.objects):
            clear_mark(obj)


classes = (
    ROTAXIS_OT_next_hinge_axis,
    ROTAXIS_OT_correct_joint_kind,
    ROTAXIS_OT_make_rigid,
    ROTAXIS_OT_lead_loop,
    ROTAXIS_OT_move_to_body,
    ROTAXIS_OT_keep_hinge,
)
