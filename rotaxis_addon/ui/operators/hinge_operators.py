"""Operators that make, key and remove hinges."""

import math

from bpy.props import BoolProperty, EnumProperty, IntProperty, StringProperty
from bpy.types import Context, Object
import numpy as np

from ...core.errors import RotaxisError, warn
from ...core.float32 import intended_angle
from ...core.wording import degrees
from ...scene.contact.free_swing import NOTHING_IN_THE_WAY, free_swing
from ...scene.hierarchy import with_descendants
from ...scene.hinge_record import socket_of
from ...scene.hinges.hinge import Hinge, add_hinge, animate, within
from ...scene.hinges.survey import carrying
from ...scene.hinges.upkeep import repair
from ...scene.what_counts import chosen_objects
from ..settings import angle_of, angle_property, axis_of, settings_of, store_axis
from .base import Operator, an_axis, object_mode, selected_objects

_NO_HINGE = "Select a hinge, or a part that is on one"


def active_hinge(context: Context) -> Object | None:
    """The hinge that is the active object, or the nearest that carries it."""
    return next(iter(carrying(context.view_layer.objects.active)), None)


def _the_hinge(context: Context) -> Hinge:
    if (obj := active_hinge(context)) is None:
        raise RotaxisError(_NO_HINGE)
    return Hinge(obj)


def key_now(context: Context, hinge: Hinge, angle: float) -> None:
    style = context.preferences.edit.keyframe_new_interpolation_type
    hinge.keyframe(context.scene.frame_current_final, angle, style)


def _a_hinge(context: Context) -> str:
    return "" if active_hinge(context) else _NO_HINGE


class ROTAXIS_OT_add_hinge(Operator):
    """Put the selected objects on a hinge along the axis, to animate them with one angle"""

    bl_idname = "rotaxis.add_hinge"
    bl_label = "Make Hinge"
    needs = (selected_objects, an_axis)

    name: StringProperty(name="Name", options={"SKIP_SAVE"})
    mount: StringProperty(
        name="Mount",
        description="The object that the hinge follows; if empty, the parts' shared parent",
        options={"SKIP_SAVE"},
    )

    def run(self, context: Context) -> str:
        if self.mount and self.mount not in context.scene.objects:
            raise RotaxisError(f'There is no object "{self.mount}" to mount on: choose another')
        parts = chosen_objects()
        self.name = self.name or f"{parts[0].name} Hinge"
        mount = context.scene.objects.get(self.mount)
        hinge = add_hinge(parts, axis_of(settings_of(context)), self.name, mount)
        return f'Made "{hinge.object.name}"'

    def draw(self, context: Context) -> None:
        layout = self.layout
        layout.use_property_split = True
        layout.prop(self, "name")
        layout.prop_search(self, "mount", context.scene, "objects")


class ROTAXIS_OT_key_hinge(Operator):
    """Key the hinge's angle at the current frame"""

    bl_idname = "rotaxis.key_hinge"
    bl_label = "Key Hinge"

    name: StringProperty(description="If not the active hinge", options={"HIDDEN", "SKIP_SAVE"})

    def run(self, context: Context) -> None:
        obj = context.scene.objects.get(self.name) if self.name else active_hinge(context)
        if obj is None:
            raise RotaxisError(_NO_HINGE)
        hinge = Hinge(obj)
        key_now(context, hinge, hinge.angle)


class ROTAXIS_OT_animate_hinge(Operator):
    """Key a swing or a steady spin, in place of the keys in its range of frames"""

    bl_idname = "rotaxis.animate_hinge"
    bl_label = "Animate Hinge"
    needs = (_a_hinge,)

    kind: EnumProperty(
        name="Motion",
        items=(
            ("SWING", "Swing", "Ease from one angle to the other"),
            ("SPIN", "Spin", "Turn at a steady speed"),
        ),
    )
    start_angle: angle_property("From", options={"SKIP_SAVE"})
    angle: angle_property("To", options={"SKIP_SAVE"})
    frame_start: IntProperty(name="First Frame", options={"SKIP_SAVE"})
    frame_end: IntProperty(name="Last Frame", options={"SKIP_SAVE"})
    and_back: BoolProperty(name="And Back", description="Return by the last frame")
    endless: BoolProperty(
        name="Endless",
        description="Go on spinning before the first frame and after the last, as a fan does",
        options={"SKIP_SAVE"},
    )

    def run(self, context: Context) -> None:
        hinge, scene = _the_hinge(context), context.scene
        is_spin = self.kind == "SPIN"
        swing = hinge.angle or settings_of(context).angle or within(hinge.limits, math.pi / 2)
        # The redo panel hands back the defaults that the first run filled in.
        has_default_end = not self.properties.is_property_set("frame_end") or (
            self.options.is_repeat and self.frame_end == scene.frame_end
        )
        self.fill_in(
            angle=math.tau if is_spin else swing,
            frame_start=scene.frame_start,
            frame_end=scene.frame_end,
        )
        frames = [self.frame_start, self.frame_end]
        angles = [intended_angle(self.start_angle), angle_of(self)]
        endless = self.endless and is_spin
        if endless and has_default_end:
            frames[1] += 1  # In a loop, the first frame's pose comes after the last frame.
        if self.and_back and not endless:
            frames.insert(1, sum(frames) / 2)
            angles.append(angles[0])
        animate(hinge, frames, angles, "LINEAR" if is_spin else "BEZIER", endless)
        if any(np.float32(within(hinge.limits, angle)) != np.float32(angle) for angle in angles):
            warn("The keys stop at the hinge's limits")

    def draw(self, context: Context) -> None:
        self.layout.use_property_split = True
        for name in ("kind", "start_angle", "angle", "frame_start", "frame_end"):
            self.layout.prop(self, name)
        if self.kind == "SPIN":
            self.layout.prop(self, "endless")
        if not (self.kind == "SPIN" and self.endless):
            self.layout.prop(self, "and_back")


