"""An armature's pose as arrays: where its bones are, and the spaces that their channels act in."""

from typing import NamedTuple, cast

import bpy
from bpy.types import Armature, Object, PoseBone, bpy_prop_collection
import numpy as np
from mathutils import Matrix

from ...core.float32 import exact_zeros
from ...core.inputs import Array
from ...core.vectors import transform_points, unit
from ..evaluation import from_blender
from ..meshes.mesh_arrays import Items, read
from ..objects.parent_spaces import PARENT_LIKE
from ..solver.dependencies import active_constraints
from ..solver.property_table import PropertyTable

NO_PARENT = -1


class BoneSpaces(NamedTuple):
    """Each n×4×4, to world space. They differ where a bone does not simply follow its parent."""

    rotation: Array
    location: Array


def armature_of(bone: PoseBone) -> Object:
    return cast(Object, bone.id_data)


def pose_bones(armature: Object) -> "bpy_prop_collection[PoseBone]":
    """Parents come before their children."""
    return cast(bpy.types.Pose, armature.pose).bones


def ends_of(bone: PoseBone) -> Array:
    """Its head and its tail, in world space."""
    world = from_blender(armature_of(bone).matrix_world)
    return transform_points(world, np.array([bone.head[:], bone.tail[:]]))


class Skeleton:
    """Of an evaluated armature with b bones. What does not change as they move is read once."""

    def __init__(self, armature: Object) -> None:
        self.armature, self.bones = armature, pose_bones(armature)[:]
        self.table = PropertyTable(self.bones, np.arange(len(self.bones)), armature)
        self.rows = {bone: row for row, bone in enumerate(self.bones)}
        parents = [self.rows[parent] if (parent := b.parent) else NO_PARENT for b in self.bones]
        self.parents = np.array(parents, dtype=int)
        self.constraints = {
            row: active
            for row, b in enumerate(self.bones)
            if b.constraints and (active := active_constraints(b))
        }
        rest = cast(Armature, armature.data).bones
        places = {name: place for place, name in enumerate(rest.keys())}
        order = [places[name] for name in pose_bones(armature).keys()]  # noqa: SIM118
        self._rest = _matrices(rest, "matrix_local")[order]  # b×4×4.

        def flag(name: str) -> Array:
            return read(rest, name, 1, bool)[order]

        has_parent = self.parents != NO_PARENT
        self.is_connected = flag("use_connect") & has_parent
        self.inherits_rotation = flag("use_inherit_rotation")
        inherits_scale = read(rest, "inherit_scale", 1, np.int32)[order] == 0  # FULL.
        self._is_simple = flag("use_local_location") & (
            ~has_parent | (self.inherits_rotation & inherits_scale)
        )

    def worlds(self) -> Array:
        """b×4×4."""
        return from_blender(self.armature.matrix_world) @ _matrices(
            pose_bones(self.armature), "matrix"
        )

    def spaces(self, rows: Array) -> BoneSpaces:
        poses, parents = _matrices(pose_bones(self.armature), "matrix"), self.parents[rows]
        rotation = self._rest[rows]
        children = np.flatnonzero(parents != NO_PARENT)
        distinct, which = np.unique(parents[children], return_inverse=True)
        carried = poses[distinct] @ np.linalg.inv(self._rest[distinct])
        rotation[children] = carried[which] @ rotation[children]
        location = rotation.copy()
        for place in np.flatnonzero(~self._is_simple[rows]).tolist():
            rotation[place], location[place] = _asked_of_blender(self.bones[rows[place]])
        for place in np.flatnonzero(np.isin(rows, list(self.constraints))).tolist():
            if all(each.type in PARENT_LIKE for each in self.constraints[rows[place]]):
                # Such constraints act from the left, as a parent does.
                bone = self.bones[rows[place]]
                extra = poses[rows[place]] @ np.linalg.pinv(_posed_by(bone, bone.matrix_basis))
                rotation[place], location[place] = extra @ rotation[place], extra @ location[place]
        world = from_blender(self.armature.matrix_world)
        return BoneSpaces(exact_zeros(world @ rotation), exact_zeros(world @ location))


def _matrices(items: Items, name: str) -> Array:
    return read(items, name, 16).reshape(-1, 4, 4).swapaxes(1, 2).astype(np.float64, order="C")


def _posed_by(bone: PoseBone, basis: Matrix) -> Array:
    """Its pose for these channels, before constraints."""
    rest, parent = bone.bone, bone.parent
    if parent is None:
        return from_blender(rest.convert_local_to_pose(basis, rest.matrix_local))
    parent_rest = parent.bone.matrix_local
    return from_blender(
        rest.convert_local_to_pose(
            basis, rest.matrix_local, parent_matrix=parent.matrix, parent_matrix_local=parent_rest
        )
    )


def _asked_of_blender(bone: PoseBone) -> tuple[Array, Array]:
    """It alone knows what Inherit Rotation, Inherit Scale and Local Location do."""
    rotation = _posed_by(bone, Matrix())
    location = rotation.copy()
    size = max(float(np.abs(rotation[:3, 3]).max()), 1.0)  # So the difference keeps its digits.
    for column, shift in enumerate(size * np.eye(3)):
        shifted = _posed_by(bone, Matrix.Translation(shift.tolist()))
        location[:3, column] = (shifted[:3, 3] - rotation[:3, 3]) / size
    if bone.bone.inherit_scale == "ALIGNED":  # The scale comes after the channels.
        rotation[:3, :3] = unit(rotation[:3, :3].T, (0, 0, 0)).T
    return rotation, location
