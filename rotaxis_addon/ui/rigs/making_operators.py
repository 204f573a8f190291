"""Operators that make a joint, or change its kind."""

import re

from bpy.props import BoolProperty, EnumProperty, StringProperty
from bpy.types import Context, Event, Object

from ...core.errors import warn
from ...core.float32 import intended_length
from ...core.geometry import Axis
from ...core.wording import degrees, quoted
from ...scene.joints.survey import active_joint
from ...scene.records.joint_pose import size_of
from ...scene.records.joint_record import is_joint
from ...scene.rigs.joint_by_hand import Wish, joint_of_all, left_over_empties, make_joint_by_hand
from ...scene.rigs.joint_changes import pitch_of, set_style
from ...scene.what_counts import chosen_objects
from ..operators.base import Operator, Status, an_axis, selected_objects
from ..settings import axis_of, distance_property, settings_of
from .joint_operators import named_joint, named_mount

_USUAL_PITCH = 0.1  # Of the parts' size: coarse enough to see that it is a screw.


class _HasKind(Operator):
    kind: EnumProperty(
        name="Kind",
        items=(
            ("HINGE", "Hinge", "Turns about the axis"),
            ("SLIDER", "Slider", "Runs along the axis"),
            ("SCREW", "Screw", "Turns about the axis, and so advances along it"),
        ),
        options={"SKIP_SAVE"},
    )
    pitch: distance_property(
        "Pitch",
        description="How far a screw advances in a full turn. Negative for a left-hand thread",
        options={"SKIP_SAVE"},
    )

    def named_for_kind(self, name: str) -> str:
        """Put the kind right in a name such as "Door Hinge"."""
        return re.sub(r"(?<= )(Hinge|Slider|Screw)(?=(\.\d+)?$)", self.kind.title(), name)

    def draw_kind(self) -> None:
        self.layout.use_property_split = True
        self.layout.row().prop(self, "kind", expand=True)
        if self.kind == "SCREW":
            self.layout.prop(self, "pitch")


class MakesJoint(_HasKind):
    """The properties and the redo panel of the operators that make a joint."""

    name: StringProperty(name="Name", options={"SKIP_SAVE"})
    mount: StringProperty(
        name="Mount",
        description="The object that the joint rides on; if empty, the parts' shared parent",
        options={"SKIP_SAVE"},
    )
    outside: BoolProperty(
        name="Outside",
        description="Carry the joint that the parts have already, as steering carries an axle",
        options={"SKIP_SAVE"},
    )
    nest: BoolProperty(
        description="Also carry the joints that are still selected, though their parts are not",
        default=True,
        options={"HIDDEN", "SKIP_SAVE"},
    )
    guess: BoolProperty(
        description="Guess the mount, the name and the way that it opens, as for a click",
        options={"HIDDEN", "SKIP_SAVE"},
    )

    def make_joint(self, context: Context, axis: Axis, angle: float = 0.0) -> str:
        """Put the selection on a joint, and fill in what was guessed. Returns the message."""
        parts = self._parts()
        if parts and not self.guess and not self.name:
            first = next((obj for obj in parts if not is_joint(obj)), parts[0])
            self.name = f"{first.name} {self.kind.title()}"
        if self.guess:
            self.fill_in(outside=joint_of_all(parts) is not None)
            size = max((max(obj.dimensions[:]) for obj in parts), default=0) or 1
            self.fill_in(pitch=float(f"{_USUAL_PITCH * size:.1g}"))
            if self.options.is_repeat:
                self.name = self.named_for_kind(self.name)
        # A mount that the user has cleared in the redo panel is set, and is not guessed again.
        guess_mount = self.guess and not self.properties.is_property_set("mount")
        mount = named_mount(context, self.mount)
        pitch = intended_length(self.pitch)
        wish = Wish(
            self.kind, self.name, mount, angle, pitch, self.outside, guess_mount, self.guess
        )
        has_joint = joint_of_all(parts) is not None
        joint = make_joint_by_hand(parts, axis, wish)
        self.name = self.name or joint.object.name
        if self.guess and self.outside and has_joint and context.mode == "OBJECT":
            context.view_layer.objects.active = joint.object  # A part would show its inner joint.
        if guess_mount and joint.mount is not None and not has_joint:
            self.mount = joint.mount.name
        if context.mode.startswith("EDIT"):
            warn("A joint takes whole objects. For some faces of a mesh, use Hinge Bone")
        message = f'Made "{joint.object.name}"'
        if joint.mount is not None:
            message += f', mounted on "{joint.mount.name}"'
        return f"{message}, at {degrees(joint.value)}" if joint.value else message

    def _parts(self) -> list[Object]:
        chosen = chosen_objects()
        left_over = left_over_empties(chosen)
        if not self.nest:
            return [obj for obj in chosen if obj not in left_over]
        if left_over and not (self.guess or self.properties.is_property_set("nest")):
            names = quoted(joint.name for joint in left_over)
            warn(f"{names} is still selected, and so rides along: pass nest to settle that")
        return chosen

    def draw_joint(self, context: Context) -> None:
        self.draw_kind()
        self.layout.prop(self, "name")
        self.layout.prop_search(self, "mount", context.scene, "objects")
        self.layout.prop(self, "outside")


class ROTAXIS_OT_add_hinge(MakesJoint):
    """Put the selected objects on a hinge, a slider or a screw along the axis"""

    bl_idname = "rotaxis.add_hinge"
    bl_label = "Make Joint"
    needs = (selected_objects, an_axis)

    def invoke(self, context: Context, event: Event) -> Status:
        self.fill_in(guess=True)
        return super().invoke(context, event)

    def run(self, context: Context) -> str:
        return self.make_joint(context, axis_of(settings_of(context)))

    def draw(self, context: Context) -> None:
        self.draw_joint(context)


class ROTAXIS_OT_set_joint_kind(_HasKind):
    """Make the joint a hinge, a slider or a screw, on the same axis"""

    bl_idname = "rotaxis.set_joint_kind"
    bl_label = "Change Kind"

    name: StringProperty(description="If not the active joint", options={"HIDDEN", "SKIP_SAVE"})

    def invoke(self, context: Context, event: Event) -> Status:
        joint = active_joint()
        if self.kind != "SCREW" or self.name or joint is None:
            return super().invoke(context, event)
        self._fill_in_pitch(joint)
        return context.window_manager.invoke_props_dialog(self)

    def run(self, context: Context) -> None:
        joint = named_joint(context, self.name).object
        self._fill_in_pitch(joint)
        set_style(joint, self.kind, intended_length(self.pitch))
        if self.is_by_hand:
            joint.name = self.named_for_kind(joint.name)

    def _fill_in_pitch(self, joint: Object) -> None:
        self.fill_in(pitch=pitch_of(joint) or float(f"{_USUAL_PITCH * size_of(joint):.1g}"))

    def draw(self, context: Context) -> None:
        self.draw_kind()


classes = (ROTAXIS_OT_add_hinge, ROTAXIS_OT_set_joint_kind)
