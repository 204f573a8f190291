"""`Rig`: the public face of a whole machine."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

import bpy
from bpy.types import Object

from ...core.errors import RotaxisError
from ..data_blocks import as_object
from ..evaluation import update
from ..joints import keys
from ..joints.survey import as_tree
from ..records.joint_channel import is_driven, set_value
from ..records.joint_record import joints_in_file
from ..records.relation_record import followers_by_leader, is_follower, leaders_of, spread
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


def rig_joints(objects: Iterable[Object]) -> list[Object]:
    """List the joints of the machines that these objects belong to, from the base outward."""
    bases = Bases()
    followers = followers_by_leader()

    def tied_to(base: Object) -> list[Object]:
        joints = bases.joints[base]
        return [bases.of(each) for joint in joints for each in leaders_of(joint) + followers[joint]]

    return list(
        as_tree(
            joint
            for base in spread(map(bases.of, objects), tied_to)
            for joint in bases.joints[base]
        )
    )


def without_driven(joints: list[Object]) -> list[Object]:
    """Leave out the joints that drivers move, unless that would leave none to tell of."""
    return [joint for joint in joints if not is_driven(joint)] or joints


class Bases:
    """The topmost parent of each object, and the joints that hang on each of those."""

    def __init__(self) -> None:
        self._known: dict[Object, Object] = {}
        # A deleted object stays in the file while anything refers to it.
        present = {obj for scene in bpy.data.scenes for obj in scene.objects[:]}
        self.joints: dict[Object, list[Object]] = defaultdict(list)
        for joint in joints_in_file():
            if joint in present:
                self.joints[self.of(joint)].append(joint)

    def of(self, obj: Object) -> Object:
        way = []
        while obj not in self._known and obj.parent is not None:
            way.append(obj)
            obj = obj.parent
        base = self._known.get(obj, obj)
        self._known.update(dict.fromkeys(way, base))
        return base
