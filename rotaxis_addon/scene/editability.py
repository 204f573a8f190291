"""Whether a data-block can be changed.

Library data allows no change. An editable override allows new values, such as an angle, but not
a new structure: Blender drops its new parents, properties and geometry when the file is saved.
"""

from bpy.types import ID

IS_LIBRARY_DATA = "it is library data; make it local, or an editable override"


def is_library_data(block: ID) -> bool:
    """Say whether even the values of the data-block are closed to change."""
    if not block.is_editable:
        return True
    override = block.override_library
    return override is not None and override.is_system_override


def is_local(block: ID) -> bool:
    """Say whether the data-block is this file's own, so that its structure can change too."""
    return block.is_editable and block.override_library is None
