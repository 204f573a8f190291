"""USD, by one more transform op in front on the topmost prims. This needs OpenUSD's `pxr`."""

from .usd_stage import Conventions, conventions_of, layers_of
from .usd_turn import has_something_to_turn, turn

__all__ = ["Conventions", "conventions_of", "has_something_to_turn", "layers_of", "turn"]
