"""Say what would change if an object's origin were moved."""

from collections.abc import Iterator

import bpy
from bpy.types import ID, Mesh, Modifier, NodeTree, Object, ScrewModifier
import numpy as np
from mathutils.kdtree import KDTree

from ...core.errors import RotaxisError, collecting_warnings
from ...core.inputs import Array
from ...core.poses.motion import is_rigid
from ...core.vectors import transform_points
from ...core.wording import quoted
from ..animation import driving_objects, playing_curves, transform_drivers, transform_keys
from ..editability import is_local
from ..evaluation import evaluated, from_blender, to_blender
from ..hierarchy import children_by_parent
from ..meshes.instances import displayed_mesh, evaluated_of
from ..meshes.mesh_arrays import positions
from ..objects.references import references_in
from ..points.point_turns import has_points, points_of, require_movable
from ..records.joint_record import is_rig_empty
from ..solver.dependencies import active_constraints

# These go by the shape alone, so a rigid shift of the data makes no difference to them.
_BY_SHAPE = frozenset({
    "ARMATURE", "BEVEL", "BOOLEAN", "BUILD", "DATA_TRANSFER", "EDGE_SPLIT", "LATTICE", "MASK",
    "MULTIRES", "SOLIDIFY", "SUBSURF", "TRIANGULATE", "WEIGHTED_NORMAL", "WELD", "WIREFRAME",
})  # fmt: skip
# What these make changes with time, so a look at one frame proves nothing.
_BY_TIME = frozenset({
    "CLOTH", "DYNAMIC_PAINT", "FLUID", "MESH_CACHE", "MESH_SEQUENCE_CACHE", "OCEAN",
    "PARTICLE_SYSTEM", "SOFT_BODY", "WAVE",
})  # fmt: skip
_READ_ONLY_ITS_SHAPE = ("BOOLEAN", "DATA_TRANSFER", "SHRINKWRAP")
_SAME_SHAPE = 2e-5  # Of the size of the coordinates.
_UNDER_AN_EMPTY = "put it on a hinge, whose Empty has its origin on the axis"


def origin_obstacles(
    motions: dict[Object, Array], shifts: dict[Object, Array]
) -> dict[Object, str]:
    """Give the reason for each object that cannot keep its looks and its animation.

    `motions` moves each object in world space, and `shifts` moves its data back in its own space.
    """
    users, children = bpy.data.user_map(subset=list(motions)), children_by_parent()
    reasons = {}
    for obj, motion in motions.items():
        reason = (
            _wrong_kind(obj)
            or _placed_otherwise(obj)
            or _read_by_others(obj, users[obj], children.get(obj, []))
            or _data_cannot_follow(obj, shifts[obj])
            or _shape_would_change(obj, motion, shifts[obj])
        )
        if reason:
            reasons[obj] = reason
    return reasons


def texture_warnings(objects: list[Object]) -> list[str]:
    """Name the materials whose textures are placed by the object's own coordinates."""
    names = set()
    for obj in objects:
        for slot in obj.material_slots:
            if slot.material and any(map(_maps_locally, _nodes(slot.material.node_tree))):
                names.add(slot.material.name)
    if not names:
        return []
    return [f"The textures of {quoted(sorted(names))} go by the origin, and have moved with it"]


def screw_warnings(objects: list[Object]) -> list[str]:
    """Say which shapes were made anew, as a Screw modifier turns about the origin."""
    warnings = []
    for obj in objects:
        for screw in _screws_about_origin(obj):
            way = "" if screw.axis == "Z" else ": set its Axis to Z, to follow the line"
            warnings.append(
                f'"{obj.name}" has a new shape, as "{screw.name}" turns about its origin{way}'
            )
    return warnings


def _screws_about_origin(obj: Object) -> list[ScrewModifier]:
    """List those that the user sees, and so means to give an axis by moving the origin."""
    screws = [each for each in obj.modifiers if isinstance(each, ScrewModifier)]
    return [each for each in screws if each.show_viewport and each.object is None]


