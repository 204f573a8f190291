"""Check the objects that callers pass, and find a place for new ones."""

from collections.abc import Iterable

import bpy
from bpy.types import ID, Collection, Object

from ..core.errors import RotaxisError
from . import current
from .editability import is_local


def exists(block: ID) -> bool:
    try:
        return block.session_uid is not None
    except ReferenceError:
        return False


def as_object(obj: Object) -> Object:
    return as_objects([obj])[0]


def as_objects(objects: Object | Iterable[Object]) -> list[Object]:
    """Check that these are Blender objects, and list each once, in order."""
    advice = "Give Blender objects, such as bpy.context.selected_objects"
    if isinstance(objects, Object):
        objects = [objects]
    try:
        unique = list(dict.fromkeys(objects))
    except TypeError as error:
        raise RotaxisError(f"{advice}, not {objects!r:.60}") from error
    strangers = set(map(type, unique)) - {Object}
    if strangers:
        raise RotaxisError(f"{advice}, not a {strangers.pop().__name__}")
    try:
        if any(obj.is_evaluated for obj in unique):
            raise RotaxisError("An object is the depsgraph's own copy: give its `.original`")
    except ReferenceError as error:
        raise RotaxisError("An object has been deleted: look the objects up again") from error
    return unique


def editable_collections(obj: Object) -> list[Collection]:
    """List the collections into which a new object should go, to be beside this one."""
    return _editable_among(obj.users_collection)


def homes_of(objects: list[Object]) -> dict[Object, list[Collection]]:
    """Do as `editable_collections` for many objects. Blender would search the file for each."""
    found: dict[Object, list[Collection]] = {obj: [] for obj in objects}
    for collection in (*bpy.data.collections, *(scene.collection for scene in bpy.data.scenes)):
        for obj in found.keys() & collection.objects[:]:
            found[obj].append(collection)
    return {obj: _editable_among(collections) for obj, collections in found.items()}


def _editable_among(collections: Iterable[Collection]) -> list[Collection]:
    physics = current.scene().rigidbody_world  # Blender fills its collections by itself.
    automatic = (physics.collection, physics.constraints) if physics else ()
    homes = [home for home in collections if home not in automatic and is_local(home)]
    return homes or [current.scene().collection]
