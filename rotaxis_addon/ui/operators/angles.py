"""Operators that fill in the panel's angle from the selection."""

from typing import Any

from bpy.props import BoolProperty

from ...core.identify.meaning import degrees
from ...scene.geometry import axes, measures
from ...scene.objects.turning import plan_rotation, run_by_hand
from ..settings import axis_of, has_axis, store_axis
from .base import Operator, an_axis, edited_mesh


def _other_solution() -> Any:
    about = "Take the second of the two angles that do it"
    return BoolProperty(name="Other Solution", description=about, options={"SKIP_SAVE"})


def _fill_in(settings: Any, angles: list[float], other: bool = False) -> str:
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

    def run(self, context: Any) -> str:
        settings = context.scene.rotaxis
        return _fill_in(settings, [measures.aim(axis_of(settings))])


class ROTAXIS_OT_angle_to_plane(Operator):
    """Find the angle at which the selected vertex touches the plane of the selected face"""

    bl_idname = "rotaxis.angle_to_plane"
    bl_label = "Touch Face with Vertex"
    needs = (edited_mesh, an_axis)

    other_solution: _other_solution()

    def run(self, context: Any) -> str:
        settings = context.scene.rotaxis
        return _fill_in(settings, measures.touch(axis_of(settings)), self.other_solution)


class ROTAXIS_OT_angle_to_flush(Operator):
    """Find the angle that lays the first selected face flush with the second"""

    bl_idname = "rotaxis.angle_to_flush"
    bl_label = "Lay Face on Face"
    needs = (edited_mesh,)

    other_solution: _other_solution()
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

    def run(self, context: Any) -> str:
        settings = context.scene.rotaxis
        self.new_axis = self.new_axis or not has_axis(settings)
        axis = axes.from_selected_faces("INTERSECTION").axis if self.new_axis else axis_of(settings)
        solutions = measures.flush(axis)
        chosen = solutions[-self.other_solution]
        if self.turn_object:
            self.warn(run_by_hand(plan_rotation([measures.moving_object()], axis, chosen.angle)))
        if self.new_axis:
            store_axis(settings, axis)
        if gap := chosen.gap:
            self.warn(f"About this axis the faces come parallel, but stay {gap:.4g} apart")
        if self.turn_object:
            return f"Turned it by {degrees(chosen.angle)}"
        return _fill_in(settings, [each.angle for each in solutions], self.other_solution)


classes = (ROTAXIS_OT_angle_to_point, ROTAXIS_OT_angle_to_plane, ROTAXIS_OT_angle_to_flush)
