"""glTF and GLB, which turn by their nodes' transforms alone."""

from .gltf_bounds import bounds
from .gltf_container import Gltf
from .gltf_for_blender import write_for_blender
from .gltf_turn import turn
from .gltf_writer import write

__all__ = ["Gltf", "bounds", "turn", "write", "write_for_blender"]
