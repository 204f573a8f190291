"""An object's link to its parent, as a value that can be kept and put back."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal, NamedTuple

from bpy.types import Object
import numpy as np

from ...core.inputs import Array
from ..evaluation import from_blender, to_blender, update
from ..solver.property_table import PropertyTable
from .parent_spaces import parent_spaces

ParentType = Literal["OBJECT", "ARMATURE", "LATTICE", "VERTEX", "VERTEX_3", "BONE"]


_BY_VERTICES = ("VERTEX", "VERTEX_3")
_OFFERED = {
    "ARMATURE": ("ARMATURE", "BONE"),
    "LATTICE": ("LATTICE", *_BY_VERTICES),
    **dict.fromkeys(("MESH", "CURVE", "SURFACE"), _BY_VERTICES),
}


class ParentLink(NamedTuple):
    parent: Object | None = None
    kind: ParentType = "OBJECT"
    bone: str = ""
    vertices: tuple[int, ...] = (0, 0, 0)

    @classmethod
    def of(cls, obj: Object) -> ParentLink:
        kind = obj.parent_type if obj.parent else "OBJECT"
        vertices = tuple(obj.parent_vertices) if kind.startswith("VERTEX") else (0, 0, 0)
        bone = obj.parent_bone if kind == "BONE" else ""
        return cls(obj.parent, kind, bone, vertices)

    def is_possible(self) -> bool:
        """Say whether the parent is still of a type that offers this kind of link."""
        offered = _OFFERED.get(self.parent.type, ()) if self.parent else ()
        return self.kind == "OBJECT" or self.kind in offered

    def attach(self, obj: Object, inverse: Array | None = None) -> None:
        obj.parent_type = "OBJECT"  # The only kind that every parent allows.
        obj.parent = self.parent
        obj.parent_type = self.kind
        obj.parent_bone = self.bone
        obj.parent_vertices = self.vertices
        obj.matrix_parent_inverse = to_blender(np.eye(4) if inverse is None else inverse)


class Parenting(NamedTuple):
    link: ParentLink
    inverse: Array  # The parent inverse, 4×4.

    @classmethod
    def of(cls, obj: Object) -> Parenting:
        return cls(ParentLink.of(obj), from_blender(obj.matrix_parent_inverse))


@contextmanager
def parents_restored_on_error(objects: list[Object]) -> Iterator[dict[Object, Parenting]]:
    """Put the objects' parents back if an error is raised inside. Gives how they were parented."""
    before = {obj: Parenting.of(obj) for obj in objects}
    try:
        yield before
    except BaseException:
        for obj, (link, inverse) in before.items():
            link.attach(obj, inverse)
        update()
        raise


def keep_in_place(children: list[Object], before: Array, after: Array) -> None:
    """Make up, in the children's parent inverses, for a change of their parent's matrix."""
    change = np.linalg.pinv(after) @ before
    for child in children:
        child.matrix_parent_inverse = to_blender(change @ from_blender(child.matrix_parent_inverse))


def spaces_by_parent(objects: list[Object]) -> Array:
    """Give the n×4×4 parent spaces of evaluated objects, leaving out all constraints."""
    return parent_spaces(PropertyTable(objects), counted=frozenset())
