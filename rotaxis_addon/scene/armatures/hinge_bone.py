"""A hinge as a bone that carries whole objects, which game engines want."""

from typing import cast

from bpy.types import Armature, Object
import numpy as np

from ...core.errors import RotaxisError, warn
from ...core.geometry import Axis
from ...core.inputs import require_type
from ...core.rotation import rotation_matrix
from ...core.wording import quoted
from ..animation import by_channel_owner, playing_curves
from ..bones.bone_turns import as_armature, named_bones
from ..bones.skeleton import pose_bones
from ..evaluation import evaluated, from_blender, to_blender, update, world_matrix
from ..hierarchy import topmost
from ..joints.checks import require_able_to_ride
from ..meshes.mesh_arrays import box_of
from ..objects.parent_link import ParentLink, spaces_by_parent
from ..objects.shape_warnings import shape_warnings
from ..solver.dependencies import active_constraints
from .bone_building import axis_in_space, build_bone, is_hinge_bone, require_room_for_bones
from .mode_switching import in_object_mode
from .skin import armatures_of

_LENGTH = 0.25  # Of the armature's size.
_LAYERS = "For parts that turn about one axis after another, use Key the Turn and no hinge bones"


def add_hinge_bone(
    armature: Object, axis: Axis, name: str = "Hinge", parent: str | None = None
) -> str:
    """Add a bone whose Y is the axis, and whose `rotation_euler.y` is the angle. Return its name.

    The axis is taken in the pose that the bone named `parent` has now.
    """
    as_armature(armature)
    require_type(axis, Axis, "axis")
    require_type(name, str, "name")
    with in_object_mode():
        require_room_for_bones(armature)
        to_world = world_matrix(armature)
        if parent is not None:
            (bone,) = named_bones(armature, [parent])
            rest = from_blender(bone.bone.matrix_local)
            to_world = to_world @ from_blender(bone.matrix) @ np.linalg.inv(rest)
        at_rest = axis_in_space(axis, to_world, armature)
        return build_bone(armature, name or "Hinge", at_rest, _length_for(armature), parent)


def add_hinge_bone_for(
    armature: Object, objects: list[Object], axis: Axis, name: str, parent: str | None
) -> str:
    """Add a hinge bone, and attach the objects to it where they stand. Return its name."""
    parts = topmost([obj for obj in objects if obj != armature])
    mount = ParentLink(armature, "BONE", parent) if parent else ParentLink(armature)
    _refuse_skinned(parts, armature)
    _check_layers(parts, armature, parent)
    require_able_to_ride(parts, mount)
    name = add_hinge_bone(armature, axis, name, parent)
    with evaluated([armature, *parts]):
        before = spaces_by_parent(parts)
        for part in parts:
            ParentLink(armature, "BONE", name).attach(part)
        update()
        after = spaces_by_parent(parts)
        for part, old, new in zip(parts, before, after, strict=True):
            part.matrix_parent_inverse = to_blender(np.linalg.inv(new) @ old)
    update()
    strays = [part.name for part in parts if active_constraints(part)]
    if strays:
        warn(f"{quoted(strays)}: a constraint may keep it from following the bone")
    for warning in shape_warnings(parts, matrices=rotation_matrix(axis, 1.0)[None]):
        warn(warning)
    return name


def _length_for(armature: Object) -> float:
    size = 0.0
    if cast(Armature, armature.data).bones:
        size = float(np.ptp(box_of(armature), axis=0).max())
    return _LENGTH * (size or 1.0)


def _refuse_skinned(parts: list[Object], armature: Object) -> None:
    skinned = [part.name for part in parts if armature in armatures_of(part)]
    if skinned:
        raise RotaxisError(
            f"No hinge was made. {quoted(skinned)}: the armature deforms it; "
            "in its Edit Mode, select the faces that should swing and press Hinge Bone there"
        )


def _check_layers(parts: list[Object], armature: Object, parent: str | None) -> None:
    """Speak up where only some of the parts ride on a hinge bone, as a Rubik's cube's do."""
    for bone in filter(is_hinge_bone, pose_bones(armature)):
        link = ParentLink(armature, "BONE", bone.name)
        others = [part.name for part in parts if ParentLink.of(part) != link]
        if len(others) in (0, len(parts)):
            continue
        problem = f'"{bone.name}" carries some of these parts, but not {quoted(others)}'
        is_keyed = bone.path_from_id() in by_channel_owner(playing_curves(armature))
        if is_keyed or bone.name != parent:
            raise RotaxisError(f"No hinge was made. {problem}. {_LAYERS}")
        warn(f'{quoted(others)} will turn with "{bone.name}" too. {_LAYERS}')