def _wrong_kind(obj: Object) -> str:
    if not is_local(obj):
        return "it is library data; make it local"
    if is_rig_empty(obj):
        return "it belongs to a joint, whose origin is its axis; select the joint's parts instead"
    is_instanced = obj.parent is not None and obj.parent.instance_type in ("VERTS", "FACES")
    if obj.instance_type != "NONE" or is_instanced:
        return "instances are placed from its origin; make the instances real first"
    if obj.type == "EMPTY":
        has_field = obj.field is not None and obj.field.type != "NONE"
        if has_field or obj.empty_display_type == "IMAGE":
            return f"its image or force field would move; {_UNDER_AN_EMPTY}"
    elif obj.type == "FONT":
        return "text is laid out from its origin; convert it to a mesh"
    elif obj.type == "ARMATURE" or not has_points(obj):
        return f"it works from its origin; {_UNDER_AN_EMPTY}"
    return ""


def _placed_otherwise(obj: Object) -> str:
    if transform_keys(obj, muted_too=True):
        return f"its keys would play about the new origin; remove them, or {_UNDER_AN_EMPTY}"
    if transform_drivers(obj):
        return "a driver would move it about the new origin; remove the driver"
    constraints = [each.name for each in active_constraints(obj)]
    if constraints:
        return f"the constraint {quoted(constraints)} works from its origin; apply or remove it"
    if obj.rigid_body:
        return "its origin is its rigid body's centre of mass; remove the rigid body"
    return ""


def _read_by_others(obj: Object, users: set[ID], children: list[Object]) -> str:
    readers = sorted(user.name for user in users if _reads_origin(user, obj))
    if readers:
        return f"{quoted(readers)} works from its origin; give that an Empty as its target"
    linked = [child.name for child in children if not is_local(child)]
    if linked:
        return f"its child {quoted(linked)} is library data; make that local"
    return ""


def _reads_origin(user: ID, obj: Object) -> bool:
    animation = getattr(user, "animation_data", None)
    if animation and obj in driving_objects(animation.drivers):
        return True
    if not isinstance(user, Object):
        return isinstance(user, bpy.types.Curve | bpy.types.ParticleSettings | NodeTree)
    readers = [each for each in user.modifiers if each.type not in _READ_ONLY_ITS_SHAPE]
    owners = [user, *(user.pose.bones if user.pose else ())]
    constraints = [each for owner in owners for each in active_constraints(owner)]
    for reader in (*readers, *constraints):
        if any(reference.target == obj for reference in references_in(reader)):
            return True
    return False


def _data_cannot_follow(obj: Object, shift: Array) -> str:
    if obj.data is None:
        return ""
    animation = getattr(obj.data, "animation_data", None)
    if animation and animation.action and obj.type in ("MESH", "CURVE", "SURFACE", "LATTICE"):
        paths = [curve.data_path for curve in playing_curves(obj.data)]  # type: ignore[arg-type]
        if any(path.endswith((".co", ".co_deform")) for path in paths):
            return "its points are keyed; remove those keys"
    try:
        with collecting_warnings() as warnings:
            points = points_of(obj)
            require_movable(points)
            points.plan(shift)
    except RotaxisError as error:
        warnings = [str(error)]
    return "; ".join(warning[0].lower() + warning[1:] for warning in warnings)


