"""A hinge as a bone, which game engines want."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import cast

import bpy
from bpy.types import Armature, Object
import numpy as np

from ...core.errors import RotaxisError, warn
from ...core.geometry import Axis
from ...core.inputs import Array, require_type
from ...core.poses.motion import is_rigid
from ...core.rotation import inverse, rotation_matrix
from ...core.wording import quoted
from .. import current
from ..bones.bone_turns import as_armature, named_bones
from ..bones.skeleton import pose_bones
from ..evaluation import evaluated, from_blender, to_blender, update, world_matrix
from ..hierarchy import topmost
from ..hinges.checks import require_able_to_ride
from ..meshes.mesh_arrays import box_of
from ..objects.parent_link import ParentLink, spaces_by_parent
from ..objects.shape_warnings import shape_warnings
from ..solver.dependencies import active_constraints

_LENGTH = 0.25  # Of the armature's size.


def add_hinge_bone(
    armature: Object, axis: Axis, name: str = "Hinge", parent: str | None = None
) -> str:
    """A new bone whose Y is the axis, and whose `rotation_euler.y` is the angle. Returns its name.

    The axis is taken in the pose that the bone named `parent` has now.
    """
    data = cast(Armature, as_armature(armature).data)
    require_type(axis, Axis, "axis")
    require_type(name, str, "name")
    if not (armature.is_editable and data.is_editable) or data.override_library:
        raise RotaxisError(f'"{armature.name}" is library data: make it local')
    if armature not in current.view_layer().objects[:]:
        raise RotaxisError(f'"{armature.name}" is not in the view layer: link it there first')
    with _worked_on(armature):
        head, direction = _axis_at_rest(armature, axis, parent)
        size = float(np.ptp(box_of(armature), axis=0).max()) if data.bones else 1.0
        bpy.ops.object.mode_set(mode="EDIT")
        # With X-Axis Mirror on, placing a "Flap.R" would move "Flap.L".
        mirrors, data.use_mirror_x = data.use_mirror_x, False
        bone = data.edit_bones.new(name or "Hinge")
        bone.head, bone.tail = head.tolist(), (head + direction * (_LENGTH * size or 1)).tolist()
        bone.parent, name = data.edit_bones[parent] if parent else None, bone.name
        data.use_mirror_x = mirrors
        bpy.ops.object.mode_set(mode="OBJECT")
    posed = pose_bones(armature)[name]
    posed.rotation_mode = "YXZ"  # With Y first, it is never near gimbal lock.
    posed.lock_location = posed.lock_scale = (True, True, True)
    posed.lock_rotation = (True, False, True)
    return name


def add_hinge_bone_for(
    armature: Object, objects: list[Object], axis: Axis, name: str, parent: str | None
) -> str:
    """The same, with the objects attached to it where they stand."""
    parts = topmost([obj for obj in objects if obj != armature])
    mount = ParentLink(armature, "BONE", parent) if parent else ParentLink(armature)
    require_able_to_ride(parts, mount)
    name = add_hinge_bone(armature, axis, name, parent)
    with evaluated([armature, *parts]):
        before = spaces_by_parent(parts)
        for part in parts:
            ParentLink(armature, "BONE", name).attach(part)
        update()
        for part, old, new in zip(parts, before, spaces_by_parent(parts), strict=True):
            part.matrix_parent_inverse = to_blender(np.linalg.inv(new) @ old)
    update()
    if strays := [part.name for part in parts if active_constraints(part)]:
        warn(f"{quoted(strays)}: a constraint may keep it from following the bone")
    for warning in shape_warnings(parts):
        warn(warning)
    return name


def _axis_at_rest(armature: Object, axis: Axis, parent: str | None) -> tuple[Array, Array]:
    """In the armature's own space. A mirror reverses it, so that the angle keeps its sense."""
    to_world = world_matrix(armature)
    if parent is not None:
        (bone,) = named_bones(armature, [parent])
        rest = from_blender(bone.bone.matrix_local)
        to_world = to_world @ from_blender(bone.matrix) @ np.linalg.inv(rest)
    to_rest = inverse(to_world, "armature or the parent bone")
    if not is_rigid(to_rest @ rotation_matrix(axis, 1.0) @ to_world):
        raise RotaxisError(
            f'"{armature.name}" or the parent bone is unevenly scaled, so a bone would not turn '
            "on a circle: apply the scale first"
        )
    at_rest = axis.transformed(to_rest)
    return at_rest.point, at_rest.direction * np.sign(np.linalg.det(to_rest))


@contextmanager
def _worked_on(armature: Object) -> Iterator[None]:
    """Bones can be added only in Edit Mode. Afterwards the mode and the selection are as before."""
    objects = current.view_layer().objects
    active, selected = objects.active, list(objects.selected)
    mode = active.mode if active else "OBJECT"
    in_mode = [obj for obj in objects if obj.mode == mode != "OBJECT"]
    hiding = armature.hide_viewport, armature.hide_get()
    if mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    try:
        armature.hide_viewport = False
        armature.hide_set(False)
        if not armature.visible_get():
            raise RotaxisError(f'"{armature.name}" is in a hidden collection: show that first')
        _select([armature], armature)
        yield
    finally:
        armature.hide_viewport = hiding[0]
        armature.hide_set(hiding[1])
        if mode != "OBJECT":
            _select(in_mode, active)
            bpy.ops.object.mode_set(mode=mode)
        _select(selected, active)


def _select(chosen: list[Object], active: Object | None) -> None:
    objects = current.view_layer().objects
    for obj in list(objects.selected):
        obj.select_set(False)
    for obj in chosen:
        obj.select_set(True)
    objects.active = active
