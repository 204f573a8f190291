"""Operators that set the scene's axis."""

from typing import cast

from bpy.props import BoolProperty, EnumProperty
from bpy.types import Context, Object

from ...core.errors import warn
from ...scene.geometry import axes
from ...scene.geometry.surface_axes import selected_feature
from ..settings import settings_of, store_axis, store_turn
from .base import Operator, an_axis, anything_selected, edited_mesh, object_mode, selected_objects


class AxisOperator(Operator):
    """Subclasses write `find`."""

    flip: BoolProperty(
        name="Flip", description="Point the axis the other way", options={"SKIP_SAVE"}
    )

    def find(self, context: Context) -> axes.Found:
        raise NotImplementedError

    def run(self, context: Context) -> str | None:
        found = self.find(context)
        store_axis(settings_of(context), found.axis.reversed() if self.flip else found.axis)
        if found.doubt:
            warn(f"Axis {found.source}, but {found.doubt}")
            return None
        return f"Axis {found.source}"


class ROTAXIS_OT_axis_from_vertices(AxisOperator):
    """Run the axis from the first selected vertex to the second"""

    bl_idname = "rotaxis.axis_from_vertices"
    bl_label = "Axis from Two Vertices"
    needs = (edited_mesh,)

    def find(self, context: Context) -> axes.Found:
        return axes.from_selected_vertices()


class ROTAXIS_OT_axis_from_faces(AxisOperator):
    """Take the line where the planes of two selected faces meet, or that through their centres"""

    bl_idname = "rotaxis.axis_from_faces"
    bl_label = "Axis from Two Faces"
    needs = (edited_mesh,)

    mode: EnumProperty(
        name="Line",
        items=(
            ("AUTO", "Automatic", "The intersection, or the centres if the faces are parallel"),
            ("INTERSECTION", "Intersection", "Where the two planes meet"),
            ("CENTERS", "Centres", "From the first face's centre to the second's"),
        ),
        options={"SKIP_SAVE"},
    )

    def find(self, context: Context) -> axes.Found:
        return axes.from_selected_faces(self.mode)


class ROTAXIS_OT_axis_from_selection(AxisOperator):
    """Take the axis from an edge, two points, an arc, faces, a bone or two objects"""

    bl_idname = "rotaxis.axis_from_selection"
    bl_label = "Axis from Selection"
    needs = (anything_selected,)

    def find(self, context: Context) -> axes.Found:
        return axes.from_selection()


class ROTAXIS_OT_axis_from_surface(AxisOperator):
    """Take the axis of the hole, pin, rim or flat side that the selected face or edge is part of"""

    bl_idname = "rotaxis.axis_from_surface"
    bl_label = "Axis from Surface"
    needs = (edited_mesh,)

    def find(self, context: Context) -> axes.Found:
        feature = selected_feature()
        return axes.Found(feature.axis, f"from the surface: {feature}")


class ROTAXIS_OT_axis_from_object(AxisOperator):
    """Take a local axis of the active object, through its origin"""

    bl_idname = "rotaxis.axis_from_object"
    bl_label = "Axis from Object"
    needs = (lambda context: "" if context.view_layer.objects.active else "Select an object",)

    axis: EnumProperty(name="Local", items=[(c, c, f"Local {c}") for c in "XYZ"], default="Z")

    def find(self, context: Context) -> axes.Found:
        return axes.from_object(cast(Object, context.view_layer.objects.active), self.axis)


class ROTAXIS_OT_axis_from_poses(Operator):
    """Find the axis and the angle that take one selected object to the active one"""

    bl_idname = "rotaxis.axis_from_poses"
    bl_label = "Axis from Two Poses"
    needs = (object_mode, selected_objects)

    def run(self, context: Context) -> str | None:
        motion = axes.motion_of_selected()
        store_turn(settings_of(context), motion)
        if motion.kind == "screw":
            warn(f"{motion}. Rotate leaves the slide out")
            return None
        return str(motion)


class ROTAXIS_OT_axis_through_cursor(Operator):
    """Move the axis through the 3D cursor, keeping its direction"""

    bl_idname = "rotaxis.axis_through_cursor"
    bl_label = "Axis through 3D Cursor"

    def run(self, context: Context) -> None:
        settings_of(context).point = context.scene.cursor.location


class ROTAXIS_OT_flip_axis(Operator):
    """Point the axis the other way, which reverses the turn"""

    bl_idname = "rotaxis.flip_axis"
    bl_label = "Flip Axis"
    needs = (an_axis,)

    def run(self, context: Context) -> None:
        settings = settings_of(context)
        settings.direction = [0.0 - value for value in settings.direction]


classes = (
    ROTAXIS_OT_axis_from_vertices,
    ROTAXIS_OT_axis_from_faces,
    ROTAXIS_OT_axis_from_selection,
    ROTAXIS_OT_axis_from_surface,
    ROTAXIS_OT_axis_from_object,
    ROTAXIS_OT_axis_from_poses,
    ROTAXIS_OT_axis_through_cursor,
    ROTAXIS_OT_flip_axis,
)
