"""Operators that turn things about the axis."""

import math

from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty
from bpy.types import Context, Event, Object

from ...core.errors import warn
from ...core.rotation import rotation_matrix
from ...scene.bones.bone_turns import turn_bones_by_hand
from ...scene.geometry.folding import fold
from ...scene.hierarchy import topmost
from ...scene.objects.copies import copy_around, count_within_circle, step_within
from ...scene.points.point_turns import selected_points
from ...scene.points.points_by_hand import move_points_by_hand
from ...scene.selection_turns.objects_by_hand import turn_objects_by_hand
from ...scene.what_counts import chosen_bones, chosen_objects, is_shown
from ..settings import (
    angle_of,
    angle_property,
    axis_of,
    direction_property,
    point_property,
    settings_of,
)
from .base import (
    Operator,
    Status,
    edited_geometry,
    edited_mesh,
    object_mode,
    objects_or_bones,
    selected_objects,
)
from .last_values import LastAngle

_last_fold = LastAngle()


class TurnOperator(Operator):
    """What is left out of a call comes from the panel."""

    angle: angle_property(options={"SKIP_SAVE"})
    point: point_property(options={"SKIP_SAVE"})
    direction: direction_property(options={"SKIP_SAVE"})

    def execute(self, context: Context) -> Status:
        self.fill_from_panel(context, "angle", "point", "direction")
        return super().execute(context)


class ROTAXIS_OT_rotate(TurnOperator):
    """Turn the selected objects, or in Pose Mode the selected bones, about the axis"""

    bl_idname = "rotaxis.rotate"
    bl_label = "Rotate about Axis"
    needs = (objects_or_bones,)

    def run(self, context: Context) -> None:
        if context.mode == "POSE":
            turn_bones_by_hand(chosen_bones(), axis_of(self), angle_of(self))
        else:
            turn_objects_by_hand(chosen_objects(), axis_of(self), angle_of(self))


class ROTAXIS_OT_rotate_selection(TurnOperator):
    """Turn the selected vertices, points or bones about the axis"""

    bl_idname = "rotaxis.rotate_selection"
    bl_label = "Rotate Selection"
    needs = (edited_geometry,)
    changes_only_points = True

    def run(self, context: Context) -> None:
        matrix = rotation_matrix(axis_of(self), angle_of(self))
        self.warn_if_shared(move_points_by_hand(selected_points(), matrix))


class ROTAXIS_OT_fold(Operator):
    """Turn the flap on one side of the selected edges, by the panel's angle or else 90°"""

    bl_idname = "rotaxis.fold"
    bl_label = "Fold"
    needs = (edited_mesh,)
    changes_only_points = True

    angle: angle_property(
        description="Toward the side that the flap faces",
        default=math.pi / 2,
        options={"SKIP_SAVE"},
    )
    other_side: BoolProperty(
        name="Other Side", description="Turn the other side instead", options={"SKIP_SAVE"}
    )

    def invoke(self, context: Context, event: Event) -> Status:
        _last_fold.offer(context, self)
        return super().invoke(context, event)

    def run(self, context: Context) -> None:
        if settings_of(context).angle:
            self.fill_from_panel(context, "angle")
        self.warn_if_shared(fold(angle_of(self), self.other_side))
        _last_fold.note(context, self.angle)


class ROTAXIS_OT_copy_around(Operator):
    """Make copies of the selected objects and their children around the axis"""

    bl_idname = "rotaxis.copy_around"
    bl_label = "Copy Around"
    needs = (object_mode, selected_objects)

    count: IntProperty(
        name="Copies", description="How many new ones", default=5, min=1, soft_max=72
    )
    spacing: EnumProperty(
        name="Spacing",
        items=(
            ("TOTAL", "Total", "Spread the copies over the angle"),
            ("STEP", "Step", "The angle parts each copy from the next"),
        ),
    )
    angle: angle_property(default=math.tau)
    rise: FloatProperty(
        name="Rise",
        description="How much further along the axis each copy lies, as on a spiral staircase",
        subtype="DISTANCE",
        precision=3,
    )
    linked: BoolProperty(name="Linked", description="Share data with the originals", default=True)
    point: point_property(options={"SKIP_SAVE"})
    direction: direction_property(options={"SKIP_SAVE"})
    select: BoolProperty(description="Select the copies", options={"HIDDEN", "SKIP_SAVE"})

    def invoke(self, context: Context, event: Event) -> Status:
        self.fill_in(select=True)
        return super().invoke(context, event)

    def run(self, context: Context) -> str:
        self.fill_from_panel(context, "point", "direction")
        step = angle_of(self)
        count = self.count
        if self.spacing == "TOTAL":
            step = step_within(step, count)
        elif not self.rise:
            count = count_within_circle(step, count)
        if count < self.count:
            warn(f"The circle is full after {count} copies")
        copies = copy_around(chosen_objects(), axis_of(self), step, count, self.linked, self.rise)
        if self.select:
            _select_only(context, [copy for copy in copies if is_shown(copy)])
        return f"Made {len(copies):,} objects"


def _select_only(context: Context, objects: list[Object]) -> None:
    if not objects:
        return
    for obj in context.selected_objects:
        obj.select_set(False)
    for obj in objects:
        obj.select_set(True)
    context.view_layer.objects.active = topmost(objects)[-1]


classes = (ROTAXIS_OT_rotate, ROTAXIS_OT_rotate_selection, ROTAXIS_OT_fold, ROTAXIS_OT_copy_around)
