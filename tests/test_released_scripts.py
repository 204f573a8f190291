"""What a script gets from the operators that find axes and angles, and that move things.

Each test is a program written against a release, in public names only. Never edit its calls to
suit a change: a button may change, but a script keeps its result. The operators for hinges are in
test_released_rig_scripts.py.
"""

import math

import bpy
import numpy as np
import pytest

import rotaxis_addon as rx
from helpers import (
    CUBE_POINTS,
    SLANT,
    X,
    Y,
    Z,
    add,
    add_armature,
    add_box,
    add_mesh,
    apply,
    at,
    close,
    edit,
    pick,
    reference,
    same_line,
    select,
    untidy,
    world,
    world_points,
)
from parts import lathe

pytestmark = pytest.mark.usefixtures("addon")
ops = bpy.ops.rotaxis
ON_SLANT = {"point": (2, 1, 5), "direction": (2, 6, -3)}
QUARTER = math.pi / 2


def set_panel(axis, angle=0):
    panel = bpy.context.scene.rotaxis
    panel.point, panel.direction, panel.angle = axis.point, axis.direction, angle


def panel_axis():
    panel = bpy.context.scene.rotaxis
    return rx.Axis(panel.point, panel.direction)


def is_selection(*objects):
    """These are selected and no others, and the last is active."""
    layer = bpy.context.view_layer.objects
    return set(layer.selected) == set(objects) and layer.active == objects[-1]


def shifted(offset):
    matrix = np.eye(4)
    matrix[:3, 3] = offset
    return matrix


@pytest.mark.parametrize("name", ["rotate", "pick_and_rotate"])
def test_a_turn_moves_the_selection_and_takes_what_is_left_out_from_the_panel(name):
    one, other, bystander = add_mesh(**untidy()), add(location=(3, 0, 1)), add_mesh()
    before = world(one), world(other)
    select(one, other)
    set_panel(X, 0.4)
    assert getattr(ops, name)() == {"FINISHED"}
    getattr(ops, name)(angle=1.1, **ON_SLANT)
    for obj, start in zip((one, other), before, strict=True):
        close(world(obj), reference(SLANT, 1.1) @ reference(X, 0.4) @ start)
    close(world(bystander), np.eye(4))
    assert is_selection(one, other) and len(bpy.data.objects) == 3
    kept = SLANT if name == "pick_and_rotate" else X
    same_line(panel_axis(), kept.point, kept.direction)
    close(bpy.context.scene.rotaxis.angle, 0.4)


def test_rotate_turns_the_selected_bones_in_pose_mode():
    rig = add_armature(**untidy())
    bpy.ops.object.mode_set(mode="POSE")
    bpy.ops.pose.select_all(action="SELECT")
    placed = world(rig)
    before = placed @ np.array(rig.pose.bones[0].matrix)
    ops.rotate(angle=0.7, **ON_SLANT)
    close(world(rig), placed)
    close(placed @ np.array(rig.pose.bones[0].matrix), reference(SLANT, 0.7) @ before)


@pytest.mark.parametrize("name", ["rotate_selection", "pick_and_rotate"])
def test_a_turn_in_edit_mode_moves_only_the_selected_vertices(name):
    cube = add_mesh(**untidy())
    expected = world_points(cube)
    expected[[1, 6]] = apply(reference(SLANT, 0.7), expected[[1, 6]])
    edit(cube)
    pick(cube, "verts", 1, 6)
    getattr(ops, name)(angle=0.7, **ON_SLANT)
    close(world_points(cube), expected)
    assert cube.mode == "EDIT" and cube.data.total_vert_sel == 2


def add_creased_sheet():
    """It faces up. Its crease is Y, and is selected. The smaller side has the last two vertices."""
    points = [(x, y, 0) for x in (-3, 0, 1) for y in (0, 1)]
    sheet = add_mesh(points, [(0, 2, 3, 1), (2, 4, 5, 3)])
    crease = next(edge.index for edge in sheet.data.edges if set(edge.vertices) == {2, 3})
    edit(sheet)
    pick(sheet, "edges", crease)
    return sheet


