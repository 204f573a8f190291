"""A mesh's arrays, outside Edit Mode."""

from itertools import product

from bpy.types import Attribute, Mesh, Object, bpy_prop_collection
import numpy as np

from ...core.inputs import Array
from ..evaluation import from_blender

Items = bpy_prop_collection  # Vertices, an attribute's values, and the like.
_MARKER_SIZE = 0.1
_FEW = 100
_CORNERS = np.array(list(product((0, 1), repeat=3)))
_BOX_EDGES = _CORNERS[[(n, n | bit) for n in range(8) for bit in (1, 2, 4) if not n & bit], :]


def read(items: Items, name: str, width: int = 3, kind: type = np.float32) -> Array:
    """Read one property of n items: n×width, or n for a width of 1."""
    values: Array = np.empty((len(items), width) if width > 1 else len(items), dtype=kind)
    items.foreach_get(name, values.ravel())
    return values


def values_of(attribute: Attribute) -> Items:
    return attribute.data  # type: ignore[attr-defined]  # The stubs give it to subclasses alone.


def positions(mesh: Mesh) -> Array:
    """Read the vertices through their attribute, which is ten times faster than `vertices`."""
    return read(*point_sets(mesh)[0])


def corner_vertices(mesh: Mesh) -> Array:
    attribute = mesh.attributes.get(".corner_vert")
    if attribute:
        return read(values_of(attribute), "value", 1, np.int32)
    return read(mesh.loops, "vertex_index", 1, np.int32)


def corner_edges(mesh: Mesh) -> Array:
    attribute = mesh.attributes.get(".corner_edge")
    if attribute:
        return read(values_of(attribute), "value", 1, np.int32)
    return read(mesh.loops, "edge_index", 1, np.int32)


def edge_vertices(mesh: Mesh) -> Array:
    attribute = mesh.attributes.get(".edge_verts")
    if attribute:
        return read(values_of(attribute), "value", 2, np.int32)
    return read(mesh.edges, "vertices", 2, np.int32)


def face_sizes(mesh: Mesh) -> Array:
    """Read each face's number of corners."""
    if len(mesh.loops) == 3 * len(mesh.polygons):  # Reading them is slow.
        return np.full(len(mesh.polygons), 3)
    return np.diff(read(mesh.polygons, "loop_start", 1, np.int32), append=len(mesh.loops))


def flags(mesh: Mesh, name: str, count: int) -> Array:
    """Read a boolean attribute. Blender leaves out one that is all False."""
    attribute = mesh.attributes.get(name)
    return read(values_of(attribute), "value", 1, bool) if attribute else np.zeros(count, bool)


def point_sets(mesh: Mesh) -> list[tuple[Items, str]]:
    """List the positions and each shape key, as a collection and the name of its property."""
    if not mesh.vertices:
        return [(mesh.vertices, "co")]
    keys = mesh.shape_keys.key_blocks if mesh.shape_keys else ()
    base = values_of(mesh.attributes["position"]), "vector"
    return [base, *((key.points, "co") for key in keys)]


def vertex_mask(mesh: Mesh, vertices: Array | slice) -> Array:
    mask = np.zeros(len(mesh.vertices), dtype=bool)
    mask[vertices] = True
    return mask


def faces_within(mesh: Mesh, vertices: Array | slice) -> list[int]:
    inside = vertex_mask(mesh, vertices)[corner_vertices(mesh)]
    starts = read(mesh.polygons, "loop_start", 1, np.int32)
    if not len(starts):
        return []
    has_all_corners = np.logical_and.reduceat(inside, starts)
    return np.flatnonzero(has_all_corners).tolist()


def with_loose_parts(
    mesh: Mesh, skip_hidden: bool, is_modified: bool = False
) -> tuple[tuple[Array, Array, Array], Array]:
    """Read positions, corners and sizes of the faces, then loose edges, then loose vertices.

    Also returns the indices of those edges.
    """
    points, edges = positions(mesh), edge_vertices(mesh)
    corners, sizes = corner_vertices(mesh), face_sizes(mesh)
    faces, wires, dots = (np.ones(len(each), dtype=bool) for each in (sizes, edges, points))
    if skip_hidden:
        for domain, shown in (("poly", faces), ("edge", wires), ("vert", dots)):
            shown &= ~flags(mesh, f".hide_{domain}", len(shown))
    drawn = np.repeat(faces, sizes)
    # Subdivision does not mark the edges and vertices that it adds within a hidden face.
    in_faces = slice(None) if is_modified else drawn
    wires[corner_edges(mesh)[in_faces]] = False
    dots[corners[in_faces]] = False
    corners = np.concatenate([corners[drawn], edges[wires].ravel()])
    dots[edges[wires]] = False
    sizes = np.append(sizes[faces], np.repeat([2, 1], [wires.sum(), dots.sum()]))
    corners = np.append(corners, np.flatnonzero(dots))
    return (points, corners, sizes), np.flatnonzero(wires)


def box_of(obj: Object) -> Array:
    """Return the lowest and the highest corner of an object's bounds."""
    return np.array([obj.bound_box[0][:], obj.bound_box[6][:]])


def box_outline(obj: Object) -> Array:
    """Return the 12×2×3 edges of an object's bounds."""
    return edges_of_box(box_of(obj))


def edges_of_box(box: Array) -> Array:
    """Return the 12×2×3 edges of the box between its lowest and its highest corner."""
    low, high = box
    if (low == high).all():  # Empties, lights and cameras have none.
        low, high = low - _MARKER_SIZE, high + _MARKER_SIZE
    return low + _BOX_EDGES * (high - low)


def middles(objects: list[Object]) -> Array:
    """Return the centres of the first few objects' bounds: enough to tell which way they lie."""
    centres = [
        from_blender(obj.matrix_world)[:3] @ (*box_of(obj).mean(axis=0), 1)
        for obj in objects[:_FEW]
    ]
    return np.reshape(centres, (-1, 3))
