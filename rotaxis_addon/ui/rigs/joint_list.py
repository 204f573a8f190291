"""The list of the scene's hinges."""

from typing import TYPE_CHECKING

import bpy
from bpy.types import Context, Object, Scene, UILayout

from ...scene.animation import action_frame, animation_data_of, key_at
from ...scene.editability import is_library_data, is_local
from ...scene.hierarchy import ancestors
from ...scene.joints.failed_mirrors import hinges_that_mirror_missed
from ...scene.joints.keys import has_unkeyed_pose
from ...scene.joints.survey import active_joint, as_tree, near_gimbal_lock
from ...scene.joints.upkeep import fault_of
from ...scene.meshes.instances import evaluated_of
from ...scene.records.joint_channel import is_driven, value_curve
from ...scene.records.joint_record import VERSION, is_hinge, mount_of, version_of
from ...scene.records.relation_record import is_follower
from ...scene.relations.mending import relation_fault
from ..caches import cached
from ..panels.sidebar import SubPanel, paragraph
from .joint_fields import RotaxisHingeFields, fields_of
from .link_panel import draw_leaders, draw_link_buttons, how_it_follows

if TYPE_CHECKING:
    from bpy.stub_internal.rna_enums import IconItems


_MOST_NOTES = 3
_MOST_ROWS = 7
_INDENT = 1.5
_DEEPEST = 6  # Levels. Further in, a name would have no room.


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
        split = layout.split(factor=0.6)
        split.alert = bool(_fault(item))
        label = split.row(align=True)
        depth = sum(map(is_hinge, ancestors(item.parent)))
        for _ in range(min(depth, _DEEPEST)):  # One wide gap would make the row taller too.
            label.separator(factor=_INDENT)
        label.prop(item, "name", text="", emboss=False)
        row = split.row(align=True)
        if is_follower(item):
            draw_leaders(row, item)
        elif _is_ours_to_change(item) and not is_driven(item):
            row.prop(fields_of(item), "angle", text="")
            diamond = row.row(align=True)
            diamond.alert = has_unkeyed_pose(item)
            diamond.operator("rotaxis.key_hinge", text="", icon=_key_icon(item)).name = item.name
        else:
            row.enabled = False
            row.prop(item, "rotation_euler", index=2, text="")

    def filter_items(self, context: Context, data: Scene, name: str) -> tuple[list[int], list[int]]:  # type: ignore[override]
        """Show only the hinges among the scene's objects, from the base outward."""
        objects = data.objects[:]
        wanted = self.filter_name.casefold()
        hinges = [obj for obj in objects if is_hinge(obj) and wanted in obj.name.casefold()]
        tree = as_tree(hinges)
        in_order = [*tree, *(obj for obj in objects if obj not in tree)]
        places = {obj: place for place, obj in enumerate(in_order)}
        flags = [self.bitflag_filter_item if obj in tree else 0 for obj in objects]
        return flags, [places[obj] for obj in objects]


class ROTAXIS_PT_hinges(SubPanel):
    bl_label = "Hinges"
    bl_order = 0
    bl_options: set[str] = set()  # type: ignore[assignment]  # Open from the start.

    @classmethod
    def poll(cls, context: Context) -> bool:
        return any(map(is_hinge, context.scene.objects))

    def draw(self, context: Context) -> None:
        layout, scene = self.layout, context.scene
        hinges = list(filter(is_hinge, scene.objects))
        rows = min(len(hinges), _MOST_ROWS)
        layout.template_list(
            "ROTAXIS_UL_hinges", "", scene, "objects", scene, "rotaxis_hinge_row", rows=rows
        )
        _draw_notes(layout, context, hinges)
        active = active_joint()
        row = layout.row(align=True)
        if active is not None:
            row.operator("rotaxis.key_hinge", text="Key", icon="KEY_HLT")
        row.operator("rotaxis.key_rig", text="Key All" if active is None else "Key Rig")
        if active is None:
            paragraph(layout, context, "Click a part or a row, then drag its ring.")
            return
        if is_follower(active):
            paragraph(layout, context, how_it_follows(active))
        else:
            row.operator_menu_enum("rotaxis.animate_hinge", "kind", text="Animate")
        if _fault(active):
            layout.operator_menu_enum("rotaxis.repair_hinge", "axis", text="Repair")
        _draw_active(layout, fields_of(active))
        if len(hinges) > 1:
            draw_link_buttons(layout)


