"""Which objects and bones a command acts on. The rules are those of Blender's own tools."""

import bpy
from bpy.types import Object, PoseBone, SpaceView3D

from . import current


def is_shown(obj: Object, viewport: SpaceView3D | None = None) -> bool:
    """Say whether the user can see the object.

    In a viewport, what is hidden by type or by Local View is not shown either. With no viewport
    given, that of the context counts, if there is one.
    """
    return obj.visible_get(viewport=viewport)


def is_in_edit_mode(obj: Object) -> bool:
    """Say whether the object itself is in Edit Mode."""
    return obj.mode.startswith("EDIT")


def has_edited_data(obj: Object) -> bool:
    """Say whether its data is being edited, through itself or through a linked duplicate."""
    return bool(getattr(obj.data, "is_editmode", False))


def chosen_objects() -> list[Object]:
    """List the selected objects, and the shown ones in Edit Mode even if they are not selected."""
    objects = current.view_layer().objects
    if isinstance(bpy.context.space_data, SpaceView3D):
        chosen = list(bpy.context.selected_objects)  # Without those that this viewport hides.
    else:
        chosen = list(objects.selected)
    if bpy.context.mode == "OBJECT":
        return chosen
    edited = [obj for obj in objects if obj.mode == "EDIT"]
    return [obj for obj in dict.fromkeys(chosen + edited) if is_shown(obj)]


def objects_in_edit_mode() -> list[Object]:
    """List one shown object for each data-block in Edit Mode: by name, with the active one last."""
    objects = current.view_layer().objects
    active = objects.active
    if active is None or not is_in_edit_mode(active):
        return []
    edited = [obj for obj in objects if obj.mode == active.mode and obj.type == active.type]
    edited.sort(key=lambda obj: (obj == active, obj.name))
    last_user = {obj.data: obj for obj in edited if is_shown(obj)}
    return [obj for obj in edited if last_user.get(obj.data) == obj]


def chosen_bones() -> list[PoseBone]:
    """List the selected pose bones that are shown."""
    return list(getattr(bpy.context, "selected_pose_bones", None) or ())
