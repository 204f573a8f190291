"""Check the objects that callers pass, and find a place for new ones."""

from collections.abc import Iterable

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
    physics = current.scene().rigidbody_world  # Blender fills its collections by itself.
    automatic = (physics.collection, physics.constraints) if physics else ()
    homes = [home for home in obj.users_collection if home not in automatic and is_local(home)]
    return homes or [current.scene().collection]
