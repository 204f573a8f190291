"""Which objects are an assembly's parts, and which of them it stands on."""

from bpy.types import Object
import numpy as np

from ...core.vectors import length
from ..contact.body_reading import bounds_of
from ..contact.soups import is_in_the_way
from ..evaluation import evaluated

_SMALL = 0.25  # Of the largest part's size. What is smaller is a foot or a screw.
_LEVEL = 0.02  # Of the whole height: parts that end within this stand equally low.


def solid_parts(objects: list[Object]) -> list[Object]:
    shown = list(filter(is_in_the_way, objects))
    with evaluated(shown):
        return [obj for obj in shown if bounds_of([obj]) is not None]


def lowest_of(parts: list[Object]) -> Object:
    """Return the largest of the solid parts that stand lowest."""
    with evaluated(parts):
        boxes = np.array([bounds_of([part]) for part in parts])
    sizes, bottoms = length(boxes[:, 1] - boxes[:, 0]), boxes[:, 0, 2]
    is_large = sizes >= _SMALL * sizes.max()
    is_low = bottoms <= bottoms[is_large].min() + _LEVEL * np.ptp(boxes[..., 2])
    return parts[np.argmax(sizes * is_low)]
