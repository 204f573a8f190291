"""A point of a part, and the joints that can move it."""

from bpy.types import Object
import numpy as np

from ...core.errors import RotaxisError
from ...core.inputs import Array, Numbers, as_vector
from ...core.poses.motion import is_flat
from ...core.rig.kinematics import clamped
from ...core.rig.limb import Limb, Stances
from ...core.vectors import transform_points
from ...core.wording import by_reason
from ..evaluation import from_blender, world_matrix
from ..hierarchy import ancestors, children_by_parent
from ..joints.survey import members_on
from ..meshes.mesh_arrays import box_of
from ..records.joint_channel import value_of
from ..records.joint_pose import frame_of, size_of
from ..records.joint_record import is_joint
from ..records.relation_record import mechanism_of
from ..relations.rig_reading import read_rig
from ..rigs.posing import why_it_cannot_move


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
    """Give the centre of an evaluated part's bounds. A joint's Empty stands for what is on it."""
    members = members_on(part, children_by_parent()) if is_joint(part) else []
    corners = np.vstack([
        transform_points(from_blender(obj.matrix_world), box_of(obj)) for obj in members or [part]
    ])  # fmt: skip
    return corners.mean(axis=0)
