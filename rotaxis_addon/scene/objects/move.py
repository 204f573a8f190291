"""Bring each object to matrix · (its world matrix), or leave it alone and say why."""

from collections.abc import Sequence
from itertools import compress

import bpy
from bpy.types import Object
import numpy as np

from ...core.geometry import Axis
from ...core.inputs import EPS32, Array
from ...core.poses.pose import NOISE, Turn, is_rigid
from ...core.poses.rotation_modes import length, unit
from ..animation import transform_drivers
from ..evaluation import IS_LIBRARY_DATA, evaluated, update
from .channels import LIBRARY, Holds, Steps, rows_by_kind, write_steps
from .parent_spaces import (
    active_constraints,
    frames_of,
    in_stages,
    is_plain,
    plain_frames,
    topmost_if_plain,
)
from .property_table import Journal, Table


class Move:
    """An affine transform of some objects: one matrix for all, or one for each.

    Objects with no parent are solved from their channels alone, in float64. Children of moved
    objects are left to follow. The others are solved in their frames, stage by stage, and where
    constraints or drivers have a say, the result is read back from Blender and checked.
    """

    def __init__(
        self,
        objects: Sequence[Object],
        matrix: Array,
        rotation: tuple[Axis, Array | float] | None = None,
        keys_hold: bool = False,
        locks_hold: bool = True,
    ) -> None:
        self.objects = objects
        self.blocked: dict[Object, str] = {}
        self.written: list[Object] = []  # Those that moved by themselves, not with a parent.
        self.journal = Journal()
        self.may_scale = not is_rigid(matrix).all()
        self._matrices, self._rotation = matrix.reshape(-1, 4, 4), rotation
        self._own = {obj: row for row, obj in enumerate(objects)} if matrix.ndim == 3 else None
        animated = {obj for obj in objects if obj.animation_data}
        self._holds = Holds(animated, animated if keys_hold else _disabled(animated), locks_hold)

    def run(self, skip_blocked: bool) -> None:
        """Without `skip_blocked`, one blocked object leaves all of them untouched."""
        with evaluated(self.objects):
            try:
                if not self._move_the_topmost():
                    self._survey()
                    overridden: dict[Object, str] = {}
                    while missed := self._attempt(overridden):
                        self.journal.restore()
                        overridden |= {obj: what_overrides(obj) for obj in missed}
            except BaseException:
                self.journal.restore()
                raise
            if self.blocked and not skip_blocked:
                self.journal.restore()

    def _move_the_topmost(self) -> bool:
        """The short way, for plain hierarchies. False, with nothing changed, if it will not do."""
        if (tops := topmost_if_plain(self.objects)) is None:
            return False
        roots, children = tops
        self._write_roots(roots)
        if children:
            frames = plain_frames(children)
            self._write_between(children, frames, frames)
        if self.blocked and len(roots) + len(children) < len(self.objects):
            self.journal.restore()  # Some were to ride on a blocked one.
            return False
        update()
        return True

    def _survey(self) -> None:
        self._checked = {obj for obj in self.objects if not is_plain(obj)}
        bound = [obj for obj in self.objects if obj.parent or obj in self._checked]
        self._rows = {obj: row for row, obj in enumerate(bound)}
        self._roots = [obj for obj in self.objects if obj not in self._rows]
        self._stages = in_stages(bound)
        self._worlds = Table(bound).read("matrix_world")
        self._frames = frames_of(bound)

    def _attempt(self, overridden: dict[Object, str]) -> list[Object]:
        """Write everything. Returns the earliest objects that did not land where they should."""
        self.blocked, self.written = {}, []
        self._write_roots(self._roots)
        arrived = dict.fromkeys(self._roots, True) | dict.fromkeys(self.blocked, False)
        for stage in self._stages:
            pending = [obj for obj in stage if not _is_carried(obj, arrived)]
            self.blocked |= {obj: overridden[obj] for obj in pending if obj in overridden}
            if pending := [obj for obj in pending if obj not in overridden]:
                update()
                self._write_in_frames(pending)
            arrived |= {obj: obj not in self.blocked for obj in stage}
        update()
        for stage in self._stages:
            if doubtful := [obj for obj in stage if obj in self._checked and arrived[obj]]:
                landed = self._on_target(doubtful, Table(doubtful).read("matrix_world"))
                if not landed.all():
                    return [doubtful[row] for row in np.flatnonzero(~landed)]
        return []

    def _write_in_frames(self, objects: list[Object]) -> None:
        rows = [self._rows[obj] for obj in objects]
        worlds, frames = Table(objects).read("matrix_world"), frames_of(objects)
        followed = (worlds != self._worlds[rows]).any(axis=(1, 2))
        followed &= self._on_target(objects, worlds)
        if len(left := np.flatnonzero(~followed)):
            self._write_between([objects[n] for n in left], self._frames[rows][left], frames[left])

    def _write_roots(self, objects: list[Object]) -> None:
        self._write(objects, np.eye(4)[None], self._matrices[self._own_rows(objects)])

    def _write_between(self, objects: list[Object], before: Array, now: Array) -> None:
        """Given their frames before the move and now. One row may stand for all the objects."""
        linear = now[:, :3, :3]
        solid = np.abs(np.linalg.det(linear)) > 1e-12 * np.linalg.norm(linear, axis=1).prod(axis=1)
        targets = self._matrices[self._own_rows(objects)] @ before
        if not solid.all():
            solid = np.broadcast_to(solid, len(objects))
            why = "what it follows has a zero scale; give that a scale"
            self.blocked |= dict.fromkeys(compress(objects, ~solid), why)
            now, targets = (np.broadcast_to(m, (len(solid), 4, 4))[solid] for m in (now, targets))
            objects = list(compress(objects, solid))
        self._write(objects, now, targets)

    def _own_rows(self, objects: list[Object]) -> list[int]:
        return [0] if self._own is None else [self._own[obj] for obj in objects]

    def _write(self, objects: list[Object], frames: Array, targets: Array) -> None:
        """`targets` are where the frames would have to be, for the channels to stay as they are."""
        inverses = np.broadcast_to(np.linalg.inv(frames), targets.shape)
        matrices = inverses @ targets
        reach = length(inverses[:, :3, 3]) + length(matrices[:, :3, 3])
        groups = rows_by_kind(objects)
        self.blocked |= {objects[row]: IS_LIBRARY_DATA for row in groups.pop(LIBRARY, ())}
        for rows in groups.values():
            group = [objects[row] for row in rows]
            own = rows if len(targets) > 1 else [0]
            steps = Steps(matrices[own], None, self.may_scale, reach[own])
            if self._rotation:
                axis, angles = self._rotation
                linear = inverses[own, :3, :3]
                directions = linear @ axis.direction * np.sign(np.linalg.det(linear))[:, None]
                own_angles = np.broadcast_to(np.ravel(angles)[self._own_rows(group)], len(own))
                turn = Turn(unit(directions, (0, 0, 1)), own_angles)
                steps = steps._replace(turn=turn, reach=steps.reach + length(linear @ axis.point))
            refused = write_steps(group, steps, self.journal, self._holds)
            self.blocked |= refused
            self.written += [obj for obj in group if obj not in refused] if refused else group

    def _on_target(self, objects: list[Object], worlds: Array) -> Array:
        rows = [self._rows[obj] for obj in objects]
        targets = self._matrices[self._own_rows(objects)] @ self._worlds[rows]
        # Euler angles of many turns are stored more coarsely.
        coarse = EPS32 * np.abs(Table(objects).read("rotation_euler")).max(axis=1, keepdims=True)
        allowed = (4 * NOISE + coarse) * np.linalg.norm(targets[:, :3], axis=1)
        allowed[:, :3] += NOISE * np.linalg.norm(self._worlds[rows, :3, :3], axis=1)
        sizes = np.linalg.norm(targets[:, :3, :3], axis=1).max(axis=1)
        places = (targets, self._worlds[rows], self._frames[rows])
        allowed[:, 3] = NOISE * (sizes + sum(length(each[:, :3, 3]) for each in places))
        return (np.linalg.norm((worlds - targets)[:, :3], axis=1) <= allowed).all(axis=1)


def _is_carried(obj: Object, arrived: dict[Object, bool]) -> bool:
    """Whether plain parents tie the object to one that has arrived. Remembers the ones between."""
    between = []
    while is_plain(obj) and obj.parent:
        if obj.parent in arrived:
            carried = arrived[obj.parent]
            break
        obj = obj.parent
        between.append(obj)
    else:
        carried = False
    arrived.update(dict.fromkeys(between, carried))
    return carried


def _disabled(objects: set[Object]) -> set[Object]:
    """Those whose keys Blender plays afresh as soon as they are enabled."""
    if not objects:
        return objects
    depsgraph = bpy.context.evaluated_depsgraph_get()
    return {obj for obj in objects if not obj.evaluated_get(depsgraph).is_evaluated}


def what_overrides(obj: Object) -> str:
    if names := [f'"{constraint.name}"' for constraint in active_constraints(obj)]:
        return f"the constraint {' or '.join(names)} would override the move; disable or apply it"
    if transform_drivers(obj):
        return "a driver would override the move; remove or mute it"
    if obj.rigid_body:
        return "the rigid body simulation places it; go to the simulation's first frame"
    return "what it follows would carry it elsewhere; move it by itself"
