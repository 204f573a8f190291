"""The sidebar's Rotaxis tab."""

import re
import textwrap
from typing import Literal

import bpy
from bpy.types import Context, UILayout

from ..buttons import button, why_greyed_out
from ..operators.base import anything_selected
from ..overlay.drawing import ui_scale
from ..settings import settings_of

_MARGINS, _LETTER_WIDTH = 85, 6  # In pixels. The margins include the icon and the tabs.


def paragraph(
    layout: UILayout, context: Context, text: str, icon: Literal["INFO", "ERROR"] = "INFO"
) -> None:
    """Draw a label that wraps to the sidebar's width."""
    letters = (context.region.width / ui_scale() - _MARGINS) / _LETTER_WIDTH
    text = re.sub(r"(?<=\d), (?=[-\d])", ",\N{NO-BREAK SPACE}", text)  # Keeps coordinates whole.
    column = layout.column(align=True)
    column.scale_y = 0.8
    for number, line in enumerate(textwrap.wrap(text, max(int(letters), 12))):
        column.label(text=line, icon="BLANK1" if number else icon)


def hint(layout: UILayout, text: str) -> None:
    row = layout.row()
    row.active = False
    row.label(text=text)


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
        row = layout.row()
        row.scale_y = 1.4
        button(row, context, "pick_and_rotate", icon="EYEDROPPER")

        column = layout.column(align=True)
        row = column.row(align=True)
        button(row, context, "axis_from_selection", icon="RESTRICT_SELECT_OFF")
        button(row, context, "flip_axis", text="", icon="ARROW_LEFTRIGHT")
        hint(column, _next_step(context))
        column = layout.column(align=True)
        row = column.row(align=True)
        row.prop(settings, "angle")
        if context.mode.startswith("EDIT"):
            row = column.row(align=True)
            button(row, context, "rotate", text="Rotate Object")
            button(row, context, "rotate_selection", text="Rotate Selected")
        else:
            button(row, context, "rotate", text="Rotate")


def _next_step(context: Context) -> str:
    if not (anything_selected(context) or why_greyed_out(context, "axis_from_selection")):
        return "Then type an angle, and rotate"
    if context.mode.startswith("EDIT"):
        return "Select two vertices or two faces"
    return "In Edit Mode, select 2 vertices or 2 faces"


classes = (ROTAXIS_PT_main,)
