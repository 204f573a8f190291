"""Write a motion into objects whose parent spaces are known, and note what became of each."""

from collections import defaultdict
from collections.abc import Sequence

import bpy
from bpy.types import Object
import numpy as np

from ...core.inputs import Array
from ...core.poses.motion import NOISE, Motion, Steps, is_flat
from ...core.vectors import take_rows
from ..animation import rotation_path
from ..editability import IS_LIBRARY_DATA, is_library_data
from ..evaluation import from_blender
from ..hinge_record import HINGE_MODE, is_hinge
from ..solver.channels import Blockers, Paths, solve_channels, write_channels
from ..solver.property_table import Journal, PropertyTable
from .parent_spaces import leading_child_of

MESH_ROUTE = "transform the mesh instead (Edit Mode, Apply To: Meshes, or transform_mesh)"
_NO_SHEAR = "an object's transform cannot hold the shear this needs; "
FLAT_PARENT = "what it follows has a zero scale; give that a scale"


def channel_paths(obj: Object, may_scale: bool) -> Paths:
    rotation = rotation_path(obj.rotation_mode)
    if obj.rotation_mode == HINGE_MODE and is_hinge(obj) and not may_scale:
        # A hinge turns by its delta, so that its angle, limits and keys keep their meaning.
        rotation = f"delta_{rotation}"
    return Paths("location", rotation, "scale")


class Writer:
    """Of one attempt at a move. `journal` can take it all back."""

    def __init__(self, blockers: Blockers) -> None:
        self.journal = Journal()
        self.blocked: dict[Object, str] = {}
        self.written: list[Object] = []  # Those that moved by themselves, not with a parent.
        self.by_parent_inverse: list[Object] = []  # Those of them whose channels could not do it.
        self._blockers = blockers

    def write(self, table: PropertyTable, motion: Motion, before: Array, now: Array) -> None:
        """Given the objects' parent spaces before the move and now: n×4×4, or one for all."""
        flat = np.broadcast_to(is_flat(now), len(table.items))
        for rows in self._rows_by_kind(table.items, flat):
            steps = motion.take(rows).steps(take_rows(before, rows), take_rows(now, rows))
            self._write_one_kind(table.take(rows), steps)

    def _rows_by_kind(self, objects: Sequence[Object], flat: Array) -> list[list[int]]:
        """By rotation mode, with hinges apart, and without those that cannot move at all."""
        self.blocked |= {objects[row]: FLAT_PARENT for row in np.flatnonzero(flat).tolist()}
        has_libraries = bool(bpy.data.libraries)
        groups = defaultdict(list)
        for row in np.flatnonzero(~flat).tolist():
            obj = objects[row]
            kind: str = obj.rotation_mode
            if has_libraries and is_library_data(obj):
                self.blocked[obj] = IS_LIBRARY_DATA
            else:
                groups["HINGE" if kind == HINGE_MODE and is_hinge(obj) else kind].append(row)
        return list(groups.values())

    def _write_one_kind(self, table: PropertyTable, steps: Steps) -> None:
        objects = table.items
        paths = channel_paths(objects[0], steps.may_scale)
        solution = solve_channels(table, paths, steps, self._blockers)
        reasons = solution.reasons
        if not solution.fits.all():
            reasons = reasons | _unable_to_shear(objects, steps, ~solution.fits)
            sheared = [row for row in np.flatnonzero(~solution.fits).tolist() if row not in reasons]
            self._write_parent_inverses(table.take(sheared), take_rows(steps.matrices, sheared))
        write_channels(table, solution, self.journal)
        self.blocked |= {objects[row]: reason for row, reason in reasons.items()}
        self.written += [obj for obj in objects if obj not in self.blocked] if reasons else objects

    def _write_parent_inverses(self, table: PropertyTable, steps: Array) -> None:
        """No location and rotation give these poses, but a parent inverse holds any matrix."""
        if not table.items:
            return
        self.by_parent_inverse += table.items
        has_parent = np.array([obj.parent is not None for obj in table.items])
        rows, old = np.flatnonzero(has_parent), table.read("matrix_parent_inverse")
        self.journal.write(table, "matrix_parent_inverse", old, old @ steps, rows)
        table.tag(rows)
        for row in np.flatnonzero(~has_parent).tolist():
            if child_of := leading_child_of(table.items[row]):
                new = from_blender(child_of.inverse_matrix) @ take_rows(steps, [row])[0]
                self.journal.assign(child_of, "inverse_matrix", new)


def _unable_to_shear(objects: Sequence[Object], steps: Steps, needs_shear: Array) -> dict[int, str]:
    """The rows that have no parent inverse to hold it, or would flatten theirs for good."""
    flattens = np.broadcast_to(np.abs(np.linalg.det(steps.matrices)) < NOISE, len(objects)).tolist()
    advice = MESH_ROUTE if steps.may_scale else "even out the scale of what it follows"
    return {
        row: _NO_SHEAR + advice
        for row in np.flatnonzero(needs_shear).tolist()
        if flattens[row] or not (objects[row].parent or leading_child_of(objects[row]))
    }
