"""An armature's bones at rest."""

from functools import partial
from itertools import compress
from typing import cast

from bpy.types import Armature, EditBone, Object
import numpy as np

from ...core.inputs import Array
from ..evaluation import to_blender
from ..meshes.mesh_arrays import read
from .adapter import ArrayPoints, Coordinates, Deed, Points


class BonePoints(ArrayPoints):
    def __init__(self, obj: Object) -> None:
        super().__init__(obj)
        self._armature = cast(Armature, obj.data)
        self._bones = self._armature.edit_bones  # Empty outside Edit Mode.
        self._heads, self._tails = _moving_ends(list(self._bones))
        self.add(Coordinates(self._bones, "head", self._heads))
        self.add(Coordinates(self._bones, "tail", self._tails))

    def is_empty(self) -> bool:
        return not self._armature.bones if self.is_whole else super().is_empty()

    def plan(self, matrix: Array) -> Deed:
        if self.is_whole:
            return partial(self._move_whole, matrix)
        moves = self._heads | self._tails
        moving = list(compress(self._bones, moves))
        is_whole = (self._heads & self._tails)[moves].tolist()
        frames = [(bone.y_axis, bone.z_axis) for bone in moving]
        linear = to_blender(matrix).to_3x3()
        write = super().plan(matrix)

        def move() -> None:
            write()
            for bone, both_ends, (along, up) in zip(moving, is_whole, frames, strict=True):
                # With one end left behind it takes the least twist, as in Blender.
                swing = linear if both_ends else along.rotation_difference(bone.y_axis)
                bone.align_roll(swing @ up)

        return move

    def remember(self) -> Deed:
        rolls = read(self._bones, "roll", 1)
        restore_ends = super().remember()

        def restore() -> None:
            self._bones.foreach_set("roll", rolls)
            restore_ends()

        return restore

    def marks(self) -> Array:
        """Give the moving ends, head before tail, and each joint once."""
        ends = self._ends()[np.column_stack([self._heads, self._tails])]
        _, first_rows = np.unique(ends, axis=0, return_index=True)
        return ends[np.sort(first_rows)]

    def outline(self) -> Array:
        both = self._heads & self._tails
        return self._ends()[both] if both.any() else Points.outline(self)

    def _ends(self) -> Array:
        return np.stack([read(self._bones, end) for end in ("head", "tail")], axis=1).astype(float)

    def _move_whole(self, matrix: Array) -> None:
        self._armature.transform(to_blender(matrix))
        self.settle()


def is_bone_shown(bone: EditBone) -> bool:
    groups = bone.collections
    return not bone.hide and (not groups or any(each.is_visible_effectively for each in groups))


def _moving_ends(bones: list[EditBone]) -> tuple[Array, Array]:
    """Give masks of the heads and tails that move. A joint goes with a parent's selected tail."""
    rows = {bone: row for row, bone in enumerate(bones)}
    free = np.array([is_bone_shown(bone) and not bone.lock for bone in bones], dtype=bool)
    heads = free & np.array([bone.select_head for bone in bones], dtype=bool)
    tails = free & np.array([bone.select_tail for bone in bones], dtype=bool)
    joints = [(rows[b], rows[b.parent]) for b in bones if b.use_connect and b.parent]
    for child, parent in joints:
        tails[parent] |= heads[child] and not bones[parent].select_tail
    for child, parent in joints:
        heads[child] = tails[parent]
    return heads, tails
