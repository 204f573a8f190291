"""The list of the scene's hinges."""

from typing import Any

import bpy

from ...scene.hinges.keys import angle_curve
from ...scene.hinges.record import is_hinge
from ...scene.hinges.survey import near_gimbal_lock
from ..operators.hinges import active_hinge
from .hinge_fields import limits_of
from .sidebar import SubPanel, paragraph


class ROTAXIS_UL_hinges(bpy.types.UIList):
    def draw_item(  # type: ignore[override]
        self, context: Any, layout: Any, data: Any, item: Any, icon: int, active: Any, name: str
    ) -> None:
        split = layout.split(factor=0.5)
        split.prop(item, "name", text="", emboss=False)
        row = split.row(align=True)
        if limits_of(item) is None:
            row.prop(item, "rotation_euler", index=2, text="")
            row.prop_decorator(item, "rotation_euler", index=2)
        else:
            row.prop(item.rotaxis, "angle", text="")
            row.operator("rotaxis.key_hinge", text="", icon=_key_icon(item)).name = item.name

    def filter_items(self, context: Any, data: Any, name: str) -> Any:
        wanted = self.filter_name.casefold()
        shown = (is_hinge(obj) and wanted in obj.name.casefold() for obj in data.objects)
        return [self.bitflag_filter_item * each for each in shown], []


class ROTAXIS_PT_hinges(SubPanel):
    bl_label = "Hinges"
    bl_order = 1

    def draw(self, context: Any) -> None:
        layout, scene = self.layout, context.scene
        layout.operator("rotaxis.add_hinge", icon="ADD")
        if not (hinges := list(filter(is_hinge, scene.objects))):
            return
        rows = min(len(hinges), 5)
        layout.template_list(
            "ROTAXIS_UL_hinges", "", scene, "objects", scene, "rotaxis_hinge_row", rows=rows
        )
        for inner, middle, outer in near_gimbal_lock(hinges)[:3]:
            words = (
                f'Near gimbal lock: "{inner.name}" lines up with "{outer.name}". '
                f'Turn "{middle.name}" away from this angle, or tilt one axis.'
            )
            paragraph(layout, context, words, "ERROR")
        if hinge := active_hinge(context):
            _draw_active(layout, hinge.rotaxis)


def _key_icon(hinge: Any) -> str:
    """As the button beside any animatable property shows it."""
    if (curve := angle_curve(hinge)) is None:
        return "DECORATE"
    now = bpy.context.scene.frame_current_final
    keyed = any(abs(key.co.x - now) < 0.01 for key in curve.keyframe_points)
    return "DECORATE_KEYFRAME" if keyed else "DECORATE_ANIMATE"


def _draw_active(layout: Any, fields: Any) -> None:
    layout.prop(fields, "use_limits")
    if fields.use_limits:
        row = layout.row(align=True)
        row.prop(fields, "lowest")
        row.prop(fields, "highest")
    grid = layout.grid_flow(row_major=True, columns=2, even_columns=True, align=True)
    grid.operator("rotaxis.key_hinge", text="Key", icon="KEY_HLT")
    grid.operator_menu_enum("rotaxis.animate_hinge", "kind", text="Animate")
    grid.operator("rotaxis.select_hinge", text="Select", icon="RESTRICT_SELECT_OFF")
    grid.operator("rotaxis.axis_from_hinge", text="Use as Axis")
    layout.operator_menu_enum("rotaxis.remove_hinge", "pose", text="Remove")


classes = (ROTAXIS_UL_hinges, ROTAXIS_PT_hinges)
