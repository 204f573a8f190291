"""Notice a link that no longer fits its hinges, and close it again."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from bpy.types import Object
import numpy as np

from ...core.errors import RotaxisError, collecting_warnings, warn
from ...core.inputs import Array
from ...core.wording import by_reason
from ..editability import is_local
from ..evaluation import evaluated, from_blender
from ..hierarchy import ancestors, children_by_parent
from ..records.joint_record import is_hinge, stored_numbers
from ..records.relation_record import (
    Link,
    all_followers,
    followers_of,
    has_lost_a_hinge,
    is_follower,
    leaders_of,
    link_of,
    link_record_of,
    mechanism_of,
)
from ..solver.dependencies import upstream_of
from .link_closing import close_loop, stored_marks
from .link_layout import Layout
from .link_mirrors import mirror_formulas, mirrored_since

_NOTICED = 4  # Times a loop's tolerance: by how much its shape must have changed.


def link_fault(hinge: Object) -> str:
    """Say why an evaluated follower's link needs repair. Empty if it does not."""
    if not is_follower(hinge):
        return ""
    if is_stranded(hinge):
        return "a hinge that it follows, or is linked to, is gone"
    if mirrored_since(hinge):
        return "Blender's own Mirror has reversed it or its leader"
    link = link_of(hinge)
    if link is None:
        return ""
    try:
        layout = Layout(link)
        loop = layout.loop(stored_marks(layout))
    except RotaxisError:
        return "the hinges of its link no longer make a flat loop"
    if layout.leaders != leaders_of(link.first):
        return "a hinge of its link was mounted on another part"
    shape = loop.shape()
    noted = stored_numbers(link_record_of(link.first).get("shape"), len(shape))
    if noted is None or not np.abs(noted - shape).max() <= _NOTICED * loop.tolerance:
        return "a pivot of its link was moved"
    return ""


def warn_of_broken_links(hinge: Object) -> None:
    """Name the links in the hinge's mechanism that need repair."""
    followers = list(filter(is_follower, mechanism_of(hinge)))
    if not followers:
        return
    with evaluated(followers):
        faults = {}
        for follower in followers:
            fault = link_fault(follower)
            if fault:
                faults[follower.name] = f"{fault}; press Repair in its panel"
    if faults:
        warn(by_reason(faults))


def is_stranded(follower: Object) -> bool:
    """Say whether the follower is without a leader or a partner, and so can only be unlinked."""
    is_half = link_record_of(follower)["kind"] != "RATIO" and link_of(follower) is None
    return is_half or has_lost_a_hinge(follower)


def mend_links(hinge: Object) -> None:
    """Close the links of the hinge's mechanism again, where they no longer fit."""
    followers = list(filter(is_follower, mechanism_of(hinge)))
    mirrored = [each for each in followers if is_local(each) and mirrored_since(each)]
    for follower in mirrored:
        mirror_formulas(follower)
    for link in _links_among(followers):
        with evaluated(link.hinges):
            if link_fault(link.first) or link.first in mirrored or link.second in mirrored:
                _close_again(link)


@contextmanager
def keeping_links(hinge: Object) -> Iterator[None]:
    """Close the links again after the hinge's axis or mount has been changed inside.

    A link that cannot be closed is left for Repair, since the next change may mend it.
    """
    links = _links_moved_by(hinge)
    mark = _mark_on_parts(hinge)
    yield
    if mark is not None:
        _restore_mark(hinge, mark)
    for link in links:
        try:
            with evaluated(link.hinges):
                if link_fault(link.first):
                    _close_again(link)
        except RotaxisError as error:
            warn(f'The link of "{link.first.name}" no longer holds. {error}')


@contextmanager
def relinking_followers_of(hinges: list[Object]) -> Iterator[None]:
    """Write the links anew that read these hinges, after what turns those has changed inside.

    A formula may rely on two leaders turning alike, as the sides of a parallelogram do.
    """
    yield
    for link in _links_among(followers_of(hinges)):
        try:
            with evaluated(link.hinges), collecting_warnings() as warnings:
                if not link_fault(link.first):
                    _close_again(link)
        except RotaxisError as error:
            warnings.append(f'The link of "{link.first.name}" may no longer hold. {error}')
        for warning in warnings:
            warn(warning)


def _close_again(link: Link) -> None:
    layout = Layout(link)
    if not all(map(is_local, link.hinges)):
        raise RotaxisError(f'"{link.first.name}" is from a library: repair its link there')
    for leader in layout.leaders:
        if not upstream_of(leader).isdisjoint(link.hinges):
            raise RotaxisError(
                f'"{leader.name}" would both lead and follow "{link.first.name}", which is a '
                "cycle: unlink one of them"
            )
    close_loop(layout, stored_marks(layout))


def _links_among(followers: Iterable[Object]) -> list[Link]:
    """List the links of these followers, each after the links that it reads."""
    links = [link for link in dict.fromkeys(map(link_of, followers)) if link is not None]
    return sorted(links, key=lambda link: len(upstream_of(link.first) | upstream_of(link.second)))


def _links_moved_by(hinge: Object) -> list[Link]:
    """List the links that the hinge is half of, or carries a half of, as each leader does."""
    return _links_among([each for each in all_followers() if hinge in ancestors(each)])


def _mark_on_parts(hinge: Object) -> tuple[Object, Array] | None:
    """Express a linked hinge's mark in a part's parent space, which a new axis leaves alone."""
    link = link_of(hinge)
    if link is None or (link.joint == "SLIDE" and hinge == link.first):
        return None
    mark = stored_numbers(link_record_of(hinge).get("mark"), 4)
    parts = [part for part in children_by_parent().get(hinge, ()) if not is_hinge(part)]
    if mark is None or not parts:
        return None
    return parts[0], np.linalg.pinv(from_blender(parts[0].matrix_parent_inverse)) @ mark


def _restore_mark(hinge: Object, mark_on_part: tuple[Object, Array]) -> None:
    part, mark = mark_on_part
    link_record_of(hinge)["mark"] = (from_blender(part.matrix_parent_inverse) @ mark).tolist()
