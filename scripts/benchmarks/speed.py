"""Time, beside a peer that does the same work."""

import itertools
from collections.abc import Iterator
from typing import Any, cast

import bpy
from bpy.types import ID, ChildOfConstraint, NodesModifier, NodeTree, Object
import bmesh
import numpy as np
import trimesh
from mathutils import Matrix
from scipy.spatial.transform import Rotation

import rotaxis_addon as rx
from rotaxis_addon.scene import current
from rotaxis_addon.scene.evaluation import update

from .common import ANGLE, AXIS, MATRIX, Row, clear, race


def blender_rotate() -> None:
    bpy.ops.transform.rotate(value=ANGLE, center_override=AXIS.point.tolist())
    update()


def scatter(count: int) -> list[Object]:
    clear()
    bpy.ops.mesh.primitive_cube_add()
    cube: Any = bpy.context.object
    objects = [cube]
    for number, values in enumerate(np.random.default_rng(0).normal(size=(count - 1, 2, 3))):
        objects.append(obj := bpy.data.objects.new(f"Part {number:07}", cube.data))
        obj.location, obj.rotation_euler = values[0] * 10, values[1]
        current.scene().collection.objects.link(obj)
    bpy.ops.object.select_all(action="SELECT")
    return objects


def objects(scale: int) -> Iterator[Row]:
    def rotate() -> None:
        rx.rotate_objects(parts, AXIS, ANGLE)

    def loop() -> None:
        matrix = Matrix(MATRIX.tolist())
        for obj in parts:
            obj.matrix_world = matrix @ obj.matrix_world
        update()

    rounds = 15 if scale == 1 else 3
    parts = scatter(1000 * scale)
    (few,) = race(rotate, rounds=15)
    parts = scatter(10_000 * scale)
    ours, builtin, plain = race(rotate, blender_rotate, loop, rounds=rounds)
    work = f"{len(parts):,} objects"
    yield Row(work, "Blender's Rotate", ours, builtin, 1.1)
    yield Row(work, "`matrix_world` loop", ours, plain)
    yield Row(work, "a tenth as many", ours, few)
    for obj in parts[1:]:
        obj.parent = parts[0]
    ours, builtin = race(rotate, blender_rotate, rounds=rounds)
    yield Row(f"{work}, one the parent of all", "Blender's Rotate", ours, builtin, 1.1)
    parts.pop(0).select_set(False)
    ours, builtin = race(rotate, blender_rotate, rounds=rounds)
    yield Row(f"{work}, their parent at rest", "Blender's Rotate", ours, builtin, 1.1)


def untidy_objects(scale: int) -> Iterator[Row]:
    def under_uneven_parent(obj: Object) -> None:
        obj.parent = other

    def with_limit(obj: Object) -> None:
        obj.constraints.new("LIMIT_SCALE")

    def with_child_of(obj: Object) -> None:
        cast(ChildOfConstraint, obj.constraints.new("CHILD_OF")).target = other

    def keyed(obj: Object) -> None:
        obj.keyframe_insert("location")

    def smoothed(obj: Object) -> None:
        cast(NodesModifier, obj.modifiers.new("Smooth", "NODES")).node_group = tree

    def rotate() -> None:
        rx.rotate_objects(parts, AXIS, ANGLE)

    for label, prepare, target in (
        ("under an unevenly scaled parent", under_uneven_parent, 2),
        ("with a limit constraint", with_limit, 2),
        ("with a Child Of constraint", with_child_of, 2),
        ("keyed", keyed, 1.3),
        ("sharing a node tree", smoothed, 1.5),
    ) if scale == 1 else ():  # fmt: skip
        other, *parts = scatter(10_001)
        other.scale = (1, 2, 3) if prepare is under_uneven_parent else (1, 1, 1)
        other.select_set(False)
        tree = _smoothing_tree()
        for obj in parts:
            prepare(obj)
        ours, builtin = race(rotate, blender_rotate, rounds=9)
        yield Row(f"{len(parts):,} objects, {label}", "Blender's Rotate", ours, builtin, target)


def _smoothing_tree() -> NodeTree:
    """Build a tree like that of Shade Auto Smooth, whose asset the wheels cannot load."""
    tree: Any = bpy.data.node_groups.new("Smooth by Angle", "GeometryNodeTree")
    for way in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=way, socket_type="NodeSocketGeometry")
    kinds = "NodeGroupInput", *["GeometryNodeSetShadeSmooth"] * 2, "NodeGroupOutput"
    chain = [tree.nodes.new(kind) for kind in kinds]
    for before, after in itertools.pairwise(chain):
        tree.links.new(before.outputs[0], after.inputs[0])
    for _ in range(8):
        tree.nodes.new("FunctionNodeCompare")
    return tree


