"""A point of a part, and the joints that can move it."""

from typing import cast

from bpy.types import Object
import numpy as np

from ...core.errors import RotaxisError
from ...core.inputs import Array, Numbers, as_vector
from ...core.poses.motion import is_flat
from ...core.rig.kinematics import clamped
from ...core.rig.limb import Limb, Stances
from ...core.vectors import length, transform_points
from ...core.wording import by_reason
from ..evaluation import from_blender, world_matrix
from ..hierarchy import ancestors, children_by_parent
from ..joints.survey import members_on
from ..meshes.mesh_arrays import box_of
from ..records.joint_channel import value_of
from ..records.joint_pose import frame_of, size_of
from ..records.joint_record import carrier_of, is_joint
from ..records.relation_record import mechanism_of
from ..relations.rig_reading import read_rig
from ..rigs.posing import why_it_cannot_move

_MARGIN = 1e-3  # Of a part's size, by which a point on it may lie outside its bounds.


class Grip:
    """Holds a part by a point, by default its origin. Raises if no joint can move it."""

    def __init__(self, part: Object, point: Numbers = None) -> None:
        line = list(filter(is_joint, ancestors(part)))
        if not line:
            raise RotaxisError(f'"{part.name}" is on no joint: put it on a hinge or a slider first')
        # All of the mechanism is read, as a loop that hangs on the line must stay closed too.
        self._model, self.joints, numbers = read_rig(mechanism_of(line))
        self.part, self._carrier = part, numbers[line[0]]
        behind = (self._model.free_behind([numbers[joint]]) for joint in line)
        free = list(dict.fromkeys(self.joints[number] for some in behind for number in some))
        reasons = {joint.name: why for joint in free if (why := why_it_cannot_move(joint))}
        self.movers = [joint for joint in free if joint.name not in reasons]  # From the part in.
        if not self.movers:
            raise RotaxisError(f'No free joint moves "{part.name}". {by_reason(reasons)}')
        matrix = world_matrix(part)
        self.require_volume(matrix[None])
        self.point = matrix[:3, 3] if point is None else as_vector(point, "point")
        self._own_point = np.linalg.solve(matrix, (*self.point, 1))

    def limb(self, count: int | None = None) -> Limb:
        """Describe it for the solver, with all the movers or the `count` nearest to the part."""
        movers = [self.joints.index(joint) for joint in self.movers[:count]]
        part_size = size_of(self.joints[self._carrier])
        return Limb(self._model, self._carrier, movers, self.point, part_size)

    def tip(self) -> Array:
        """Give the evaluated part's matrix, with the point in place of its origin."""
        matrix = from_blender(self.part.matrix_world)
        matrix[:, 3] = matrix @ self._own_point
        return matrix

    def stance(self) -> Stances:
        """Read how the evaluated rig stands, as one frame."""
        frames = np.array([frame_of(joint) for joint in self.joints])
        self.require_volume(frames[self._model.line_to(self._carrier)])
        pose = [value_of(joint) for joint in self.joints]
        return Stances(frames[None], np.array([pose]), self.tip()[None])

    def values_by_joint(self, limb: Limb, strides: Array) -> dict[Object, float]:
        return {
            self.joints[number]: clamped(self._model.joints[number].limits, value)
            for number, value in zip(limb.movers, (strides / limb.strides).tolist(), strict=True)
        }

    def require_volume(self, matrices: Array) -> None:
        if is_flat(matrices).any():
            raise RotaxisError(f'"{self.part.name}" or its mount has a zero scale: give it one')


def middle_of(part: Object) -> Array:
    """Give the centre of an evaluated part's bounds."""
    (bodies,) = _bodies_of([part])
    corners = [transform_points(from_blender(obj.matrix_world), box_of(obj)) for obj in bodies]
    return np.vstack(corners).mean(axis=0)


def part_at(parts: list[Object], point: Array) -> Object | None:
    """Find the first of the evaluated parts within whose bounds a point lies."""
    for part, bodies in zip(parts, _bodies_of(parts), strict=True):
        for obj in bodies:
            low, high = box_of(obj)
            own = transform_points(np.linalg.pinv(from_blender(obj.matrix_world)), point)
            if np.abs(own - np.clip(own, low, high)).max() <= _MARGIN * (high - low).max():
                return part
    return None


def has_useful_origin(part: Object) -> bool:
    """Say whether the origin is on the part, and not at its joint. An import's seldom is."""
    origin, joint = world_matrix(part)[:3, 3], cast(Object, carrier_of(part))
    is_at_joint = length(origin - frame_of(joint)[:3, 3]) < size_of(joint) / 2
    return part_at([part], origin) is not None and not is_at_joint


def _bodies_of(parts: list[Object]) -> list[list[Object]]:
    """List what shows each part. An Empty stands for what is on it, as far as the next joints."""
    children = children_by_parent() if any(part.type == "EMPTY" for part in parts) else {}
    members = [members_on(part, children) if part.type == "EMPTY" else [] for part in parts]
    return [
        [obj for obj in own if obj.type != "EMPTY"] or [part]
        for part, own in zip(parts, members, strict=True)
    ]
