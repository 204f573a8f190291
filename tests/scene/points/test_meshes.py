import math

import bpy
import numpy as np
import pytest
import trimesh

import rotaxis_addon as rx
from helpers import (
    SLANT,
    Z,
    add,
    add_mesh,
    apply,
    channels,
    close,
    cloud_gap,
    edit,
    pick,
    reference,
    select,
    shown_points,
    untidy,
    world,
    world_points,
)
from rotaxis_addon import elementary

pytestmark = pytest.mark.usefixtures("scene")
SCALES = [(1, 1, 1), (2, 0.5, -1)]
MIRROR = elementary.involution((1, 2, 2, 0), (1, 2, 2, -3))
SHADOW = elementary.projection((0, 1, 9, 1), (0, 0, 1, 4))


def volume(obj):
    obj.update_from_editmode()
    faces = [face.vertices[:] for face in obj.data.polygons]
    return trimesh.Trimesh([v.co[:] for v in obj.data.vertices], faces, process=False).volume


def world_normals(obj):
    """By face and vertex, as flipping a face reorders its corners."""
    mesh, matrix = obj.data, np.linalg.inv(world(obj)[:3, :3])
    corners = sorted(
        (f.index, mesh.loops[n].vertex_index, n) for f in mesh.polygons for n in f.loop_indices
    )
    normals = np.array([mesh.corner_normals[n].vector for *_, n in corners]) @ matrix
    return normals / np.linalg.norm(normals, axis=1, keepdims=True)


@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize("editing", [False, True])
@pytest.mark.parametrize("vertices", [None, [7, 1, 1], []])
@pytest.mark.parametrize("matrix", [reference(SLANT, 1), MIRROR * -3, SHADOW])
def test_the_chosen_vertices_land_exactly(scale, editing, vertices, matrix):
    cube = add_mesh(**untidy(scale=scale, parent=add(**untidy(scale=(1, 0.5, 1)))))
    expected, before = world_points(cube), channels(cube)
    moved = vertices if vertices is not None else [2, 5] if editing else range(8)
    expected[moved] = apply(matrix, expected)[moved]
    if editing:
        edit(cube)
        pick(cube, "verts", 2, 5)
    assert rx.transform_mesh(cube, matrix, vertices) == []
    close(world_points(cube), expected)
    assert (channels(cube), cube.data.total_vert_sel) == (before, 2 * editing)


def test_a_mirrored_object_in_edit_mode():
    obj = add_mesh([(1, 0, 0)], [], scale=(2, 1, -1))
    edit(obj)
    pick(obj, "verts", 0)
    rx.rotate_mesh(obj, Z, math.pi / 2)
    assert world_points(obj).tolist() == [[0, 2, 0]]


@pytest.mark.parametrize("vertices", [None, range(8)])
def test_shape_keys_turn_and_other_data_stays(vertices):
    cube = add_mesh(**untidy(scale=(1, 2, 3)))
    cube.shape_key_add()
    (key := cube.shape_key_add()).data[0].co = (5, 5, 5)
    cube.vertex_groups.new().add([0], 0.25, "REPLACE")
    cube.data.attributes.new("wind", "FLOAT_VECTOR", "POINT").data[0].vector = (1, 2, 3)
    uvs = [each.uv[:] for each in cube.data.uv_layers.new().data]
    expected = apply(reference(SLANT, 1) @ world(cube), [point.co[:] for point in key.data])
    rx.rotate_mesh(cube, SLANT, 1, vertices)
    close(apply(world(cube), [point.co[:] for point in key.data]), expected)
    assert cube.data.attributes["wind"].data[0].vector[:] == (1, 2, 3)
    assert [each.uv[:] for each in cube.data.uv_layers[0].data] == uvs
    assert cube.vertex_groups[0].weight(0) == 0.25


