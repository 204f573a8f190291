"""Find the flap beside a crease, and split the crease so that each side has its own normals."""

from typing import NamedTuple

from bpy.types import Mesh, Object
import bmesh
import numpy as np
from bmesh.types import BMEdge, BMesh

from ...core.errors import RotaxisError
from ...core.geometry import Axis
from ...core.inputs import Array
from ..geometry.folding import flap_at
from ..meshes.mesh_arrays import read
from .flap_layout import Flap, Layout

# These give the same shape whether a crease is split or not.
_BLIND_TO_SPLITS = frozenset({
    "ARMATURE", "ARRAY", "CURVE", "EDGE_SPLIT", "HOOK", "LATTICE", "MASK", "MIRROR",
    "TRIANGULATE", "UV_PROJECT", "UV_WARP", "WEIGHTED_NORMAL", "WELD",
})  # fmt: skip


class Side(NamedTuple):
    """One side of a crease."""

    axis: Axis  # Along the crease. A positive angle lifts this side.
    vertices: Array  # A mask.


def side_of_crease(layout: Layout, edges: list[BMEdge], other_side: bool = False) -> Side:
    """Find the side that Fold would turn, if no earlier crease had been split."""
    places = {_ends(edge) for edge in edges}
    copy = layout.mesh.copy()
    try:
        indices = copy.verts.layers.int.new("index")
        for index, vertex in enumerate(copy.verts):
            vertex[indices] = index
        layout.join_creases(copy)
        copy.normal_update()
        crease = [edge for edge in copy.edges if _ends(edge) in places]
        axis, vertices = flap_at(layout.obj, crease, layout.world, other_side)
        mask = np.zeros(len(layout.points), dtype=bool)
        mask[[vertex[indices] for vertex in vertices]] = True
    finally:
        copy.free()
    return Side(axis, mask)


def border_axis(layout: Layout) -> Axis | None:
    """Give the line along which the selected faces join the others, if it is one straight run."""
    border = []
    for edge in layout.mesh.edges:
        if len({face.select for face in edge.link_faces}) == 2:
            border.append(edge)
    if not border:
        return None
    try:
        side = side_of_crease(layout, border)
    except RotaxisError:  # The border is no crease.
        return None
    selected = np.array([vertex.select for vertex in layout.mesh.verts])
    return side.axis if (selected & side.vertices).any() else side.axis.reversed()


def modifiers_against_a_split(obj: Object) -> list[str]:
    """Name the modifiers, such as Solidify, whose result a split crease would change."""
    names = []
    for modifier in obj.modifiers:
        only_shades = modifier.name.startswith(("Smooth by Angle", "Auto Smooth"))
        if modifier.type not in _BLIND_TO_SPLITS and not only_shades:
            names.append(modifier.name)
    return names


def split_crease(mesh: Mesh, edited: BMesh, flap: Flap) -> None:
    """Give the flap its own vertices along the crease, in the BMesh and in its mesh.

    A vertex has one bone, so the normals of a shared one could follow only one side in a game.
    The new vertices come last and go to the flap: all others keep their indices.
    """
    count = len(edited.verts)
    corners = {loop for edge in flap.crease for end in edge.verts for loop in end.link_loops}
    former = {corner: corner.vert for corner in corners if corner.face not in flap.faces}
    bmesh.ops.split_edges(edited, edges=flap.crease)
    edited.verts.index_update()
    for corner, old in former.items():
        went_with_flap = not flap.faces.isdisjoint(old.link_faces)
        if went_with_flap and old.index < count <= corner.vert.index:
            old.index, corner.vert.index = corner.vert.index, old.index
    edited.verts.sort()

    # Custom normals are mostly stored relative to the faces around a vertex, which change.
    normals = read(mesh.corner_normals, "vector")
    edited.to_mesh(mesh)
    if mesh.has_custom_normals and not np.allclose(normals, read(mesh.corner_normals, "vector")):
        mesh.normals_split_custom_set(normals.tolist())


def _ends(edge: BMEdge) -> frozenset[tuple[float, ...]]:
    return frozenset(end.co[:] for end in edge.verts)
