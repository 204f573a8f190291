"""Operators that carry matrices to and from the clipboard."""

import math
from functools import lru_cache

import bpy
from bpy.props import BoolProperty, StringProperty
from bpy.types import Context

from ...core.identify import matrix_text
from ...core.identify.classify import identify_printed
from ...core.identify.digits import transposed
from ...core.identify.matrix_text import MAX_BYTES, read_cells
from ...core.identify.meaning import Meaning
from ...core.rotation import rotation_matrix
from ..settings import RotaxisSettings, angle_of, axis_of, settings_of, store_turn
from .base import Operator, an_axis

_PACKAGE = __name__.removesuffix(".ui.operators.matrix_operators")


def as_text(settings: RotaxisSettings) -> str:
    """Return the matrix as a Python and JSON list of rows, with every digit."""
    rows = (rotation_matrix(axis_of(settings), angle_of(settings)) + 0.0).tolist()
    return "[" + ",\n ".join(map(str, rows)) + "]"


def as_python(settings: RotaxisSettings) -> str:
    parent, _, name = _PACKAGE.rpartition(".")
    angle = angle_of(settings)
    degrees = round(math.degrees(angle), 3)
    turn = f"math.radians({degrees:.10g})" if math.radians(degrees) == angle else repr(angle)
    source = f"from {parent} " if parent else ""
    return (
        "import bpy, math\n"
        f"{source}import {name} as rx\n"
        f"axis = rx.Axis({settings.point[:]}, {settings.direction[:]})\n"
        f"rx.rotate_objects(bpy.context.selected_objects, axis, {turn})\n"
    )


class ROTAXIS_OT_copy_matrix(Operator):
    """Copy the 4×4 matrix to the clipboard, as a list of rows"""

    bl_idname = "rotaxis.copy_matrix"
    bl_label = "Copy Matrix"
    bl_options = set()
    needs = (an_axis,)

    def run(self, context: Context) -> str:
        context.window_manager.clipboard = as_text(settings_of(context))
        return "Copied the matrix"


class ROTAXIS_OT_copy_python(Operator):
    """Copy a few lines that do the same turn in the Python console"""

    bl_idname = "rotaxis.copy_python"
    bl_label = "Copy as Python"
    bl_options = set()
    needs = (an_axis,)

    def run(self, context: Context) -> str:
        context.window_manager.clipboard = as_python(settings_of(context))
        return "Copied the Python lines"


class ROTAXIS_OT_paste_matrix(Operator):
    """Read a matrix from the clipboard and say what it does. A rotation fills in axis and angle"""

    bl_idname = "rotaxis.paste_matrix"
    bl_label = "Paste Matrix"

    text: StringProperty(
        name="Text",
        description="Read this instead of the clipboard",
        options={"HIDDEN", "SKIP_SAVE"},
    )
    transpose: BoolProperty(
        name="Transpose", description="It was written for row vectors", options={"SKIP_SAVE"}
    )

    def run(self, context: Context) -> str:
        if not self.properties.is_property_set("text"):
            self.text = context.window_manager.clipboard[: MAX_BYTES + 1]
        cells = read_cells(self.text)
        rows = matrix_text.as_text(transposed(cells) if self.transpose else cells)
        store_turn(settings_of(context), meaning_of(rows))
        context.window_manager.rotaxis_pasted = rows
        return str(meaning_of(rows))


@lru_cache(maxsize=1)  # The panel asks at every redraw.
def meaning_of(rows: str) -> Meaning:
    return identify_printed(read_cells(rows))


classes = (ROTAXIS_OT_copy_matrix, ROTAXIS_OT_copy_python, ROTAXIS_OT_paste_matrix)
properties = {
    (bpy.types.WindowManager, "rotaxis_pasted"): StringProperty(options={"HIDDEN", "SKIP_SAVE"})
}