@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize("vertices", [None, range(8)])
@pytest.mark.parametrize("matrix", [reference(SLANT, 1), MIRROR])
@pytest.mark.parametrize("stored", ["relative", "POINT", "CORNER", "FACE"])
@pytest.mark.parametrize("editing", [False, True])
def test_custom_normals_turn(scale, vertices, matrix, stored, editing):
    cube = add_mesh(**untidy(scale=scale))
    mesh = cube.data
    mesh.shade_smooth()
    normals = [(v.co * 2 + v.co.yzx).normalized()[:] for v in mesh.vertices]
    if stored == "relative":
        mesh.normals_split_custom_set_from_vertices(normals)
    elif bpy.app.version < (4, 5):
        pytest.skip("free normals came with Blender 4.5")
    else:
        values = normals if stored == "POINT" else [normals[c.vertex_index] for c in mesh.loops]
        attribute = mesh.attributes.new("custom_normal", "FLOAT_VECTOR", stored)
        attribute.data.foreach_set("vector", np.ravel(values[: len(attribute.data)]))
        mesh.update()
    if editing:
        edit(cube)
        bpy.ops.mesh.select_all(action="SELECT")
        bpy.ops.object.mode_set(mode="OBJECT")
    before, names = world_normals(cube), set(mesh.attributes.keys())
    select(cube)
    bpy.ops.object.mode_set(mode="EDIT" if editing else "OBJECT")
    rx.transform_mesh(cube, matrix, vertices)
    bpy.ops.object.mode_set(mode="OBJECT")
    close(world_normals(cube), before @ matrix[:3, :3].T, 2e-3)
    assert (set(mesh.attributes.keys()), len(bpy.data.meshes)) == (names, 1)
    with pytest.warns(UserWarning, match="custom normals"):
        rx.transform_mesh(cube, np.diag([1, 1, 0]))


def test_custom_normals_are_mirrored_in_a_shape_key_and_the_others_stay():
    cube = add_mesh()
    cube.data.normals_split_custom_set_from_vertices([(0.6, 0, 0.8)] * 8)
    for height in (0, 3, 5):
        cube.shape_key_add().data[0].co.z += height
    cube.active_shape_key_index = 1
    keys = [[point.co[:] for point in key.data] for key in cube.data.shape_keys.key_blocks]
    edit(cube)
    bpy.ops.mesh.select_all(action="SELECT")
    rx.transform_mesh(cube, MIRROR)
    bpy.ops.object.mode_set(mode="OBJECT")
    keys[1] = apply(MIRROR, keys[1])
    close([[point.co[:] for point in key.data] for key in cube.data.shape_keys.key_blocks], keys)


@pytest.mark.parametrize("editing", [False, True])
@pytest.mark.parametrize("vertices", [None, range(8)])
def test_a_mirrored_mesh_faces_outward_and_a_flattened_one_is_not_flipped(editing, vertices):
    cube = add_mesh(**untidy(scale=(1, -2, 1)))
    if editing:
        edit(cube)
        bpy.ops.mesh.select_all(action="SELECT")
    rx.transform_mesh(cube, MIRROR, vertices)
    close(volume(cube), 8, 1e-4)
    windings = [face.vertices[:] for face in cube.data.polygons]
    for height in np.linspace(9, 30, 7):
        rx.transform_mesh(cube, elementary.projection((0, 1, height, 1), (0, 0.1, 1, 4)), vertices)
        cube.update_from_editmode()
        assert [face.vertices[:] for face in cube.data.polygons] == windings


@pytest.mark.parametrize("offset", [0, 1000])
def test_a_shadow_never_flips_faces_and_a_mirroring_perspective_always_does(offset):
    random = np.random.default_rng(0)
    for _ in range(40):
        cube = add_mesh(**untidy(location=(offset, 0, 0)))
        lamp = (offset + random.normal(), random.normal(), random.uniform(9, 30), 1)
        normal = (*random.normal(size=2) / 9, 1)
        floor = rx.Plane((offset, 0, -4), normal).coefficients
        windings = [face.vertices[:] for face in cube.data.polygons]
        twin = add("Twin", cube.data.copy(), **untidy(location=(offset, 0, 0)))
        rx.transform_mesh(cube, elementary.projection(lamp, floor))
        assert [face.vertices[:] for face in cube.data.polygons] == windings
        rx.transform_mesh(twin, elementary.homology(lamp, floor, -0.2))
        assert volume(twin) > 0


def test_a_shared_mesh_names_its_other_users():
    cube = add_mesh()
    add("Twin", cube.data)
    assert rx.rotate_mesh(cube, Z, 1) == ["Twin"]


