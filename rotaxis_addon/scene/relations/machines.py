"""Which joints make one machine: those on a base, and all that are related to them."""

from collections import defaultdict
from collections.abc import Iterable

import bpy
from bpy.types import Object

from ..joints.survey import as_tree
from ..records.joint_record import joints_in_file
from ..records.relation_record import followers_by_leader, leaders_of, spread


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
