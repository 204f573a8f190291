"""The sidebar's Rotaxis tab."""

import re
import textwrap
from typing import Literal

import bpy
from bpy.types import Context, UILayout

from ..buttons import button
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
        jobs = layout.column(align=True)
        jobs.scale_y = 1.4
        button(jobs, context, "pick_and_rotate", icon="EYEDROPPER")
        button(jobs, context, "pick_hinge", icon="CON_ROTLIMIT")

        layout.separator()
        row = layout.row(align=True)
        button(row, context, "axis_from_selection", icon="RESTRICT_SELECT_OFF")
        button(row, context, "flip_axis", text="", icon="ARROW_LEFTRIGHT")
        layout.prop(settings, "angle")
        column = layout.column(align=True)
        button(column, context, "rotate", text="Rotate")
        if context.mode.startswith("EDIT"):
            button(column, context, "rotate_selection")


classes = (ROTAXIS_PT_main,)
