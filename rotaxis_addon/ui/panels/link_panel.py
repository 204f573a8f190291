"""The buttons that tie hinges into a mechanism."""

from bpy.types import Context

from ...scene.hinge_record import HINGE
from ...scene.hinges.survey import selected_hinges
from .sidebar import SubPanel, paragraph


class ROTAXIS_PT_mechanisms(SubPanel):
    bl_label = "Mechanisms"
    bl_order = 1
    bl_options: set[str] = set()  # type: ignore[assignment]  # Open from the start.

    @classmethod
    def poll(cls, context: Context) -> bool:
        return context.mode == "OBJECT" and sum(HINGE in obj for obj in context.scene.objects) > 1

    def draw(self, context: Context) -> None:
        layout = self.layout
        if len(selected_hinges()) < 2:
            paragraph(layout, context, "Select two hinged parts to tie them together.")
            return
        layout.operator("rotaxis.follow_hinge", text="Follow the Active One", icon="DRIVER")
        row = layout.row(align=True)
        row.label(text="Link")
        for kind, label in (("PIN", "Pin"), ("STRUT", "Strut"), ("SLIDE", "Piston")):
            row.operator("rotaxis.link_hinges", text=label).kind = kind


classes = (ROTAXIS_PT_mechanisms,)
