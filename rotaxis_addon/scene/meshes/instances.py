"""The meshes that a viewport displays: with modifiers, and every instance."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from functools import cache
from typing import NamedTuple, cast

import bpy
from bpy.types import Depsgraph, DepsgraphObjectInstance, Mesh, Object, SpaceView3D
import numpy as np

from ...core.inputs import Array
from .. import current
from ..evaluation import from_blender
from ..what_counts import has_edited_data, is_shown
from .mesh_arrays import box_of

_NOT_SHOWN = -1
_MANY = 5000
_SHOWN_AS_MESHES = ("CURVE", "FONT", "SURFACE", "META")  # Blender lists those as their instances.


class Shown(NamedTuple):
    """An object or an instance."""

    obj: Object  # Evaluated, and valid only until the next one is asked for.
    owner: Object  # The original that shows it.
    matrix: Array


class ShownMesh(NamedTuple):
    """Valid until the scene changes."""

    data: Mesh  # Evaluated.
    edited: Object | None  # Its original, if its mesh is being edited: `data` is then a shell.
    is_solid: bool
    box: Array  # 2×3.

    @classmethod
    def of(cls, obj: Object, is_solid: bool = True) -> "ShownMesh":
        original = original_of(obj)
        is_edited = original.type == "MESH" and has_edited_data(original)
        is_own = is_edited and evaluated_of(original).data == obj.data
        return cls(cast(Mesh, obj.data), original if is_own else None, is_solid, box_of(obj))

    @contextmanager
    def opened(self) -> Iterator[Mesh]:
        if self.edited is None:
            yield self.data
            return
        with displayed_mesh(evaluated_of(self.edited)) as mesh:
            yield mesh


def all_shown_meshes(viewport: SpaceView3D | None) -> tuple[list[ShownMesh], Array, Array]:
    """List the different meshes; and for each of their n uses, which it is, and its 4×4 matrix."""
    depsgraph = bpy.context.evaluated_depsgraph_get()
    is_visible = cache(lambda obj: is_shown(obj, viewport))
    odd = _hidden_or_oddly_drawn(is_visible)
    odd_data = {obj.data for obj in odd}
    has_odd_instancer = any(map(may_instance, odd))
    numbers: dict[tuple[object, bool], int] = {}
    meshes: list[ShownMesh] = []

    def number_of(instance: DepsgraphObjectInstance) -> int:
        obj, owner = cast(Object, instance.object), _owner_of(instance)
        displays = obj.display_type, owner.display_type
        is_drawn = obj.type == "MESH" and instance.show_self and is_visible(owner)
        if not is_drawn or "BOUNDS" in displays:
            return _NOT_SHOWN
        key = obj.data, "WIRE" not in displays
        if key not in numbers:
            numbers[key] = len(meshes)
            meshes.append(ShownMesh.of(obj, is_solid=key[1]))
        return numbers[key]

    # With 100,000 instances each attribute counts, so a mesh that is always alike is asked once.
    known: dict[object, int] = {}
    uses = []
    for instance in depsgraph.object_instances:
        data = instance.object.data  # type: ignore[union-attr]
        number = known.get(data)
        if number is None:
            number = number_of(instance)
            may_differ = has_odd_instancer or data in odd_data
            is_settled = number != _NOT_SHOWN or data is None
            if is_settled and not may_differ:
                known[data] = number
        uses.append(number)
    which = np.array(uses, dtype=int)
    shown = which != _NOT_SHOWN
    return meshes, which[shown], _all_matrices(depsgraph, len(uses))[shown]


def _hidden_or_oddly_drawn(is_visible: Callable[[Object], bool]) -> list[Object]:
    """List the evaluated objects whose meshes may be drawn differently from use to use."""
    odd = []
    for obj in current.view_layer().objects:
        shows_meshes = obj.type == "MESH" or may_instance(obj)
        if shows_meshes and not (is_visible(obj) and _is_drawn_plainly(obj)):
            odd.append(evaluated_of(obj))
    return [obj for obj in odd if obj.is_evaluated]


def _all_matrices(depsgraph: Depsgraph, count: int) -> Array:
    """Read the n×4×4 matrices of all objects and instances."""
    first = next(iter(depsgraph.objects), None)
    # In Blender 4, foreach_get leaks the first object's instances, so it must be worth it.
    is_worth_it = count >= _MANY and not (first and may_instance(first))
    if bpy.app.version < (5, 0) and not is_worth_it:
        numbers: list[float] = []
        for instance in depsgraph.object_instances:
            x, y, z, w = instance.matrix_world[:]
            numbers += x[:] + y[:] + z[:] + w[:]
        return np.array(numbers, dtype=np.float32).reshape(-1, 4, 4)
    by_columns = np.empty((count, 4, 4), dtype=np.float32)
    depsgraph.object_instances.foreach_get("matrix_world", by_columns.ravel())
    return by_columns.swapaxes(1, 2)


def shown_by(
    owners: Collection[Object], viewport: SpaceView3D | None = None, even_hidden: bool = False
) -> Iterator[Shown]:
    """Go through what these objects show: themselves, and their instances if they have any."""
    visible = {obj for obj in owners if even_hidden or is_shown(obj, viewport)}
    if not any(map(may_instance, visible)):
        for obj in visible:
            shown = evaluated_of(obj)
            yield Shown(shown, obj, from_blender(shown.matrix_world))
        return
    for instance in bpy.context.evaluated_depsgraph_get().object_instances:
        owner = _owner_of(instance)
        if owner in visible and instance.show_self:
            yield Shown(cast(Object, instance.object), owner, from_blender(instance.matrix_world))


def may_instance(obj: Object) -> bool:
    has_generator = any(each.type in ("NODES", "PARTICLE_SYSTEM") for each in obj.modifiers[:])
    return has_generator or obj.instance_type != "NONE" or obj.type in _SHOWN_AS_MESHES


def original_of(obj: Object) -> Object:
    return cast(Object, obj.original)


def evaluated_of(obj: Object) -> Object:
    return obj.evaluated_get(bpy.context.evaluated_depsgraph_get())


@contextmanager
def displayed_mesh(obj: Object) -> Iterator[Mesh]:
    try:
        yield obj.to_mesh()
    finally:
        obj.to_mesh_clear()


def _owner_of(instance: DepsgraphObjectInstance) -> Object:
    return original_of(cast(Object, instance.parent if instance.is_instance else instance.object))


def _is_drawn_plainly(obj: Object) -> bool:
    return obj.display_type not in ("WIRE", "BOUNDS") and obj.show_instancer_for_viewport
