"""The sub-panels that start closed, below the main jobs and the joints."""

from bpy.types import Context, UILayout
import numpy as np

from ...core.rotation import rotation_matrix
from ...scene.units import scene_units
from ..buttons import button, choices
from ..operators.matrix_operators import meaning_of
from ..settings import angle_of, axis_of, has_axis, settings_of
from .sidebar import SubPanel, paragraph


class ROTAXIS_PT_axes(SubPanel):
    bl_label = "Axis"
    bl_order = 2

    def draw(self, context: Context) -> None:
        layout, settings = self.layout, settings_of(context)
        row = layout.row()
        row.column().prop(settings, "point")
        row.column().prop(settings, "direction")
        row = layout.row(align=True)
        for letter in "XYZ":
            button(row, context, "axis_from_object", text=f"Local {letter}").axis = letter
        column = layout.column(align=True)
        button(column, context, "axis_from_surface", icon="MESH_CYLINDER")
        button(column, context, "axis_through_cursor", icon="PIVOT_CURSOR")
        button(column, context, "axis_from_poses", icon="ONIONSKIN_ON")


class ROTAXIS_PT_angles(SubPanel):
    bl_label = "Angle from Geometry"
    bl_order = 3

    def draw(self, context: Context) -> None:
        column = self.layout.column(align=True)
        button(column, context, "angle_to_contact", icon="MOD_PHYSICS")
        button(column, context, "angle_to_point", icon="SNAP_VERTEX")
        button(column, context, "angle_to_plane", icon="SNAP_FACE_CENTER")
        button(column, context, "angle_to_flush", icon="SNAP_FACE")
        close = button(self.layout, context, "angle_to_flush", text="Swing Shut")
        close.new_axis = close.turn_object = True


class ROTAXIS_PT_model(SubPanel):
    bl_label = "Fold, Copy, Align"
    bl_order = 5

    def draw(self, context: Context) -> None:
        column = self.layout.column(align=True)
        button(column, context, "fold", icon="MOD_SIMPLEDEFORM")
        button(column, context, "copy_around", icon="DUPLICATE")
        column = self.layout.column(align=True)
        button(column, context, "pick_and_align", icon="SNAP_ON")
        button(column, context, "origin_to_axis", icon="OBJECT_ORIGIN")
        button(column, context, "cursor_to_axis", icon="CURSOR")


class ROTAXIS_PT_more(SubPanel):
    bl_label = "More"
    bl_order = 6

    def draw(self, context: Context) -> None:
        column = self.layout.column(align=True)
        button(column, context, "add_hinge", icon="CON_ROTLIMIT")
        button(column, context, "add_hinge_bone", icon="BONE_DATA")
        button(column, context, "key_turn", icon="KEY_HLT")


class ROTAXIS_PT_plane(SubPanel):
    bl_label = "Mirror, Flatten, Shear"
    bl_parent_id = "ROTAXIS_PT_more"

    def draw(self, context: Context) -> None:
        layout, settings = self.layout, settings_of(context)
        button(layout, context, "plane_from_face", icon="FACESEL")
        row = layout.row()
        row.column().prop(settings, "plane_point")
        row.column().prop(settings, "plane_normal")
        _draw_target(layout, context)
        choices(layout, context, "transform_by_plane", "kind")


class ROTAXIS_PT_matrix(SubPanel):
    bl_label = "Matrix"
    bl_parent_id = "ROTAXIS_PT_more"

    def draw(self, context: Context) -> None:
        layout, settings = self.layout, settings_of(context)
        matrix = np.eye(4)
        if has_axis(settings):
            matrix = rotation_matrix(axis_of(settings), angle_of(settings))
        grid = layout.box().grid_flow(row_major=True, columns=4, even_columns=True, align=True)
        grid.active = has_axis(settings)
        for value in matrix.flat:
            cell = grid.row()
            cell.alignment = "RIGHT"
            cell.label(text=f"{round(value, 3) + 0.0:.4g}")
        column = layout.column(align=True)
        button(column, context, "copy_matrix", icon="COPYDOWN")
        button(column, context, "copy_python", icon="CONSOLE")
        button(column, context, "paste_matrix", icon="PASTEDOWN")

        rows = context.window_manager.rotaxis_pasted
        if not rows:
            return
        with scene_units():
            paragraph(layout, context, f"{meaning_of(rows)}.")
        if meaning_of(rows).transposed:
            again = button(layout, context, "paste_matrix", text="Transpose")
            again.text, again.transpose = rows, True
        _draw_target(layout, context)
        button(layout, context, "apply_matrix")


def _draw_target(layout: UILayout, context: Context) -> None:
    if context.mode == "OBJECT":
        row = layout.row(align=True)
        row.label(text="Apply To")
        row.prop(settings_of(context), "apply_to", expand=True)


classes = (
    ROTAXIS_PT_axes,
    ROTAXIS_PT_angles,
    ROTAXIS_PT_model,
    ROTAXIS_PT_more,
    ROTAXIS_PT_plane,
    ROTAXIS_PT_matrix,
)
