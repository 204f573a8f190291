"""Read what a following hinge follows. docs/mechanisms.md describes the format.

Only the drivers name other hinges. Blender remaps those for a duplicate, and clears them when a
hinge is deleted. Nothing here updates the scene.
"""

from collections.abc import Iterable
from typing import Literal, NamedTuple

import bpy
from bpy.types import FCurve, Object

from ...core.wording import quoted
from ..hierarchy import with_descendants
from .joint_record import Group, is_hinge, socket_of

LINK = "rotaxis_link"
ANGLE_PATH = "rotation_euler[2]"
# An arrow Empty has no use for these two numbers. A driven custom property would do as well, but
# Blender now and then reads one before it is written.
SPAN_PATH = "empty_image_offset"
PARTNER = "partner"  # A variable that no formula uses. It only names the other hinge of a link.
Joint = Literal["PIN", "STRUT", "SLIDE"]
_KINDS = ("RATIO", "PIN", "STRUT", "SLIDE")


class Link(NamedTuple):
    """Two followers that close a loop."""

    joint: Joint
    first: Object
    second: Object

    @property
    def hinges(self) -> tuple[Object, Object]:
        return self.first, self.second


def angle_driver(obj: Object) -> FCurve | None:
    """Find the driver on the object's Z rotation."""
    data = obj.animation_data
    if data is None:
        return None
    return data.drivers.find("rotation_euler", index=2)


def is_follower(obj: Object | None) -> bool:
    """Say whether the object is a hinge that other hinges turn."""
    if obj is None or not hasattr(obj.get(LINK), "to_dict"):
        return False
    return obj[LINK].get("kind") in _KINDS and is_hinge(obj) and angle_driver(obj) is not None


def link_record_of(follower: Object) -> Group:
    """Give the properties that describe how the follower is tied."""
    return follower[LINK]


def leaders_of(obj: Object) -> list[Object]:
    """List the hinges whose angles turn this one. A free hinge has none."""
    if not is_follower(obj):
        return []
    partner = _named_partner(obj)
    read = [target.id for target in _targets(obj) if target.data_path == ANGLE_PATH]
    return [each for each in read if isinstance(each, Object) and each != partner]


def has_lost_a_hinge(follower: Object) -> bool:
    """Say whether its leader or its partner was deleted."""
    return any(target.id is None for target in _targets(follower))


def free_leaders(obj: Object) -> list[Object]:
    """List the free hinges that turn a follower, at any remove: those to pose and to key."""
    found = leaders_of(obj)
    for leader in found:  # The loop goes on into what it adds.
        found += [each for each in leaders_of(leader) if each not in found]
    return [leader for leader in found if not is_follower(leader)]


def link_of(obj: Object) -> Link | None:
    """Find the link that the hinge is half of. A half that was duplicated alone has none."""
    if not is_follower(obj):
        return None
    partner = _named_partner(obj)
    if partner is None or not is_follower(partner) or _named_partner(partner) != obj:
        return None
    record = link_record_of(obj)
    if record["kind"] == "RATIO":
        return None
    if record.get("is_first"):
        return Link(record["kind"], obj, partner)
    return Link(record["kind"], partner, obj)


def all_followers() -> list[Object]:
    """List the followers in the file."""
    return [obj for obj in bpy.data.objects if is_follower(obj)]


def followers_of(hinges: Iterable[Object]) -> list[Object]:
    """List the hinges that read any of these directly."""
    leaders = set(hinges)
    return [obj for obj in all_followers() if not leaders.isdisjoint(leaders_of(obj))]


def mechanism_of(hinge: Object) -> list[Object]:
    """List the hinge and all that are tied to it, as leaders or followers, at any remove."""
    neighbours: dict[Object, list[Object]] = {}
    for follower in all_followers():
        for leader in leaders_of(follower):
            neighbours.setdefault(follower, []).append(leader)
            neighbours.setdefault(leader, []).append(follower)
    found = [hinge]
    for each in found:  # The loop goes on into what it adds.
        found += [other for other in neighbours.get(each, ()) if other not in found]
    return found


def with_whole_links(objects: list[Object]) -> list[Object]:
    """List the objects and all they carry, with the rest of every link that any is half of."""
    family = with_descendants(objects)
    while True:
        members = set(family)
        needed = []
        for link in filter(None, map(link_of, family)):
            for hinge in (*link.hinges, *leaders_of(link.first)):
                if hinge not in members:
                    needed += [socket_of(hinge) or hinge, hinge]
        if not needed:
            return family
        family = with_descendants(dict.fromkeys(family + needed))


def contact_warnings(turning: Iterable[Object]) -> list[str]:
    """Say that a search for contact leaves the followers of these objects' hinges as they stand."""
    hinges = {obj for each in turning for obj in (each, each.parent) if obj and is_hinge(obj)}
    followers = followers_of(hinges) if hinges else []
    if not followers:
        return []
    names = quoted(follower.name for follower in followers)
    return [f"Contact does not move followers, so {names} counted as in the present pose"]


def why_it_follows(obj: Object) -> str:
    """Say why a follower cannot be turned or keyed, and what to do. Empty for a free hinge."""
    if not is_follower(obj):
        return ""
    names = [leader.name for leader in free_leaders(obj)]
    if not names:
        return "it follows a hinge that is gone; unlink it"
    return f"it follows {quoted(names)}; turn that, or unlink it"


def _targets(follower: Object) -> list[bpy.types.DriverTarget]:
    curve = angle_driver(follower)
    if curve is None or curve.driver is None:
        return []
    return [variable.targets[0] for variable in curve.driver.variables]


def _named_partner(follower: Object) -> Object | None:
    curve = angle_driver(follower)
    variable = curve and curve.driver and curve.driver.variables.get(PARTNER)
    if variable and isinstance(variable.targets[0].id, Object):
        return variable.targets[0].id
    return None
