"""The armature that deforms a mesh, and the weights that bind its vertices to the bones."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple, cast

import bpy
from bpy.types import ArmatureModifier, Object
import numpy as np
from mathutils import Matrix

from ...core.errors import RotaxisError, warn
from ...core.geometry import Axis
from ...core.inputs import Array
from ..animation import transform_drivers, transform_keys
from ..bones.skeleton import pose_bones
from ..data_blocks import editable_collections
from ..evaluation import from_blender, to_blender, update, world_matrix
from ..meshes.elements import mesh_of
from ..objects.parent_link import Parenting, ParentLink
from ..records.joint_record import FORMER
from ..solver.dependencies import active_constraints
from .bone_building import build_bone, has_hinge_locks

NO_BONE = ""


class Weights(NamedTuple):
    """What binds each of a mesh's n vertices."""

    bones: Array  # n names: the bone with the most weight, or NO_BONE.
    is_painted: Array  # n: whether it is anything but a rigid bond that Hinge Bone made.


def armatures_of(obj: Object) -> list[Object]:
    """List the armatures that deform the object, through a modifier or as its parent."""
    found = [modifier.object for modifier in _armature_modifiers(obj) if modifier.object]
    if obj.parent and obj.parent_type == "ARMATURE":
        found.append(obj.parent)
    return list(dict.fromkeys(found))


def own_armature(obj: Object) -> Object | None:
    """Give the armature that would move a flap of this mesh rigidly, or None if it has none."""
    armatures = armatures_of(obj)
    if len(armatures) > 1:
        raise RotaxisError(f'Several armatures deform "{obj.name}": remove all but one modifier')
    for modifier in _armature_modifiers(obj):
        goes_by_groups = modifier.use_vertex_groups and not modifier.use_bone_envelopes
        if modifier.object and (modifier.vertex_group or not goes_by_groups):
            raise RotaxisError(
                f'The modifier "{modifier.name}" of "{obj.name}" would not turn a flap rigidly: '
                "bind it to Vertex Groups alone, and clear its own Vertex Group field"
            )
    return armatures[0] if armatures else None


def read_weights(obj: Object, armature: Object | None) -> Weights:
    """Read the weights that count: those of groups which are named for a deforming bone."""
    vertices = mesh_of(obj).vertices
    weights = Weights(np.full(len(vertices), NO_BONE, dtype=object), np.zeros(len(vertices), bool))
    if armature is None:
        return weights
    names = _deforming_groups(obj, armature)
    rigid = {bone.name for bone in pose_bones(armature) if has_hinge_locks(bone)}
    for vertex in vertices:
        bonds = [bond for bond in vertex.groups if bond.group in names and bond.weight > 0]
        if not bonds:
            continue
        strongest = max(bonds, key=lambda bond: bond.weight)
        bone = names[strongest.group]
        weights.bones[vertex.index] = bone
        is_rigid = bone in rigid and len(bonds) == 1 and strongest.weight == 1
        weights.is_painted[vertex.index] = not is_rigid
    return weights


def bind(obj: Object, armature: Object, bone: str, vertices: list[int]) -> None:
    """Give the vertices wholly to one bone. Groups that deform nothing stay as they are."""
    for index in _deforming_groups(obj, armature):
        obj.vertex_groups[index].remove(vertices)
    obj.vertex_groups.new(name=bone).add(vertices, 1.0, "REPLACE")


def free_name(obj: Object, armature: Object, name: str) -> str:
    """Give a name that no bone and no vertex group has, so that a new bone claims no weights."""
    stem = name.encode()[:56].decode(errors="ignore")  # Blender's names hold 63 bytes.
    free, number = stem, 0
    while free in obj.vertex_groups or free in pose_bones(armature):
        number += 1
        free = f"{stem}.{number:03}"
    return free


@contextmanager
def new_armature(obj: Object) -> Iterator[Object]:
    """Give an armature with no bones where the mesh is. After an error, nothing is left of it."""
    data = bpy.data.armatures.new(f"{obj.name} Rig")
    armature = bpy.data.objects.new(data.name, data)
    try:
        for collection in editable_collections(obj):
            collection.objects.link(armature)
        armature.show_in_front = True
        data.display_type = "STICK"
        _place(armature, obj)
        update()
        yield armature
    except BaseException:
        bpy.data.batch_remove([armature, data])
        update()
        raise


def add_base(obj: Object, armature: Object, length: float) -> str:
    """Add the fixed bone for all that does not fold, as game engines want. Return its name."""
    upright = Axis((0, 0, 0), (0, 0, 1))
    base = build_bone(armature, free_name(obj, armature, "Base"), upright, length, None)
    pose_bones(armature)[base].lock_rotation[1] = True
    return base


def add_skin(obj: Object, armature: Object, base: str) -> None:
    """Have a new armature deform the mesh, with every vertex bound to its base bone."""
    bind(obj, armature, base, list(range(len(mesh_of(obj).vertices))))
    modifier = cast(ArmatureModifier, obj.modifiers.new("Armature", "ARMATURE"))
    modifier.object = armature
    # A thickness or a bevel must be built on the folded mesh. Multires has to come first.
    first_free = int(obj.modifiers[0].type == "MULTIRES")
    obj.modifiers.move(obj.modifiers.find(modifier.name), first_free)
    if armature.parent == obj:
        warn(
            f'"{obj.name}" moves by itself, so "{armature.name}" is its child: '
            "export them as glTF, since FBX needs the armature to be the parent"
        )
    else:
        _hand_over(obj, armature)


def _place(armature: Object, obj: Object) -> None:
    """Put it at the mesh's origin with no scale: as its child if that moves, else beside it."""
    is_animated = transform_keys(obj, muted_too=True) or transform_drivers(obj)
    if is_animated or active_constraints(obj) or obj.rigid_body:
        ParentLink(obj).attach(armature)
        scale = np.linalg.norm(world_matrix(obj)[:3, :3], axis=0)
        armature.scale = (1 / scale).tolist()
        return
    link, parent_inverse = Parenting.of(obj)
    link.attach(armature, parent_inverse)
    location, rotation, _ = obj.matrix_basis.decompose()
    armature.matrix_basis = Matrix.LocRotScale(location, rotation, None)


def _hand_over(obj: Object, armature: Object) -> None:
    """Make the armature the mesh's parent, as exporters want, and a hinge's part in its place."""
    ParentLink(armature).attach(obj)
    obj.matrix_parent_inverse = to_blender(np.linalg.inv(from_blender(armature.matrix_basis)))
    if obj.get(FORMER) is not None:
        armature[FORMER] = obj[FORMER]
        del obj[FORMER]


def _armature_modifiers(obj: Object) -> list[ArmatureModifier]:
    return [each for each in obj.modifiers if isinstance(each, ArmatureModifier)]


def _deforming_groups(obj: Object, armature: Object) -> dict[int, str]:
    deforming = {bone.name for bone in pose_bones(armature) if bone.bone.use_deform}
    return {group.index: group.name for group in obj.vertex_groups if group.name in deforming}
