"""The meshes as a viewport displays them: with modifiers, and every instance."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial
from itertools import islice
from typing import NamedTuple, cast

import bpy
from bpy.types import Mesh, Object, SpaceView3D
import numpy as np

from ...core.inputs import Array
from ...core.picking.patch import Placed
from ...core.picking.polygon_index import Boxes, PolygonIndex
from ...core.picking.under_mouse import KINDS, Hit, View, pick
from ..evaluation import from_blender
from ..geometry.mesh_arrays import (
    corner_edges,
    corner_vertices,
    edge_vertices,
    face_sizes,
    flags,
    positions,
)


class Picker:
    """Valid until the scene changes. Holds no Blender data that undo could free."""

    def __init__(self, viewport: SpaceView3D | None = None) -> None:
        self._uses: list[tuple[Callable[[], PolygonIndex], Array, bool]] = []
        known: dict[tuple[int, bool], tuple[Callable[[], PolygonIndex], Array]] = {}
        corners = []
        for number, obj, owner, matrix in visible_instances(viewport):
            if isinstance(obj.data, Mesh) and "BOUNDS" not in (
                obj.display_type,
                owner.display_type,
            ):
                key = obj.data.as_pointer(), original_of(obj).mode == "EDIT"
                if key not in known:
                    known[key] = cache(partial(_index_of, number)), box_of(obj)
                solid = "WIRE" not in (obj.display_type, owner.display_type)
                self._uses.append((known[key][0], matrix, solid))
                corners.append(known[key][1])
        matrices = np.array([matrix for _, matrix, _ in self._uses]).reshape(-1, 4, 4)
        lows, highs = np.reshape(corners, (-1, 2, 3, 1)).swapaxes(0, 1)
        centers = (matrices[:, :3, :3] @ (lows + highs) / 2)[..., 0] + matrices[:, :3, 3]
        self._boxes = Boxes(centers, (np.abs(matrices[:, :3, :3]) @ (highs - lows) / 2)[..., 0])

    def pick(
        self, view: View, mouse: Sequence[float], kinds: Collection[str] = KINDS
    ) -> Hit | None:
        return pick(self._placed, self._boxes, view, mouse, kinds)

    def _placed(self, row: int) -> Placed:
        polygons, matrix, solid = self._uses[row]
        return Placed(polygons(), matrix, solid)


class Shown(NamedTuple):
    """An object or an instance that a viewport shows."""

    number: int  # Its place among the depsgraph's instances.
    obj: Object  # Evaluated, and valid only until the next one is asked for.
    owner: Object  # The original that shows it.
    matrix: Array


def visible_instances(viewport: SpaceView3D | None = None) -> Iterator[Shown]:
    is_visible = cache(lambda obj: obj.visible_get(viewport=viewport))
    for number, instance in enumerate(bpy.context.evaluated_depsgraph_get().object_instances):
        obj = cast(Object, instance.object)
        owner = original_of(cast(Object, instance.parent) if instance.is_instance else obj)
        if instance.show_self and is_visible(owner):
            yield Shown(number, obj, owner, from_blender(instance.matrix_world))


def original_of(obj: Object) -> Object:
    return cast(Object, obj.original)


def box_of(obj: Object) -> Array:
    """The lowest and the highest corner."""
    return np.array([obj.bound_box[0][:], obj.bound_box[6][:]])


@contextmanager
def displayed_mesh(obj: Object) -> Iterator[Mesh]:
    try:
        yield obj.to_mesh()
    finally:
        obj.to_mesh_clear()


def _index_of(number: int) -> PolygonIndex:
    """Of the faces, and the loose edges and vertices, of one of the depsgraph's instances."""
    instances = iter(bpy.context.evaluated_depsgraph_get().object_instances)
    obj = cast(Object, next(islice(instances, number, None)).object)
    with displayed_mesh(obj) as mesh:
        points, edges = positions(mesh), edge_vertices(mesh)
        corners, sizes = corner_vertices(mesh), face_sizes(mesh)
        faces, wires, dots = (np.ones(len(each), dtype=bool) for each in (sizes, edges, points))
        if original_of(obj).mode == "EDIT":  # Only then is hidden geometry not drawn.
            for domain, shown in (("poly", faces), ("edge", wires), ("vert", dots)):
                shown &= ~flags(mesh, f".hide_{domain}", len(shown))
        drawn = np.repeat(faces, sizes)
        wires[corner_edges(mesh)[drawn]] = False
    corners = np.concatenate([corners[drawn], edges[wires].ravel()])
    dots[corners] = False
    loose_sizes = np.repeat([2, 1], [wires.sum(), dots.sum()])
    corners = np.append(corners, np.flatnonzero(dots))
    return PolygonIndex(points, corners, np.append(sizes[faces], loose_sizes))
