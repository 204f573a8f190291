"""`Rig`: the public face of a whole machine."""

from collections.abc import Mapping

from bpy.types import Object

from ...core.errors import RotaxisError
from ..data_blocks import as_object
from ..evaluation import update
from ..joints import keys
from ..records.joint_channel import is_driven, set_value
from ..records.relation_record import is_follower
from ..relations.machines import rig_joints
from .joint_views import Hinge, Slider, empty_of, view_of
from .posing import checked_frame, require_posable, within


class Rig:
    """A view of the machine that a part, a joint's Empty or a base belongs to.

    It holds all joints on that base, and those related to them, as they are at each call.
    """

    def __init__(self, obj: Object) -> None:
        self._object = as_object(obj)
        self._empties()

    @property
    def joints(self) -> list[Hinge | Slider]:
        """All its joints, from the base outward."""
        return list(map(view_of, self._empties()))

    @property
    def free(self) -> list[Hinge | Slider]:
        """The joints that follow nothing."""
        return [view_of(joint) for joint in self._empties() if not is_follower(joint)]

    def pose(self, values: Mapping[Hinge | Slider, float]) -> None:
        """Set these joints, each within its limits, with one update."""
        if not isinstance(values, Mapping):
            raise RotaxisError("Give a dict of joint → number, such as {rig.free[0]: 0.5}")
        own, allowed = set(self._empties()), {}
        for view, value in values.items():
            joint = empty_of(view, "key of a pose")
            if joint not in own:
                raise RotaxisError(f'"{joint.name}" is not in this rig: pose it through its own')
            allowed[joint] = within(joint, value)
        require_posable(list(allowed))
        for joint, value in allowed.items():
            set_value(joint, value)
        update()

    def keyframe(self, frame: float) -> None:
        """Key every free joint at that frame, as it stands now."""
        frame = checked_frame(frame)
        free = without_driven([joint for joint in self._empties() if not is_follower(joint)])
        require_posable(free)
        keys.key_poses(free, frame)

    def _empties(self) -> list[Object]:
        joints = rig_joints([as_object(self._object)])
        if not joints:
            raise RotaxisError(
                f'"{self._object.name}" belongs to no rig: give a part on a joint, or its base'
            )
        return joints


def without_driven(joints: list[Object]) -> list[Object]:
    """Leave out the joints that drivers move, unless that would leave none to tell of."""
    return [joint for joint in joints if not is_driven(joint)] or joints
