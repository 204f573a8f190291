"""The dial on the axis, which drags the panel's angle."""

from typing import Any

import bpy
from bpy.types import Context
from mathutils import Matrix

from ..settings import has_axis, settings_of, viewport_of
from . import drawing
from .axis_drawing import ARC_RADIUS
from .preview import previews


class ROTAXIS_GGT_dial(bpy.types.GizmoGroup):
    bl_label = "Rotaxis Angle"
    bl_space_type = "VIEW_3D"
    bl_region_type = "WINDOW"
    bl_options = {"3D", "PERSISTENT"}

    dial: Any  # From `setup`. The stubs lack the properties of each kind of gizmo.

    @classmethod
    def poll(cls, context: Context) -> bool:
        return (
            viewport_of(context).show_gizmo and previews(context) and has_axis(settings_of(context))
        )

    def setup(self, context: Context) -> None:
        self.dial = self.gizmos.new("GIZMO_GT_dial_3d")
        self.dial.line_width, self.dial.alpha, self.dial.alpha_highlight = 3, 0.6, 1
        self.dial.wrap_angle = False
        # Looked up at each call, since undo replaces the scene.
        self.dial.target_set_handler(
            "offset",
            get=lambda: settings_of(bpy.context).angle,
            set=lambda angle: setattr(settings_of(bpy.context), "angle", angle),
        )

    def draw_prepare(self, context: Context) -> None:
        settings = settings_of(context)
        # Blender's dial counts clockwise.
        attitude = (-settings.direction).to_track_quat("Z", "Y")
        self.dial.matrix_basis = Matrix.LocRotScale(settings.point, attitude, None)
        self.dial.scale_basis = ARC_RADIUS / context.preferences.view.gizmo_size
        self.dial.color = drawing.theme_color("gizmo_primary")[:3]
        self.dial.color_highlight = drawing.theme_color("gizmo_hi")[:3]


classes = (ROTAXIS_GGT_dial,)
