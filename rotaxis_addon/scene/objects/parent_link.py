"""An object's tie to its parent, as a value that can be kept and put back."""

from __future__ import annotations

from typing import Any, NamedTuple

from bpy.types import Object
import numpy as np

from ...core.inputs import Array
from ..evaluation import to_blender
from .parent_spaces import frames_of


class Tie(NamedTuple):
    parent: Object | None = None
    kind: str = "OBJECT"
    bone: str = ""
    vertices: tuple[int, ...] = (0, 0, 0)

    @classmethod
    def of(cls, obj: Any) -> Tie:
        kind = obj.parent_type if obj.parent else "OBJECT"
        vertices = tuple(obj.parent_vertices) if kind.startswith("VERTEX") else (0, 0, 0)
        return cls(obj.parent, kind, obj.parent_bone if kind == "BONE" else "", vertices)

    def attach(self, obj: Any, inverse: Array | None = None) -> None:
        obj.parent_type = "OBJECT"  # The only kind that every parent allows.
        obj.parent = self.parent
        obj.parent_type, obj.parent_bone, obj.parent_vertices = self[1:]
        obj.matrix_parent_inverse = to_blender(np.eye(4) if inverse is None else inverse)


def parent_inverse(obj: Object) -> Array:
    return np.array(obj.matrix_parent_inverse, dtype=np.float64)


def parent_frames(objects: list[Object]) -> Array:
    """Where their parents put the objects' own coordinates. They must be evaluated."""
    return frames_of(objects, counted=frozenset())


def ancestors(obj: Object | None) -> list[Object]:
    """The object itself, its parent, and so on."""
    line = []
    while obj is not None:
        line.append(obj)
        obj = obj.parent
    return line
