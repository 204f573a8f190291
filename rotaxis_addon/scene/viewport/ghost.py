"""The selection as line segments (n×2×3, in world space), for the ghost."""

from itertools import product

from bpy.types import Mesh, Object, SpaceView3D
import numpy as np

from ...core.inputs import Array
from ...core.vectors import transform_points
from ..evaluation import from_blender
from ..geometry.mesh_arrays import edge_vertices, positions
from ..geometry.selection import count_selected, edited_with_selection, selected
from ..hierarchy import with_descendants
from .instances import box_of, displayed_mesh, original_of, shown_by

MAX_EDGES = 50_000  # A selection with more is shown by bounding boxes.
_MOST_EDITED = 10_000  # The same in Edit Mode, where each is read by itself.
_FEW, _MARKER_SIZE = 100, 0.1
_CORNERS = np.array(list(product((0, 1), repeat=3)))
_BOX_EDGES = _CORNERS[[(n, n | bit) for n in range(8) for bit in (1, 2, 4) if not n & bit], :]


def outline_of_objects(objects: list[Object], viewport: SpaceView3D | None = None) -> Array:
    """With their children, which ride along, and what they instance."""
    family = set(with_descendants(objects))
    count = sum(
        _count_edges(each.obj) for each in shown_by(family, viewport) if each.obj.type == "MESH"
    )
    known: dict[int, Array] = {}
    pieces = [np.empty((0, 2, 3))]
    for obj, _, matrix in shown_by(family, viewport):
        if (key := obj.data.as_pointer() if obj.data else 0) not in known:
            known[key] = _edges(obj) if obj.type == "MESH" and count <= MAX_EDGES else _box(obj)
        pieces.append(transform_points(matrix, known[key]))
    return np.concatenate(pieces)


def outline_of_geometry() -> Array:
    """The selected edges; lone vertices as segments of no length."""
    if max(count_selected("edges"), count_selected("verts")) > _MOST_EDITED:
        chosen = edited_with_selection()
        matrices = [from_blender(obj.matrix_world) for obj in chosen]
        boxes = zip(map(_box, chosen), matrices, strict=True)
        return np.concatenate([transform_points(matrix, box) for box, matrix in boxes])
    elements = selected("edges", fresh=False) or selected("verts", fresh=False)
    return np.array([each.points[[0, -1]] for each in elements]).reshape(-1, 2, 3)


def middles(objects: list[Object]) -> Array:
    """The centres of the first few objects' bounds: enough to tell which way they lie."""
    centres = [
        from_blender(obj.matrix_world)[:3] @ (*box_of(obj).mean(axis=0), 1)
        for obj in objects[:_FEW]
    ]
    return np.reshape(centres, (-1, 3))


def _count_edges(obj: Object) -> int:
    """An edited mesh reports its size only through the original, which need not be a mesh."""
    meshes = (data for data in (obj.data, original_of(obj).data) if isinstance(data, Mesh))
    return max(len(mesh.edges) for mesh in meshes)


def _edges(obj: Object) -> Array:
    with displayed_mesh(obj) as mesh:
        return positions(mesh)[edge_vertices(mesh)]


def _box(obj: Object) -> Array:
    low, high = box_of(obj)
    if (low == high).all():  # Empties, lights and cameras have no bounds.
        low, high = low - _MARKER_SIZE, high + _MARKER_SIZE
    return low + _BOX_EDGES * (high - low)
