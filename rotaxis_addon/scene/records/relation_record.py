"""Read what a follower follows. docs/file-format.md describes what is stored.

Only the drivers' variables name other joints. Blender remaps those for a duplicate, and clears
them when a joint is deleted.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

from bpy.types import DriverVariable, Object

from ...core.rig.links import LinkKind
from ...core.wording import quoted
from ..hierarchy import with_descendants
from .joint_channel import CHANNELS, value_driver
from .joint_record import Group, is_joint, is_left_handed, joints_in_file, socket_of, stored_numbers

RELATION = "rotaxis_link"
# An arrow Empty has no use for these two numbers. A driven custom property would do as well, but
# Blender now and then reads one before it is written.
SPAN_PATH = "empty_image_offset"
PARTNER = "partner"  # A variable that no formula uses. It only names the other hinge of a link.
OWN = "own"  # Stands for the follower, among the names of its driver's variables.
_KINDS = ("RATIO", "PIN", "STRUT", "SLIDE")
_VALUE_PATHS = {channel.full_path for channel in CHANNELS.values()}


class Linked(NamedTuple):
    """Two followers that close a loop."""

    kind: LinkKind
    first: Object
    second: Object

    @property
    def hinges(self) -> tuple[Object, Object]:
        return self.first, self.second


def is_follower(obj: Object | None) -> bool:
    """Say whether the object is a joint that other joints move."""
    if obj is None or not hasattr(obj.get(RELATION), "to_dict"):
        return False
    return obj[RELATION].get("kind") in _KINDS and is_joint(obj) and value_driver(obj) is not None


def relation_record_of(follower: Object) -> Group:
    return follower[RELATION]


def follows_by_ratio(obj: Object) -> bool:
    return is_follower(obj) and relation_record_of(obj)["kind"] == "RATIO"


def leaders_by_name(obj: Object) -> dict[str, Object]:
    """Give the joints whose values set this one's, by their variables. A free joint has none."""
    if not is_follower(obj):
        return {}
    partner = _named_partner(obj)
    leaders = {}
    for variable in _variables(obj):
        target = variable.targets[0]
        is_value = target.data_path in _VALUE_PATHS
        if (
            is_value
            and isinstance(target.id, Object)
            and is_joint(target.id)
            and target.id != partner
        ):
            leaders[variable.name] = target.id
    return leaders


def leaders_of(obj: Object) -> list[Object]:
    return list(leaders_by_name(obj).values())


def ratios_of(obj: Object) -> dict[Object, float]:
    """Give the ratio by which a joint follows each leader. Empty for a link or a damaged record."""
    if not follows_by_ratio(obj):
        return {}
    record, leaders = relation_record_of(obj), leaders_of(obj)
    ratios = stored_numbers(record.get("ratios", [record.get("ratio")]), len(leaders))
    return {} if ratios is None else dict(zip(leaders, ratios.tolist(), strict=True))


def is_stranded(follower: Object) -> bool:
    """Say whether the follower has lost a leader or its partner, and so can only be unlinked."""
    if not follows_by_ratio(follower) and link_of(follower) is None:
        return True
    return not all(is_joint(each.targets[0].id) for each in _variables(follower))  # type: ignore[arg-type]


def free_leaders(obj: Object) -> list[Object]:
    """List the free joints that move a follower, at any remove: those to pose and to key."""
    return [leader for leader in spread(leaders_of(obj), leaders_of) if not is_follower(leader)]


def link_of(obj: Object) -> Linked | None:
    """Find the link that the hinge is half of. A half that was duplicated alone has none."""
    if not is_follower(obj) or follows_by_ratio(obj):
        return None
    partner = _named_partner(obj)
    if partner is None or not is_follower(partner) or _named_partner(partner) != obj:
        return None
    record = relation_record_of(obj)
    if record.get("is_first"):
        return Linked(record["kind"], obj, partner)
    return Linked(record["kind"], partner, obj)


def followers_by_leader() -> dict[Object, list[Object]]:
    """Group the file's followers by the joints that they read directly."""
    followers = defaultdict(list)
    for joint in joints_in_file():
        for leader in leaders_of(joint):
            followers[leader].append(joint)
    return followers


def followers_of(joints: Iterable[Object]) -> list[Object]:
    """List the joints that read any of these directly."""
    followers = followers_by_leader()
    return list(dict.fromkeys(each for joint in joints for each in followers[joint]))


def all_followers_of(joints: Iterable[Object]) -> list[Object]:
    """List the joints that follow any of these, at any remove."""
    return spread(followers_of(joints), followers_by_leader().__getitem__)


def mechanism_of(joints: Iterable[Object]) -> list[Object]:
    """List the joints and all that are tied to them, as leaders or followers, at any remove."""
    followers = followers_by_leader()
    return spread(joints, lambda joint: leaders_of(joint) + followers[joint])


def spread(start: Iterable[Object], next_to: Callable[[Object], Iterable[Object]]) -> list[Object]:
    """List the objects, those next to them, those next to these, and so on, each once."""
    found = list(dict.fromkeys(start))
    seen = set(found)
    for obj in found:  # The loop goes on into what it adds.
        new = [each for each in dict.fromkeys(next_to(obj)) if each not in seen]
        found += new
        seen.update(new)
    return found


def with_whole_links(objects: list[Object]) -> list[Object]:
    """List the objects and all they carry, with the rest of every link that any is half of."""
    family = with_descendants(objects)
    while True:
        members = set(family)
        needed = []
        for link in filter(None, map(link_of, family)):
            for joint in (*link.hinges, *leaders_of(link.first)):
                if joint not in members:
                    needed += [socket_of(joint) or joint, joint]
        if not needed:
            return family
        family = with_descendants(dict.fromkeys(family + needed))


def why_it_follows(obj: Object) -> str:
    """Say why a follower cannot be posed or keyed, and what to do. Empty for a free joint."""
    if not is_follower(obj):
        return ""
    names = [leader.name for leader in free_leaders(obj)]
    if not names:
        return "it follows a joint that is gone; unlink it"
    return f"it follows {quoted(names)}; move that, or unlink it"


def note_hands(follower: Object) -> None:
    """Note which hinges were left-handed when the follower's formulas were written.

    Blender's own Mirror reverses the angles of those that it mirrors, and no driver can tell.
    """
    relation_record_of(follower)["left_handed"] = " ".join(sorted(_left_handed(follower)))


def mirrored_since(follower: Object) -> set[str]:
    """Name the variables whose hinges have changed hands since the formulas were written."""
    noted = str(relation_record_of(follower).get("left_handed", ""))
    return _left_handed(follower) ^ (set(noted.split()) & {OWN, *leaders_by_name(follower)})


def _left_handed(follower: Object) -> set[str]:
    joints = {OWN: follower, **leaders_by_name(follower)}
    return {name for name, joint in joints.items() if is_left_handed(joint)}


def _variables(follower: Object) -> list[DriverVariable]:
    curve = value_driver(follower)
    return list(curve.driver.variables) if curve and curve.driver else []


def _named_partner(follower: Object) -> Object | None:
    for variable in _variables(follower):
        if variable.name == PARTNER and isinstance(variable.targets[0].id, Object):
            return variable.targets[0].id
    return None
