"""The shape keys that build on the Basis, while that is being edited.

Blender shifts them along with its vertices, but does not turn what they add to it.
"""

from collections.abc import Collection

from bpy.types import Object, ShapeKey
import bmesh
from bmesh.types import BMVert

from ...core.inputs import Array
from ..evaluation import to_blender
from ..meshes.elements import mesh_of


def turn_other_shapes(obj: Object, vertices: Collection[BMVert], matrix: Array) -> None:
    """Have the other keys follow a move of these vertices, by a matrix in the object's space."""
    layers, turn = bmesh.from_edit_mesh(mesh_of(obj)).verts.layers.shape, to_blender(matrix)
    linear = turn.to_3x3()
    for key in _keys_on_the_basis(obj):
        own, basis = layers[key.name], layers[0]
        for vertex in vertices:
            if key.id_data.use_relative:  # The Basis's layer stays as it was until Edit Mode ends.
                vertex[own] = vertex[basis] + linear @ (vertex[own] - vertex[basis])
            else:
                vertex[own] = turn @ vertex[own]


def shapes_left_unturned(obj: Object) -> list[str]:
    """Name the other keys that displace some of the selected vertices."""
    keys = _keys_on_the_basis(obj)
    if not keys:
        return []
    edited = bmesh.from_edit_mesh(mesh_of(obj))
    layers, vertices = edited.verts.layers.shape, [each for each in edited.verts if each.select]
    names = []
    for key in keys:
        own, basis = layers[key.name], layers[0]
        if any(vertex[own] != vertex[basis] for vertex in vertices):
            names.append(key.name)
    return names


def _keys_on_the_basis(obj: Object) -> list[ShapeKey]:
    shapes = mesh_of(obj).shape_keys
    return shapes.key_blocks[1:] if shapes and obj.active_shape_key_index == 0 else []
