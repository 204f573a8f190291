"""Warnings for the settings that Blender's Rotate honours, and an exact turn does not."""

from collections.abc import Iterable

from bpy.types import Object

from . import current


def ignored_for_objects() -> list[str]:
    settings = current.tool_settings()
    return naming({
        "Affect Only Origins": settings.use_transform_data_origin,
        "Affect Only Locations": settings.use_transform_pivot_point_align,
        "Proportional Editing": settings.use_proportional_edit_objects,
        "Snapping to faces": snaps_each_element(),
    })  # fmt: skip


def ignored_for_bones(armatures: Iterable[Object]) -> list[str]:
    settings = current.tool_settings()
    return naming({
        "Affect Only Locations": settings.use_transform_pivot_point_align,
        "X-Axis Mirror": any(rig.pose and rig.pose.use_mirror_x for rig in armatures),
    })  # fmt: skip


def snaps_each_element() -> bool:
    """Say whether Blender would drop what it rotates onto faces, even for a typed angle."""
    settings = current.tool_settings()
    return bool(settings.use_snap and settings.snap_elements_individual)


def naming(is_on: dict[str, bool]) -> list[str]:
    """Make one warning that names the settings that are on, or none."""
    labels = [label for label in is_on if is_on[label]]
    if not labels:
        return []
    verb = "does" if len(labels) == 1 else "do"
    return [f"{' and '.join(labels)} {verb} not apply: the selection moved as it would without"]
