"""Notice a relation that no longer fits its joints, and write it again."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from bpy.types import Object
import numpy as np

from ...core.errors import RotaxisError, collecting_warnings, warn
from ...core.inputs import Array
from ...core.rig.closures import close
from ...core.wording import by_reason
from ..editability import is_local
from ..evaluation import evaluated, from_blender
from ..hierarchy import ancestors, children_by_parent
from ..records.joint_record import is_joint, joints_in_file, stored_numbers
from ..records.relation_record import (
    OWN,
    Linked,
    followers_of,
    is_follower,
    is_stranded,
    leaders_by_name,
    leaders_of,
    link_of,
    mechanism_of,
    mirrored_since,
    relation_record_of,
)
from ..solver.dependencies import upstream_of
from .drivers import write_ratio
from .link_closing import close_loop
from .meeting import Pair
from .rig_reading import closed_at, leaders_first, read_joints, read_rig, stored_link, stored_ratio

_NOTICED = 4  # Times a loop's tolerance: by how much its shape must have changed.


def relation_fault(joint: Object) -> str:
    """Say why an evaluated follower's relation needs repair. Empty if it does not."""
    if not is_follower(joint):
        return ""
    if is_stranded(joint):
        return "a joint that it follows, or is linked to, is gone"
    if mirrored_since(joint):
        return "Blender's own Mirror has reversed it or its leader"
    linked = link_of(joint)
    if linked is None:
        return ""
    reading = read_joints(linked.hinges)
    try:
        layout, _, misfit = stored_link(reading, linked)
    except RotaxisError:
        return "the joints of its link no longer make a flat loop"
    if [reading.objects[number] for number in layout.link.leaders] != leaders_of(linked.first):
        return "a joint of its link was mounted on another part"
    return "" if misfit <= _NOTICED else "a pivot of its link was moved"


def warn_of_broken_relations(joints: list[Object]) -> None:
    """Name the followers among the joints that need repair."""
    followers = list(filter(is_follower, joints))
    if not followers:
        return
    with evaluated(followers):
        faults = {follower.name: relation_fault(follower) for follower in followers}
    faults = {
        name: f"{fault}; press Repair in its panel" for name, fault in faults.items() if fault
    }
    if faults:
        warn(by_reason(faults))


def mend_relations(joint: Object) -> tuple[bool, list[str]]:
    """Write again those relations of the joint's mechanism that no longer fit.

    Returns whether any was mended, and why each of the others could not be.
    """
    followers = [each for each in mechanism_of([joint]) if is_follower(each)]
    was_mended, failures = False, []
    for follower in leaders_first([each for each in followers if not is_stranded(each)]):
        linked = link_of(follower)
        joints = linked.hinges if linked else (follower,)
        with evaluated(joints):
            if not any(map(relation_fault, joints)):
                continue
        try:
            if linked is None:
                _mirror_ratio(follower)
            else:
                _close_again(linked, as_they_meet=True)
            was_mended = True
        except RotaxisError as error:
            failures.append(f'"{follower.name}" was not mended. {error}; or unlink it')
    return was_mended, failures


def upgrade_relations(joints: list[Object]) -> None:
    """Note on links of format 3 what lets them outlast Apply Scale."""
    for linked in filter(None, map(link_of, filter(is_local, joints))):
        record = relation_record_of(linked.first)
        if "size" not in record and is_local(linked.first):
            record["size"] = linked.first.empty_display_size


@contextmanager
def keeping_links(joint: Object) -> Iterator[None]:
    """Close the links again after the joint's axis or mount has been changed inside.

    A link that cannot be closed is left for Repair, since the next change may mend it.
    """
    links = _links_among(
        each for each in joints_in_file() if is_follower(each) and joint in ancestors(each)
    )
    mark = _mark_on_parts(joint)
    yield
    if mark is not None:
        _restore_mark(joint, mark)
    for linked in links:
        try:
            with evaluated(linked.hinges):
                if relation_fault(linked.first):
                    _close_again(linked)
        except RotaxisError as error:
            warn(f'The link of "{linked.first.name}" no longer holds. {error}')


