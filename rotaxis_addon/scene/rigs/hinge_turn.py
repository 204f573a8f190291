"""A turn by hand, in which a hinge that is turned about its own line changes its angle."""

from bpy.types import Object
import numpy as np

from ...core.geometry import Axis
from ...core.inputs import EPS32, Array
from ...core.poses.motion import Motion, on_target
from ...core.rig.kinematics import clamped
from ...core.wording import degrees
from .. import current
from ..evaluation import evaluated, update
from ..hierarchy import ancestors, children_by_parent
from ..joints import keys
from ..joints.checks import CHAIN_ROUNDINGS
from ..joints.survey import parts_of
from ..objects.object_move import ObjectMove
from ..objects.object_turns import hand_move
from ..records.joint_channel import assign_value, set_value
from ..records.joint_pose import axis_of_joint, sense_along
from ..records.joint_record import JOINT_MODE, is_hinge, joints_in_file, socket_of
from ..records.relation_record import is_follower
from ..solver.dependencies import active_constraints, upstream_of
from ..solver.property_table import PropertyTable
from ..solver.reasons import overridden_by, what_overrides
from ..transform_settings import naming
from ..what_counts import is_shown
from .joint_views import Hinge
from .posing import why_it_cannot_move


def turn_by_hand(objects: list[Object], axis: Axis, angle: float) -> ObjectMove:
    """Make the move that an operator runs to turn these objects."""
    senses = hinges_to_turn(objects, axis)
    if senses:
        return HingeTurn(objects, axis, angle, senses)
    return hand_move(objects, Motion.about(axis, angle))


def hinges_to_turn(objects: list[Object], axis: Axis) -> dict[Object, int]:
    """Find the hinges on this line whose Empty or whose parts are chosen, each with its sense."""
    hinges = [
        each for each in joints_in_file() if is_hinge(each) and each.rotation_mode == JOINT_MODE
    ]
    if not hinges:
        return {}
    chosen = set(objects)
    children = children_by_parent()
    asked = [hinge for hinge in hinges if _is_asked_for(hinge, chosen, children)]
    with evaluated(asked):
        senses = {hinge: sense_along(hinge, axis) for hinge in asked}
    on_line = [hinge for hinge in asked if senses[hinge]]
    # Of nested hinges with the same parts the innermost turns, unless another's Empty is chosen.
    for hinge in list(on_line):
        inner = [each for each in on_line if each != hinge and hinge in ancestors(each)]
        parts = parts_of(hinge, children)
        if hinge not in chosen and any(parts_of(each, children) == parts for each in inner):
            on_line.remove(hinge)
    outermost = [each for each in on_line if set(on_line).isdisjoint(ancestors(each.parent))]
    return {hinge: senses[hinge] for hinge in outermost}


def with_their_joints(objects: list[Object]) -> list[Object]:
    """Add the joints of which all parts are chosen, so that a mirror takes their motion too."""
    chosen = set(objects)
    children = children_by_parent()
    joints = [joint for joint in joints_in_file() if _is_asked_for(joint, chosen, children)]
    return list(dict.fromkeys([*objects, *joints]))


