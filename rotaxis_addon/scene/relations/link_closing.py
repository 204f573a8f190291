"""Close a loop: work out its formulas and its reach, and only then write them."""

from functools import partial

import numpy as np

from ...core.errors import RotaxisError
from ...core.inputs import Array
from ...core.linkages.expressions import LONGEST_EXPRESSION, Poses, work_out
from ...core.linkages.loops import Formulas, Loop
from ..evaluation import update
from ..records.joint_record import stored_numbers
from ..records.relation_record import LINK, link_record_of
from .drivers import drive_link
from .leader_limits import (
    Travel,
    give_limits,
    narrowed,
    reach_within_limits,
    take_back_limits,
    warn_if_out_of_reach,
)
from .link_layout import TOO_LONG, Layout, Marks


def close_loop(layout: Layout, marks: Marks) -> None:
    """Make the two hinges keep their marks together. On an error nothing has changed."""
    link, loop = layout.link, layout.loop(marks)
    layout.require_rigid()
    _require_closable(layout, loop)
    travel = Travel({leader: layout.names[leader] for leader in layout.leaders})
    reach = None
    if len(travel.free) == 1:
        reach = travel.reach(loop.slack, loop.tolerance)
        formulas = loop.formulas(travel.poses(), travel.poses(reach))
    else:
        formulas = loop.formulas(travel.poses(), travel.poses_in_limits())
        warn_if_out_of_reach(travel, loop.slack, loop.tolerance)
    if max(map(len, formulas.angles + formulas.span)) > LONGEST_EXPRESSION:
        raise RotaxisError(TOO_LONG)
    reaches = [reach]
    for place, hinge in enumerate(link.hinges):
        angles = partial(_angles_of, layout, formulas, place)
        reaches.append(reach_within_limits(travel, hinge, angles))
    limits = narrowed(travel, link.first, reaches)

    take_back_limits(link.first)
    for hinge, frame, mark in zip(link.hinges, layout.mark_frames(), marks, strict=True):
        own_mark = np.linalg.solve(frame, mark).tolist()
        hinge[LINK] = {"kind": link.joint, "is_first": hinge == link.first, "mark": own_mark}
    link_record_of(link.first)["shape"] = loop.shape()
    drive_link(link, formulas, layout.names)
    give_limits(link.first, limits)
    update()


def stored_marks(layout: Layout) -> Marks:
    """Find where the marks of a link are now, in world space."""
    marks = []
    for hinge, frame in zip(layout.link.hinges, layout.mark_frames(), strict=True):
        mark = stored_numbers(link_record_of(hinge).get("mark"), 4)
        if mark is None or not mark.any():
            raise RotaxisError(f'The link of "{hinge.name}" is damaged: unlink it, and link again')
        marks.append(frame @ mark)
    return marks[0], marks[1]


def _require_closable(layout: Layout, loop: Loop) -> None:
    link = layout.link
    for hinge, arm in zip(link.hinges, loop.arms, strict=True):
        if arm.length > loop.tolerance * loop.size:
            continue
        if link.joint == "PIN":
            raise RotaxisError(
                f'The pin is on the axis of "{hinge.name}": put it where the two parts meet'
            )
        raise RotaxisError("The two hinges are on one line: link two that are apart")
    if loop.slack(loop.now) < -loop.tolerance:
        raise RotaxisError(
            f'The parts on "{link.first.name}" and "{link.second.name}" cannot reach each other in '
            "this pose: turn their leader until they can, or move the pivot back"
        )


def _angles_of(layout: Layout, formulas: Formulas, place: int, poses: Poses) -> Array:
    """Work out the angles that the link's first or second hinge would have in these poses."""
    values = dict(poses)
    for name, expression in zip("xy", formulas.span, strict=False):
        values[name] = work_out(expression, poses)
    values[layout.names[layout.link.first]] = work_out(formulas.angles[0], values)
    return work_out(formulas.angles[place], values)
