"""Build the joints that were found, and close their loops. Nothing moves."""

from collections.abc import Iterable
from contextlib import ExitStack
from typing import NamedTuple

from bpy.types import Object

from ...core.errors import RotaxisError
from ...core.rig.kinematics import Kind
from ..joints.building import Plan, build_all
from ..joints.checks import require_able_to_ride
from ..objects.parent_link import ParentLink, parents_restored_on_error
from ..records.joint_record import carrier_of
from ..rigs.joint_changes import remove_joint
from ..rigs.joint_views import Hinge
from .finding import find_axes, free_hinges_of
from .findings import Finding, Findings
from .found_limits import limit_doors_and_drawers, limit_rails, limit_rams
from .found_loops import close_loops
from .review_marks import mark_for_review
from .riding import ride


class FoundRig(NamedTuple):
    joints: list[Object]  # Their Empties, from the base outward.
    closed_loops: int
    open_loops: list[Object]  # An Empty at the pin of each.


def rig_assembly(objects: Iterable[Object], base: Object) -> tuple[list[Hinge], list[Object]]:
    """Make a tree of free hinges. Returns them, and the parts that ride along without one."""
    findings = free_hinges_of(objects, base)
    if not findings.slides:
        _require_joints(findings, "hinge")
    with parents_restored_on_error(list(findings.riders)), ExitStack() as undoing:
        bodies = [each.parts[:1] for each in findings.joints]
        joints = _build(findings.joints, bodies, findings.riders, undoing)
        undoing.pop_all()
    return list(map(Hinge, joints)), list(findings.riders)


def rig_findings(findings: Findings) -> FoundRig:
    """Make all that was found, each joint marked for review. On an error, nothing changes."""
    _require_joints(findings, "joint")
    tree = [each for each in findings.joints if not each.closes_loop]
    # Each part lies on its joint and not on another part, so that it can change bodies alone.
    bodies = {each.parts[0]: each.parts[:1] for each in tree}
    riders = {}
    for rider, leader in findings.riders.items():
        if leader in bodies:
            bodies[leader].append(rider)
        else:
            riders[rider] = leader

    with parents_restored_on_error(list(riders)), ExitStack() as undoing:
        joints = _build(tree, list(bodies.values()), riders, undoing)
        closing = [each for each in findings.joints if each.closes_loop]
        built = dict(zip(joints, tree, strict=True))
        limit_doors_and_drawers(built, closing, findings.parts)
        limit_rails(built, findings.parts)
        marks = close_loops(closing, undoing)
        limit_rams(closing, joints)
        undoing.pop_all()
    return FoundRig(joints, len(closing) - len(marks), marks)


def rig_missed_joint(part: Object, mount: Object) -> FoundRig:
    """Give a part that moves with its mount so far a hinge on the best axis."""
    axes = find_axes([part], [mount])
    if not axes:
        raise RotaxisError(
            f'No axis was found between "{part.name}" and "{mount.name}": use Pick a Joint'
        )
    (joint,) = build_all([Plan("HINGE", [part], axes[0].axis, f"{part.name} Hinge", mount)])
    mark_for_review(joint, axes[0].sure)
    return FoundRig([joint], 0, [])


def move_as_one(part: Object, mount: Object) -> bool:
    """Say whether a part is fixed to the mount: as its child, or by lying on the same joint."""
    carrier = carrier_of(part)
    return carrier == carrier_of(mount) and (part.parent == mount or carrier is not None)


def _require_joints(findings: Findings, noun: str) -> None:
    if not findings.joints and not findings.riders:
        raise RotaxisError(
            "These parts are parented or hinged to each other already. To hinge one, clear its "
            "parent first with Alt+P, or select just it and then its mount, and press Find Joints"
        )
    if all(each.closes_loop for each in findings.joints):
        raise RotaxisError(
            f"No {noun} was found: the parts share no pin, rail or round joint, and none is a door "
            "with a handle. Select just the two that are joined, or pick the axis yourself"
        )


def _build(
    tree: list[Finding],
    bodies: list[list[Object]],
    riders: dict[Object, Object],
    undoing: ExitStack,
) -> list[Object]:
    for rider, mount in riders.items():
        require_able_to_ride([rider], ParentLink(mount))
    ride(riders)
    plans = []
    for (parts, mount, coupling, _), objects in zip(tree, bodies, strict=True):
        kind: Kind = "SLIDER" if coupling.sort.slides else "HINGE"
        plans.append(Plan(kind, objects, coupling.axis, f"{parts[0].name} {kind.title()}", mount))
    joints = build_all(plans)
    for joint, found in zip(joints, tree, strict=True):
        undoing.callback(remove_joint, joint, keep_pose=False)
        mark_for_review(joint, found.coupling.sure)
    return joints
