"""Up-to-date world matrices, also for objects that Blender does not evaluate."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import bpy
from bpy.types import Object
import numpy as np
from mathutils import Matrix

from ..core.float32 import exact_zeros
from ..core.inputs import Array
from . import current

# From this many objects on, listing all that is visible is faster than asking each.
_MANY_OBJECTS = 500


def update() -> None:
    current.view_layer().update()


@contextmanager
def evaluated(objects: Sequence[Object]) -> Iterator[set[Object]]:
    """Keep the objects up to date inside, where `update` reaches them even if they are disabled.

    Gives the ones that Blender would not evaluate by itself.
    """
    update()
    hidden = _hidden_among(objects)
    if not hidden:
        yield set()
        return
    depsgraph = bpy.context.evaluated_depsgraph_get()
    disabled = {obj for obj in hidden if not obj.evaluated_get(depsgraph).is_evaluated}
    # Blender evaluates whatever a visible object instances, so no visibility has to change.
    collection = bpy.data.collections.new("Rotaxis")
    instancer = bpy.data.objects.new("Rotaxis", None)
    try:
        for obj in dict.fromkeys(hidden):
            collection.objects.link(obj)
        instancer.instance_type = "COLLECTION"
        instancer.instance_collection = collection
        current.scene().collection.objects.link(instancer)
        update()
        yield disabled
    finally:
        bpy.data.batch_remove([instancer, collection])
        update()


def world_matrix(obj: Object) -> Array:
    return world_matrices([obj])[0]


def world_matrices(objects: Sequence[Object]) -> Array:
    """Give the n×4×4 world matrices of the objects, up to date."""
    with evaluated(objects):
        return exact_zeros(np.array([obj.matrix_world for obj in objects]))


def to_blender(matrix: Array) -> Matrix:
    return Matrix(matrix.tolist())


def from_blender(matrix: Matrix) -> Array:
    return np.array([row[:] for row in matrix[:]])


def _hidden_among(objects: Sequence[Object]) -> list[Object]:
    if len(objects) > _MANY_OBJECTS:
        shown = set(getattr(bpy.context, "visible_objects", None) or ())
        objects = [obj for obj in objects if obj not in shown]
    return [obj for obj in objects if not obj.visible_get()]
