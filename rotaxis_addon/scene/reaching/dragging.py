"""Drag a machine by a point of one of its parts."""

from dataclasses import replace

from bpy.types import Object
import numpy as np

from ...core.inputs import Array
from ...core.rig.limb import attitudes_of, task_for
from ...core.rig.pulling import pull
from ...core.vectors import length
from ..data_blocks import exists
from ..evaluation import evaluated
from ..records.joint_channel import set_value, value_of
from .grips import Grip

_ATTITUDE_WEIGHT = 0.02  # So light that the point stays on its goal where both cannot be had.
_STILL = 1e-4  # In strides.
_MOST_STEPS = 100


class MachineDrag:
    """Reads the rig once. Each step then writes the joints' values, and leaves the update."""

    def __init__(self, part: Object, point: Array) -> None:
        self.grip = Grip(part, point)
        with evaluated([*self.grip.joints, part]):
            self._stance = self.grip.stance()
        self._before = {joint: value_of(joint) for joint in self.grip.movers}
        self.attitude = attitudes_of(self._stance.tips)[0]
        self.begin(len(self.grip.movers), keeps_attitude=False)

    def begin(self, count: int, keeps_attitude: bool) -> None:
        """Start afresh, with so many of the joints that are nearest to the part."""
        self.put_back()
        self.count = min(max(count, 1), len(self.grip.movers))
        self.keeps_attitude = keeps_attitude
        attitudes = self.attitude[None] if keeps_attitude else None
        task = task_for(self.grip.limb(self.count), self._stance, self.grip.point[None], attitudes)
        self._task = replace(task, attitude_weight=_ATTITUDE_WEIGHT)
        self._strides = task.start

    def follow(self, goal: Array, ray: Array | None = None) -> bool:
        """Move toward a place, or a line through it. Returns whether anything still moved."""
        travel = float(length(goal - self._task.points[0]))
        self._task = replace(self._task, points=goal[None], ray=ray)
        before, self._strides = self._strides, pull(self._task, self._strides, travel)
        for joint, value in self.values().items():
            set_value(joint, value)
        return bool(np.abs(self._strides - before).max() > _STILL)

    def catch_up(self, goal: Array, ray: Array | None = None) -> None:
        """Take the steps that are left, as when the drag is confirmed."""
        for _ in range(_MOST_STEPS):
            if not self.follow(goal, ray):
                break

    def has_moved(self) -> bool:
        return bool(np.abs(self._strides - self._task.start).max() > _STILL / 100)

    def values(self) -> dict[Object, float]:
        return self.grip.values_by_joint(self._task.limb, self._strides)

    def put_back(self) -> None:
        for joint, value in self._before.items():
            if exists(joint):
                set_value(joint, value)
