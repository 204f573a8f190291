"""The list of the scene's hinges."""

from typing import TYPE_CHECKING

import bpy
from bpy.types import Context, Object, Scene, UILayout

from ...scene.animation import action_frame, animation_data_of, key_at
from ...scene.editability import is_library_data
from ...scene.hinge_record import VERSION, is_hinge, limits_of, version_of
from ...scene.hinges.keys import angle_curve
from ...scene.hinges.survey import near_gimbal_lock
from ...scene.hinges.upkeep import fault_of
from ..operators.hinge_operators import active_hinge
from .hinge_fields import RotaxisHingeFields, fields_of
from .sidebar import SubPanel, paragraph

if TYPE_CHECKING:
    from bpy.stub_internal.rna_enums import IconItems


_MOST_NOTES = 3


class ROTAXIS_UL_hinges(bpy.types.UIList):
    def draw_item(  # type: ignore[override]
        self,
        context: Context,
        layout: UILayout,
        data: Scene,
        item: Object,
        icon: int,
        active: Scene,
        name: str,
    ) -> None:
        split = layout.split(factor=0.5)
        split.alert = bool(fault_of(item))
        split.prop(item, "name", text="", emboss=False)
        row = split.row(align=True)
        if limits_of(item) is None or not _is_ours_to_change(item):
            row.prop(item, "rotation_euler", index=2, text="")
            row.prop_decorator(item, "rotation_euler", index=2)
        else:
            row.prop(fields_of(item), "angle", text="")
            row.operator("rotaxis.key_hinge", text="", icon=_key_icon(item)).name = item.name

    def filter_items(self, context: Context, data: Scene, name: str) -> tuple[list[int], list[int]]:  # type: ignore[override]
        wanted = self.filter_name.casefold()
        shown = (is_hinge(obj) and wanted in obj.name.casefold() for obj in data.objects)
        return [self.bitflag_filter_item if each else 0 for each in shown], []


class ROTAXIS_PT_hinges(SubPanel):
    bl_label = "Hinges"
    bl_order = 1

    def draw(self, context: Context) -> None:
        layout, scene = self.layout, context.scene
        row = layout.row(align=True)
        row.operator("rotaxis.add_hinge")
        row.operator("rotaxis.add_hinge_bone")
        if not (hinges := list(filter(is_hinge, scene.objects))):
            return
        rows = min(len(hinges), 5)
        layout.template_list(
            "ROTAXIS_UL_hinges", "", scene, "objects", scene, "rotaxis_hinge_row", rows=rows
        )
        for inner, middle, outer in near_gimbal_lock(hinges)[:_MOST_NOTES]:
            words = (
                f'Near gimbal lock: "{inner.name}" lines up with "{outer.name}". '
                f'Turn "{middle.name}" away from this angle, or tilt one axis.'
            )
            paragraph(layout, context, words, "ERROR")
        active = active_hinge(context)
        for hinge in [each for each in hinges if fault_of(each)][:_MOST_NOTES]:
            words = f'"{hinge.name}" is no longer true: {fault_of(hinge)}.'
            paragraph(
                layout,
                context,
                words if hinge == active else f"{words} Select it to repair it.",
                "ERROR",
            )
        if (hinge := active) is not None:
            if fault_of(hinge):
                layout.operator_menu_enum("rotaxis.repair_hinge", "axis", text="Repair")
            _draw_active(layout, fields_of(hinge))


def _is_ours_to_change(hinge: Object) -> bool:
    """Else a field would raise an error, which Blender shows as a traceback."""
    return version_of(hinge) <= VERSION and not is_library_data(hinge)


def _key_icon(hinge: Object) -> "IconItems":
    """As the button beside any animatable property shows it."""
    if (curve := angle_curve(hinge)) is None:
        return "DECORATE"
    now = action_frame(animation_data_of(hinge), bpy.context.scene.frame_current_final)
    return "DECORATE_KEYFRAME" if key_at(curve, now) else "DECORATE_ANIMATE"


def _draw_active(layout: UILayout, fields: RotaxisHingeFields) -> None:
    limits = layout.column()
    limits.enabled = _is_ours_to_change(fields.id_data) and not fields.id_data.override_library
    row = limits.split(factor=0.4)
    row.prop(fields, "use_limits")
    row.operator("rotaxis.limit_hinge", text="From Contact")
    if fields.use_limits:
        row = limits.row(align=True)
        row.prop(fields, "lowest")
        row.prop(fields, "highest")
    grid = layout.grid_flow(row_major=True, columns=2, even_columns=True, align=True)
    grid.operator("rotaxis.key_hinge", text="Key", icon="KEY_HLT")
    grid.operator_menu_enum("rotaxis.animate_hinge", "kind", text="Animate")
    grid.operator("rotaxis.select_hinge", text="Select", icon="RESTRICT_SELECT_OFF")
    grid.operator("rotaxis.axis_from_hinge", text="Use as Axis")
    layout.operator_menu_enum("rotaxis.remove_hinge", "pose", text="Remove")


classes = (ROTAXIS_UL_hinges, ROTAXIS_PT_hinges)
