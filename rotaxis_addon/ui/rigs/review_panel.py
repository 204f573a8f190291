"""The list of found hinges that the user has yet to review."""

import bpy
from bpy.types import Context, Object, Scene, UILayout

from ...scene.assemblies.review_marks import awaits_review, is_unsure
from ..panels.sidebar import SubPanel

_MOST_ROWS = 4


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
        split = layout.split(factor=0.52)
        split.label(text=item.name, icon="QUESTION" if is_unsure(item) else "NONE")
        row = split.row(align=True)
        row.operator("rotaxis.next_hinge_axis", text="Next").name = item.name
        row.operator("rotaxis.make_rigid", text="Rigid").name = item.name
        row.operator("rotaxis.keep_hinge", text="", icon="CHECKMARK").name = item.name

    def filter_items(self, context: Context, data: Scene, name: str) -> tuple[list[int], list[int]]:  # type: ignore[override]
        """Show the found hinges, the unsure ones first."""
        objects = data.objects[:]
        wanted = self.filter_name.casefold()
        flags = []
        for obj in objects:
            is_listed = awaits_review(obj) and wanted in obj.name.casefold()
            flags.append(self.bitflag_filter_item if is_listed else 0)
        in_order = sorted(objects, key=lambda obj: not is_unsure(obj))
        places = {obj: place for place, obj in enumerate(in_order)}
        return flags, [places[obj] for obj in objects]


class ROTAXIS_PT_review(SubPanel):
    bl_label = "Review Found Hinges"
    bl_options: set[str] = set()  # type: ignore[assignment]  # Open from the start.
    bl_order = 0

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
