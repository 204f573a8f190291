"""The selection as line segments (n×2×3, in world space), for the ghost."""

from itertools import product
from typing import Any

from bpy.types import Object
import numpy as np

from ...core.inputs import Array
from ..evaluation import with_descendants
from ..geometry.mesh_arrays import edge_vertices, positions
from ..geometry.selection import count_selected, edited_with_selection, selected
from .picker import box_of, displayed_mesh, matrix_of, visible_instances

MAX_EDGES = 50_000  # A selection with more is shown by bounding boxes.
_CORNERS = np.array(list(product((0, 1), repeat=3)))
_BOX_EDGES = _CORNERS[[(n, n | bit) for n in range(8) for bit in (1, 2, 4) if not n & bit], :]


def outline_of_objects(objects: list[Object], viewport: Any = None) -> Array:
    """With their children, which ride along, and what they instance."""
    family = set(with_descendants(objects))
    # An edited mesh reports its size only through the original.
    count = sum(
        len((each.object.original if owner.mode == "EDIT" else each.object).data.edges)
        for _, each, owner in visible_instances(viewport)
        if owner in family and each.object.type == "MESH"
    )
    known: dict[int, Array] = {}
    pieces = [np.empty((0, 2, 3))]
    for _, instance, owner in visible_instances(viewport):
        if owner in family:
            obj = instance.object
            if (key := obj.data.as_pointer() if obj.data else 0) not in known:
                known[key] = _edges(obj) if obj.type == "MESH" and count <= MAX_EDGES else _box(obj)
            matrix = matrix_of(instance)
            pieces.append(known[key] @ matrix[:3, :3].T + matrix[:3, 3])
    return np.concatenate(pieces)


def outline_of_geometry() -> Array:
    """The selected edges; lone vertices as segments of no length."""
    if max(count_selected("edges"), count_selected("verts")) > MAX_EDGES / 5:
        chosen = edited_with_selection()
        matrices = [matrix_of(obj) for obj in chosen]
        boxes = zip(map(_box, chosen), matrices, strict=True)
        return np.concatenate([box @ matrix[:3, :3].T + matrix[:3, 3] for box, matrix in boxes])
    elements = selected("edges", fresh=False) or selected("verts", fresh=False)
    return np.array([each.points[[0, -1]] for each in elements]).reshape(-1, 2, 3)


def middles(objects: list[Object]) -> Array:
    """The centres of the first few objects' bounds: enough to tell which way they lie."""
    centres = [matrix_of(obj)[:3] @ (*box_of(obj).mean(axis=0), 1) for obj in objects[:100]]
    return np.reshape(centres, (-1, 3))


def _edges(obj: Any) -> Array:
    with displayed_mesh(obj) as mesh:
        return positions(mesh)[edge_vertices(mesh)]


def _box(obj: Any) -> Array:
    low, high = box_of(obj)
    if (low == high).all():  # Empties, lights and cameras have no bounds.
        low, high = low - 0.1, high + 0.1
    return low + _BOX_EDGES * (high - low)