def points(scale: int) -> Iterator[Row]:
    cloud = np.random.default_rng(0).normal(size=(1_000_000 * scale, 3))
    turn = Rotation.from_rotvec(AXIS.direction * ANGLE)
    ours, by_trimesh, by_scipy = race(
        lambda: rx.rotate_points(cloud, AXIS, ANGLE),
        lambda: trimesh.transformations.transform_points(cloud, MATRIX),
        lambda: turn.apply(cloud - AXIS.point) + AXIS.point,
        rounds=9,
    )
    yield Row(f"{scale}M points", "trimesh", ours, by_trimesh, 0.5)
    yield Row(f"{scale}M points", "SciPy", ours, by_scipy)


def matrices(scale: int) -> Iterator[Row]:
    angles = np.linspace(0.1, 3, 1000 * scale).tolist()
    point, direction = np.array(AXIS.point), np.array(AXIS.direction)
    ours, theirs = race(
        lambda: [rx.rotation_matrix(AXIS, angle) for angle in angles],
        lambda: [trimesh.transformations.rotation_matrix(a, direction, point) for a in angles],
    )
    yield Row(f"{len(angles):,} single matrices", "trimesh", ours, theirs, 0.2)


def grid(scale: int) -> Any:
    clear()
    side = round((1_000_000 * scale) ** 0.5)
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=side, y_subdivisions=side, calc_uvs=False)
    return bpy.context.object


def meshes(scale: int) -> Iterator[Row]:
    def rotate() -> None:
        rx.rotate_mesh(obj, AXIS, ANGLE)

    def bare() -> None:
        obj.data.transform(Matrix(MATRIX.tolist()))
        obj.data.update()
        update()

    obj = grid(scale)
    ours, theirs = race(rotate, bare, rounds=9)
    yield Row(f"{scale}M vertices, Object Mode", "`Mesh.transform`", ours, theirs, 2)
    bpy.ops.object.mode_set(mode="EDIT")
    ours, theirs = race(rotate, blender_rotate, rounds=3)
    yield Row(f"{scale}M vertices, Edit Mode", "Blender's Rotate", ours, theirs, 0.6)
    bpy.ops.mesh.select_all(action="DESELECT")
    edited: Any = bmesh.from_edit_mesh(obj.data)
    edited.verts.ensure_lookup_table()
    edited.verts[-1].select = edited.verts[-2].select = True  # The last to be found.
    (ours,) = race(rx.axis_from_selection, rounds=3)
    yield Row(f"Axis from 2 of {scale}M vertices", "Blender's Rotate", ours, theirs, 1)


def copies(scale: int) -> Iterator[Row]:
    def copy(count: int) -> float:
        parts = scatter(1)
        return race(lambda: rx.copy_around(parts, AXIS, 0.001, count), rounds=1)[0]

    many, few = np.min(
        [(copy(10_000 * scale), copy(1000 * scale)) for _ in range(3)], axis=0
    ).tolist()
    yield Row(f"{10_000 * scale:,} copies", "a tenth as many", many, few, 15)


def curve_points(scale: int) -> Iterator[Row]:
    def times(count: int) -> list[float]:
        clear()
        curve = bpy.data.curves.new("Curve", "CURVE")
        curve.dimensions = "3D"
        points = curve.splines.new("BEZIER").bezier_points
        points.add(count - 1)
        for seed, name in enumerate(("co", "handle_left", "handle_right")):
            points.foreach_set(name, np.random.default_rng(seed).normal(size=3 * count))
        obj = _add_and_edit(curve)
        bpy.ops.curve.select_all(action="SELECT")
        return race(lambda: rx.rotate_geometry(obj, AXIS, ANGLE), blender_rotate, rounds=5)

    ours, builtin = times(100_000 * scale)
    yield Row(f"{100_000 * scale:,} Bézier points", "Blender's Rotate", ours, builtin, 1.2)
    if scale > 1:
        yield Row(
            f"{100_000 * scale:,} Bézier points",
            "a tenth as many",
            ours,
            times(10_000 * scale)[0],
            15,
        )


def bones(scale: int) -> Iterator[Row]:
    def times(count: int) -> list[float]:
        clear()
        rig = _add_and_edit(data := bpy.data.armatures.new("Rig"))
        for number, ends in enumerate(np.random.default_rng(0).normal(size=(count, 2, 3))):
            bone = data.edit_bones.new(f"Bone {number}")
            bone.head, bone.tail = ends
        bpy.ops.object.mode_set(mode="POSE")
        bpy.ops.pose.select_all(action="SELECT")
        names = data.bones.keys()
        return race(lambda: rx.rotate_bones(rig, names, AXIS, ANGLE), blender_rotate, rounds=15)

    ours, builtin = times(1000 * scale)
    yield Row(f"{1000 * scale:,} posed bones", "Blender's Rotate", ours, builtin, 3.5)
    if scale > 1:
        yield Row(
            f"{1000 * scale:,} posed bones", "a tenth as many", ours, times(100 * scale)[0], 15
        )


def _add_and_edit(data: ID) -> Object:
    obj = bpy.data.objects.new("Part", data)
    current.scene().collection.objects.link(obj)
    current.view_layer().objects.active = obj
    bpy.ops.object.mode_set(mode="EDIT")
    return obj


CASES = (objects, untidy_objects, points, matrices, meshes, curve_points, bones, copies)
