"""Operators that fill in the panel's angle from the selection."""

import math
from typing import cast

from bpy.props import BoolProperty
from bpy.types import Context, Event, Object

from ...core.errors import RotaxisError, warn
from ...core.wording import degrees, distance
from ...scene.contact.free_swing import NOTHING_IN_THE_WAY, free_swing
from ...scene.geometry import axes, measures
from ...scene.selection_turns.objects_by_hand import turn_objects_by_hand
from ...scene.what_counts import chosen_objects
from .. import attention
from ..settings import RotaxisSettings, axis_of, has_axis, settings_of, store_axis
from .base import Operator, Status, an_axis, edited_mesh, selected_objects

_OTHER_SOLUTION = BoolProperty(
    name="Other Solution",
    description="Take the second of the two angles that do it",
    options={"SKIP_SAVE"},
)


def _fill_in(settings: RotaxisSettings, angles: list[float], other: bool = False) -> str:
    if other:
        angles = angles[::-1]
    settings.angle = angles[0]
    message = f"Angle {degrees(angles[0])}"
    if len(angles) > 1:
        message += f"; the other solution is {degrees(angles[1])}"
    return message


class ROTAXIS_OT_angle_to_point(Operator):
    """Find the angle that aims the first selected vertex at the second"""

    bl_idname = "rotaxis.angle_to_point"
    bl_label = "Aim Vertex at Vertex"
    needs = (edited_mesh, an_axis)

    def run(self, context: Context) -> str:
        settings = settings_of(context)
        return _fill_in(settings, [measures.aim(axis_of(settings))])


class ROTAXIS_OT_angle_to_plane(Operator):
    """Find the angle at which the selected vertex touches the plane of the selected face"""

    bl_idname = "rotaxis.angle_to_plane"
    bl_label = "Touch Face with Vertex"
    needs = (edited_mesh, an_axis)

    other_solution: _OTHER_SOLUTION

    def run(self, context: Context) -> str:
        settings = settings_of(context)
        return _fill_in(settings, measures.touch(axis_of(settings)), self.other_solution)


class ROTAXIS_OT_angle_to_flush(Operator):
    """Find the angle that lays the first selected face flush with the second"""

    bl_idname = "rotaxis.angle_to_flush"
    bl_label = "Lay Face on Face"
    needs = (edited_mesh,)

    other_solution: _OTHER_SOLUTION
    new_axis: BoolProperty(
        name="Axis from These Faces",
        description="Also set the axis, to where the two planes meet",
        options={"SKIP_SAVE"},
    )

    turn_object: BoolProperty(
        name="Turn Its Object",
        description="Also turn the first face's object, as to close a lid",
        options={"SKIP_SAVE"},
    )

    def run(self, context: Context) -> str:
        settings = settings_of(context)
        self.new_axis = self.new_axis or not has_axis(settings)
        axis = axes.from_selected_faces("INTERSECTION").axis if self.new_axis else axis_of(settings)
        solutions = measures.flush(axis)
        chosen = solutions[-1] if self.other_solution else solutions[0]
        if self.turn_object:
            turn_objects_by_hand([measures.moving_object()], axis, chosen.angle)
        if self.new_axis:
            store_axis(settings, axis)
        if chosen.gap:
            warn(f"About this axis the faces come parallel, but stay {distance(chosen.gap)} apart")
        if self.turn_object:
            attention.begin(attention.Phase.TURNED)
            return f"Turned it by {degrees(chosen.angle)}"
        return _fill_in(settings, [each.angle for each in solutions], self.other_solution)


class ROTAXIS_OT_angle_to_contact(Operator):
    """Find the angle at which the selected objects first touch something"""

    bl_idname = "rotaxis.angle_to_contact"
    bl_label = "Turn Until It Touches"
    needs = (selected_objects, an_axis)

    other_solution: BoolProperty(
        name="The Other Way", description="Turn the longer way instead", options={"SKIP_SAVE"}
    )
    turn_objects: BoolProperty(
        name="Turn the Objects",
        description="Turn them now, instead of filling in the angle",
        options={"SKIP_SAVE"},
    )

    def invoke(self, context: Context, event: Event) -> Status:
        self.fill_in(turn_objects=True)  # As its label says.
        return super().invoke(context, event)

    def run(self, context: Context) -> str:
        settings, objects = settings_of(context), chosen_objects()
        axis = axis_of(settings)
        swing = free_swing(objects, axis)
        if swing.low is None or swing.high is None:
            raise RotaxisError(". ".join([NOTHING_IN_THE_WAY, *swing.warnings]))
        # The shorter way first, unless it rests against something that way.
        ways = [(swing.high, swing.high_obstacle), (swing.low, swing.low_obstacle)]
        ways.sort(key=lambda way: abs(way[0]) or math.inf)
        angle, obstacle = ways[self.other_solution]
        if not self.turn_objects:
            settings.angle = angle
        elif angle:
            turn_objects_by_hand(objects, axis, angle)
        return f'It touches "{cast(Object, obstacle).name}" at {degrees(angle)}'


classes = (
    ROTAXIS_OT_angle_to_point,
    ROTAXIS_OT_angle_to_plane,
    ROTAXIS_OT_angle_to_flush,
    ROTAXIS_OT_angle_to_contact,
)
