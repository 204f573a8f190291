"""The shape keys that build on the Basis, while that is being edited.

Blender shifts them along with its vertices, but does not turn what they add to it.
"""

from collections.abc import Collection

from bpy.types import Object
import bmesh
from bmesh.types import BMLayerItem, BMVert

from ...core.inputs import Array
from ..evaluation import to_blender
from ..meshes.elements import mesh_of


def turn_other_shapes(obj: Object, vertices: Collection[BMVert], matrix: Array) -> None:
    """Have the other keys follow a move of these vertices, by a matrix in the object's space."""
    shapes, turn = mesh_of(obj).shape_keys, to_blender(matrix)
    linear = turn.to_3x3()
    for own, basis in _layers_on_the_basis(obj):
        for vertex in vertices:
            if shapes and shapes.use_relative:  # The Basis's layer holds still during Edit Mode.
                vertex[own] = vertex[basis] + linear @ (vertex[own] - vertex[basis])
            else:
                vertex[own] = turn @ vertex[own]


def shapes_left_unturned(obj: Object) -> list[str]:
    """Name the other keys that displace some of the selected vertices."""
    layers, edited = _layers_on_the_basis(obj), bmesh.from_edit_mesh(mesh_of(obj))
    vertices = [each for each in edited.verts if each.select] if layers else []
    return [own.name for own, basis in layers if any(v[own] != v[basis] for v in vertices)]


def _layers_on_the_basis(obj: Object) -> list[tuple[BMLayerItem, BMLayerItem]]:
    """Pair each other key's layer with that of the Basis, if the Basis is what is edited."""
    if obj.active_shape_key_index != 0:
        return []
    layers = bmesh.from_edit_mesh(mesh_of(obj)).verts.layers.shape.values()
    return [(own, layers[0]) for own in layers[1:]]
