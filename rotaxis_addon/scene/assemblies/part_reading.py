"""Read groups of objects as the parts that the search measures."""

from itertools import repeat

from bpy.types import Object
import numpy as np
from mathutils.bvhtree import BVHTree

from ...core.assemblies.solids import Caster, Form, Part
from ...core.inputs import TINY, Array
from ..contact.body_reading import body_of, surfaces_of

_DIGITS = 5  # Copies whose matrices agree this far have the same form.


class PartReader:
    """Reads each mesh once, however many objects show it. They must be evaluated."""

    def __init__(self) -> None:
        self._forms: dict[tuple[object, ...], Form] = {}

    def part_of(self, members: list[Object]) -> Part:
        shown = [(each.obj.data, each.matrix) for each in surfaces_of(members)]
        left, scales, right = np.linalg.svd(shown[0][1][:3, :3])
        pose = shown[0][1].copy()
        pose[:3, :3] = left @ right
        to_form = np.linalg.inv(pose)

        key: list[object] = [f"{scales[0]:.{_DIGITS}e}"]
        for mesh, matrix in shown:
            key += [mesh, *np.round((to_form @ matrix)[:3].ravel() / scales[0], _DIGITS)]
        if tuple(key) not in self._forms:
            self._forms[tuple(key)] = Form(body_of(members, to_form), caster_of)
        return Part(self._forms[tuple(key)], pose)


def caster_of(points: Array, triangles: Array) -> Caster:
    # Blender's tree has single precision and fixed tolerances, so it gets a surface of size 1.
    middle, size = points[0], max(float(np.abs(points - points[0]).max()), TINY)
    corners, faces = _rows((points - middle) / size), _rows(triangles)
    tree: BVHTree = BVHTree.FromPolygons(corners, faces, all_triangles=True)  # type: ignore[assignment]

    def cast(starts: Array, directions: Array, reach: float) -> tuple[Array, Array]:
        rays = _rows((starts - middle) / size), _rows(directions), repeat(reach / size)
        hits = [hit[2:] if hit[0] else (0, np.inf) for hit in map(tree.ray_cast, *rays)]
        faces, distances = np.array(hits, dtype=float).reshape(-1, 2).T
        return size * distances, faces.astype(int)

    return cast


def _rows(values: Array) -> list[tuple]:
    """As `tolist`, but tuples of numbers do not keep the garbage collector busy."""
    return list(zip(*values.T.tolist(), strict=True))