class ROTAXIS_OT_limit_hinge(Operator):
    """Set the hinge's limits to where its parts touch something"""

    bl_idname = "rotaxis.limit_hinge"
    bl_label = "Limits from Contact"
    needs = (_a_hinge,)

    def run(self, context: Context) -> str:
        hinge = _the_hinge(context)
        swing = free_swing([hinge.object], hinge.axis)
        if swing.low is None or swing.high is None:
            raise RotaxisError(". ".join([NOTHING_IN_THE_WAY, *swing.warnings]))
        hinge.limits = low, high = hinge.angle + swing.low, hinge.angle + swing.high
        return f"It swings from {degrees(low)} to {degrees(high)}"


class ROTAXIS_OT_select_hinge(Operator):
    """Select the hinge with all that it carries, ready to move or duplicate"""

    bl_idname = "rotaxis.select_hinge"
    bl_label = "Select Hinge"
    needs = (object_mode, _a_hinge)

    def run(self, context: Context) -> None:
        hinge, objects = _the_hinge(context).object, context.view_layer.objects
        family = set(with_descendants([socket_of(hinge) or hinge]))
        for obj in objects:
            obj.select_set(obj in family)
            if obj == hinge:
                objects.active = obj


class ROTAXIS_OT_axis_from_hinge(Operator):
    """Take the hinge's axis, where it is now"""

    bl_idname = "rotaxis.axis_from_hinge"
    bl_label = "Use Hinge as Axis"
    needs = (_a_hinge,)

    def run(self, context: Context) -> None:
        store_axis(settings_of(context), _the_hinge(context).axis)


class ROTAXIS_OT_remove_hinge(Operator):
    """Remove the hinge, and give its parts back their former parents"""

    bl_idname = "rotaxis.remove_hinge"
    bl_label = "Remove Hinge"
    needs = (_a_hinge,)

    pose: EnumProperty(
        name="Leave Parts",
        items=(
            ("REST", "At the Rest Pose", "Where they are at an angle of 0"),
            ("CURRENT", "At the Current Pose", "Where they are now"),
        ),
    )

    def run(self, context: Context) -> None:
        _the_hinge(context).remove(keep_pose=self.pose == "CURRENT")


class ROTAXIS_OT_repair_hinge(Operator):
    """Make a hinge true again after its Empty was altered"""

    bl_idname = "rotaxis.repair_hinge"
    bl_label = "Repair Hinge"
    needs = (_a_hinge,)

    axis: EnumProperty(
        name="Axis",
        items=(
            ("ORIGINAL", "Put the Axis Back", "As it was made. For after Apply Transform"),
            ("CURRENT", "Keep the New Axis", "Where the Empty is now. For after turning it"),
        ),
    )

    def run(self, context: Context) -> None:
        obj = _the_hinge(context).object
        if not obj.is_editable or obj.override_library:
            raise RotaxisError(f'"{obj.name}" is from a library: repair it there, or make it local')
        repair(obj, keep_axis=self.axis == "CURRENT")


classes = (
    ROTAXIS_OT_repair_hinge,
    ROTAXIS_OT_add_hinge,
    ROTAXIS_OT_key_hinge,
    ROTAXIS_OT_animate_hinge,
    ROTAXIS_OT_limit_hinge,
    ROTAXIS_OT_select_hinge,
    ROTAXIS_OT_axis_from_hinge,
    ROTAXIS_OT_remove_hinge,
)