@pytest.mark.parametrize(
    ("panel_angle", "given", "angle"),
    [(0, {}, QUARTER), (0.5, {}, 0.5), (0.5, {"angle": -0.3}, -0.3)],
)
def test_fold_lifts_the_smaller_side_by_its_angle_the_panels_or_a_quarter(
    panel_angle, given, angle
):
    sheet = add_creased_sheet()
    expected = world_points(sheet)
    expected[4:] = apply(reference(Y, -angle), expected[4:])
    set_panel(SLANT, panel_angle)
    ops.fold(**given)
    close(world_points(sheet), expected)
    assert sheet.mode == "EDIT" and sheet.data.total_vert_sel == 2


def test_fold_remembers_nothing_of_the_call_before():
    sheet = add_creased_sheet()
    expected = world_points(sheet)
    expected[:2] = apply(reference(Y, 0.3), expected[:2])
    expected[4:] = apply(reference(Y, -QUARTER), expected[4:])
    ops.fold(angle=0.3, other_side=True)
    ops.fold()
    close(world_points(sheet), expected)


@pytest.mark.parametrize(
    ("given", "degrees"),
    [
        ({}, [60, 120, 180, 240, 300]),
        ({"count": 3, "angle": QUARTER}, [30, 60, 90]),
        ({"count": 2, "angle": QUARTER, "spacing": "STEP", "linked": False}, [90, 180]),
        ({"count": 9, "angle": QUARTER, "spacing": "STEP"}, [90, 180, 270]),
    ],
)
def test_copy_around_copies_the_children_too_and_leaves_the_selection(given, degrees):
    cube = add_mesh(**untidy())
    child = add("Child", parent=cube, location=(0, 1, 0))
    select(cube)
    set_panel(SLANT, 0.2)
    ops.copy_around(**given)
    assert is_selection(cube) and len(bpy.data.objects) == 2 + 2 * len(degrees)
    for number, angle in enumerate(np.radians(degrees), 1):
        copy = bpy.data.objects[f"Cube.{number:03}"]
        close(world(copy), reference(SLANT, angle) @ world(cube))
        close(world(copy.children[0]), reference(SLANT, angle) @ world(child))
        assert (copy.data == cube.data) == given.get("linked", True)


@pytest.mark.parametrize(("flip", "tilt"), [(False, -QUARTER), (True, QUARTER)])
def test_align_puts_point_on_point_and_arrow_on_arrow_and_then_twists(flip, tilt):
    cube, bystander = add_mesh(**untidy()), add_mesh()
    before = world(cube)
    select(cube)
    set_panel(Y, 0.9)
    source = {"source_point": (1, 2, 3), "source_direction": (2, 0, 0)}
    ops.pick_and_align(**source, point=(5, 0, 1), direction=(0, 0, 3), flip=flip, angle=0.4)
    turn = reference(Z, 0.4) @ reference(Y, tilt)
    close(world(cube), shifted((5, 0, 1)) @ turn @ shifted((-1, -2, -3)) @ before)
    close(world(bystander), np.eye(4))
    same_line(panel_axis(), (5, 0, 1), (0, 0, 1))
    assert is_selection(cube)


def test_align_takes_no_twist_from_the_panel_and_does_not_choose_the_nearer_side():
    cube = add_mesh()
    select(cube)
    set_panel(Y, 0.9)
    ops.pick_and_align(source_direction=(1, 0, 0), direction=(-1, 1, 0))
    close(world(cube), reference(Z, math.radians(135)))


def test_key_turn_takes_twelve_even_frames_from_now_and_goes_to_the_last(scene):
    cube, bystander = add_mesh(**untidy()), add_mesh()
    before = world(cube)
    select(cube)
    set_panel(SLANT, 1.2)
    at(5)
    ops.key_turn()
    assert scene.frame_current == 17 and is_selection(cube)
    assert bystander.animation_data is None and len(bpy.data.objects) == 2
    for frame, angle in ((1, 0), (5, 0), (8, 0.3), (17, 1.2), (30, 1.2)):
        at(frame)
        close(world(cube), reference(SLANT, angle) @ before)


