"""Vertices and faces, picked by index or by selection, measured in world space."""

import operator
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Literal, NamedTuple, cast

import bpy
from bpy.types import Mesh, Object
import bmesh
import numpy as np
from bmesh.types import BMEdge, BMesh, BMFace, BMVert

from ...core.errors import RotaxisError
from ...core.float32 import rounding_error
from ...core.inputs import EPS32, Array
from ...core.surfaces.polygon import Polygon, measure_polygon
from ...core.vectors import transform_points
from ..data_blocks import as_object
from ..evaluation import world_matrix
from ..what_counts import objects_in_edit_mode

Kind = Literal["verts", "edges", "faces"]
_TOTALS = {"verts": "total_vert_sel", "edges": "total_edge_sel", "faces": "total_face_sel"}
_TYPES = {"verts": BMVert, "edges": BMEdge, "faces": BMFace}
_IN_WORDS = {(1, "faces"): "one face", (2, "faces"): "two faces", (2, "verts"): "two vertices"}
Item = BMVert | BMEdge | BMFace


class Element(NamedTuple):
    """A vertex, an edge or a face."""

    obj: Object
    matrix: Array  # The object's world matrix.
    local: Array  # n×3 corners.
    item: Item | None = None  # The BMesh element, if it came from the selection,
    bmesh: BMesh | None = None  # and its BMesh, without which it would die.

    @property
    def points(self) -> Array:
        return transform_points(self.matrix, self.local)

    def noise(self, other: "Element | None" = None) -> float:
        """Say how far rounding may have moved the element, relative to `other` if that is given."""
        apart = other is not None and other.obj != self.obj
        placing = 2 * EPS32 * float(np.abs(self.points).max()) if apart else 0.0
        return rounding_error(self.local, self.matrix) + placing

    def polygon(self) -> Polygon:
        # A mirrored object reverses the winding, but Blender still shows the same side as outside.
        mirrored = np.linalg.det(self.matrix) < 0
        return measure_polygon(self.points[::-1] if mirrored else self.points, self.noise())


def mesh_of(obj: Object) -> Mesh:
    obj = as_object(obj)
    if not isinstance(obj.data, Mesh):
        raise RotaxisError(f'"{obj.name}" is not a mesh: use a mesh, or convert it to one')
    return obj.data


@contextmanager
def mesh_as_edited(obj: Object) -> Iterator[Mesh]:
    """Give the object's mesh for reading: before modifiers, and up to date in Edit Mode too."""
    mesh = mesh_of(obj)
    if not mesh.is_editmode:
        yield mesh
        return
    with bpy.data.temp_data() as scratch:  # type: ignore[attr-defined]  # Missing in the stubs.
        copy = scratch.meshes.new("Rotaxis")
        bmesh.from_edit_mesh(mesh).to_mesh(copy)
        yield copy


def by_index(obj: Object, kind: Literal["verts", "faces"], index: int) -> Element:
    """Look up a vertex or a face of the mesh as it is edited: before modifiers."""
    mesh = mesh_of(obj)
    if mesh.is_editmode:
        edited = bmesh.from_edit_mesh(mesh)
        items = getattr(edited, kind)
        items.ensure_lookup_table()
    else:
        items = mesh.vertices if kind == "verts" else mesh.polygons
    noun = "vertex" if kind == "verts" else "face"
    if isinstance(index, bool) or not hasattr(index, "__index__"):
        raise RotaxisError(f"A {noun} is given by its index, a whole number, not {index!r:.60}")
    index = operator.index(index)
    if not 0 <= index < len(items):
        advice = f"use an index from 0 to {len(items) - 1}" if len(items) else "it has none"
        raise RotaxisError(f'"{obj.name}" has no {noun} {index}: {advice}')
    item = items[index]
    if mesh.is_editmode:
        corners = corners_of(item)
    else:
        vertices = [index] if kind == "verts" else item.vertices
        corners = np.array([mesh.vertices[vertex].co for vertex in vertices], dtype=np.float64)
    return Element(obj, world_matrix(obj), corners)


def edited_objects() -> list[Object]:
    if bpy.context.mode != "EDIT_MESH":
        raise RotaxisError("This needs a mesh in Edit Mode: select one and press Tab")
    return objects_in_edit_mode()


def count_selected(kind: Kind) -> int:
    return sum(getattr(obj.data, _TOTALS[kind]) for obj in edited_objects())


def selected(kind: Kind) -> list[Element]:
    """List the selection in click order. What was not clicked comes first, in index order."""
    elements = []
    for obj in edited_objects():
        if getattr(obj.data, _TOTALS[kind]):
            matrix = world_matrix(obj)
            edited = bmesh.from_edit_mesh(mesh_of(obj))
            elements += [
                Element(obj, matrix, corners_of(item), item, edited)
                for item in selected_items(edited, mesh_of(obj), kind)
            ]
    return elements


def exactly(count: int, kind: Literal["verts", "faces"]) -> list[Element]:
    """List the selected elements, or refuse if they are not this many."""
    found = count_selected(kind)
    if found != count:
        raise RotaxisError(f"Select exactly {_IN_WORDS[count, kind]} ({found} selected)")
    return selected(kind)


def click_history(edited: BMesh) -> list[Item]:
    return list(cast(Iterable[Item], edited.select_history))


def selected_items(edited: BMesh, mesh: Mesh, kind: Kind) -> Iterator[Item]:
    clicked = dict.fromkeys(
        item for item in click_history(edited) if type(item) is _TYPES[kind] and item.select
    )
    # Clicked elements are known. The search for the others stops when it has them all.
    others = filter(operator.attrgetter("select"), getattr(edited, kind))
    missing = max(getattr(mesh, _TOTALS[kind]) - len(clicked), 0)
    yield from islice((item for item in others if item not in clicked), missing)
    yield from clicked


def corners_of(item: Item) -> Array:
    vertices = [item] if isinstance(item, BMVert) else item.verts[:]
    return np.array([vertex.co[:] for vertex in vertices])
