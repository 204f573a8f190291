"""FBX from version 7 on, binary or text."""

from .fbx_bounds import bounds
from .fbx_for_blender import unknown_to_blender, write_for_blender
from .fbx_scene import FbxScene
from .fbx_still_curves import drop_still_curves
from .fbx_turn import can_turn, turn

__all__ = [
    "FbxScene",
    "bounds",
    "can_turn",
    "drop_still_curves",
    "turn",
    "unknown_to_blender",
    "write_for_blender",
]
