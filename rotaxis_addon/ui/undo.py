"""Make undo in Edit Mode cover more than the mesh.

There, Blender records only the mesh, unless a data-block was added since the last step.
"""

import bpy

_panel_is_unrecorded = False


def note_panel_change() -> None:
    global _panel_is_unrecorded
    _panel_is_unrecorded = _in_edit_mode()


def record_whole_scene() -> None:
    """Have the next undo step hold the objects and the panel's values too."""
    global _panel_is_unrecorded
    _panel_is_unrecorded = False
    if _in_edit_mode():
        bpy.data.texts.remove(bpy.data.texts.new("Rotaxis"))


def record_panel() -> None:
    """Give values typed in Edit Mode their own step, or the redo panel would take them back."""
    if _panel_is_unrecorded and _in_edit_mode():
        record_whole_scene()
        bpy.ops.ed.undo_push(message="Rotaxis Settings")


def _in_edit_mode() -> bool:
    return bpy.context.mode.startswith("EDIT")