def _draw_notes(layout: UILayout, context: Context, hinges: list[Object]) -> None:
    for inner, middle, outer in near_gimbal_lock(hinges)[:_MOST_NOTES]:
        words = (
            f'Near gimbal lock: "{inner.name}" lines up with "{outer.name}". '
            f'Turn "{middle.name}" away from this angle, or tilt one axis.'
        )
        paragraph(layout, context, words, "ERROR")
    for hinge in hinges_that_mirror_missed()[:_MOST_NOTES]:
        words = (
            f'"{hinge.name}" is not a true mirror image, as its locks kept it from turning. '
            "Undo, and use the Mirror in the Mirror, Flatten, Shear panel."
        )
        paragraph(layout, context, words, "ERROR")
    faulty = [hinge for hinge in hinges if _fault(hinge)]
    for hinge in faulty[:_MOST_NOTES]:
        words = f'"{hinge.name}" needs repair: {_fault(hinge)}.'
        if hinge != active_joint():
            words += " Select it to repair it."
        paragraph(layout, context, words, "ERROR")


def _fault(hinge: Object) -> str:
    """Say why the hinge or its link needs repair. Empty if neither does."""
    if fault_of(hinge) or not is_follower(hinge):
        return fault_of(hinge)
    faults: dict[int, str] = cached("links' faults", None, dict)
    if hinge.as_pointer() not in faults:
        # Where a disabled hinge stands is out of date, and says nothing of its link.
        is_current = evaluated_of(hinge).is_evaluated
        faults[hinge.as_pointer()] = relation_fault(hinge) if is_current else ""
    return faults[hinge.as_pointer()]


def _is_ours_to_change(hinge: Object) -> bool:
    """Say whether a field can be set. Blender would show its error as a traceback."""
    return version_of(hinge) <= VERSION and not is_library_data(hinge)


def _key_icon(hinge: Object) -> "IconItems":
    """Choose the icon that Blender shows beside any property that can be keyed."""
    curve = value_curve(hinge)
    if curve is None:
        return "DECORATE"
    now = action_frame(animation_data_of(hinge), bpy.context.scene.frame_current_final)
    return "DECORATE_KEYFRAME" if key_at(curve, now) else "DECORATE_ANIMATE"


def _draw_active(layout: UILayout, fields: RotaxisHingeFields) -> None:
    hinge = fields.id_data
    build = layout.column()
    build.enabled = _is_ours_to_change(hinge) and is_local(hinge)
    if not is_follower(hinge):
        row = build.split(factor=0.4)
        row.prop(fields, "use_limits")
        row.operator("rotaxis.limit_hinge", text="From Contact")
    if fields.use_limits and not is_follower(hinge):
        row = build.row(align=True)
        row.prop(fields, "lowest")
        row.prop(fields, "highest")
    mount = mount_of(hinge)
    row = build.split(factor=0.4)
    row.label(text="Mounted on")
    row.operator("rotaxis.mount_hinge", text=mount.name if mount else "Nothing", icon="OBJECT_DATA")
    grid = layout.grid_flow(row_major=True, columns=2, even_columns=True, align=True)
    grid.operator("rotaxis.axis_from_hinge", text="Use as Axis")
    grid.operator("rotaxis.set_hinge_axis", text="Move to Axis")
    grid.operator("rotaxis.select_hinge", text="Select", icon="RESTRICT_SELECT_OFF")
    grid.operator_menu_enum("rotaxis.remove_hinge", "pose", text="Remove")


classes = (ROTAXIS_UL_hinges, ROTAXIS_PT_hinges)