def test_key_turn_remembers_nothing_of_the_call_before(scene):
    cube = add_mesh()
    select(cube)
    set_panel(Z, 0.6)
    ops.key_turn(angle=1, frame_start=3, frame_end=7, ease=True, **ON_SLANT)
    ops.key_turn()
    assert scene.frame_current == 19
    for frame, first, second in ((4, 3 / 16 - 2 / 64, 0), (5, 0.5, 0), (10, 1, 0.15), (19, 1, 0.6)):
        at(frame)
        close(world(cube), reference(Z, second) @ reference(SLANT, first))


@pytest.mark.parametrize(
    ("name", "given", "kind", "indices", "point", "direction"),
    [
        ("axis_from_vertices", {}, "verts", (7, 1), (1, 1, 1), (-1, -1, 0)),
        ("axis_from_selection", {}, "verts", (7, 1), (1, 1, 1), (-1, -1, 0)),
        ("axis_from_faces", {}, "faces", (4, 5), (0, 0, 0), (0, 0, 1)),
        ("axis_from_faces", {"mode": "CENTERS"}, "faces", (2, 1), (1, 0, 0), (-1, 1, 0)),
        ("axis_from_faces", {}, "faces", (2, 1), (1, 1, 0), (0, 0, 1)),
        ("axis_from_surface", {}, "faces", (1,), (0, 1, 0), (0, 1, 0)),
    ],
)
def test_an_axis_from_a_mesh(name, given, kind, indices, point, direction):
    cube = add_mesh(location=(10, 0, 0))
    edit(cube)
    pick(cube, kind, *indices)
    getattr(ops, name)(**given)
    same_line(panel_axis(), np.add(point, (10, 0, 0)), direction)
    getattr(ops, name)(flip=True, **given)
    same_line(panel_axis(), np.add(point, (10, 0, 0)), np.negative(direction))


def test_axis_from_surface_gives_the_centre_line_of_a_pin():
    pin = add_mesh(*lathe([(1, 0), (1, 3)]), location=(4, 5, 0))
    edit(pin)
    pick(pin, "faces", 3)
    ops.axis_from_surface()
    close(panel_axis().point[:2], (4, 5))
    close(panel_axis().direction[:2], 0)


def test_an_axis_from_objects_and_the_cursor(scene):
    first, second = add(**untidy()), add()
    second.matrix_world = (reference(SLANT, 0.8) @ world(first)).T.tolist()
    select(first)
    ops.axis_from_object()
    same_line(panel_axis(), first.location, world(first)[:3, 2])
    ops.axis_from_object(axis="X", flip=True)
    scene.cursor.location = 7, 8, 9
    ops.axis_through_cursor()
    same_line(panel_axis(), (7, 8, 9), -world(first)[:3, 0])
    ops.flip_axis()
    same_line(panel_axis(), (7, 8, 9), world(first)[:3, 0])
    select(first, second)
    ops.axis_from_poses()
    close(reference(panel_axis(), scene.rotaxis.angle), reference(SLANT, 0.8))


def test_the_origin_and_the_cursor_go_to_the_axis(scene):
    cube = add_mesh(**untidy())
    before = world_points(cube)
    select(cube)
    set_panel(rx.Axis((9, 2, 3), (1, 0, 0)))
    ops.origin_to_axis()
    close(world_points(cube), before)
    close(world(cube)[:3, 2:].T, [(1, 0, 0), (1, 2, 3)])
    assert is_selection(cube)
    scene.cursor.location = 4, 0, 0
    ops.cursor_to_axis(nearest=True)
    close(scene.cursor.location, (4, 2, 3))
    ops.cursor_to_axis()
    close(np.array(scene.cursor.matrix)[:3, 2:].T, [(1, 0, 0), (9, 2, 3)])


