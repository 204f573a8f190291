"""A turn that follows the mouse, and can be taken back bit for bit."""

import bpy
from bpy.types import Object, PoseBone
import numpy as np

from ...core.errors import RotaxisError, collecting_warnings
from ...core.geometry import Axis
from ...core.inputs import Array
from ...core.poses.motion import Motion
from ...core.rotation import rotation_matrix
from ..bones.bone_move import BoneMove
from ..bones.skeleton import armature_of
from ..data_blocks import exists
from ..evaluation import world_matrix
from ..meshes.mesh_arrays import middles
from ..points.adapter import Deed, Points
from ..points.point_turns import edited_points, local_matrix, require_movable
from ..rigs.hinge_turn import turn_by_hand
from ..solver.property_table import Journal
from ..viewport.ghost import outline_of_bones
from ..what_counts import chosen_bones, chosen_objects


class LiveTurn:
    """A turn of what is selected in the current mode, shown as it would end."""

    def __init__(self, objects: list[Object], middles: Array) -> None:
        self.objects = objects  # Those that turn, or whose points or bones do.
        self.middles = middles  # n×3: roughly where that is.

    def is_intact(self) -> bool:
        return all(map(exists, self.objects))

    def show(self, axis: Axis, angle: float) -> str:
        """Show the turn by this angle. Returns words for what cannot follow."""
        raise NotImplementedError

    def restore(self) -> None:
        raise NotImplementedError


def live_turn_of_selection() -> LiveTurn:
    if bpy.context.mode == "OBJECT":
        return _ObjectTurn(chosen_objects())
    if bpy.context.mode == "POSE":
        return _BoneTurn(chosen_bones())
    return _PointTurn(edited_points())


class _ObjectTurn(LiveTurn):
    def __init__(self, objects: list[Object]) -> None:
        super().__init__(objects, middles(objects))
        self._journal = Journal()

    def show(self, axis: Axis, angle: float) -> str:
        self.restore()
        move = turn_by_hand(self.objects, axis, angle)
        move.run(skip_blocked=True)
        self._journal = move.result.journal
        return move.describe_blocked()

    def restore(self) -> None:
        self._journal.restore()


class _BoneTurn(LiveTurn):
    def __init__(self, bones: list[PoseBone]) -> None:
        rigs = list(dict.fromkeys(map(armature_of, bones)))
        super().__init__(rigs, outline_of_bones(bones).reshape(-1, 3))
        self._bones = bones
        self._journal = Journal()

    def show(self, axis: Axis, angle: float) -> str:
        self.restore()
        move = BoneMove(self._bones, Motion.about(axis, angle))
        move.run(skip_blocked=True)
        self._journal = move.result.journal
        return move.describe_blocked()

    def restore(self) -> None:
        self._journal.restore()


class _PointTurn(LiveTurn):
    def __init__(self, targets: list[Points]) -> None:
        objects = [points.obj for points in targets]
        super().__init__(objects, middles(objects))
        self._targets = [(points, world_matrix(points.obj)) for points in targets]
        for points, world in self._targets:  # Refuse now, and not half way.
            require_movable(points)
            local_matrix(points.obj, world, np.eye(4))
        self._restorers: list[Deed] = []
        self._shown = np.eye(4)

    def is_intact(self) -> bool:
        return all(points.is_intact() for points, _ in self._targets)

    def show(self, axis: Axis, angle: float) -> str:
        """Turn on from the last step, which is fast. The final turn starts from saved points."""
        if not self._restorers:
            self._restorers = [points.remember() for points, _ in self._targets]
        matrix = rotation_matrix(axis, angle)
        step = matrix @ np.linalg.inv(self._shown)
        self._shown = matrix
        try:
            with collecting_warnings() as warnings:
                for points, world in self._targets:
                    points.preview(local_matrix(points.obj, world, step))
        except RotaxisError as error:
            self.restore()
            return str(error)
        return ". ".join(warnings)

    def restore(self) -> None:
        for (points, _), restore in zip(self._targets, self._restorers, strict=False):
            if points.is_intact():
                restore()
        self._restorers = []
        self._shown = np.eye(4)
