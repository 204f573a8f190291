"""Wavefront OBJ, and its material libraries."""

from .obj_materials import free_library_name
from .obj_turn import bounds, group_count, turn, write_for_blender

__all__ = ["bounds", "free_library_name", "group_count", "turn", "write_for_blender"]
