"""The meshes as a viewport displays them: with modifiers, and every instance."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial
from itertools import islice
from typing import Any

import bpy
import numpy as np

from ...core.inputs import Array
from ...core.picking.polygon_index import Boxes, Shape
from ...core.picking.under_mouse import KINDS, Hit, Placed, View, pick
from ..geometry.mesh_arrays import corner_vertices, edge_vertices, positions, read


class Picker:
    """Valid until the scene changes. Holds no Blender data that undo could free."""

    def __init__(self, viewport: Any = None) -> None:
        self._placed: list[Placed] = []
        known: dict[tuple[int, bool], tuple[Any, Any]] = {}
        corners = []
        for number, instance, owner in visible_instances(viewport):
            obj = instance.object
            if obj.type == "MESH" and "BOUNDS" not in (obj.display_type, owner.display_type):
                key = obj.data.as_pointer(), obj.original.mode == "EDIT"
                if key not in known:
                    known[key] = cache(partial(_shape_of, number)), box_of(obj)
                solid = "WIRE" not in (obj.display_type, owner.display_type)
                self._placed.append(Placed(known[key][0], matrix_of(instance), solid))
                corners.append(known[key][1])
        matrices = np.array([each.matrix for each in self._placed]).reshape(-1, 4, 4)
        lows, highs = np.reshape(corners, (-1, 2, 3, 1)).swapaxes(0, 1)
        centers = (matrices[:, :3, :3] @ (lows + highs) / 2)[..., 0] + matrices[:, :3, 3]
        self._boxes = Boxes(centers, (np.abs(matrices[:, :3, :3]) @ (highs - lows) / 2)[..., 0])

    def pick(
        self, view: View, mouse: Sequence[float], kinds: Collection[str] = KINDS
    ) -> Hit | None:
        return pick(self._placed, self._boxes, view, mouse, kinds)


def visible_instances(viewport: Any = None) -> Iterator[tuple[int, Any, Any]]:
    """Each one's number, itself (valid only until the next), and the object that shows it."""
    shown = cache(lambda obj: obj.visible_get(viewport=viewport))
    for number, instance in enumerate(bpy.context.evaluated_depsgraph_get().object_instances):
        owner: Any = instance.parent if instance.is_instance else instance.object
        if instance.show_self and shown(owner.original):
            yield number, instance, owner.original


def matrix_of(instance: Any) -> Array:
    return np.array([row[:] for row in instance.matrix_world])


def box_of(obj: Any) -> Array:
    """The lowest and the highest corner."""
    return np.array([obj.bound_box[0][:], obj.bound_box[6][:]])


@contextmanager
def displayed_mesh(obj: Any) -> Iterator[Any]:
    try:
        yield obj.to_mesh()
    finally:
        obj.to_mesh_clear()


def _shape_of(number: int) -> Shape:
    instances = iter(bpy.context.evaluated_depsgraph_get().object_instances)
    obj = next(islice(instances, number, None)).object
    editing = obj.original.mode == "EDIT"  # Only then is hidden geometry not drawn.
    with displayed_mesh(obj) as mesh:
        points, corners, edges = positions(mesh), corner_vertices(mesh), edge_vertices(mesh)
        sizes = np.diff(read(mesh.polygons, "loop_start", 1, np.int32), append=len(corners))
        faces, wires, dots = (
            _shown(mesh, name, len(items), editing)
            for name, items in (("poly", sizes), ("edge", edges), ("vert", points))
        )
        drawn = np.repeat(faces, sizes)
        if len(corners):
            wires[read(mesh.attributes[".corner_edge"].data, "value", 1, np.int32)[drawn]] = False
    corners = np.concatenate([corners[drawn], edges[wires].ravel()])
    dots[corners] = False
    counts = np.repeat([2, 1], [wires.sum(), dots.sum()])
    return Shape(points, np.append(corners, np.flatnonzero(dots)), np.append(sizes[faces], counts))


def _shown(mesh: Any, domain: str, count: int, editing: bool) -> Array:
    hidden = mesh.attributes.get(f".hide_{domain}") if editing else None
    return ~read(hidden.data, "value", 1, bool) if hidden else np.ones(count, dtype=bool)
