"""Read what some objects show as one rigid body, in world space."""

from collections.abc import Iterator

from bpy.types import Object
import numpy as np

from ...core.assemblies.all_circles import Body
from ...core.errors import RotaxisError
from ...core.inputs import EPS32, TINY, Array
from ...core.vectors import transform_points
from ..meshes.instances import Shown, ShownMesh
from ..meshes.mesh_arrays import box_of, positions, read
from .soups import meshes_of


def bounds_of(members: list[Object]) -> Array | None:
    """Return the 2×3 bounds of evaluated objects in world space, or None if they show no faces."""
    corners = []
    for shown in surfaces_of(members):
        box = box_of(shown.obj)
        _require_finite(box, shown)
        middle = transform_points(shown.matrix, box.mean(axis=0))
        half = np.abs(shown.matrix[:3, :3]) @ (box[1] - box[0]) / 2
        corners += [middle - half, middle + half]
    return np.array([np.min(corners, axis=0), np.max(corners, axis=0)]) if corners else None


def body_of(members: list[Object], motion: Array | None = None) -> Body:
    """Read what evaluated objects show, in world space and after a 4×4 motion if one is given."""
    pieces = []
    for shown in surfaces_of(members):
        with ShownMesh.of(shown.obj).opened() as mesh:
            points = positions(mesh)
            triangles = read(mesh.loop_triangles, "vertices", 3, np.int32)
        _require_finite(points, shown)
        matrix = shown.matrix if motion is None else motion @ shown.matrix
        if np.linalg.det(matrix) < 0:  # So that the normals still point outward.
            triangles = triangles[:, ::-1]
        # A mesh is as exact as its own coordinates, however far away its object stands.
        noise = EPS32 * float(np.abs(points).max()) * np.linalg.norm(matrix[:3, :3], 2)
        pieces.append((shown.owner.name, transform_points(matrix, points), triangles, noise))

    pieces.sort(key=lambda piece: piece[0])  # The same result every time.
    _, all_points, all_triangles, noises = zip(*pieces, strict=True)
    firsts = np.cumsum([0, *map(len, all_points)])
    renumbered = [each + first for each, first in zip(all_triangles, firsts, strict=False)]
    return Body(np.concatenate(all_points), np.concatenate(renumbered), max(*noises, TINY))


def surfaces_of(members: list[Object]) -> Iterator[Shown]:
    for shown in meshes_of(members):
        if not np.linalg.det(shown.matrix):
            continue
        with ShownMesh.of(shown.obj).opened() as mesh:
            has_faces = len(mesh.polygons) > 0
        if has_faces:
            yield shown


def _require_finite(points: Array, shown: Shown) -> None:
    if not np.isfinite(points).all():
        raise RotaxisError(
            f'Some vertices of "{shown.owner.name}" have no finite position: delete those'
        )
