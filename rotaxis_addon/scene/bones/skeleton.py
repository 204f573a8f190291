"""An armature's pose as arrays: where its bones are, and the spaces that their channels act in."""

from functools import cached_property
from typing import NamedTuple, cast

import bpy
from bpy.types import Armature, Constraint, Object, PoseBone, bpy_prop_collection
import numpy as np
from mathutils import Matrix

from ...core.float32 import exact_zeros
from ...core.inputs import Array
from ...core.vectors import transform_points, unit
from ..evaluation import from_blender
from ..meshes.mesh_arrays import Items, read
from ..objects.parent_spaces import PARENT_LIKE
from ..solver.dependencies import active_constraints
from ..solver.property_table import Posed, PropertyTable

NO_PARENT = -1
_FULL_SCALE = 0  # The number of Inherit Scale: Full.


class BoneSpaces(NamedTuple):
    """The spaces that the channels of n bones act in, each n×4×4 and to world space.

    They differ where a bone does not simply follow its parent.
    """

    rotation: Array
    location: Array

    def are_one(self) -> bool:
        """Say whether each bone has the same space for its rotation as for its location."""
        return self.rotation is self.location or np.array_equal(self.rotation, self.location)

    def take(self, places: Array) -> "BoneSpaces":
        if len(places) == len(self.rotation):
            return self
        return BoneSpaces(self.rotation[places], self.location[places])


def armature_of(bone: PoseBone) -> Object:
    return cast(Object, bone.id_data)


def pose_bones(armature: Object) -> "bpy_prop_collection[PoseBone]":
    """Give the pose bones, in which parents come before their children."""
    return cast(bpy.types.Pose, armature.pose).bones


def ends_of(bone: PoseBone) -> Array:
    """Give the bone's head and tail in world space."""
    world = from_blender(armature_of(bone).matrix_world)
    return transform_points(world, np.array([bone.head[:], bone.tail[:]]))


class Skeleton:
    """The b bones of an evaluated armature. What does not change as they move is read once."""

    def __init__(self, armature: Object) -> None:
        self.armature = armature
        self.bones = pose_bones(armature)[:]
        self.table = PropertyTable(self.bones, np.arange(len(self.bones)), armature)
        self.rotation_modes = read(pose_bones(armature), "rotation_mode", 1, np.int32)
        self.parents = self._parent_rows()
        self.constraints = self._active_constraints()

        rest = cast(Armature, armature.data).bones
        order = self._order_of_rest_bones(rest)
        self._rest = _matrices(rest, "matrix_local")[order]  # b×4×4.

        def flag(name: str) -> Array:
            return read(rest, name, 1, bool)[order]

        has_parent = self.parents != NO_PARENT
        self.is_connected = flag("use_connect") & has_parent
        self.inherits_rotation = flag("use_inherit_rotation")
        inherits_scale = read(rest, "inherit_scale", 1, np.int32)[order] == _FULL_SCALE
        inherits_all = ~has_parent | (self.inherits_rotation & inherits_scale)
        self._is_simple = inherits_all & flag("use_local_location")

    def row_of(self, bone: Posed) -> int:
        return self._rows[bone]

    def rows_of(self, bones: list[PoseBone]) -> Array:
        """Give the rows of these bones, in rising order."""
        if len(bones) == len(self.bones):
            return np.arange(len(bones))
        return np.sort(np.array([self._rows[bone] for bone in bones], dtype=int))

    def worlds(self) -> Array:
        """Read the b×4×4 world matrices of the bones."""
        return from_blender(self.armature.matrix_world) @ self._poses()

    def spaces(self, rows: Array) -> BoneSpaces:
        """Work out the spaces that the channels of these rows act in, as the pose is now."""
        rotation = self._simple_spaces(rows)
        world = from_blender(self.armature.matrix_world)
        if self._is_simple[rows].all() and not self.constraints:
            both = exact_zeros(world @ rotation)
            return BoneSpaces(both, both)
        location = rotation.copy()
        for place in np.flatnonzero(~self._is_simple[rows]).tolist():
            rotation[place], location[place] = _asked_of_blender(self.bones[rows[place]])
        for place, row in enumerate(rows.tolist()):
            constraints = self.constraints.get(row)
            if constraints and all(each.type in PARENT_LIKE for each in constraints):
                # Such constraints act from the left, as a parent does.
                bone = self.bones[row]
                unconstrained = _posed_by(bone, bone.matrix_basis)
                by_constraints = from_blender(bone.matrix) @ np.linalg.pinv(unconstrained)
                rotation[place] = by_constraints @ rotation[place]
                location[place] = by_constraints @ location[place]
        return BoneSpaces(exact_zeros(world @ rotation), exact_zeros(world @ location))

    def _simple_spaces(self, rows: Array) -> Array:
        """Give the spaces, within the armature, of bones that inherit all from their parents."""
        spaces = self._rest[rows]
        parents = self.parents[rows]
        children = np.flatnonzero(parents != NO_PARENT)
        if len(children):
            distinct, which = np.unique(parents[children], return_inverse=True)
            rest_to_pose = self._poses()[distinct] @ np.linalg.inv(self._rest[distinct])
            spaces[children] = rest_to_pose[which] @ spaces[children]
        return spaces

    def _poses(self) -> Array:
        return _matrices(pose_bones(self.armature), "matrix")

    @cached_property
    def _rows(self) -> dict[Posed | None, int]:
        rows: dict[Posed | None, int] = dict(zip(self.bones, range(len(self.bones)), strict=True))
        rows[None] = NO_PARENT
        return rows

    def _parent_rows(self) -> Array:
        rows = self._rows
        return np.array([rows[bone.parent] for bone in self.bones], dtype=int)

    def _active_constraints(self) -> dict[int, list[Constraint]]:
        found = {}
        for row, bone in enumerate(self.bones):
            if bone.constraints and active_constraints(bone):
                found[row] = active_constraints(bone)
        return found

    def _order_of_rest_bones(self, rest: Items) -> Array:
        """Find each pose bone's place among the armature's bones, which may be in another order."""
        rest_names = rest.keys()
        pose_names = pose_bones(self.armature).keys()
        if rest_names == pose_names:
            return np.arange(len(pose_names))
        places = {name: place for place, name in enumerate(rest_names)}
        return np.array([places[name] for name in pose_names])


def _matrices(items: Items, name: str) -> Array:
    by_columns = read(items, name, 16).reshape(-1, 4, 4)
    return by_columns.swapaxes(1, 2).astype(np.float64, order="C")


def _posed_by(bone: PoseBone, basis: Matrix) -> Array:
    """Work out the pose that these channels give the bone, before its constraints."""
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
    """Ask Blender for a bone's two spaces, as it alone knows what the options to inherit do."""
    rotation = _posed_by(bone, Matrix())
    location = rotation.copy()
    size = max(float(np.abs(rotation[:3, 3]).max()), 1.0)  # So the difference keeps its digits.
    for column, shift in enumerate(size * np.eye(3)):
        shifted = _posed_by(bone, Matrix.Translation(shift.tolist()))
        location[:3, column] = (shifted[:3, 3] - rotation[:3, 3]) / size
    if bone.bone.inherit_scale == "ALIGNED":  # The scale comes after the channels.
        rotation[:3, :3] = unit(rotation[:3, :3].T, (0, 0, 0)).T
    return rotation, location
