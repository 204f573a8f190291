"""PLY, binary or text, with any further elements and properties."""

from .ply_header import header_of
from .ply_turn import bounds, turn, write_for_blender

__all__ = ["bounds", "header_of", "turn", "write_for_blender"]
