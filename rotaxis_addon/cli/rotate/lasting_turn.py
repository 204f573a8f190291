"""Turn objects so that it lasts when the file is next opened, and every clip plays turned."""

from typing import cast

import bpy
from bpy.types import Object
import numpy as np

from ...core.errors import RotaxisError, warn
from ...core.geometry import Axis
from ...core.inputs import Array
from ...core.poses.motion import Motion
from ...core.rotation import rotation_matrix
from ...core.wording import quoted
from ...scene.animation import transform_keys
from ...scene.data_blocks import editable_collections
from ...scene.editability import IS_LIBRARY_DATA, is_library_data
from ...scene.evaluation import world_matrices
from ...scene.hierarchy import children_by_parent, topmost, with_descendants
from ...scene.objects.object_move import ObjectMove
from ...scene.objects.object_writer import channel_paths
from ...scene.objects.parent_link import Parenting, ParentLink
from ...scene.objects.shape_warnings import helpers_of, shape_warnings
from ...scene.solver.dependencies import active_constraints


def turn_for_good(objects: list[Object], axis: Axis, angle: float) -> ObjectMove:
    """All or nothing, though on an error the scene is only fit to be thrown away."""
    animated = [obj for obj in topmost(objects) if _is_animated(obj)]
    carriers = dict(zip(animated, map(_put_under_empty, animated), strict=True))
    riders = set(with_descendants(animated))
    turned = [*carriers.values(), *(obj for obj in objects if obj not in riders)]
    move = ObjectMove(turned, Motion.about(axis, angle), keys_block=True)
    move.run(skip_blocked=False)
    move.raise_if_blocked()
    if animated:
        names = quoted(obj.name for obj in animated)
        warn(f"{names}: animated, and so put under a new Empty that holds the turn")
    made_up_for = _make_up_for_prototypes(with_descendants(turned), rotation_matrix(axis, angle))
    for warning in shape_warnings(turned, exact_instancers=made_up_for):
        warn(warning)
    return move


def without_hidden_prototypes(objects: list[Object]) -> list[Object]:
    """Those are seen only through their instances, which would turn twice if they turned too."""
    users = bpy.data.user_map(key_types={"COLLECTION"}, value_types={"OBJECT", "NODETREE"})
    instanced = (cast(bpy.types.Collection, each) for each, by in users.items() if by)
    prototypes = {obj for collection in instanced for obj in collection.all_objects}
    hidden = {obj for obj in prototypes if not obj.visible_get() or obj.hide_render}
    helpers = {
        each for obj in objects if obj not in hidden for each in helpers_of(obj) if _cuts(obj)
    }
    return [obj for obj in objects if obj not in hidden or obj in helpers]


def _cuts(obj: Object) -> bool:
    """A collection of Boolean cutters is used much as prototypes are, but must turn too."""
    return any(modifier.type == "BOOLEAN" for modifier in obj.modifiers)


def _is_animated(obj: Object) -> bool:
    """Also by a muted clip, or by a cache, as from USD."""
    paths = {curve.data_path for curve in transform_keys(obj, muted_too=True)}
    is_cached = any(each.type == "TRANSFORM_CACHE" for each in active_constraints(obj))
    return is_cached or not paths.isdisjoint(channel_paths(obj)[:2])


def _put_under_empty(obj: Object) -> Object:
    if is_library_data(obj):
        raise RotaxisError(f'Nothing moved. "{obj.name}": {IS_LIBRARY_DATA}')
    empty = bpy.data.objects.new(f"{obj.name} Turn", None)
    for home in editable_collections(obj):
        home.objects.link(empty)
    link, inverse = Parenting.of(obj)
    link.attach(empty, inverse)
    ParentLink(empty).attach(obj)
    return empty


def _make_up_for_prototypes(turned: list[Object], matrix: Array) -> set[Object]:
    """Where a collection is both shown and instanced, undo its own turn in each instancer."""
    moved, children = set(turned), children_by_parent()
    instancers = {
        obj: collection
        for obj in turned
        if obj.instance_type == "COLLECTION" and (collection := obj.instance_collection)
        if obj not in children and moved.issuperset(collection.all_objects)
    }
    if not instancers:
        return set()
    spaces = world_matrices(list(instancers))
    for space, collection in zip(spaces, instancers.values(), strict=True):
        space[:3, 3] -= space[:3, :3] @ collection.instance_offset[:]
    motion = Motion.by(spaces @ np.linalg.inv(matrix) @ np.linalg.pinv(spaces))
    move = ObjectMove(list(instancers), motion, keys_block=True, locks_block=False)
    move.run(skip_blocked=True)
    return set(instancers) - set(move.result.blocked)
