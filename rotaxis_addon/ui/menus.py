"""The commands in each mode's own menu and right-click menu, where F3 finds them."""

import bpy
from bpy.types import Context

_MODES = (
    "object pose edit_mesh edit_curve edit_surface edit_lattice edit_meta edit_metaball armature "
    "edit_armature edit_curves edit_pointcloud edit_greasepencil greasepencil_edit edit_gpencil"
)
_GROUPS = (
    "pick_and_rotate rotate rotate_selection fold copy_around",
    "axis_from_selection axis_from_vertices axis_from_faces axis_from_surface axis_from_object "
    "axis_from_poses axis_through_cursor flip_axis",
    "angle_to_contact angle_to_point angle_to_plane angle_to_flush",
    "add_hinge add_hinge_bone key_hinge animate_hinge limit_hinge select_hinge axis_from_hinge "
    "repair_hinge remove_hinge",
    "plane_from_face transform_by_plane",
    "copy_matrix copy_python paste_matrix apply_matrix",
)
_CHOICES = {
    "axis_from_object": "axis",
    "transform_by_plane": "kind",
    "animate_hinge": "kind",
    "repair_hinge": "axis",
    "remove_hinge": "pose",
}


class ROTAXIS_MT_main(bpy.types.Menu):
    bl_label = "Rotaxis"

    def draw(self, context: Context) -> None:
        layout = self.layout
        layout.operator_context = "INVOKE_REGION_WIN"
        for number, group in enumerate(_GROUPS):
            if number:
                layout.separator()
            for name in group.split():
                if name in _CHOICES:
                    layout.operator_menu_enum(f"rotaxis.{name}", _CHOICES[name])
                else:
                    layout.operator(f"rotaxis.{name}")


def _hosts() -> list[type[bpy.types.Menu]]:
    """Those that this Blender has."""
    names = (f"VIEW3D_MT_{mode}{end}" for mode in _MODES.split() for end in ("", "_context_menu"))
    return [getattr(bpy.types, name) for name in names if hasattr(bpy.types, name)]


def _entry(menu: bpy.types.Menu, context: Context) -> None:
    menu.layout.separator()
    menu.layout.menu("ROTAXIS_MT_main")


classes = (ROTAXIS_MT_main,)


def register() -> None:
    for host in _hosts():
        host.append(_entry)


def unregister() -> None:
    for host in _hosts():
        host.remove(_entry)
