"""Make a joint follow others by ratios, and set followers free again."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from bpy.types import Object

from ...core.errors import RotaxisError, warn
from ...core.inputs import as_number
from ...core.linkages.expressions import LONGEST_EXPRESSION
from ...core.rig.ratios import VARIABLES, Ratio, ratio_through
from ...core.rig.travel import Travel
from ...core.wording import by_reason, quoted
from ..animation import curves_of
from ..data_blocks import exists
from ..editability import is_local
from ..evaluation import evaluated
from ..joints import keys
from ..joints.upkeep import upgrade
from ..records.joint_channel import set_value, value_driver, value_keys, value_of
from ..records.joint_record import store_limits
from ..records.relation_record import (
    followers_of,
    follows_by_ratio,
    is_follower,
    is_stranded,
    link_of,
    ratios_of,
)
from ..solver.dependencies import upstream_of
from .drivers import remove_relation, write_ratio
from .leader_limits import (
    give_limits,
    limits_to_take_back,
    narrowed,
    reach_within_limits,
    take_back_limits,
)
from .mending import relinking_followers_of
from .rig_reading import Reading, read_rig

_LARGEST_RATIO = 1e6
_IS_CYCLE = "it would follow itself, or a joint that it moves, which is a cycle; choose another"
_FROM_LIBRARY = "it is from a library, so the change would not be saved; make it local"


def follow(
    followers: list[Object],
    leader: Object,
    ratio: float,
    add: bool = False,
    clear_keys: bool = False,
) -> None:
    """From now on, move each follower by `ratio` times what the leader moves.

    With `add`, its other leaders stay. With `clear_keys`, the keys in its action are removed.
    """
    ratio = as_number(ratio, "ratio")
    if abs(ratio) > _LARGEST_RATIO:
        raise RotaxisError(f"The ratio must lie within ±{_LARGEST_RATIO:,.0f}")
    require_free_to_follow(followers, [leader], may_follow_already=True, may_have_keys=clear_keys)
    reading = read_rig([leader, *followers], as_free=followers)
    relations = [_ratio_for(reading, each, leader, ratio, add) for each in followers]
    upgrade([leader, *followers])
    if clear_keys:
        keys.remove_keys(followers)
    with keys.poses_kept(followers), relinking_followers_of(followers):
        for follower, relation in zip(followers, relations, strict=True):
            take_back_limits(follower)
            write_ratio(reading, relation)
            travel = Travel(reading.model.with_relation(relation), relation.leaders)
            reach = reach_within_limits(travel, relation.follower)
            give_limits(follower, narrowed(reading, travel, follower, [reach]))


def require_free_to_follow(
    followers: Iterable[Object],
    leaders: Iterable[Object],
    may_follow_already: bool = False,
    may_have_keys: bool = False,
) -> None:
    """Refuse joints that cannot be given a driver that reads these leaders."""
    upstream: set[Object] = set()
    for leader in leaders:
        upstream |= upstream_of(leader)
    reasons = {}
    for joint in followers:
        reason = _why_not_free(joint, may_follow_already) or _why_keys_forbid(joint, may_have_keys)
        if joint in upstream:
            reason = _IS_CYCLE
        if reason:
            reasons[joint.name] = reason
    if reasons:
        raise RotaxisError(f"Nothing was linked. {by_reason(reasons)}")


def unlink(joints: Iterable[Object]) -> list[Object]:
    """Free those that follow, and their partners in links, where they stand. List all freed."""
    freed = _with_partners(joints)
    _require_local(freed, "Nothing was unlinked")
    with evaluated(freed), relinking_followers_of(freed):
        _set_free({joint: value_of(joint) for joint in freed})
    return freed


def free_if_stranded(joint: Object) -> bool:
    """Free a follower whose leader or partner is gone, and say whether it was one."""
    if not (is_follower(joint) and is_stranded(joint)):
        return False
    freed = unlink([joint])
    warn(f"{quoted(each.name for each in freed)}: no longer linked, and free to move")
    return True


@contextmanager
def releasing_followers(joint: Object) -> Iterator[None]:
    """Once the joint has been removed or changed inside, free all that were tied to it."""
    tied = _with_partners([joint, *followers_of([joint])])
    _require_local(tied, "The joint was left as it was")
    with evaluated(tied):
        values = {each: value_of(each) for each in tied if each != joint}
    former_limits = [each for follower in tied for each in limits_to_take_back(follower)]
    yield
    for leader, limits in former_limits:
        if exists(leader) and leader != joint:
            store_limits(leader, limits)
    values = {each: value for each, value in values.items() if exists(each)}
    if values:
        with relinking_followers_of(list(values)):
            _set_free(values)
        warn(f"{quoted(each.name for each in values)}: no longer linked, and free to move")


def _ratio_for(
    reading: Reading, follower: Object, leader: Object, ratio: float, add: bool
) -> Ratio:
    ratios = (ratios_of(follower) if add else {}) | {leader: ratio}
    by_number = {reading.numbers[each]: value for each, value in ratios.items()}
    relation = ratio_through(reading.model.pose, reading.numbers[follower], by_number)
    if len(ratios) > len(VARIABLES) or len(relation.formula) > LONGEST_EXPRESSION:
        raise RotaxisError(
            f'"{follower.name}" would have too many leaders for a driver: let it follow a joint '
            "that follows some of them"
        )
    return relation


def _set_free(values: dict[Object, float]) -> None:
    for joint in values:
        take_back_limits(joint)
    with keys.poses_kept(list(values)):
        for joint in values:
            remove_relation(joint)
    upgrade(list(values))
    for joint, value in values.items():
        set_value(joint, value)


def _with_partners(joints: Iterable[Object]) -> list[Object]:
    """List those of the joints that follow, and the other halves of their links."""
    found: list[Object] = []
    for joint in filter(is_follower, joints):
        linked = link_of(joint)
        found += linked.hinges if linked else [joint]
    return list(dict.fromkeys(found))


def _require_local(joints: list[Object], opening: str) -> None:
    reasons = {joint.name: _FROM_LIBRARY for joint in joints if not is_local(joint)}
    if reasons:
        raise RotaxisError(f"{opening}. {by_reason(reasons)}")


def _why_not_free(joint: Object, may_follow_already: bool) -> str:
    if not is_local(joint):
        return _FROM_LIBRARY
    if not is_follower(joint):
        return "" if value_driver(joint) is None else "a driver moves it; remove that first"
    if may_follow_already and follows_by_ratio(joint):
        return ""
    return "it follows another joint already; unlink it first"


def _why_keys_forbid(joint: Object, may_have_keys: bool) -> str:
    curves = value_keys(joint, muted_too=True)
    if any(curve not in curves_of(joint.animation_data) for curve in curves):
        return "it has keys in NLA strips, which would no longer play; delete those strips"
    if curves and not may_have_keys:
        return (
            "it has keys, which would no longer play; select only its Empty, and choose "
            "Object > Animation > Clear Keyframes"
        )
    return ""
