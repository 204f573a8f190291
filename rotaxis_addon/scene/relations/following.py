"""Make a hinge follow another by a ratio, and set followers free again."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from bpy.types import Object

from ...core.errors import RotaxisError, warn
from ...core.inputs import as_number
from ...core.linkages.expressions import AngleSum
from ...core.wording import by_reason, quoted
from ..animation import transform_keys
from ..clips import follower_clips
from ..data_blocks import exists
from ..editability import is_local
from ..evaluation import evaluated
from ..joints import keys
from ..joints.upkeep import upgrade
from ..records.relation_record import (
    ANGLE_PATH,
    LINK,
    angle_driver,
    followers_of,
    is_follower,
    link_of,
    link_record_of,
)
from ..solver.dependencies import upstream_of
from .drivers import drive_angle, remove_drivers
from .leader_limits import (
    Travel,
    give_limits,
    limits_to_take_back,
    narrowed,
    reach_within_limits,
    set_limits,
    take_back_limits,
)
from .mending import is_stranded, mend_links, relinking_followers_of

_LARGEST_RATIO = 1e6
_IS_CYCLE = "it would follow itself, or a hinge that it moves, which is a cycle; choose another"
_FROM_LIBRARY = "it is from a library, so the change would not be saved; make it local"


def follow(followers: list[Object], leader: Object, ratio: float) -> None:
    """From now on, turn each follower by `ratio` times what the leader turns."""
    ratio = as_number(ratio, "ratio")
    if abs(ratio) > _LARGEST_RATIO:
        raise RotaxisError(f"The ratio must lie within ±{_LARGEST_RATIO:,.0f}")
    require_free_to_follow(followers, [leader], may_follow_already=True)
    for hinge in (leader, *followers):
        upgrade(hinge)
    with keys.poses_kept(), evaluated([leader, *followers]), relinking_followers_of(followers):
        travel = Travel({leader: "a"})
        travel.poses()  # Raises if the leader's own drivers are broken.
        for hinge in followers:
            offset = hinge.rotation_euler.z - ratio * leader.rotation_euler.z
            angle = AngleSum({"a": ratio}, offset)
            take_back_limits(hinge)
            hinge[LINK] = {"kind": "RATIO", "ratio": ratio}
            drive_angle(hinge, str(angle), {"a": (leader, ANGLE_PATH)})
            reach = reach_within_limits(travel, hinge, angle.at, ratio)
            give_limits(hinge, narrowed(travel, hinge, [reach]))


def require_free_to_follow(
    followers: Iterable[Object], leaders: Iterable[Object], may_follow_already: bool = False
) -> None:
    """Refuse hinges that cannot be given a driver that reads these leaders."""
    upstream: set[Object] = set()
    for leader in leaders:
        upstream |= upstream_of(leader)
    reasons = {}
    for hinge in followers:
        reason = _why_not_free(hinge, may_follow_already)
        if hinge in upstream:
            reason = _IS_CYCLE
        if reason:
            reasons[hinge.name] = reason
    if reasons:
        raise RotaxisError(f"Nothing was linked. {by_reason(reasons)}")


def unlink(hinges: Iterable[Object]) -> list[Object]:
    """Free those that follow, and their partners in links, where they stand. List all freed."""
    freed = _with_partners(hinges)
    _require_local(freed, "Nothing was unlinked")
    with evaluated(freed), relinking_followers_of(freed):
        _set_free({hinge: hinge.rotation_euler.z for hinge in freed})
    return freed


def mend_mechanism(hinge: Object) -> None:
    """Close the hinge's links again where a pivot was moved, or free it if its leader is gone."""
    if is_follower(hinge) and is_stranded(hinge):
        freed = unlink([hinge])
        warn(f"{quoted(each.name for each in freed)}: no longer linked, and free to turn")
    with keys.poses_kept():
        mend_links(hinge)


@contextmanager
def releasing_followers(hinge: Object) -> Iterator[None]:
    """Free, once the hinge has been removed inside, all that followed it or was linked to it."""
    tied = _with_partners([hinge, *followers_of([hinge])])
    _require_local(tied, "The hinge was not removed")
    with evaluated(tied):
        angles = {each: each.rotation_euler.z for each in tied if each != hinge}
    former_limits = [each for follower in tied for each in limits_to_take_back(follower)]
    yield
    set_limits([(leader, limits) for leader, limits in former_limits if exists(leader)])
    if angles:
        with relinking_followers_of(list(angles)):
            _set_free(angles)
        warn(f"{quoted(each.name for each in angles)}: no longer linked, and free to turn")


def _set_free(angles: dict[Object, float]) -> None:
    for hinge in angles:
        take_back_limits(hinge)
    with keys.poses_kept():
        for hinge in angles:
            follower_clips.return_clips(hinge)
            remove_drivers(hinge)
            del hinge[LINK]
    for hinge, angle in angles.items():
        hinge.rotation_euler.z = angle


def _with_partners(hinges: Iterable[Object]) -> list[Object]:
    """List those of the hinges that follow, and the other halves of their links."""
    found: list[Object] = []
    for hinge in filter(is_follower, hinges):
        link = link_of(hinge)
        found += link.hinges if link else [hinge]
    return list(dict.fromkeys(found))


def _require_local(hinges: list[Object], opening: str) -> None:
    reasons = {hinge.name: _FROM_LIBRARY for hinge in hinges if not is_local(hinge)}
    if reasons:
        raise RotaxisError(f"{opening}. {by_reason(reasons)}")


def _why_not_free(hinge: Object, may_follow_already: bool) -> str:
    if not is_local(hinge):
        return _FROM_LIBRARY
    if is_follower(hinge):
        if may_follow_already and link_record_of(hinge)["kind"] == "RATIO":
            return ""
        return "it follows another hinge already; unlink it first"
    if angle_driver(hinge) is not None:
        return "a driver turns it; remove that first"
    for curve in transform_keys(hinge, muted_too=True):
        if (curve.data_path, curve.array_index) == ("rotation_euler", 2):
            return (
                "its angle has keys, which would no longer play; select only its Empty, and "
                "choose Object > Animation > Clear Keyframes"
            )
    return ""
