"""The sidebar's Rotaxis tab."""

import textwrap
from typing import Any

import bpy

from ..core.rotation import rotation_matrix
from .settings import angle_of, axis_of, has_axis


def paragraph(layout: Any, context: Any, text: str, icon: str = "INFO") -> None:
    """A label that wraps to the sidebar's width."""
    letters = (context.region.width / (context.preferences.system.ui_scale or 1) - 85) / 6
    column = layout.column(align=True)
    column.scale_y = 0.8
    for number, line in enumerate(textwrap.wrap(text, max(int(letters), 12))):
        column.label(text=line, icon="BLANK1" if number else icon)


class Panel(bpy.types.Panel):
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Rotaxis"
    layout: Any


class SubPanel(Panel):
    bl_parent_id = "ROTAXIS_PT_main"
    bl_options = {"DEFAULT_CLOSED"}


class ROTAXIS_PT_main(Panel):
    bl_label = "Rotaxis"

    def draw_header_preset(self, context: Any) -> None:
        settings = context.scene.rotaxis
        icon = "HIDE_OFF" if settings.show_preview else "HIDE_ON"
        self.layout.prop(settings, "show_preview", text="", icon=icon, emboss=False)

    def draw(self, context: Any) -> None:
        layout, settings = self.layout, context.scene.rotaxis
        if not has_axis(settings):
            paragraph(layout, context, "Select two vertices or two faces in Edit Mode.")
        row = layout.row(align=True)
        row.operator("rotaxis.axis_from_vertices", text="2 Vertices", icon="VERTEXSEL")
        row.operator("rotaxis.axis_from_faces", text="2 Faces", icon="FACESEL")

        row = layout.row()
        row.column().prop(settings, "point")
        row.column().prop(settings, "direction")
        layout.operator("rotaxis.flip_axis", text="Flip", icon="ARROW_LEFTRIGHT")

        layout.separator()
        layout.prop(settings, "angle")
        column = layout.column(align=True)
        column.scale_y = 1.3
        column.operator("rotaxis.rotate", text="Rotate")


class ROTAXIS_PT_matrix(SubPanel):
    bl_label = "Matrix"

    def draw(self, context: Any) -> None:
        layout, settings = self.layout, context.scene.rotaxis
        if has_axis(settings):
            grid = layout.box().grid_flow(row_major=True, columns=4, even_columns=True, align=True)
            for value in rotation_matrix(axis_of(settings), angle_of(settings)).flat:
                cell = grid.row()
                cell.alignment = "RIGHT"
                cell.label(text=f"{round(value, 3) + 0.0:.4g}")
        column = layout.column(align=True)
        column.operator("rotaxis.copy_matrix", icon="COPYDOWN")
        column.operator("rotaxis.copy_python", icon="CONSOLE")


classes = (ROTAXIS_PT_main, ROTAXIS_PT_matrix)
