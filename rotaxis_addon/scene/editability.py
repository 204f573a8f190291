"""Whether a thing can be edited."""

from bpy.types import Object

IS_LIBRARY_DATA = "it is library data; make it local, or an editable override"


def is_library_data(obj: Object) -> bool:
    override = obj.override_library
    return not obj.is_editable or (override is not None and override.is_system_override)
