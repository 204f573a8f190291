"""Operators that apply a pasted matrix or an elementary transform."""

from bpy.props import EnumProperty, FloatProperty
from bpy.types import Context
import numpy as np

from ...core.errors import RotaxisError, warn
from ...core.geometry import Plane
from ...core.identify.matrix_text import read_matrix
from ...core.inputs import Array
from ...core.poses.motion import keeps_shapes
from ...core.transforms.by_plane import plane_transform
from ...core.wording import quoted
from ...scene.geometry.measures import selected_plane
from ...scene.objects.object_turns import affine_motion, hand_move
from ...scene.points.point_turns import move_points, points_of, selected_points
from ...scene.points.points_by_hand import move_points_by_hand
from ...scene.rigs.hinge_turn import with_their_joints
from ...scene.what_counts import chosen_objects
from ..settings import (
    direction_property,
    plane_normal_property,
    plane_point_property,
    settings_of,
    target_property,
)
from .base import Operator, edited_mesh, objects_or_mesh
from .matrix_operators import meaning_of


class TransformOperator(Operator):
    """Acts on the selected geometry in Edit Mode, else on the selected objects or their meshes."""

    apply_to: target_property(options={"SKIP_SAVE"})

    def transform(self, context: Context, matrix: Array) -> None:
        self.fill_from_panel(context, "apply_to")
        objects = chosen_objects()
        if context.mode == "EDIT_MESH":
            self.warn_if_shared(move_points_by_hand(selected_points(), matrix))
        elif self.apply_to == "OBJECTS":
            motion = affine_motion(matrix)
            if np.linalg.det(matrix) < 0 and keeps_shapes(motion.matrices):
                objects = with_their_joints(objects)
            hand_move(objects, motion).run_by_hand()
        else:
            meshes = [obj for obj in objects if obj.type == "MESH"]
            others = [obj.name for obj in objects if obj.type != "MESH"]
            if not meshes:
                raise RotaxisError("No selected object is a mesh: select one, or convert it")
            meshes.sort(key=lambda obj: obj == context.view_layer.objects.active)
            self.warn_if_shared(move_points(list(map(points_of, meshes)), matrix))
            if others:
                warn(f"Left alone: {quoted(others)}: not a mesh")

    def draw(self, context: Context) -> None:
        layout = self.layout
        layout.use_property_split = True
        if context.mode == "OBJECT":
            layout.row().prop(self, "apply_to", expand=True)


class ROTAXIS_OT_apply_matrix(TransformOperator):
    """Apply the pasted matrix to the selection, in world space"""

    bl_idname = "rotaxis.apply_matrix"
    bl_label = "Apply Matrix"
    needs = (
        lambda context: "" if context.window_manager.rotaxis_pasted else "Paste a matrix first",
        objects_or_mesh,
    )

    def run(self, context: Context) -> None:
        self.fill_from_panel(context, "apply_to")
        rows = context.window_manager.rotaxis_pasted
        meaning = meaning_of(rows)
        # An object can hold a rounded rotation only once it is rigid again, and a rounded
        # projection would leave a mesh not quite flat, and maybe inside out.
        to_objects = context.mode == "OBJECT" and self.apply_to == "OBJECTS"
        is_cleaned = to_objects or meaning.ratio == 0
        self.transform(context, meaning.matrix() if is_cleaned else read_matrix(rows))


class ROTAXIS_OT_plane_from_face(Operator):
    """Take the plane to mirror, flatten, stretch or shear by from the selected face"""

    bl_idname = "rotaxis.plane_from_face"
    bl_label = "Plane from Face"
    needs = (edited_mesh,)

    def run(self, context: Context) -> str:
        plane, settings = selected_plane(), settings_of(context)
        settings.plane_point, settings.plane_normal = plane.point.tolist(), plane.normal.tolist()
        return "Took the plane. Now select what should change"


class ROTAXIS_OT_transform_by_plane(TransformOperator):
    """Mirror, flatten, stretch or shear the selection by the plane"""

    bl_idname = "rotaxis.transform_by_plane"
    bl_label = "Transform by Plane"
    needs = (objects_or_mesh,)

    kind: EnumProperty(
        name="Transform",
        items=(
            ("MIRROR", "Mirror", "Reflect in the plane"),
            ("FLATTEN", "Flatten", "Project onto the plane"),
            ("SHADOW", "Shadow", "Project onto the plane from the 3D cursor"),
            ("STRETCH", "Stretch", "Scale the distance from the plane"),
            ("SHEAR", "Shear", "Slide along the plane, the more the further from it"),
        ),
    )
    center: EnumProperty(
        name="Along",
        items=(
            ("NORMAL", "Automatic", "Square to the plane; a shear runs along it"),
            ("DIRECTION", "Direction", "Along the direction below"),
            ("CURSOR", "From 3D Cursor", "Along the lines through the 3D cursor"),
        ),
        options={"SKIP_SAVE"},
    )
    direction: direction_property(description="In world space", default=(1, 0, 1))
    amount: FloatProperty(
        name="Amount", description="The factor of a stretch, or the slope of a shear", default=2
    )
    plane_point: plane_point_property(options={"SKIP_SAVE"})
    plane_normal: plane_normal_property(options={"SKIP_SAVE"})

    def run(self, context: Context) -> None:
        self.fill_from_panel(context, "plane_point", "plane_normal")
        if not any(self.plane_normal):
            raise RotaxisError("There is no plane yet: select a face and press Plane from Face")
        from_cursor = self.kind == "SHADOW" or self.center == "CURSOR"
        matrix = plane_transform(
            "FLATTEN" if self.kind == "SHADOW" else self.kind,
            Plane(self.plane_point, self.plane_normal),
            self.amount,
            direction=self.direction if self.center == "DIRECTION" else None,
            point=context.scene.cursor.location if from_cursor else None,
        )
        self.transform(context, matrix)

    def draw(self, context: Context) -> None:
        super().draw(context)
        shown = {
            "kind": True,
            "amount": self.kind in ("STRETCH", "SHEAR"),
            "center": self.kind != "SHADOW",
            "direction": self.kind != "SHADOW" and self.center == "DIRECTION",
        }
        for name in filter(shown.get, shown):
            self.layout.prop(self, name)


classes = (ROTAXIS_OT_apply_matrix, ROTAXIS_OT_plane_from_face, ROTAXIS_OT_transform_by_plane)
