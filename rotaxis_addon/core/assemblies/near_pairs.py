"""Which parts are close enough to be joined, by their bounds."""

import numpy as np

from ..inputs import Array
from ..vectors import length
from .joint_axes import CIRCLE_REACH


def close_pairs(boxes: Array) -> list[tuple[int, int]]:
    """Return the pairs whose n×2×3 bounds are close enough for a joint, the lower number first."""
    sizes = length(boxes[:, 1] - boxes[:, 0])
    pairs = []
    for first, box in enumerate(boxes):
        reaches = CIRCLE_REACH * np.minimum(sizes, sizes[first])
        close = np.flatnonzero(box_gaps(boxes, box) < reaches)
        pairs += [(first, second) for second in close.tolist() if second > first]
    return pairs


def box_gaps(boxes: Array, box: Array) -> Array:
    """Return how far each of n×2×3 boxes is from one 2×3 box."""
    return length(np.maximum(boxes[:, 0] - box[1], box[0] - boxes[:, 1]).clip(min=0))
