"""What the Joints panel knows of the whole scene.

A small scene is read at every redraw. A large one takes too long for that, and is read when its
objects come or go, and otherwise when the changes pause. Only names are kept, never objects.
"""

from typing import NamedTuple

import bpy
from bpy.types import Context, Object

from ...scene.assemblies.review_marks import is_unsure
from ...scene.joints.survey import as_tree, near_gimbal_lock
from ...scene.joints.upkeep import fault_of
from ...scene.meshes.instances import evaluated_of
from ...scene.records.joint_record import is_joint, is_thread
from ...scene.records.relation_record import is_follower
from ...scene.relations.mending import relation_fault
from ..caches import cached
from ..settings import redraw

_FEW_JOINTS, _FEW_OBJECTS = 30, 1000
_PAUSE = 0.25  # Seconds.


class Row(NamedTuple):
    """A joint as the user sees it. A screw's thread has no row."""

    place: int  # Among the scene's objects.
    depth: int
    is_screw: bool
    is_folded: bool  # A follower that asks for no attention.
    fault: str


class Overview(NamedTuple):
    rows: dict[str, Row]
    order: list[int]  # For each of the scene's objects, its place in the list.
    near_lock: list[list[str]]
    scene: int
    moment: object  # Of the reading: see `_moment`.


_last = Overview({}, [], [], 0, None)
_awaited: object = None  # The moment that must last through the pause.


def overview() -> Overview:
    """Give the overview that the panel's present redraw began with."""
    return _last


def refreshed_overview(context: Context) -> Overview:
    """Give an overview that has a place for each of the scene's objects."""
    global _last
    count = len(context.scene.collection.all_objects)  # Far quicker than `scene.objects`.
    if (context.scene.session_uid, count) == (_last.scene, len(_last.order)):
        return recent_overview(context)
    _last = _read(context)
    return _last


def recent_overview(context: Context) -> Overview:
    """Read a small scene now, and a large one when its changes pause."""
    global _last
    if len(_last.rows) <= _FEW_JOINTS and len(_last.order) <= _FEW_OBJECTS:
        _last = _read(context)
    elif _last.moment is not _moment(context) and not bpy.app.timers.is_registered(_read_in_pause):
        bpy.app.timers.register(_read_in_pause)
    return _last


def _moment(context: Context) -> object:
    """Give a token that is the same until the scene changes or an operator runs."""
    operators = context.window_manager.operators
    return cached("moment", operators[-1].as_pointer() if operators else None, object)


def _read_in_pause() -> float | None:
    global _last, _awaited
    if _awaited is not _moment(bpy.context):
        _awaited = _moment(bpy.context)
        return _PAUSE
    _last = _read(bpy.context)
    redraw(bpy.context)
    return None


def _read(context: Context) -> Overview:
    objects = context.scene.objects[:]
    places = {obj: place for place, obj in enumerate(objects) if is_joint(obj)}
    threads = {joint.parent: joint for joint in places if is_thread(joint)}
    tree = as_tree(places.keys() - threads.values())
    rows = {}
    for joint in sorted(tree, key=lambda joint: not is_unsure(joint)):
        fault = _fault(joint) or (_fault(threads[joint]) if joint in threads else "")
        is_folded = is_follower(joint) and not fault and not is_unsure(joint)
        depth = 0 if is_unsure(joint) else tree[joint]  # Those stand apart from their mounts.
        rows[joint.name_full] = Row(places[joint], depth, joint in threads, is_folded, fault)
    order = list(range(len(objects)))
    listed = [row.place for row in rows.values()]
    for place, turn in zip(listed, sorted(listed), strict=True):
        order[place] = turn
    near_lock = [[hinge.name for hinge in chain] for chain in near_gimbal_lock(tree)]
    return Overview(rows, order, near_lock, context.scene.session_uid, _moment(context))


def _fault(joint: Object) -> str:
    """Say why the joint or its relation needs repair. Empty if neither does."""
    fault = fault_of(joint)
    # Where a disabled joint stands is out of date, and says nothing of its link.
    if fault or not is_follower(joint) or not evaluated_of(joint).is_evaluated:
        return fault
    return cached(("relation's fault", joint.name_full), None, lambda: relation_fault(joint))


def unregister() -> None:
    if bpy.app.timers.is_registered(_read_in_pause):
        bpy.app.timers.unregister(_read_in_pause)
