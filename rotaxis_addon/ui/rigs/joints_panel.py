"""The Joints panel. Once there is a joint, it has the same rows whatever is pressed."""

from bpy.types import Context, Object, UILayout

from ...core.wording import amount
from ...scene.assemblies.review_marks import awaits_review
from ...scene.editability import is_local
from ...scene.joints.failed_mirrors import hinges_that_mirror_missed
from ...scene.joints.survey import active_joint
from ...scene.records.joint_channel import value_of
from ...scene.records.joint_record import is_slider, kind_of, mount_of
from ...scene.records.relation_record import is_follower, leaders_of, ratios_of
from ...scene.units import scene_units
from ..buttons import button, choices
from ..panels.sidebar import SubPanel, hint, paragraph
from .joint_fields import FIELDS, can_set_limits, fields_of
from .joint_list import short_names
from .overview import overview, recent_overview, refreshed_overview
from .review_panel import draw_review

_ROWS = 5
_MOST_NOTES = 2


class ROTAXIS_PT_hinges(SubPanel):
    bl_label = "Joints"
    bl_order = 0
    bl_options: set[str] = set()  # type: ignore[assignment]  # Open from the start.

    def draw(self, context: Context) -> None:
        layout, scene = self.layout, context.scene
        row = layout.row(align=True)
        button(row, context, "find_joints")
        button(row, context, "pick_hinge")
        choices(row, context, "pick_hinge", "kind", text="", icon="DOWNARROW_HLT")
        rows = refreshed_overview(context).rows
        if not rows:
            return
        layout.template_list(
            "ROTAXIS_UL_hinges", "", scene, "objects", scene, "rotaxis_hinge_row",
            rows=_ROWS, maxrows=_ROWS,
        )  # fmt: skip
        column = layout.column(align=True)
        row = column.row(align=True)
        followers = f"Followers ({sum(each.is_folded for each in rows.values())})"
        row.prop(context.window_manager, "rotaxis_show_followers", text=followers, toggle=True)
        row.operator("rotaxis.show_rig_keys")
        row = column.row(align=True)
        row.operator("rotaxis.key_rig")
        row.menu("ROTAXIS_MT_motions")
        row.operator("rotaxis.export_rig")

        joint = active_joint()
        _draw_state(layout.row(align=True), joint)
        _draw_limits(layout.column(align=True), joint)
        mount = joint and mount_of(joint)
        row = layout.split(factor=0.4)
        row.enabled = joint is not None and is_local(joint)
        row.label(text="Mounted on")
        row.operator("rotaxis.mount_hinge", text=mount.name if mount else "Nothing")
        row = layout.row(align=True)
        row.menu("ROTAXIS_MT_couple")
        row.menu("ROTAXIS_MT_active_joint")


def _draw_state(row: UILayout, joint: Object | None) -> None:
    """Fill one row with what the active joint most asks for."""
    known = joint and overview().rows.get(joint.name_full)
    if joint is None:
        hint(row, "Click a part, or a row of the list")
    elif known and known.fault:
        row.alert = True
        row.operator_menu_enum("rotaxis.repair_hinge", "axis", text="Repair", icon="ERROR")
    elif awaits_review(joint):
        draw_review(row, joint)
    elif is_follower(joint):
        ratios = ", ".join(f"{ratio:.4g}" for ratio in ratios_of(joint).values())
        with scene_units():
            value = amount(kind_of(joint), float(f"{value_of(joint):.6f}"))
        leaders = short_names(leaders_of(joint))
        row.label(text=f"{value} ← {leaders} × {ratios}" if ratios else f"{value} ← {leaders}")
        row.operator("rotaxis.unlink_hinge", text="", icon="UNLINKED").name = joint.name
    else:
        hint(row, "Drag its arrow" if is_slider(joint) else "Drag its ring")


def _draw_limits(column: UILayout, joint: Object | None) -> None:
    column.enabled = joint is not None and can_set_limits(joint)
    switch, ends = column.split(factor=0.4), column.row(align=True)
    if joint is None:
        switch.label(text="Limits")
        ends.label(text="")
    else:
        fields = fields_of(joint)
        switch.prop(fields, "use_limits")
        ends.enabled = fields.use_limits
        for name in FIELDS[kind_of(joint)][1:]:
            ends.prop(fields, name)
    switch.operator("rotaxis.limit_hinge", text="From Contact")


class ROTAXIS_PT_joint_notes(SubPanel):
    """Last of all, so that a note that comes or goes moves nothing else."""

    bl_label = "Joint Warnings"
    bl_order = 9
    bl_options: set[str] = set()  # type: ignore[assignment]  # Open from the start.

    @classmethod
    def poll(cls, context: Context) -> bool:
        recent_overview(context)  # The Joints panel may be closed.
        return bool(_notes())

    def draw(self, context: Context) -> None:
        for note in _notes()[:_MOST_NOTES]:
            paragraph(self.layout, context, note, "ERROR")


def _notes() -> list[str]:
    known, joint = overview(), active_joint()
    active = joint and joint.name_full
    notes = [
        f'"{hinge.name}" is not a true mirror image, as its locks kept it from turning. '
        "Undo, and use the Mirror under More."
        for hinge in hinges_that_mirror_missed()
    ]
    faulty = [name for name, row in known.rows.items() if row.fault]
    for name in sorted(faulty, key=lambda name: name != active):
        advice = "" if name == active else " Select it to repair it."
        notes.append(f'"{name}" needs repair: {known.rows[name].fault}.{advice}')
    return notes + [
        f'Near gimbal lock: "{inner}" lines up with "{outer}". '
        f'Turn "{middle}" away from this angle, or tilt one axis.'
        for inner, middle, outer in known.near_lock
    ]


classes = (ROTAXIS_PT_hinges, ROTAXIS_PT_joint_notes)
