"""The sidebar's Rotaxis tab."""

import re
import textwrap
from typing import Literal

import bpy
from bpy.types import Context, UILayout

from ...core.rotation import rotation_matrix
from ...scene.units import scene_units
from ..operators.matrix_operators import meaning_of
from ..overlay.drawing import ui_scale
from ..settings import angle_of, axis_of, has_axis, settings_of

_MARGINS, _LETTER_WIDTH = 85, 6  # In pixels. The margins include the icon and the tabs.
_HOW_TO_START = "Select what should turn, then pick a hole, a pin or an edge as its axis."


def paragraph(
    layout: UILayout, context: Context, text: str, icon: Literal["INFO", "ERROR"] = "INFO"
) -> None:
    """A label that wraps to the sidebar's width."""
    letters = (context.region.width / ui_scale() - _MARGINS) / _LETTER_WIDTH
    text = re.sub(r"(?<=\d), (?=[-\d])", ",\N{NO-BREAK SPACE}", text)  # Keeps coordinates whole.
    column = layout.column(align=True)
    column.scale_y = 0.8
    for number, line in enumerate(textwrap.wrap(text, max(int(letters), 12))):
        column.label(text=line, icon="BLANK1" if number else icon)


class Panel(bpy.types.Panel):
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Rotaxis"
    layout: UILayout


class SubPanel(Panel):
    bl_parent_id = "ROTAXIS_PT_main"
    bl_options = {"DEFAULT_CLOSED"}


class ROTAXIS_PT_main(Panel):
    bl_label = "Rotaxis"

    def draw_header_preset(self, context: Context) -> None:
        settings = settings_of(context)
        self.layout.prop(
            settings,
            "show_preview",
            text="",
            icon="HIDE_OFF" if settings.show_preview else "HIDE_ON",
            emboss=False,
        )

    def draw(self, context: Context) -> None:
        layout, settings = self.layout, settings_of(context)
        if not has_axis(settings):
            paragraph(layout, context, _HOW_TO_START)
        row = layout.row()
        row.scale_y = 1.3
        row.operator_context = "INVOKE_REGION_WIN"
        row.operator("rotaxis.pick_and_rotate", icon="EYEDROPPER")
        column = layout.column(align=True)
        column.operator("rotaxis.axis_from_selection", icon="RESTRICT_SELECT_OFF")
        column.operator("rotaxis.axis_from_surface", icon="MESH_CYLINDER")

        row = layout.row()
        row.column().prop(settings, "point")
        row.column().prop(settings, "direction")
        layout.operator("rotaxis.flip_axis", text="Flip", icon="ARROW_LEFTRIGHT")

        layout.separator()
        layout.prop(settings, "angle")
        column = layout.column(align=True)
        column.scale_y = 1.3
        column.operator("rotaxis.rotate", text="Rotate")
        if context.mode.startswith("EDIT"):
            column.operator("rotaxis.rotate_selection")


class ROTAXIS_PT_axes(SubPanel):
    bl_label = "More Axes"

    def draw(self, context: Context) -> None:
        row = self.layout.row(align=True)
        for letter in "XYZ":
            row.operator("rotaxis.axis_from_object", text=f"Local {letter}").axis = letter
        self.layout.operator("rotaxis.axis_through_cursor", icon="PIVOT_CURSOR")
        self.layout.operator("rotaxis.axis_from_poses", icon="ONIONSKIN_ON")


class ROTAXIS_PT_angles(SubPanel):
    bl_label = "Angle from Geometry"

    def draw(self, context: Context) -> None:
        column = self.layout.column(align=True)
        column.operator("rotaxis.angle_to_contact", icon="MOD_PHYSICS")
        column.operator("rotaxis.angle_to_point", icon="SNAP_VERTEX")
        column.operator("rotaxis.angle_to_plane", icon="SNAP_FACE_CENTER")
        column.operator("rotaxis.angle_to_flush", icon="SNAP_FACE")
        close = self.layout.operator("rotaxis.angle_to_flush", text="Close Face on Face Now")
        close.new_axis = close.turn_object = True


class ROTAXIS_PT_model(SubPanel):
    bl_label = "Fold and Copy"

    def draw(self, context: Context) -> None:
        self.layout.operator("rotaxis.fold", icon="MOD_SIMPLEDEFORM")
        self.layout.operator("rotaxis.copy_around", icon="DUPLICATE")


class ROTAXIS_PT_plane(SubPanel):
    bl_label = "Mirror, Flatten, Shear"
    bl_order = 2

    def draw(self, context: Context) -> None:
        layout, settings = self.layout, settings_of(context)
        layout.operator("rotaxis.plane_from_face", icon="FACESEL")
        row = layout.row()
        row.column().prop(settings, "plane_point")
        row.column().prop(settings, "plane_normal")
        _draw_target(layout, context)
        layout.operator_menu_enum("rotaxis.transform_by_plane", "kind")


class ROTAXIS_PT_matrix(SubPanel):
    bl_label = "Matrix"
    bl_order = 3

    def draw(self, context: Context) -> None:
        layout, settings = self.layout, settings_of(context)
        if has_axis(settings):
            grid = layout.box().grid_flow(row_major=True, columns=4, even_columns=True, align=True)
            for value in rotation_matrix(axis_of(settings), angle_of(settings)).flat:
                cell = grid.row()
                cell.alignment = "RIGHT"
                cell.label(text=f"{round(value, 3) + 0.0:.4g}")
        column = layout.column(align=True)
        column.operator("rotaxis.copy_matrix", icon="COPYDOWN")
        column.operator("rotaxis.copy_python", icon="CONSOLE")
        column.operator("rotaxis.paste_matrix", icon="PASTEDOWN")
        if rows := context.window_manager.rotaxis_pasted:
            with scene_units():
                paragraph(layout, context, f"{meaning_of(rows)}.")
            if meaning_of(rows).transposed:
                again = layout.operator("rotaxis.paste_matrix", text="Transpose")
                again.text, again.transpose = rows, True
            _draw_target(layout, context)
            layout.operator("rotaxis.apply_matrix")


def _draw_target(layout: UILayout, context: Context) -> None:
    if context.mode == "OBJECT":
        row = layout.row(align=True)
        row.label(text="Apply To")
        row.prop(settings_of(context), "apply_to", expand=True)


classes = (
    ROTAXIS_PT_main,
    ROTAXIS_PT_axes,
    ROTAXIS_PT_angles,
    ROTAXIS_PT_model,
    ROTAXIS_PT_plane,
    ROTAXIS_PT_matrix,
)
