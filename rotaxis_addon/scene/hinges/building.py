"""Build a hinge from plain Blender data, and take it apart again."""

import math
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import bpy
from bpy.types import Object
import numpy as np

from ...core.errors import RotaxisError
from ...core.float32 import without_dust
from ...core.geometry import Axis
from ...core.inputs import Array
from ...core.poses.pose import NOISE, is_rigid
from ...core.rotation import inverse, rotation_matrix
from ..evaluation import (
    children_by_parent,
    editable_collections,
    evaluated,
    is_library_data,
    to_blender,
    update,
)
from ..objects.move import Move
from ..objects.parent_link import Tie, ancestors, parent_frames, parent_inverse
from ..objects.property_table import Table
from . import record as stored
from .checks import check_swing, parts_and_mount, refuse

_Z = Axis((0, 0, 0), (0, 0, 1))


def build(objects: list[Object], axis: Axis, name: str, mount: Object | None) -> Object:
    parts, tie = parts_and_mount(objects, mount)
    made: list[Object] = []
    try:
        with _reversible(parts) as before:
            hinge = _add_empty(name, parts[0], made)
            with evaluated([hinge, *parts, *objects]):
                rest, frames = Table(objects).read("matrix_world"), parent_frames(parts)
                _place(hinge, axis, max(max(obj.dimensions[:]) for obj in objects))
                _mount(hinge, tie, made)
                undo_hinge = np.linalg.inv(without_dust(np.array(hinge.matrix_basis)))
                for part, frame in zip(parts, frames, strict=True):
                    Tie(hinge).attach(part, undo_hinge @ frame)
                check_swing(hinge, axis, objects, rest)
    except BaseException:
        bpy.data.batch_remove(made)
        update()
        raise
    for part, (former, old_inverse) in before.items():
        entry = stored.entry_for(hinge, former, old_inverse, former == tie)
        stored.set_former_ties(part, [*stored.former_ties(part), entry])
    return hinge


def take_apart(hinge: Any, keep_pose: bool) -> None:
    children, identity = children_by_parent(), stored.record_of(hinge)["id"]
    parts = children.get(hinge, [])
    socket = hinge.parent if stored.is_socket(hinge.parent) else None
    mount = Tie.of(socket or hinge)
    opening = "The hinge was not removed"
    refuse({obj: "it is library data" for obj in (hinge, *parts) if is_library_data(obj)}, opening)
    with evaluated([hinge, *parts]), _reversible(parts):
        frames = parent_frames(parts)
        if not keep_pose:
            world = np.array(hinge.matrix_world, dtype=np.float64)
            unturn = rotation_matrix(_Z, -hinge.rotation_euler.z)
            frames = world @ unturn @ np.reshape([parent_inverse(p) for p in parts], (-1, 4, 4))
        ties = {part: _former_tie(part, identity, mount) for part in parts}
        for part, (tie, _) in ties.items():
            tie.attach(part)
        update()
        free = {}
        for part, frame, start in zip(parts, frames, parent_frames(parts), strict=True):
            tie, old_inverse = ties[part]
            if _same(frame, start @ old_inverse if tie.parent else start, hinge):
                part.matrix_parent_inverse = to_blender(old_inverse)
            elif tie.parent:
                part.matrix_parent_inverse = to_blender(inverse(start, "former parent") @ frame)
            else:
                free[part] = frame
        if free:
            move = Move(list(free), np.array([*free.values()]), keys_hold=True, locks_hold=False)
            move.run(skip_blocked=False)
            refuse(move.blocked, f"{opening}, as its parts could not hold the pose")
    _forget(hinge, identity, children)
    bpy.data.batch_remove([hinge, *([socket] if socket and children[socket] == [hinge] else [])])
    update()


@contextmanager
def _reversible(parts: list[Object]) -> Iterator[dict[Object, tuple[Tie, Array]]]:
    before = {part: (Tie.of(part), parent_inverse(part)) for part in parts}
    try:
        yield before
    except BaseException:
        for part, (tie, old_inverse) in before.items():
            tie.attach(part, old_inverse)
        update()
        raise


def _add_empty(name: str, beside: Object, made: list[Object]) -> Any:
    made.append(empty := bpy.data.objects.new(name, None))
    editable_collections(beside)[0].objects.link(empty)
    return empty


def _place(hinge: Any, axis: Axis, size: float) -> None:
    x, y, z = axis.direction
    hinge.rotation_mode = stored.HINGE_MODE
    hinge.rotation_euler = math.atan2(0.0 - y, z), math.atan2(x, math.hypot(y, z)), 0
    hinge.location = axis.point.tolist()
    hinge.empty_display_type, hinge.empty_display_size = "SINGLE_ARROW", 0.6 * size or 1
    hinge[stored.HINGE] = {"version": stored.VERSION, "id": uuid.uuid4().hex}


def _mount(hinge: Any, tie: Tie, made: list[Object]) -> None:
    if tie.parent is None:
        return
    tie.attach(hinge)
    update()
    (frame,) = parent_frames([hinge])
    try:
        undo_frame = inverse(frame, "mount")
    except RotaxisError as error:
        raise RotaxisError(
            f'The mount "{tie.parent.name}" has a zero scale: give it one'
        ) from error
    scale = np.linalg.norm(frame[:3, :3], axis=0)
    if not is_rigid(frame[:3, :3] / np.cbrt(np.linalg.det(frame))):
        # A parent inverse alone would do in Blender, but glTF and FBX cannot hold its shear.
        socket = _add_empty(f"{hinge.name} Socket", hinge, made)
        socket[stored.SOCKET] = stored.VERSION
        socket.scale, socket.empty_display_size = (
            (1 / scale).tolist(),
            hinge.empty_display_size / 20,
        )
        tie.attach(socket)
        tie, undo_frame = Tie(socket), np.diag([*scale, 1]) @ undo_frame
    tie.attach(hinge, undo_frame)


def _former_tie(part: Object, identity: str, mount: Tie) -> tuple[Tie, Array]:
    entries = stored.former_ties(part)
    if entries and entries[-1]["hinge"] == identity:
        tie, old_inverse = stored.tie_from(entries[-1], mount)
        # Its former parent may have become its child since.
        return Tie() if part in ancestors(tie.parent) else tie, old_inverse
    return mount, np.eye(4)  # It was parented to the hinge by hand, or is a hinge mounted on it.


def _same(one: Array, other: Array, hinge: Object) -> bool:
    size = np.abs(one[:3, :3]).max()
    reach = np.abs(one[:3, 3]).max() + hinge.matrix_world.translation.length
    return bool((np.abs(one - other)[:3] <= NOISE * np.array([size] * 3 + [reach])).all())


def _forget(hinge: Object, identity: str, children: dict[Object | None, list[Object]]) -> None:
    """A part that went on to a hinge mounted on this one keeps where it first came from."""
    pending = list(children.get(hinge, ()))
    while pending:
        part = pending.pop()
        if stored.is_hinge(part) or stored.is_socket(part):
            pending += children.get(part, ())
        entries = stored.former_ties(part)
        for place, entry in enumerate(entries):
            if entry["hinge"] == identity:
                later = entries[place + 1 : place + 2]
                heir = [entry | {"hinge": each["hinge"]} for each in later]
                stored.set_former_ties(part, [*entries[:place], *heir, *entries[place + 2 :]])
                break
