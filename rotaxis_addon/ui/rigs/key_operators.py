"""Operators that key joints."""

import math

from bpy.props import BoolProperty, EnumProperty, FloatVectorProperty, IntProperty, StringProperty
from bpy.types import Context, Object

from ...core.errors import RotaxisError, warn
from ...core.float32 import intended_angle
from ...core.wording import quoted
from ...scene.hierarchy import ancestors
from ...scene.joints.keys import has_keys_between
from ...scene.joints.survey import active_joint, selected_joints
from ...scene.records.joint_channel import value_keys
from ...scene.records.joint_record import is_joint, is_slider
from ...scene.records.relation_record import mechanism_of
from ...scene.relations.machines import Bases
from ...scene.rigs.animating import (
    Span,
    Timing,
    animate,
    key_joints,
    to_key_for,
    usual_end,
    value_at,
)
from ...scene.rigs.joint_by_hand import select_empties
from ...scene.rigs.joint_views import view_of
from ...scene.rigs.posing import within
from ...scene.rigs.rig import without_driven
from ...scene.what_counts import chosen_objects
from ..operators.base import Operator
from ..settings import angle_property, distance_property, settings_of
from .joint_operators import NO_JOINT
from .shortcuts import OnShortcut

_MOST_NAMES = 3


def _some_joints(context: Context) -> str:
    return "" if active_joint() or selected_joints() else NO_JOINT


def _key(joints: list[Object]) -> str:
    if not joints:
        raise RotaxisError(NO_JOINT)
    key_joints(joints)
    if len(joints) > _MOST_NAMES:
        return f"Keyed {len(joints)} joints"
    return f"Keyed {quoted(joint.name for joint in joints)}"


class _KeysSelection(Operator):
    only_active: BoolProperty(
        name="Only Active",
        description="Leave the other selected joints alone",
        options={"HIDDEN", "SKIP_SAVE"},
    )

    def joints(self) -> list[Object]:
        return selected_joints()[: 1 if self.only_active else None]

    def warn_if_replacing(self, others: list[Object], first: float, last: float) -> None:
        """Before 1.0 a script's call keyed the active joint alone, and so spared these keys."""
        if self.is_by_hand or self.properties.is_property_set("only_active"):
            return
        names = quoted(joint.name for joint in others if has_keys_between(joint, first, last))
        if names:
            warn(f"Keys of {names} are replaced too: pass only_active=True or False to settle that")


class ROTAXIS_OT_key_hinge(_KeysSelection):
    """Key the selected joints at the current frame"""

    bl_idname = "rotaxis.key_hinge"
    bl_label = "Key Joint"

    name: StringProperty(description="If not the selected joints", options={"HIDDEN", "SKIP_SAVE"})

    def run(self, context: Context) -> str:
        if self.name:
            if self.name not in context.scene.objects:
                raise RotaxisError(NO_JOINT)
            return _key(to_key_for([view_of(context.scene.objects[self.name]).object]))
        now = context.scene.frame_current_final
        self.warn_if_replacing(self.joints()[1:], now, now)
        return _key(to_key_for(self.joints()))


class ROTAXIS_OT_key_parts(OnShortcut):
    """Key the free joints that move the selected parts"""

    bl_idname = "rotaxis.key_parts"
    bl_label = "Key Parts' Joints"

    def run(self, context: Context) -> str:
        carriers = dict.fromkeys(each for obj in chosen_objects() for each in ancestors(obj))
        return _key(to_key_for(list(filter(is_joint, carriers))))


class ROTAXIS_OT_key_rig(Operator):
    """Key every joint on the same base as the selected ones; with none selected, every joint"""

    bl_idname = "rotaxis.key_rig"
    bl_label = "Key Rig"

    def run(self, context: Context) -> str:
        bases = Bases()
        chosen = dict.fromkeys(map(bases.of, selected_joints()))
        rig = [joint for base in chosen for joint in bases.joints[base]]
        return _key(to_key_for(rig or list(filter(is_joint, context.scene.objects))))


