"""Up-to-date world matrices, also for objects that Blender does not evaluate."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

import bpy
from bpy.types import Object
import numpy as np
from mathutils import Matrix

from ..core.errors import RotaxisError
from ..core.float32 import without_dust
from ..core.inputs import Array

IS_LIBRARY_DATA = "it is library data; make it local, or an editable override"


def update() -> None:
    bpy.context.view_layer.update()


def exists(block: bpy.types.ID) -> bool:
    try:
        return block.session_uid is not None
    except ReferenceError:
        return False


def is_library_data(obj: Object) -> bool:
    override = obj.override_library
    return not obj.is_editable or (override is not None and override.is_system_override)


def as_objects(objects: Object | Iterable[Object]) -> list[Object]:
    """Each of the objects once, in order."""
    advice = "Give Blender objects, such as bpy.context.selected_objects"
    if isinstance(objects, Object):
        objects = [objects]
    try:
        unique = list(dict.fromkeys(objects))
    except TypeError as error:
        raise RotaxisError(f"{advice}, not {objects!r:.60}") from error
    for kind in set(map(type, unique)) - {Object}:
        raise RotaxisError(f"{advice}, not a {kind.__name__}")
    try:
        if any(obj.is_evaluated for obj in unique):
            raise RotaxisError("An object is the depsgraph's own copy: give its `.original`")
    except ReferenceError as error:
        raise RotaxisError("An object has been deleted: look the objects up again") from error
    return unique


def editable_collections(obj: Object) -> list[bpy.types.Collection]:
    """Where a new object should go, to be beside this one."""
    physics = bpy.context.scene.rigidbody_world  # Blender fills its collections by itself.
    homes = (
        c
        for c in obj.users_collection
        if not physics or c not in (physics.collection, physics.constraints)
    )
    editable = [c for c in homes if c.is_editable and not c.override_library]
    return editable or [bpy.context.scene.collection]


def children_by_parent() -> dict[Object | None, list[Object]]:
    """`Object.children` visits every object in the file each time; this does it once."""
    children: dict[Object | None, list[Object]] = {}
    for obj in bpy.data.objects:
        children.setdefault(obj.parent, []).append(obj)
    return children


def with_descendants(objects: Iterable[Object]) -> list[Object]:
    children, family = children_by_parent(), list(objects)
    known = set(family)
    for obj in family:
        family += [child for child in children.get(obj, ()) if child not in known]
    return family


@contextmanager
def evaluated(objects: Sequence[Object]) -> Iterator[None]:
    """Inside, the objects are up to date, and `update` reaches them even if they are disabled."""
    update()
    # The context's list is ten times faster an object, but covers the whole scene.
    shown = set(getattr(bpy.context, "visible_objects", None) or ()) if len(objects) > 500 else ()
    hidden = [obj for obj in objects if obj not in shown and not obj.visible_get()]
    if not hidden:
        yield
        return
    # Blender evaluates whatever a visible object instances, so no visibility has to change.
    collection = bpy.data.collections.new("Rotaxis")
    instancer = bpy.data.objects.new("Rotaxis", None)
    try:
        for obj in dict.fromkeys(hidden):
            collection.objects.link(obj)
        instancer.instance_type = "COLLECTION"
        instancer.instance_collection = collection
        bpy.context.scene.collection.objects.link(instancer)
        update()
        yield
    finally:
        bpy.data.batch_remove([instancer, collection])
        update()


def world_matrix(obj: Object) -> Array:
    return world_matrices([obj])[0]


def world_matrices(objects: Sequence[Object]) -> Array:
    with evaluated(objects):
        return without_dust(np.array([obj.matrix_world for obj in objects]))


def to_blender(matrix: Array) -> Matrix:
    return Matrix(matrix.tolist())
