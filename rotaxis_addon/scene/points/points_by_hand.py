"""Move points as the operators do."""

from collections.abc import Sequence
from typing import cast

import bpy
from bpy.types import Modifier, Object

from ...core.errors import warn
from ...core.inputs import Numbers, as_matrix
from ...core.wording import quoted
from .. import current
from ..evaluation import world_matrix
from ..transform_settings import naming, snaps_each_element
from .adapter import Points
from .attributes import add_drawings_at_this_frame
from .other_shapes import shapes_left_unturned
from .point_turns import local_matrix, move_points, points_of, require_movable

# On Cage, these move the vertices that the user sees and picks. Subdivision only smooths them.
_DEFORMING = frozenset({
    "ARMATURE", "CAST", "CURVE", "DISPLACE", "HOOK", "LAPLACIANDEFORM", "LATTICE", "MESH_DEFORM",
    "SHRINKWRAP", "SIMPLE_DEFORM", "SURFACE_DEFORM", "WARP", "WAVE",
})  # fmt: skip


def move_points_by_hand(
    targets: Sequence[Points], matrix: Numbers, sees_to_shapes: bool = False
) -> list[str]:
    """Do as `move_points`, honour Auto Keying, and name the settings that do not apply.

    Also names the shape keys that do not follow, unless the caller `sees_to_shapes`.
    """
    if current.tool_settings().use_keyframe_insert_auto:
        targets = _with_new_drawings(targets, matrix)
    shared_with = move_points(targets, matrix)
    edited = [points.obj for points in targets if not points.is_whole]
    for warning in ignored_for_points(edited):
        warn(warning)
    for obj in edited:
        names = shapes_left_unturned(obj) if obj.type == "MESH" and not sees_to_shapes else []
        if names:
            warn(f"What the shape key {quoted(names)} adds there still points the old way")
    return shared_with


def ignored_for_points(edited: list[Object]) -> list[str]:
    """Warn of the settings that Blender's Rotate would have honoured in Edit Mode."""
    if not edited:
        return []
    settings = current.tool_settings()
    meshes = [obj for obj in edited if obj.type == "MESH"]
    has_bones = any(obj.type == "ARMATURE" for obj in edited)
    modifiers = [each for obj in meshes for each in obj.modifiers if each.show_viewport]
    warnings = naming({
        "Proportional Editing": settings.use_proportional_edit and not has_bones,
        "Mirror symmetry": any(map(_has_symmetry, edited)),
        "Auto Merge": bool(meshes) and settings.use_mesh_automerge,
        "Correct Face Attributes": bool(meshes) and settings.use_transform_correct_face_attributes,
        "Snapping to faces": snaps_each_element(),
        "The Mirror modifier's Clipping": any(map(_clips, modifiers)),
    })  # fmt: skip
    on_cage = [each.name for each in modifiers if _moves_the_cage(each)]
    if any(map(_shows_mixed_shapes, meshes)):
        on_cage.append("Shape Key Edit Mode")
    if on_cage:
        warnings.append(
            f"The mesh turned as it is without {quoted(on_cage)}, so what you see turned "
            "differently: switch off On Cage to see the true vertices"
        )
    return warnings


def _with_new_drawings(targets: Sequence[Points], matrix: Numbers) -> list[Points]:
    """Give Grease Pencil a drawing at this frame, once it is sure that the move can be made."""
    if not any(points.obj.type in ("GREASEPENCIL", "GPENCIL") for points in targets):
        return list(targets)
    for points in targets:
        require_movable(points)
        points.plan(local_matrix(points.obj, world_matrix(points.obj), as_matrix(matrix)))
    renewed = []
    for points in targets:
        has_changed = add_drawings_at_this_frame(points)
        renewed.append(points_of(points.obj) if has_changed else points)
    return renewed


def _has_symmetry(obj: Object) -> bool:
    return any(getattr(obj.data, f"use_mirror_{letter}", False) for letter in "xyz")


def _clips(modifier: Modifier) -> bool:
    return isinstance(modifier, bpy.types.MirrorModifier) and modifier.use_clip


def _moves_the_cage(modifier: Modifier) -> bool:
    return modifier.type in _DEFORMING and modifier.show_in_editmode and modifier.show_on_cage


def _shows_mixed_shapes(obj: Object) -> bool:
    return obj.use_shape_key_edit_mode and cast(bpy.types.Mesh, obj.data).shape_keys is not None