def _shape_would_change(obj: Object, motion: Array, shift: Array) -> str:
    enabled = [each for each in obj.modifiers if each.show_viewport or each.show_render]
    enabled = [each for each in enabled if each not in _screws_about_origin(obj)]
    doubtful = [each for each in enabled if each.type not in _BY_SHAPE]
    suspects = [each for each in doubtful if each.type in _BY_TIME or _is_animated(each, obj)]
    is_stretched = not is_rigid(shift)
    needs_trial = doubtful or (enabled and is_stretched) or obj.type not in ("MESH", "EMPTY")
    if not suspects and (not needs_trial or _keeps_its_shape(obj, motion, shift)):
        return ""
    if is_stretched and not doubtful:
        return "its shape depends on its uneven scale; apply the scale first"
    names = [each.name for each in suspects or doubtful]
    if names:
        return f"the modifier {quoted(names)} works from its origin; apply it first"
    return "its shape depends on its own axes; convert it to a mesh"


def _is_animated(modifier: Modifier, obj: Object) -> bool:
    drivers = obj.animation_data.drivers if obj.animation_data else ()
    path = modifier.path_from_id()
    return any(curve.data_path.startswith(path) for curve in (*playing_curves(obj), *drivers))


def _keeps_its_shape(obj: Object, motion: Array, shift: Array) -> bool:
    """Try it on a copy, with the modifiers that only a render shows too."""
    trial = obj.copy()
    data = trial.data = obj.data.copy()  # type: ignore[union-attr]  # An Empty needs no trial.
    holder = bpy.data.objects.new("Rotaxis", None)
    try:
        for screw in _screws_about_origin(trial):
            trial.modifiers.remove(screw)
        for modifier in trial.modifiers:
            modifier.show_viewport |= modifier.show_render
        trial.hide_viewport = False
        with evaluated([trial]):
            before = _shown_points(trial)
            world = from_blender(trial.matrix_world)
        # Its own channels could not hold a shear, but the inverse of a parent can.
        trial.parent_type, trial.parent = "OBJECT", holder
        parent_inverse = motion @ world @ np.linalg.inv(from_blender(trial.matrix_basis))
        trial.matrix_parent_inverse = to_blender(parent_inverse)
        points_of(trial).plan(shift)()
        with evaluated([trial]):
            return _same_points(before, _shown_points(trial))
    finally:
        bpy.data.batch_remove([trial, data, holder])


def _shown_points(obj: Object) -> Array:
    """Give the world-space vertices of all that the object shows, its instances included."""
    found = [np.empty((0, 3))]
    if obj.type in ("MESH", "CURVE", "SURFACE", "META"):
        with displayed_mesh(evaluated_of(obj)) as mesh:
            if mesh is not None:
                found.append(transform_points(from_blender(obj.matrix_world), positions(mesh)))
    for instance in bpy.context.evaluated_depsgraph_get().object_instances:
        if not (instance.is_instance and instance.parent and instance.object):
            continue
        data = instance.object.data
        if instance.parent.original == obj and isinstance(data, Mesh):
            found.append(transform_points(from_blender(instance.matrix_world), positions(data)))
    return np.vstack(found)


def _same_points(before: Array, after: Array) -> bool:
    if len(before) != len(after):
        return False
    allowed = _SAME_SHAPE * np.abs(before).max(initial=0)
    if np.abs(before - after).max(initial=0) <= allowed:
        return True
    tree = KDTree(len(before))  # They may only have come in another order.
    for index, point in enumerate(before.tolist()):
        tree.insert(point, index)
    tree.balance()
    return all(tree.find(point)[2] <= allowed for point in after.tolist())


def _nodes(tree: NodeTree | None) -> Iterator[bpy.types.Node]:
    for node in tree.nodes if tree else ():
        yield node
        yield from _nodes(getattr(node, "node_tree", None))


def _maps_locally(node: bpy.types.Node) -> bool:
    used = {output.identifier for output in node.outputs if output.is_linked}
    if isinstance(node, bpy.types.ShaderNodeTexCoord):
        return "Generated" in used or ("Object" in used and node.object is None)
    is_procedural = node.type.startswith("TEX_") and node.type != "TEX_IMAGE"
    is_unmapped = "Vector" in node.inputs and not node.inputs["Vector"].is_linked
    return is_procedural and is_unmapped and bool(used)
