"""The cage: what Edit Mode draws for editing, where modifiers make something else of it."""

from bpy.types import Modifier, Object

from ...core.inputs import Array
from ..evaluation import update
from ..meshes.elements import mesh_as_edited
from ..meshes.instances import displayed_mesh, evaluated_of
from ..meshes.mesh_arrays import with_loose_parts

# Blender ignores On Cage for these, and for all that come after one.
_NEVER_ON_CAGE = frozenset({
    "BEVEL", "BOOLEAN", "OCEAN", "REMESH", "SCREW", "SKIN", "VOLUME_TO_MESH", "WIREFRAME",
})  # fmt: skip


def cage_of(obj: Object) -> tuple[Array, Array, Array] | None:
    """Read an edited mesh's cage as `with_loose_parts` does. None if that is its result too.

    Meshes that were evaluated before this call are no longer valid after it.
    """
    on_cage, off_cage = _split_at_the_cage(obj)
    if not off_cage:
        return None
    if not (on_cage or obj.use_shape_key_edit_mode):
        with mesh_as_edited(obj) as mesh:
            return with_loose_parts(mesh, skip_hidden=True)[0]
    try:  # Python can read only the end of the stack.
        for modifier in off_cage:
            modifier.show_in_editmode = False
        with displayed_mesh(evaluated_of(obj)) as mesh:
            return with_loose_parts(mesh, skip_hidden=True, is_modified=True)[0]
    finally:
        for modifier in off_cage:
            modifier.show_in_editmode = True
        update()


def _split_at_the_cage(obj: Object) -> tuple[list[Modifier], list[Modifier]]:
    shown = [each for each in obj.modifiers if each.show_viewport and each.show_in_editmode]
    count = 0
    for number, modifier in enumerate(shown, 1):
        if modifier.type in _NEVER_ON_CAGE:
            break
        if modifier.show_on_cage:
            count = number
    return shown[:count], shown[count:]
