"""Hinges inside one mesh."""

import itertools
import math

import bpy
import numpy as np
import pytest
from round_trips import through_gltf

import rotaxis_addon as rx
from helpers import (
    SLANT,
    Z,
    add,
    add_armature,
    add_mesh,
    apply,
    at,
    close,
    cloud_gap,
    edit,
    pick,
    reference,
    select,
    shown_points,
    untidy,
    world,
)

pytestmark = pytest.mark.usefixtures("addon")
SQUARES = [(0, 0), (1, 0), (2, 0), (-1, 0), (0, 1), (0, -1)]
# Each runs so that a positive angle lifts its flap. The second flap hangs on the first.
CREASES = [((1, 1), (1, 0)), ((2, 1), (2, 0)), ((0, 0), (0, 1)), ((0, 1), (1, 1)), ((1, 0), (0, 0))]
CUBE = list(itertools.product((0, 1), repeat=3))


def add_sheet(squares=SQUARES, **properties):
    corners = [[(x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1)] for x, y in squares]
    points = sorted({corner for square in corners for corner in square})
    faces = [[points.index(corner) for corner in square] for square in corners]
    return add_mesh([(*point, 0) for point in points], faces, "Net", **properties)


def crease_axis(obj, crease):
    axis = rx.Axis.from_points(*apply(world(obj), [(*end, 0) for end in crease]))
    return axis if np.linalg.det(world(obj)) > 0 else axis.reversed()


def select_crease(obj, crease):
    bpy.ops.object.mode_set(mode="OBJECT")
    ends = [{obj.data.vertices[index].co.xy[:] for index in e.vertices} for e in obj.data.edges]
    edit(obj)
    pick(obj, "edges", ends.index(set(crease)))


def hinge_bones(obj):
    return [bone for bone in obj.find_armature().pose.bones if not bone.lock_rotation[1]]


def fold(obj, angle=math.pi / 2):
    bpy.ops.object.mode_set(mode="OBJECT")
    for bone in hinge_bones(obj):
        bone.rotation_euler.y = angle


def check_is_a_cube(obj, matrix):
    """Six faces about the centre, whose normals point at it as they pointed up before."""
    shown = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    to_net = np.linalg.inv(matrix) @ world(obj)
    assert cloud_gap(apply(to_net, [v.co for v in shown.data.vertices]), CUBE) < 1e-5
    sides = set()
    for face in shown.data.polygons:
        normals = [shown.data.corner_normals[index].vector for index in face.loop_indices]
        normals = np.array(normals) @ np.linalg.inv(to_net[:3, :3])
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
        close(normals @ (0.5 - apply(to_net, [face.center])[0]), 0.5, 1e-3)
        sides.add(tuple(normals[0].round()))
    assert len(sides) == 6


@pytest.mark.parametrize("order", [(0, 1, 2, 3, 4), (1, 0, 4, 3, 2), (3, 1, 2, 4, 0)])
@pytest.mark.parametrize("by", ["crease", "face", "all faces beyond"])
def test_a_net_folds_shut_in_any_order(order, by):
    net = add_sheet(**untidy(scale=(2, 2, 2) if order[0] else (-1, 1, 1)))
    matrix, flat = world(net), shown_points(net)
    edit(net)
    for number in order:
        if by == "crease":
            select_crease(net, CREASES[number])
        else:
            bpy.ops.mesh.select_all(action="DESELECT")
            pick(
                net, "faces", number + 1, *([2] if (number, by) == (0, "all faces beyond") else [])
            )
            axis, settings = crease_axis(net, CREASES[number]), bpy.context.scene.rotaxis
            settings.point, settings.direction = axis.point, axis.direction
        bpy.ops.rotaxis.add_hinge_bone(name=f"Flap {number}")
        assert (bpy.context.mode, bpy.context.object) == ("EDIT_MESH", net)
    fold(net, 0)
    assert cloud_gap(shown_points(net), flat) < 1e-5
    assert net.find_armature().pose.bones["Flap 1"].parent_recursive[-2].name in "Flap 0 Socket"
    fold(net)
    check_is_a_cube(net, matrix)


def test_a_net_folds_through_default_gltf_with_the_right_normals(tmp_path):
    net = add_sheet(**untidy())
    matrix = world(net)
    edit(net)
    for number in range(5):  # The button needs no axis where the faces meet the rest on a line.
        bpy.ops.mesh.select_all(action="DESELECT")
        pick(net, "faces", *([1, 2] if number == 0 else [number + 1]))
        bpy.ops.rotaxis.add_hinge_bone(at_border=True)
    for frame, angle in ((11, math.pi / 2), (1, 0)):
        fold(net, angle)
        for bone in hinge_bones(net):
            bone.keyframe_insert("rotation_euler", index=1, frame=frame)
    assert through_gltf(tmp_path) == 1
    at(11)
    check_is_a_cube(bpy.data.objects["Net"], matrix)


def test_two_leaves_in_one_mesh_stay_rigid_with_shape_keys_and_a_thickness():
    points = [(x, 0, z) for x in (0, 1, 1.01, 2) for z in (0, 2)]
    doors = add_mesh(points, [(0, 2, 3, 1), (4, 6, 7, 5)], scale=(1, 2, 3))
    doors.shape_key_add()
    doors.vertex_groups.new(name="Hinge").add([0, 7], 0.3, "REPLACE")
    rest, right = shown_points(doors), rx.Axis((2, 0, 0), (0, 0, -1))
    bones = [rx.hinge_vertices(doors, Z, range(4)), rx.hinge_vertices(doors, right, range(4, 8))]
    for bone in bones:
        bone.rotation_euler.y = 0.8
    close(shown_points(doors)[:4], apply(reference(Z, 0.8), rest[:4]))
    close(shown_points(doors)[4:], apply(reference(right, 0.8), rest[4:]))
    close(doors.vertex_groups["Hinge"].weight(7), 0.3)

    sheet = add_sheet(SQUARES[:2])
    sheet.modifiers.new("Solidify", "SOLIDIFY")
    rx.hinge_vertices(sheet, crease_axis(sheet, CREASES[0]), [4, 5])
    assert [modifier.type for modifier in sheet.modifiers] == ["ARMATURE", "SOLIDIFY"]


