"""Bézier and NURBS curves, and surfaces."""

from typing import cast

import bpy
from bpy.types import Curve, Object, SpaceView3D, Spline
import numpy as np

from ...core.errors import RotaxisError, warn
from ...core.inputs import Array
from ..evaluation import to_blender
from ..meshes.mesh_arrays import Items, read
from .adapter import ArrayPoints, Coordinates, Deed, shape_keys_to_move

_BEZIER = ("handle_left", "co", "handle_right")
_SELECTED = ("select_left_handle", "select_control_point", "select_right_handle")
_TYPES = ("handle_left_type", "handle_right_type")
_IN_THE_PLANE = 1e-5  # Relative.


class CurvePoints(ArrayPoints):
    def __init__(self, obj: Object) -> None:
        super().__init__(obj)
        self._curve = cast(Curve, obj.data)
        self._keys = shape_keys_to_move(obj)
        # Splines of which only a part moves, each with its n×3 mask of handles and points.
        self._bent: list[tuple[Spline, Array]] = []
        for spline in self._curve.splines:
            if spline.type == "BEZIER":
                self._add_bezier(spline)
            else:
                moves = self.chosen(spline.points) & self._shown(spline.points)
                self.add(Coordinates(spline.points, "co", moves, width=4))

    def plan(self, matrix: Array) -> Deed:
        if self.obj.type == "CURVE" and self._curve.dimensions == "2D":
            self._require_in_plane(matrix)
        elif self._shows_its_twist():
            warn(
                f'Blender works out the twist of "{self.obj.name}" afresh, so its profile may not '
                "follow: rotate the object, or mend the tilt"
            )
        write = super().plan(matrix)

        def move() -> None:
            write()
            for key in self._keys:
                _move_shape_key(key, matrix)
            for spline, moves in self._bent:
                _mend_handles(spline, moves)

        return move

    def remember(self) -> Deed:
        if not self._bent:
            return super().remember()
        saved = []
        for spline, _ in self._bent:
            points = spline.bezier_points
            for name in _BEZIER:
                saved.append((points, name, read(points, name)))
            for name in _TYPES:
                saved.append((points, name, read(points, name, 1, np.int32)))
        restore_moved = super().remember()

        def restore() -> None:
            for points, name, values in saved:
                points.foreach_set(name, values.ravel())
            restore_moved()

        return restore

    def _shows_its_twist(self) -> bool:
        """Say whether the curve sweeps a profile that is not round."""
        curve = self._curve
        has_own_profile = curve.bevel_mode == "OBJECT" and curve.bevel_object is not None
        is_bevelled = curve.bevel_mode != "OBJECT" and curve.bevel_depth > 0
        is_round = curve.bevel_mode == "ROUND" and curve.fill_mode == "FULL"
        is_shaped = curve.extrude > 0 or has_own_profile or (is_bevelled and not is_round)
        return self.obj.type == "CURVE" and is_shaped

    def _shown(self, points: Items) -> Array | bool:
        return True if self.is_whole else ~read(points, "hide", 1, bool)

    def _add_bezier(self, spline: Spline) -> None:
        points = spline.bezier_points
        shown = self._shown(points)
        moves = np.column_stack([self.chosen(points, flag) & shown for flag in _SELECTED])
        _take_handles_along(moves)
        if moves.any() and not moves.all():
            self._bent.append((spline, moves))
        for name, column in zip(_BEZIER, moves.T, strict=True):
            self.add(Coordinates(points, name, column, is_mark=name == "co"))

    def _require_in_plane(self, matrix: Array) -> None:
        for each in self.coordinates:
            points = each.moved(matrix)[:, :3]
            rise = np.abs(points[:, 2] - each.read()[:, 2]).max()
            if rise > _IN_THE_PLANE * np.abs(points).max():
                raise RotaxisError(
                    f'"{self.obj.name}" is a 2D curve, and would leave its plane: set it to 3D'
                )


def _take_handles_along(moves: Array) -> None:
    """Mark the handles of each moving point as moving. Hidden handles move no other way."""
    point_moves = moves[:, 1:2].copy()
    viewport = bpy.context.space_data
    if isinstance(viewport, SpaceView3D) and viewport.overlay.display_handle == "NONE":
        moves[:] = point_moves
    moves |= point_moves


def _mend_handles(spline: Spline, moves: Array) -> None:
    """Free the handles that moved apart from their points, and have the rest worked out anew."""
    points = spline.bezier_points
    kinds = cast(bpy.types.EnumProperty, points[0].bl_rna.properties[_TYPES[0]]).enum_items
    codes = {item.identifier: item.value for item in kinds}
    is_split = moves.any(axis=1) & ~moves.all(axis=1)
    for name, handle in zip(_TYPES, (moves[:, 0], moves[:, 2]), strict=True):
        types = read(points, name, 1, np.int32)
        types[is_split & (types == codes["AUTO"])] = codes["ALIGNED"]
        types[(handle != moves[:, 1]) & (types == codes["VECTOR"])] = codes["FREE"]
        points.foreach_set(name, types)
    points[0].co = points[0].co  # A plain assignment makes Blender work the handles out.


def _move_shape_key(key: bpy.types.ShapeKey, matrix: Array) -> None:
    """Move a shape key point by point: their mixed types rule out `foreach_set`."""
    in_blender = to_blender(matrix)
    for point in key.data:
        for name in _BEZIER:
            if hasattr(point, name):
                setattr(point, name, in_blender @ getattr(point, name))
