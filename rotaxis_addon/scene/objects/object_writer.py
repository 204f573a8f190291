"""Write a motion into objects whose parent spaces are known, and note what became of each."""

from collections import defaultdict
from collections.abc import Sequence
from typing import cast

import bpy
from bpy.types import ChildOfConstraint, Object
import numpy as np

from ...core.inputs import Array
from ...core.poses.motion import NOISE, Motion, Steps, is_flat, keeps_shapes
from ...core.vectors import take_rows
from ..animation import rotation_path
from ..editability import IS_LIBRARY_DATA, is_library_data
from ..evaluation import from_blender
from ..records.joint_record import JOINT_MODE, is_hinge, is_joint, is_slider, kind_of
from ..solver.attempts import Result
from ..solver.channels import Blockers, Paths, solve_channels, write_channels
from ..solver.property_table import PropertyTable
from ..solver.reasons import FLAT_PARENT
from .parent_spaces import leading_child_of

MESH_ROUTE = "transform the mesh instead (Edit Mode, Apply To: Meshes, or transform_mesh)"
_NO_SHEAR = "an object's transform cannot hold the shear this needs; "


def channel_paths(obj: Object, distorts: bool = False) -> Paths:
    """Name the properties of the object that a move writes.

    A move that distorts is one that scales unevenly, shears or flattens.
    """
    rotation = rotation_path(obj.rotation_mode)
    if obj.rotation_mode == JOINT_MODE and is_hinge(obj) and not distorts:
        # A hinge turns by its delta, so that its angle, limits and keys keep their meaning.
        rotation = f"delta_{rotation}"
    return Paths("location", rotation, "scale")


class Writer:
    """Writes objects through the journal of `result`, and notes there what became of each."""

    def __init__(self, blockers: Blockers, result: Result[Object]) -> None:
        self._blockers = blockers
        self._result = result

    def write(self, table: PropertyTable, motion: Motion, before: Array, now: Array) -> None:
        """Move the objects, given their parent spaces before the move and now.

        Those are n×4×4, or a single row for all.
        """
        has_flat_parent = np.broadcast_to(is_flat(now), len(table.items))
        for row in np.flatnonzero(has_flat_parent).tolist():
            self._result.blocked[table.items[row]] = FLAT_PARENT
        for rows in self._group_by_kind(table.items, np.flatnonzero(~has_flat_parent)):
            steps = motion.take(rows).steps(take_rows(before, rows), take_rows(now, rows))
            self._write_one_kind(table.take(rows), steps)

    def _group_by_kind(self, objects: Sequence[Object], rows: Array) -> list[list[int]]:
        """Group the rows by rotation mode, with joints apart. Library data is blocked instead."""
        has_libraries = bool(bpy.data.libraries)
        groups = defaultdict(list)
        for row in rows.tolist():
            obj = objects[row]
            mode = obj.rotation_mode
            if has_libraries and is_library_data(obj):
                self._result.blocked[obj] = IS_LIBRARY_DATA
            elif mode == JOINT_MODE and is_joint(obj):
                groups[kind_of(obj)].append(row)
            else:
                groups[mode].append(row)
        return list(groups.values())

    def _write_one_kind(self, table: PropertyTable, steps: Steps) -> None:
        objects = table.items
        if is_slider(objects[0]) and all(obj.parent for obj in objects):
            self._write_parent_inverses(
                table, steps.matrices
            )  # Its channels hold only its distance.
            self._result.note(objects, {})
            return
        distorts = steps.may_scale and not keeps_shapes(steps.matrices)
        paths = channel_paths(objects[0], distorts)
        solution = solve_channels(table, paths, steps, self._blockers)
        reasons = solution.reasons
        if not solution.fits.all():
            unfit = np.flatnonzero(~solution.fits).tolist()
            reasons = reasons | _unable_to_shear(objects, steps, unfit)
            sheared = [row for row in unfit if row not in reasons]
            if sheared:
                self._write_parent_inverses(table.take(sheared), take_rows(steps.matrices, sheared))
        write_channels(table, solution, self._result.journal)
        self._result.note(objects, reasons)

    def _write_parent_inverses(self, table: PropertyTable, steps: Array) -> None:
        """No location and rotation give these poses, but a parent inverse holds any matrix."""
        journal = self._result.journal
        self._result.by_parent_inverse += table.items
        has_parent = np.array([obj.parent is not None for obj in table.items])
        children = np.flatnonzero(has_parent)
        old = table.read("matrix_parent_inverse")
        journal.write(table, "matrix_parent_inverse", old, old @ steps, children)
        table.tag(children)
        for row in np.flatnonzero(~has_parent).tolist():
            child_of = cast(ChildOfConstraint, leading_child_of(table.items[row]))
            step = take_rows(steps, [row])[0]
            journal.assign(child_of, "inverse_matrix", from_blender(child_of.inverse_matrix) @ step)


def _unable_to_shear(objects: Sequence[Object], steps: Steps, rows: list[int]) -> dict[int, str]:
    """Block the rows that have no parent inverse to hold a shear, or would flatten it for good."""
    flattens = np.abs(np.linalg.det(steps.matrices)) < NOISE
    flattens = np.broadcast_to(flattens, len(objects)).tolist()
    advice = MESH_ROUTE if steps.may_scale else "even out the scale of what it follows"
    reasons = {}
    for row in rows:
        has_inverse = objects[row].parent or leading_child_of(objects[row])
        if flattens[row] or not has_inverse:
            reasons[row] = _NO_SHEAR + advice
    return reasons