class HingeTurn(ObjectMove):
    """Turns some hinges by their angles, and the other objects as usual."""

    def __init__(
        self, objects: list[Object], axis: Axis, angle: float, senses: dict[Object, int]
    ) -> None:
        super().__init__(objects, Motion.about(axis, angle))
        self._changes = {hinge: sense * angle for hinge, sense in senses.items()}
        self._turned: list[Object] = []
        self._stops: list[str] = []

    def describe_blocked(self) -> str:
        sentences = [*self._stops, super().describe_blocked()]
        return ". ".join(filter(None, sentences))

    def auto_key(self) -> list[str]:
        return super().auto_key() + keys.auto_key(self._turned)

    def _solve(self) -> None:
        riders: dict[Object, list[Object]] = {hinge: [] for hinge in self._changes}
        sockets = set(map(socket_of, self._changes))
        others = []
        for obj in self.items:
            carriers = [each for each in ancestors(obj) if each in riders]
            if carriers:
                riders[carriers[0]].append(obj)
            elif obj in sockets:
                riders[next(each for each in riders if each.parent == obj)].append(obj)
            else:
                others.append(obj)
        with evaluated([*self.items, *riders]):
            before = _worlds(others)
            for hinge, its_riders in riders.items():
                self._turn(hinge, its_riders)
            others = self._not_carried(others, before)
        if others:
            move = hand_move(others, self.motion)
            move.run(skip_blocked=True)
            self.result.take_over(move.result)

    def _turn(self, hinge: Object, riders: list[Object]) -> None:
        """Change one hinge's angle, and see that its chosen riders go with it."""
        reason = why_it_cannot_move(hinge)
        if reason:
            self._block(hinge, riders, reason)
            return
        limits, old = Hinge(hinge).limits, Hinge(hinge).angle
        wanted = old + self._changes[hinge]
        if limits is not None:  # An angle that is past a limit may come back, but does not jump.
            limits = min(limits[0], old), max(limits[1], old)
        new = clamped(limits, wanted)
        watched = [hinge, *(obj for obj in riders if obj != socket_of(hinge))]
        targets = Motion.about(axis_of_joint(hinge), new - old).matrices @ _worlds(watched)
        assign_value(self.result.journal, hinge, new)
        update()
        has_missed = _has_missed(_worlds(watched), targets, new)
        if has_missed[0] and active_constraints(hinge):
            set_value(hinge, old)
            update()
            self._block(hinge, riders, overridden_by(active_constraints(hinge)))
            return
        for obj, missed in zip(watched, has_missed, strict=True):
            if missed and obj != hinge and not _is_on_follower(obj, hinge):
                self.result.blocked[obj] = what_overrides(obj)
        self._turned.append(hinge)
        if np.float32(new) != np.float32(wanted):
            self._stops.append(f'"{hinge.name}" stopped at its limit of {degrees(new)}')

    def _block(self, hinge: Object, riders: list[Object], reason: str) -> None:
        for obj in riders:
            is_itself = obj == hinge
            prefix = "" if is_itself else f'its hinge "{hinge.name}" cannot turn, as '
            self.result.blocked[obj] = prefix + reason

    def _not_carried(self, others: list[Object], before: Array) -> list[Object]:
        """Leave out those that a constraint or a driver has already taken along with a hinge."""
        now = _worlds(others)
        has_moved = (now != before).any(axis=(1, 2))
        has_missed = _has_missed(now, self.motion.matrices @ before, 0)
        for row in np.flatnonzero(has_moved & has_missed).tolist():
            if not _is_on_follower(others[row], None):
                self.result.blocked[others[row]] = what_overrides(others[row])
        return [others[row] for row in np.flatnonzero(~has_moved).tolist()]

    def moved(self) -> list[Object]:
        return list(dict.fromkeys([*super().moved(), *self._turned]))

    def _ignored_settings(self) -> list[str]:
        skips_children = current.tool_settings().use_transform_skip_children
        return super()._ignored_settings() + naming({"Affect Only Parents": skips_children})


def _is_asked_for(
    hinge: Object, chosen: set[Object], children: dict[Object | None, list[Object]]
) -> bool:
    """Say whether the user chose the hinge or all that it shows, and nothing that carries it."""
    own = {hinge, socket_of(hinge)}
    if chosen.isdisjoint(own):
        parts = [obj for obj in parts_of(hinge, children) if obj in chosen or is_shown(obj)]
        if not parts or not chosen.issuperset(parts):
            return False
    return chosen.isdisjoint(upstream_of(hinge.parent) - own)


def _is_on_follower(obj: Object, within: Object | None) -> bool:
    """Say whether a follower below `within` carries the object, which so moves as it should."""
    return any(map(is_follower, set(ancestors(obj)) - set(ancestors(within))))


def _worlds(objects: list[Object]) -> Array:
    return PropertyTable(objects).read("matrix_world").reshape(-1, 4, 4)


def _has_missed(worlds: Array, targets: Array, angle: float) -> Array:
    """Say for each of n×4×4 matrices whether it is further from its target than rounding."""
    farthest = (
        targets[[np.abs(targets[:, :3, 3]).sum(axis=1).argmax()]] if len(targets) else targets
    )
    return ~on_target(worlds, targets, [targets, farthest], EPS32 * abs(angle), CHAIN_ROUNDINGS)
