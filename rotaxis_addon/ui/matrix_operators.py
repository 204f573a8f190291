"""Operators that carry matrices to and from the clipboard."""

import math
from typing import Any

from ..core.rotation import rotation_matrix
from .base import Operator, an_axis
from .settings import angle_of, axis_of

_PACKAGE = __package__.rpartition(".")[0]


def as_text(settings: Any) -> str:
    """A Python and JSON list of rows, with every digit."""
    rows = (rotation_matrix(axis_of(settings), angle_of(settings)) + 0.0).tolist()
    return "[" + ",\n ".join(map(str, rows)) + "]"


def as_python(settings: Any) -> str:
    parent, _, name = _PACKAGE.rpartition(".")
    angle = angle_of(settings)
    degrees = round(math.degrees(angle), 3)
    turn = f"math.radians({degrees:.10g})" if math.radians(degrees) == angle else repr(angle)
    return (
        "import bpy, math\n"
        f"{f'from {parent} ' if parent else ''}import {name} as rx\n"
        f"axis = rx.Axis({settings.point[:]}, {settings.direction[:]})\n"
        f"rx.rotate_objects(bpy.context.selected_objects, axis, {turn})\n"
    )


class ROTAXIS_OT_copy_matrix(Operator):
    """Copy the 4×4 matrix to the clipboard, as a list of rows"""

    bl_idname = "rotaxis.copy_matrix"
    bl_label = "Copy Matrix"
    bl_options = set()
    needs = (an_axis,)

    def run(self, context: Any) -> str:
        context.window_manager.clipboard = as_text(context.scene.rotaxis)
        return "Copied the matrix"


class ROTAXIS_OT_copy_python(Operator):
    """Copy a few lines that do the same turn in the Python console"""

    bl_idname = "rotaxis.copy_python"
    bl_label = "Copy as Python"
    bl_options = set()
    needs = (an_axis,)

    def run(self, context: Any) -> str:
        context.window_manager.clipboard = as_python(context.scene.rotaxis)
        return "Copied the Python lines"


classes = (ROTAXIS_OT_copy_matrix, ROTAXIS_OT_copy_python)