def test_an_angle_from_vertices_and_a_face(addon):
    wall = [(1, -9, -1), (1, 9, -1), (1, 9, 1), (1, -9, 1)]
    mesh = add_mesh([(0, 2, 0), (-3, 3, 5), *wall], [(2, 3, 4, 5)])
    set_panel(Z)
    edit(mesh)
    pick(mesh, "verts", 0, 1)
    ops.angle_to_point()
    close(addon.angle, math.radians(45))
    bpy.ops.mesh.select_all(action="DESELECT")
    pick(mesh, "verts", 0, 2, 3, 4, 5)
    ops.angle_to_plane()
    close(addon.angle, math.radians(-30))
    ops.angle_to_plane(other_solution=True)
    close(addon.angle, math.radians(-150))


def test_angle_to_flush_turns_the_object_only_if_asked(addon):
    lid = add_box((0, 0, 0), (1, 1, 0.1), "Lid", rotation_euler=(0.6, 0, 0))
    chest = add_box((0, 0, -1), (1, 1, 0), "Chest")
    edit(lid, chest)
    pick(lid, "faces", 4)
    pick(chest, "faces", 5)
    ops.angle_to_flush()
    close(reference(panel_axis(), addon.angle), reference(X, -0.6))
    close(world(lid), reference(X, 0.6))
    set_panel(SLANT)
    ops.angle_to_flush(new_axis=True, turn_object=True)
    close(world(lid), np.eye(4))


def test_angle_to_contact_turns_the_objects_only_if_asked(addon):
    bar = add_box((0, -0.1, 0), (2, 0, 1), "Bar")
    add_box((1, 1, -1), (3, 3, 2), "Wall")
    select(bar)
    set_panel(Z)
    ops.angle_to_contact(other_solution=True)
    close(addon.angle, math.acos(1 / math.hypot(2, 0.1)) + math.atan(0.05) - math.tau, 1e-3)
    ops.angle_to_contact()
    close(addon.angle, math.radians(30), 1e-3)
    close(world(bar), np.eye(4))
    ops.angle_to_contact(turn_objects=True)
    close(world(bar), reference(Z, math.radians(30)), 1e-3)


def test_a_pasted_matrix_fills_the_panel_and_moves_objects_or_meshes(addon):
    cube = add_mesh(**untidy())
    placed, before = world(cube), world_points(cube)
    turn = reference(SLANT, 0.8)
    select(cube)
    ops.paste_matrix(text=str(turn.T.tolist()), transpose=True)
    close(reference(panel_axis(), addon.angle), turn)
    assert ops.copy_matrix() == ops.copy_python() == {"FINISHED"}  # No clipboard without a window.
    ops.apply_matrix()
    ops.apply_matrix(apply_to="MESHES")
    close(world(cube), turn @ placed)
    close(world_points(cube), apply(turn @ turn, before))


@pytest.mark.parametrize(
    ("given", "image"),
    [
        ({}, lambda x, y, z: (x, y, 2 - z)),
        ({"kind": "FLATTEN"}, lambda x, y, z: (x, y, 1)),
        ({"kind": "FLATTEN", "center": "DIRECTION"}, lambda x, y, z: (x + 1 - z, y, 1)),
        ({"kind": "SHADOW"}, lambda x, y, z: (4 * x / (5 - z), 4 * y / (5 - z), 1)),
        ({"kind": "STRETCH"}, lambda x, y, z: (x, y, 2 * z - 1)),
        (
            {"kind": "SHEAR", "center": "DIRECTION", "direction": (0, 1, 0), "amount": 0.5},
            lambda x, y, z: (x, y + (z - 1) / 2, z),
        ),
        ({"plane_point": (2, 0, 0), "plane_normal": (1, 0, 0)}, lambda x, y, z: (4 - x, y, z)),
    ],
)
def test_a_transform_by_the_plane_of_a_face(scene, given, image):
    cube = add_mesh()
    scene.cursor.location = 0, 0, 5
    edit(cube)
    pick(cube, "faces", 5)
    ops.plane_from_face()
    bpy.ops.object.mode_set(mode="OBJECT")
    ops.transform_by_plane(apply_to="MESHES", **given)
    close(world(cube), np.eye(4))
    close(world_points(cube), [image(*point) for point in CUBE_POINTS])
