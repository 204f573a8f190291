"""Turn objects so that it lasts when the file is next opened, and every clip plays turned."""

from typing import cast

import bpy
from bpy.types import Object
import numpy as np

from ...core.errors import RotaxisError, warn
from ...core.inputs import Array
from ...core.poses.motion import Motion
from ...core.wording import quoted
from ...scene.animation import transform_keys
from ...scene.data_blocks import editable_collections
from ...scene.editability import IS_LIBRARY_DATA, is_library_data
from ...scene.evaluation import world_matrices
from ...scene.hierarchy import children_by_parent, topmost, with_descendants
from ...scene.objects.object_move import ObjectMove
from ...scene.objects.object_writer import channel_paths
from ...scene.objects.off_pin import off_pin_warnings
from ...scene.objects.parent_link import Parenting, ParentLink
from ...scene.objects.shape_warnings import shape_warnings
from ...scene.objects.shapers import helpers_of
from ...scene.solver.dependencies import active_constraints


def turn_for_good(objects: list[Object], motion: Motion) -> list[Object]:
    """Move them all, or raise and leave a scene that is only fit to be thrown away.

    Returns the objects that could only be moved by a shear between them and their parents.
    """
    for warning in off_pin_warnings(topmost(objects), axis=None):
        warn(warning)
    animated = [obj for obj in topmost(objects) if _is_animated(obj)]
    carriers = [_put_under_empty(obj) for obj in animated]
    riders = set(with_descendants(animated))
    turned = carriers + [obj for obj in objects if obj not in riders]
    move = ObjectMove(turned, motion, keys_block=True)
    move.run(skip_blocked=False)
    move.raise_if_blocked()
    if animated:
        names = quoted(obj.name for obj in animated)
        warn(f"{names}: animated, and so put under a new Empty that holds the turn")
    made_up_for = _make_up_for_prototypes(with_descendants(turned), motion.matrices[0])
    for warning in shape_warnings(turned, exact_instancers=made_up_for, matrices=motion.matrices):
        warn(warning)
    return list(move.result.by_parent_inverse)


def without_hidden_prototypes(objects: list[Object]) -> list[Object]:
    """Leave out objects seen only through instances, which would turn twice if both turned."""
    users = bpy.data.user_map(key_types={"COLLECTION"}, value_types={"OBJECT", "NODETREE"})
    instanced = (cast(bpy.types.Collection, each) for each, by in users.items() if by)
    prototypes = {obj for collection in instanced for obj in collection.all_objects}
    hidden = {obj for obj in prototypes if not obj.visible_get() or obj.hide_render}
    # A collection of Boolean cutters is used much as prototypes are, but must turn too.
    cutters: set[Object] = set()
    for obj in objects:
        if obj not in hidden and _is_cut(obj):
            cutters.update(helpers_of(obj))
    return [obj for obj in objects if obj not in hidden or obj in cutters]


def _is_cut(obj: Object) -> bool:
    return any(modifier.type == "BOOLEAN" for modifier in obj.modifiers)


def _is_animated(obj: Object) -> bool:
    """Tell whether keys place it, also in a muted clip; or a cache, as from USD."""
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
    instancers = {}
    for obj in turned:
        collection = obj.instance_collection
        if obj.instance_type != "COLLECTION" or collection is None or obj in children:
            continue
        if moved.issuperset(collection.all_objects):
            instancers[obj] = collection
    if not instancers:
        return set()
    spaces = world_matrices(list(instancers))
    for space, collection in zip(spaces, instancers.values(), strict=True):
        space[:3, 3] -= space[:3, :3] @ collection.instance_offset[:]
    motion = Motion.by(spaces @ np.linalg.inv(matrix) @ np.linalg.pinv(spaces))
    move = ObjectMove(list(instancers), motion, keys_block=True, locks_block=False)
    move.run(skip_blocked=True)
    return set(instancers) - set(move.result.blocked)
