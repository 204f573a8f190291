"""Operators that fill in the panel's angle from the selection."""

from bpy.props import BoolProperty
from bpy.types import Context

from ...core.errors import warn
from ...core.wording import degrees, distance
from ...scene.geometry import axes, measures
from ...scene.objects.turning import plan_rotation, run_by_hand
from ..settings import RotaxisSettings, axis_of, has_axis, settings_of, store_axis
from .base import Operator, an_axis, edited_mesh

_OTHER_SOLUTION = BoolProperty(
    name="Other Solution",
    description="Take the second of the two angles that do it",
    options={"SKIP_SAVE"},
)


def _fill_in(settings: RotaxisSettings, angles: list[float], other: bool = False) -> str:
    chosen, *rest = angles[::-1] if other else angles
    settings.angle = chosen
    return f"Angle {degrees(chosen)}" + "".join(
        f"; the other solution is {degrees(a)}" for a in rest
    )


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
            run_by_hand(plan_rotation([measures.moving_object()], axis, chosen.angle))
        if self.new_axis:
            store_axis(settings, axis)
        if gap := chosen.gap:
            warn(f"About this axis the faces come parallel, but stay {distance(gap)} apart")
        if self.turn_object:
            return f"Turned it by {degrees(chosen.angle)}"
        return _fill_in(settings, [each.angle for each in solutions], self.other_solution)


classes = (ROTAXIS_OT_angle_to_point, ROTAXIS_OT_angle_to_plane, ROTAXIS_OT_angle_to_flush)
