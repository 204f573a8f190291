"""The commands in each mode's own menu and right-click menu, where F3 finds them."""

import bpy
from bpy.types import Context, UILayout

from .buttons import button, choices

_MODES = (
    "object", "pose", "edit_mesh", "edit_curve", "edit_surface", "edit_lattice", "edit_meta",
    "edit_metaball", "armature", "edit_armature", "edit_curves", "edit_pointcloud",
    "edit_greasepencil", "greasepencil_edit", "edit_gpencil",
)  # fmt: skip
# The operators that open a menu of their own, and the property that it lists.
_CHOICES = {
    "axis_from_object": "axis",
    "transform_by_plane": "kind",
    "animate_hinge": "kind",
    "link_hinges": "kind",
    "set_joint_kind": "kind",
    "correct_joint_kind": "kind",
    "repair_hinge": "axis",
    "remove_hinge": "pose",
}


class _Menu(bpy.types.Menu):
    """Lists operators in groups, with a line between one group and the next."""

    layout: UILayout
    groups: tuple[tuple[str, ...], ...] = ()

    def draw(self, context: Context) -> None:
        for number, group in enumerate(self.groups):
            if number:
                self.layout.separator()
            for name in group:
                if name in _CHOICES:
                    choices(self.layout, context, name, _CHOICES[name])
                else:
                    button(self.layout, context, name)


class ROTAXIS_MT_axis(_Menu):
    bl_label = "Axis"
    groups = (
        ("axis_from_selection", "axis_from_surface", "axis_from_vertices", "axis_from_faces"),
        ("axis_from_object", "axis_from_poses", "axis_from_hinge"),
        ("axis_through_cursor", "flip_axis"),
    )


class ROTAXIS_MT_angle(_Menu):
    bl_label = "Angle"
    groups = (("angle_to_contact", "angle_to_point", "angle_to_plane", "angle_to_flush"),)


class ROTAXIS_MT_hinge(_Menu):
    bl_label = "Joint"
    groups = (
        ("add_hinge", "add_hinge_bone"),
        ("turn_hinge", "limit_hinge", "select_hinge"),
        ("mount_hinge", "set_hinge_axis", "set_joint_kind"),
        ("repair_hinge", "remove_hinge"),
    )


class ROTAXIS_MT_assembly(_Menu):
    bl_label = "Assembly"
    groups = (
        ("find_joints", "find_hinges"),
        ("keep_hinge", "next_hinge_axis", "correct_joint_kind", "make_rigid"),
        ("move_to_body", "lead_loop"),
    )


class ROTAXIS_MT_animate(_Menu):
    bl_label = "Animate"
    groups = (
        ("rest_joint", "key_hinge", "key_rig", "show_rig_keys", "animate_hinge", "key_turn"),
        ("reach", "key_reach", "key_rolling"),
        ("follow_hinge", "link_hinges", "unlink_hinge"),
        ("export_rig", "make_armature"),
    )


class ROTAXIS_MT_model(_Menu):
    bl_label = "Model"
    groups = (
        ("fold", "copy_around"),
        ("pick_and_align", "origin_to_axis", "cursor_to_axis"),
        ("plane_from_face", "transform_by_plane"),
    )


class ROTAXIS_MT_matrix(_Menu):
    bl_label = "Matrix"
    groups = (("copy_matrix", "copy_python"), ("paste_matrix", "apply_matrix"))


_SUBMENUS = (
    ROTAXIS_MT_axis,
    ROTAXIS_MT_angle,
    ROTAXIS_MT_hinge,
    ROTAXIS_MT_assembly,
    ROTAXIS_MT_animate,
    ROTAXIS_MT_model,
    ROTAXIS_MT_matrix,
)


class ROTAXIS_MT_main(_Menu):
    bl_label = "Rotaxis"
    groups = (("pick_and_rotate", "pick_hinge"), ("rotate", "rotate_selection"))

    def draw(self, context: Context) -> None:
        super().draw(context)
        self.layout.separator()
        for menu in _SUBMENUS:
            self.layout.menu(menu.__name__)


def _hosts() -> list[type[bpy.types.Menu]]:
    """List the menus of the modes that this Blender has."""
    hosts = []
    for mode in _MODES:
        for name in (f"VIEW3D_MT_{mode}", f"VIEW3D_MT_{mode}_context_menu"):
            if hasattr(bpy.types, name):
                hosts.append(getattr(bpy.types, name))
    return hosts


def _entry(menu: bpy.types.Menu, context: Context) -> None:
    menu.layout.separator()
    menu.layout.menu("ROTAXIS_MT_main")


classes = (*_SUBMENUS, ROTAXIS_MT_main)


def register() -> None:
    for host in _hosts():
        host.append(_entry)


def unregister() -> None:
    for host in _hosts():
        host.remove(_entry)