class ROTAXIS_OT_animate_hinge(_KeysSelection):
    """Key a swing or a steady spin of the selected joints, in place of the keys in its range"""

    bl_idname = "rotaxis.animate_hinge"
    bl_label = "Animate Joint"
    needs = (_some_joints,)

    kind: EnumProperty(
        name="Motion",
        items=(
            ("SWING", "Swing", "Ease from one pose to the other"),
            ("SPIN", "Spin", "Move at a steady speed"),
        ),
    )
    start_angle: angle_property("From", options={"SKIP_SAVE"})
    angle: angle_property("To", options={"SKIP_SAVE"})
    start_distance: distance_property("From", options={"SKIP_SAVE"})
    distance: distance_property("To", options={"SKIP_SAVE"})
    frame_start: IntProperty(name="First Frame", options={"SKIP_SAVE"})
    frame_end: IntProperty(name="Last Frame", options={"SKIP_SAVE"})
    and_back: BoolProperty(name="And Back", description="Return by the last frame")
    endless: BoolProperty(
        name="Endless",
        description="Go on spinning before the first frame and after the last, as a fan does",
        options={"SKIP_SAVE"},
    )
    # The redo panel hands back what a run filled in. While those are unchanged, they are no wish.
    filled_in: FloatVectorProperty(size=2, default=(1e30, 1e30), options={"HIDDEN", "SKIP_SAVE"})
    filled_in_distances: FloatVectorProperty(
        size=2, default=(1e30, 1e30), options={"HIDDEN", "SKIP_SAVE"}
    )

    def run(self, context: Context) -> None:
        timing, joints = self._timing(context), without_driven(self.joints())
        spans = {joint: self._span(context, joint, timing) for joint in joints}
        self.warn_if_replacing(joints[1:], timing.first, timing.last)
        if not self.is_by_hand and not is_slider(joints[0]):
            self._warn_if_releases_differ(context, joints[0], spans[joints[0]])
        animate(spans, timing)
        select_empties(mechanism_of(joints))
        for joint in {is_slider(joint): joint for joint in reversed(joints)}.values():
            for place, name in enumerate(_names_of_ends(joint)):
                if self._given(joint, place) is None:
                    setattr(self, name, spans[joint][place])
                    self._filled_in(joint)[place] = spans[joint][place]

    def _span(self, context: Context, joint: Object, timing: Timing) -> Span:
        start, end = self._given(joint, 0), self._given(joint, 1)
        if start is None:
            start = value_at(joint, timing.first)
            is_posed_at_end = end is not None and math.isclose(
                start, within(joint, end), abs_tol=1e-6
            )
            if is_posed_at_end and not value_keys(joint):
                start = within(joint, 0.0)
        if end is None:
            end = usual_end(joint, start, timing.is_spin, settings_of(context).angle)
        return start, end

    def _given(self, joint: Object, place: int) -> float | None:
        """Read the first (0) or the last (1) value, if the user or the script chose it."""
        name = _names_of_ends(joint)[place]
        value = getattr(self, name)
        if not self.properties.is_property_set(name) or value == self._filled_in(joint)[place]:
            return None
        return intended_angle(value)

    def _filled_in(self, joint: Object) -> list[float]:
        return self.filled_in_distances if is_slider(joint) else self.filled_in

    def _warn_if_releases_differ(self, context: Context, hinge: Object, span: Span) -> None:
        """Before 1.0, a call that left them out ran from 0 to a full turn, the pose or 90°."""
        swing = view_of(hinge).value or settings_of(context).angle or math.pi / 2
        earlier = 0.0, math.tau if self.kind == "SPIN" else swing
        differing = [
            name
            for place, name in enumerate(_names_of_ends(hinge))
            if self._given(hinge, place) is None
            and not math.isclose(
                within(hinge, span[place]), within(hinge, earlier[place]), abs_tol=1e-6
            )
        ]
        if differing:
            names = " and ".join(differing)
            warn(f"Before 1.0 this call keyed other angles: pass {names} to settle that")

    def _timing(self, context: Context) -> Timing:
        scene = context.scene
        has_default_end = not self.properties.is_property_set("frame_end")
        if self.options.is_repeat and self.frame_end == scene.frame_end:
            has_default_end = True
        self.fill_in(frame_start=scene.frame_start, frame_end=scene.frame_end)
        is_spin = self.kind == "SPIN"
        endless = self.endless and is_spin
        last = self.frame_end
        if endless and has_default_end:
            last += 1  # In a loop, the first frame's pose comes after the last frame.
        return Timing(self.frame_start, last, is_spin, self.and_back, endless)

    def draw(self, context: Context) -> None:
        self.layout.use_property_split = True
        ends = dict.fromkeys(name for joint in self.joints() for name in _names_of_ends(joint))
        for name in ("kind", *ends, "frame_start", "frame_end"):
            self.layout.prop(self, name)
        if self.kind == "SPIN":
            self.layout.prop(self, "endless")
        if not (self.kind == "SPIN" and self.endless):
            self.layout.prop(self, "and_back")


def _names_of_ends(joint: Object) -> tuple[str, str]:
    return ("start_distance", "distance") if is_slider(joint) else ("start_angle", "angle")


classes = (ROTAXIS_OT_key_hinge, ROTAXIS_OT_key_parts, ROTAXIS_OT_key_rig, ROTAXIS_OT_animate_hinge)