@contextmanager
def relinking_followers_of(joints: list[Object]) -> Iterator[None]:
    """Write the links anew that read these joints, after what moves those has changed inside.

    A formula may rely on two leaders turning alike, as the sides of a parallelogram do.
    """
    yield
    for linked in _links_among(followers_of(joints)):
        try:
            with evaluated(linked.hinges):
                if not relation_fault(linked.first):
                    _close_again(linked)
        except RotaxisError as error:
            warn(f'The link of "{linked.first.name}" may no longer hold. {error}')


def _close_again(linked: Linked, as_they_meet: bool = False) -> None:
    """With `as_they_meet`, parts that are pinned together now stay so, whatever was stored."""
    _require_local(linked.hinges)
    reading = read_rig(linked.hinges, as_free=linked.hinges)
    layout, marks, _ = stored_link(reading, linked)
    link, model = layout.link, reading.model
    for leader in (reading.objects[number] for number in link.leaders):
        if not upstream_of(leader).isdisjoint(linked.hinges):
            raise RotaxisError(
                f'"{leader.name}" would both lead and follow "{linked.first.name}", which is a '
                "cycle: unlink one of them"
            )
    meeting = (
        Pair(reading, link).matching_holes(layout) if as_they_meet and link.kind == "PIN" else None
    )
    if meeting is not None:
        close_loop(reading, link, meeting.marks, meeting.pose)
        return
    with collecting_warnings():  # Closing it for good gives them again.
        bent_as_before = close(model, link, marks, closed_at(reading, link))
    close_loop(reading, link, marks, model.with_relation(bent_as_before).followed(model.pose))


def _mirror_ratio(follower: Object) -> None:
    """Reverse, in the follower's relation, the angles that Blender's Mirror has reversed."""
    _require_local([follower])
    reading = read_rig([follower], as_free=[follower])
    ratio, mirrored = stored_ratio(reading, follower), mirrored_since(follower)
    own = -1 if OWN in mirrored else 1
    ratios = {}
    for name, leader in leaders_by_name(follower).items():
        number = reading.numbers[leader]
        ratios[number] = ratio.ratios[number] * own * (-1 if name in mirrored else 1)
    record = relation_record_of(follower)
    limits = {key: list(value) for key, value in record.items() if key.startswith("limits_")}
    write_ratio(reading, ratio._replace(ratios=ratios, offset=own * ratio.offset))
    relation_record_of(follower).update(limits)


def _require_local(followers: Iterable[Object]) -> None:
    for follower in followers:
        if not is_local(follower):
            raise RotaxisError(f'"{follower.name}" is from a library: repair it there')


def _links_among(followers: Iterable[Object]) -> list[Linked]:
    """List the links of these followers, each after the links that it reads."""
    return list(filter(None, map(link_of, leaders_first(list(followers)))))


def _mark_on_parts(hinge: Object) -> tuple[Object, Array] | None:
    """Express a linked hinge's mark in a part's parent space, which a new axis leaves alone."""
    linked = link_of(hinge)
    if linked is None or (linked.kind == "SLIDE" and hinge == linked.first):
        return None
    mark = stored_numbers(relation_record_of(hinge).get("mark"), 4)
    parts = [part for part in children_by_parent().get(hinge, ()) if not is_joint(part)]
    if mark is None or not parts:
        return None
    return parts[0], np.linalg.pinv(from_blender(parts[0].matrix_parent_inverse)) @ mark


def _restore_mark(hinge: Object, mark_on_part: tuple[Object, Array]) -> None:
    part, mark = mark_on_part
    relation_record_of(hinge)["mark"] = (from_blender(part.matrix_parent_inverse) @ mark).tolist()