@pytest.mark.parametrize("editing", [False, True])
def test_refusals_change_nothing(editing):
    cube = add_mesh()
    cube.shape_key_add()
    before = world_points(cube)
    if editing:
        edit(cube)
        bpy.ops.mesh.select_all(action="SELECT")
    for matrix, vertices, words in (
        (MIRROR, [0, 8], "no vertex 8"),
        (MIRROR, [-1], "no vertex -1"),
        (MIRROR, [0.5], "whole numbers"),
        (MIRROR, 3, "list of indices"),
        (elementary.projection((0, 0, 1, 1), (0, 0, 1, 4)), None, "infinity"),
        (elementary.projection((0, 0, 0, 1), (0, 0, 0, 1)), None, "infinity"),
        (np.diag([1e39, 1, 1]), None, "infinity"),
    ):
        with pytest.raises(rx.RotaxisError, match=words):
            rx.transform_mesh(cube, matrix, vertices)
    cube.scale.y = 0
    with pytest.raises(rx.RotaxisError, match="zero scale"):
        rx.rotate_mesh(cube, Z, 1)
    cube.scale.y, cube.active_shape_key.lock_shape = 1, True
    with pytest.raises(rx.RotaxisError, match="locked"):
        rx.rotate_mesh(cube, Z, 1)
    assert np.array_equal(world_points(cube), before)


@pytest.mark.parametrize("mode", ["XYZ", "QUATERNION", "AXIS_ANGLE"])
@pytest.mark.parametrize("parented", [False, True])
@pytest.mark.parametrize(
    "matrix", [MIRROR, -2 * reference(SLANT, 2), np.diag([2, 2, 2, 1]), -np.eye(3)]
)
def test_objects_take_what_their_transform_can_hold(mode, parented, matrix):
    parent = add(**untidy(scale=(1, 2, 3))) if parented else None
    obj = add(**untidy(scale=(2, -1, 0.5), rotation_mode=mode, parent=parent))
    whole = np.eye(4)
    whole[: len(matrix), : len(matrix)] = matrix
    expected = whole / whole[3, 3] @ world(obj)
    rx.transform_objects([obj], matrix)
    close(obj.matrix_world, expected)


def test_objects_refuse_shear_and_perspective_but_stretch_along_their_own_axes():
    square, tilted = add(), add(**untidy())
    before = channels(square), channels(tilted)
    for matrix in (np.diag([1, 3, 1]), SHADOW):
        with pytest.raises(rx.RotaxisError, match="transform_mesh"):
            rx.transform_objects([square, tilted], matrix)
        assert (channels(square), channels(tilted)) == before
    rx.transform_objects([square], np.diag([1, 3, 0]))
    assert (square.scale[:], square.rotation_euler[:]) == ((1, 3, 0), (0, 0, 0))


def bumpy_plane():
    """Multires detail with a bump at (0.5, 0, 0.5)."""
    bpy.ops.mesh.primitive_plane_add()
    plane = bpy.context.object
    plane.modifiers.new("Multires", "MULTIRES")
    for _ in range(2):
        bpy.ops.object.multires_subdivide(modifier="Multires", mode="LINEAR")
    shown = plane.evaluated_get(bpy.context.evaluated_depsgraph_get())
    sculpted = add("Sculpted", bpy.data.meshes.new_from_object(shown))
    min(sculpted.data.vertices, key=lambda v: math.dist(v.co, (0.5, 0, 0))).co = (0.5, 0, 0.5)
    select(sculpted, plane)
    bpy.ops.object.multires_reshape(modifier="Multires")
    close(max(shown_points(plane).tolist(), key=lambda point: point[2]), (0.5, 0, 0.5), 1e-4)
    return plane


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("editing", [False, True])
@pytest.mark.parametrize("matrix", [np.diag([-1, 1, 1, 1]), MIRROR, reference(SLANT, 1)])
def test_multires_detail_follows_or_is_named(editing, matrix):
    expected = apply(matrix, shown_points(plane := bumpy_plane()))
    if editing:
        edit(plane)
        bpy.ops.mesh.select_all(action="SELECT")
    rx.transform_mesh(plane, matrix)
    bpy.ops.object.mode_set(mode="OBJECT")
    assert cloud_gap(shown_points(plane), expected) < 1e-3
    with pytest.warns(UserWarning, match="Multires"):
        rx.transform_mesh(plane, np.diag([2, 2, 2]))