def test_painted_weights_are_not_replaced_without_a_word():
    rig, door = add_armature(), add_sheet(SQUARES[:2])
    door.modifiers.new("Armature", "ARMATURE").object = rig
    door.vertex_groups.new(name="Bone").add(range(6), 0.7, "REPLACE")
    before = shown_points(door)
    with pytest.warns(UserWarning, match='painted weights of 2 vertices, for "Bone"'):
        bone = rx.hinge_vertices(door, crease_axis(door, CREASES[0]), [4, 5])
    assert (bone.id_data, bone.parent.name) == (rig, "Bone")
    close(shown_points(door), before)
    close(door.vertex_groups["Bone"].weight(0), 0.7)


@pytest.mark.parametrize("vertices", [None, [], [2, 3], [99], "abc"])
def test_a_refusal_leaves_nothing_behind(vertices):
    sheet = add_sheet(SQUARES[:2])
    edit(sheet)
    with pytest.raises(rx.RotaxisError):
        rx.hinge_vertices(sheet, crease_axis(sheet, CREASES[0]), vertices)
    assert (len(bpy.data.objects), len(sheet.vertex_groups), sheet.mode) == (1, 0, "EDIT")


@pytest.mark.parametrize("skew", [0, 1e-5, 2.4e-4, 1e-3, 1e-2, 0.05, 0.2])
def test_a_bone_that_points_nearly_backwards_is_true(addon, skew):
    rig, part = add("Rig", bpy.data.armatures.new("Rig")), add_mesh()
    axis, rest = rx.Axis((0, 0, 0), (skew, -1, 0)), shown_points(part)
    addon.direction = axis.direction
    select(part, rig)
    bpy.ops.rotaxis.add_hinge_bone()
    for angle in (1, math.pi):
        rig.pose.bones["Hinge"].rotation_euler.y = angle
        close(shown_points(part), apply(reference(axis, angle), rest), 3e-5)


def test_an_armature_that_was_just_linked():
    rig = add("Rig", bpy.data.armatures.new("Rig"))
    assert rx.add_hinge_bone(rig, SLANT) == "Hinge"


def hinge_on(rig, parts, axis):
    settings = bpy.context.scene.rotaxis
    settings.point, settings.direction = axis.point, axis.direction
    select(*parts, rig)
    bpy.ops.rotaxis.add_hinge_bone()
    return rig.pose.bones[rig.data.bones.active.name]


def test_the_next_link_hangs_on_the_last():
    rig, arm, hand = add_armature(), add_mesh(), add_mesh(location=(3, 0, 0))
    rest = shown_points(hand)
    shoulder = hinge_on(rig, [arm], Z).name
    elbow = hinge_on(rig, [hand], SLANT)
    elbow.rotation_euler.y, rig.pose.bones[shoulder].rotation_euler.y = 0.5, 1
    close(shown_points(hand), apply(reference(Z, 1) @ reference(SLANT, 0.5), rest), 5e-5)


def test_the_advice_for_a_skinned_door_works():
    rig, door = add_armature(), add_mesh()
    rig.pose.bones[0].rotation_quaternion = (1, 0, 0, 0)
    door.modifiers.new("Armature", "ARMATURE").object = rig
    door.vertex_groups.new(name="Bone").add(range(8), 1, "REPLACE")
    rest = shown_points(door)
    with pytest.raises(RuntimeError, match="select the faces that should swing"):
        hinge_on(rig, [door], SLANT)
    edit(door)
    bpy.ops.mesh.select_all(action="SELECT")
    bpy.ops.rotaxis.add_hinge_bone()
    fold(door, 0)
    rig.pose.bones["Hinge"].rotation_euler.y = 1
    close(shown_points(door), apply(reference(SLANT, 1), rest))


def test_a_second_layer_of_a_rubiks_cube_is_sent_to_key_the_turn():
    rig = add_armature()
    one, both, other = (add_mesh(location=(x, 0, 0)) for x in range(3))
    hinge_on(rig, [one, both], Z).keyframe_insert("rotation_euler")
    with pytest.raises(RuntimeError, match=f'but not "{other.name}".*Key the Turn'):
        hinge_on(rig, [both, other], SLANT)
    assert (len(rig.data.bones), other.parent) == (2, None)


def test_a_split_crease_keeps_shape_keys_uvs_and_custom_normals():
    sheet = add_sheet(SQUARES[:2])
    mesh = sheet.data
    mesh.shade_smooth()
    mesh.normals_split_custom_set_from_vertices([(0.6, 0, 0.8)] * 6)
    mesh.uv_layers.new().data[1].uv = 0.25, 0.75
    sheet.shape_key_add()
    key = sheet.shape_key_add(name="Dent")
    key.data[2].co.z, key.value = 0.5, 0

    def corners():
        dent = mesh.shape_keys.key_blocks["Dent"].data
        values = zip(mesh.loops, mesh.uv_layers[0].data, mesh.corner_normals, strict=True)
        return [
            (*dent[loop.vertex_index].co, *uv.uv, *normal.vector) for loop, uv, normal in values
        ]

    before = corners()
    rx.hinge_vertices(sheet, crease_axis(sheet, CREASES[0]), [4, 5])
    assert len(mesh.vertices) == 8
    close(corners(), before, 1e-3)
