"""Change Blender's mode for a while, and leave the mode and the selection as they were."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import cast

import bpy
from bpy.types import Armature, ArmatureEditBones, Object

from ...core.errors import RotaxisError
from .. import current
from ..evaluation import update


@contextmanager
def in_object_mode() -> Iterator[None]:
    """Work in Object Mode, where the objects' data is up to date."""
    update()  # An object that was just linked is not in the view layer until then.
    objects = current.view_layer().objects
    active, selected = objects.active, list(objects.selected)
    mode = active.mode if active else "OBJECT"
    if mode != "OBJECT":
        in_mode = [obj for obj in objects if obj.mode == mode]
        bpy.ops.object.mode_set(mode="OBJECT")
    try:
        yield
    finally:
        if mode != "OBJECT":
            _select(in_mode, active)
            bpy.ops.object.mode_set(mode=mode)
        _select(selected, active)


@contextmanager
def editing_bones(armature: Object) -> Iterator[ArmatureEditBones]:
    """Give the armature's edit bones, even if it is hidden. Use this inside `in_object_mode`."""
    data = cast(Armature, armature.data)
    was_disabled, was_hidden, mirrors = (
        armature.hide_viewport,
        armature.hide_get(),
        data.use_mirror_x,
    )
    try:
        armature.hide_viewport = False
        armature.hide_set(False)
        if not armature.visible_get():
            raise RotaxisError(f'"{armature.name}" is in a hidden collection: show that first')
        _select([armature], armature)
        data.use_mirror_x = False  # Or placing a "Flap.R" would move "Flap.L".
        bpy.ops.object.mode_set(mode="EDIT")
        yield data.edit_bones
    finally:
        if armature.mode == "EDIT":
            bpy.ops.object.mode_set(mode="OBJECT")
        data.use_mirror_x = mirrors
        armature.hide_viewport = was_disabled
        armature.hide_set(was_hidden)


def _select(chosen: list[Object], active: Object | None) -> None:
    objects = current.view_layer().objects
    for obj in list(objects.selected):
        obj.select_set(False)
    for obj in chosen:
        obj.select_set(True)
    objects.active = active
