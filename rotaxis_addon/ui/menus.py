"""The commands in the Object and Mesh menus, where F3 finds them."""

from typing import Any

import bpy

_HOSTS = ("VIEW3D_MT_object", "VIEW3D_MT_edit_mesh")


class ROTAXIS_MT_main(bpy.types.Menu):
    bl_label = "Rotaxis"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        layout.operator_context = "INVOKE_REGION_WIN"
        layout.operator("rotaxis.rotate")
        layout.separator()
        layout.operator("rotaxis.axis_from_vertices")
        layout.operator("rotaxis.axis_from_faces")
        layout.operator("rotaxis.flip_axis")
        layout.separator()
        layout.operator("rotaxis.copy_matrix")
        layout.operator("rotaxis.copy_python")


def _entry(menu: Any, context: Any) -> None:
    menu.layout.separator()
    menu.layout.menu("ROTAXIS_MT_main")


classes = (ROTAXIS_MT_main,)


def register() -> None:
    for host in _HOSTS:
        getattr(bpy.types, host).append(_entry)


def unregister() -> None:
    for host in _HOSTS:
        getattr(bpy.types, host).remove(_entry)
