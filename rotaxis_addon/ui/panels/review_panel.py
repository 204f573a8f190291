"""The list of found hinges that the user has yet to review."""

import bpy
from bpy.types import Context, Object, Scene, UILayout

from ...scene.assemblies.review_marks import awaits_review, is_unsure
from .sidebar import SubPanel

_MOST_ROWS = 6


class ROTAXIS_UL_review(bpy.types.UIList):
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
        row = layout.row(align=True)
        row.label(text=item.name, icon="QUESTION" if is_unsure(item) else "BLANK1")
        row.operator("rotaxis.next_hinge_axis", text="", icon="FILE_REFRESH").name = item.name
        row.operator("rotaxis.make_rigid", text="", icon="LOCKED").name = item.name
        row.operator("rotaxis.keep_hinge", text="", icon="CHECKMARK").name = item.name

    def filter_items(self, context: Context, data: Scene, name: str) -> tuple[list[int], list[int]]:  # type: ignore[override]
        """Show the found hinges, the unsure ones first."""
        objects = data.objects[:]
        wanted = self.filter_name.casefold()
        flags = []
        for obj in objects:
            is_listed = awaits_review(obj) and wanted in obj.name.casefold()
            flags.append(self.bitflag_filter_item if is_listed else 0)
        keys = [(row, not is_unsure(obj)) for row, obj in enumerate(objects)]
        return flags, bpy.types.UI_UL_list.sort_items_helper(keys, key=lambda each: each[1])


class ROTAXIS_PT_review(SubPanel):
    bl_label = "Review Found Hinges"
    bl_options = set()  # Open, as it shows only when there is something to do.
    bl_order = 1

    @classmethod
    def poll(cls, context: Context) -> bool:
        return any(map(awaits_review, context.scene.objects))

    def draw(self, context: Context) -> None:
        layout, scene = self.layout, context.scene
        rows = min(sum(map(awaits_review, scene.objects)), _MOST_ROWS)
        layout.template_list(
            "ROTAXIS_UL_review", "", scene, "objects", scene, "rotaxis_hinge_row", rows=rows
        )
        layout.operator("rotaxis.keep_hinge", text="Keep All", icon="CHECKMARK")


classes = (ROTAXIS_UL_review, ROTAXIS_PT_review)
