"""Which objects and bones a command acts on."""

import bpy
from bpy.types import Object, PoseBone, SpaceView3D

from . import current


def chosen_objects() -> list[Object]:
    """The selected objects, and those in Edit Mode even if they are not selected."""
    objects = current.view_layer().objects
    # As for Blender's own tools, what the viewport hides by type or by Local View does not count.
    in_viewport = isinstance(bpy.context.space_data, SpaceView3D)
    chosen = list(bpy.context.selected_objects if in_viewport else objects.selected)
    if bpy.context.mode == "OBJECT":
        return chosen
    return list(dict.fromkeys([*chosen, *(obj for obj in objects if obj.mode == "EDIT")]))


def objects_in_edit_mode() -> list[Object]:
    """One for each data-block that is being edited, by name, with the active one last."""
    objects = current.view_layer().objects
    if (active := objects.active) is None or not active.mode.startswith("EDIT"):
        return []
    others = {
        obj.data: obj for obj in objects if obj.mode == active.mode and obj.type == active.type
    }
    del others[active.data]
    return [*sorted(others.values(), key=lambda obj: obj.name), active]


def chosen_bones() -> list[PoseBone]:
    return list(getattr(bpy.context, "selected_pose_bones", None) or ())
