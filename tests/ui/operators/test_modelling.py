import math

import bpy
import bmesh
import numpy as np
import pytest

import rotaxis_addon as rx
from helpers import (
    SLANT,
    Z,
    add,
    add_mesh,
    apply,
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

pytestmark = pytest.mark.usefixtures("addon")
ops = bpy.ops.rotaxis
ABOUT_Z = {"point": (0, 0, 0), "direction": (0, 0, 1)}


def squares(cells, **properties):
    corners = [[(x, y, 0), (x + 1, y, 0), (x + 1, y + 1, 0), (x, y + 1, 0)] for x, y in cells]
    points = sorted({point for square in corners for point in square})
    faces = [list(map(points.index, square)) for square in corners]
    return add_mesh(points, faces, **properties), points


def pick_edges(obj, *pairs):
    bpy.ops.mesh.select_all(action="DESELECT")
    mesh = bmesh.from_edit_mesh(obj.data)
    ends = [{vertex.index for vertex in edge.verts} for edge in mesh.edges]
    pick(obj, "edges", *(ends.index(set(pair)) for pair in pairs))


def cylinder(**more):
    bpy.ops.mesh.primitive_cylinder_add(vertices=16, **more)
    obj = bpy.context.object
    obj.location, obj.rotation_euler, obj.scale = (1, 2, 3), (0.3, 0.2, 0.1), (2, -2, 0.7)
    edit(obj)
    return obj, world(obj)


def test_rotate_selection_across_objects_turns_a_shared_mesh_once(capfd):
    one, other = add_mesh(**untidy(scale=(1, 2, -1))), add_mesh(location=(4, 0, 0))
    twin = add("Twin", other.data)
    expected = [world_points(obj) for obj in (one, other)]
    edit(one, twin, other)
    for obj, points in zip((one, other), expected, strict=True):
        pick(obj, "verts", 0, 3)
        points[[0, 3]] = apply(reference(SLANT, 1), points[[0, 3]])
    ops.rotate_selection(angle=1, point=SLANT.point, direction=SLANT.direction)
    close([world_points(one), world_points(other)], expected)
    assert 'shared with "Twin"' in capfd.readouterr().out


def test_text_is_refused_by_name():
    bpy.ops.object.text_add(enter_editmode=True)
    with pytest.raises(RuntimeError, match="Text has no points"):
        ops.rotate_selection(angle=1, **ABOUT_Z)


@pytest.mark.parametrize("scale", [(1, 1, 1), (-2, 2, 2)])
def test_a_net_folds_into_a_cube(scale):
    net, points = squares([(0, 0), (1, 0), (2, 0), (-1, 0), (0, 1), (0, -1)], **untidy(scale=scale))
    edit(net)
    for crease in (
        ((2, 0), (2, 1)),
        ((1, 0), (1, 1)),
        ((0, 0), (0, 1)),
        ((0, 0), (1, 0)),
        ((0, 1), (1, 1)),
    ):
        pick_edges(net, [points.index((*end, 0)) for end in crease])
        ops.fold()
    local = apply(np.linalg.inv(world(net)), world_points(net))
    close(local, local.round())
    assert set(map(tuple, local.round())) == set(np.ndindex(2, 2, 2))


def test_fold_a_run_and_its_other_side(addon):
    sheet, points = squares([(x, y) for x in range(3) for y in range(2)])
    run = [(points.index((2, y, 0)), points.index((2, y + 1, 0))) for y in range(2)]
    edit(sheet)
    for edges, words in (
        (run[:1], "cut the mesh in two"),
        ([(0, 1)], "in two"),
        ([run[0], (0, 3)], "straight"),
    ):
        pick_edges(sheet, *edges)
        with pytest.raises(RuntimeError, match=words):
            ops.fold()
    pick_edges(sheet, *run)
    addon.angle = math.radians(30)
    ops.fold()
    ops.fold(other_side=True, angle=math.pi / 2)
    close(world_points(sheet)[[0, -1]], [(2, 0, 2), (2 + 0.75**0.5, 2, 0.5)])


@pytest.mark.parametrize(
    ("kind", "chosen", "words"),
    [
        ("verts", [1, 3, 5, 13], "circle"),
        ("verts", range(1, 32, 2), "circle"),
        ("faces", [0, 1, 2, 5], "cylinder"),
        ("faces", range(18), "cylinder"),
        ("faces", [14], "normal"),
        ("faces", [17, 14], "parallel"),
    ],
)
def test_the_axis_of_a_cylinder(addon, capfd, kind, chosen, words):
    obj, matrix = cylinder()
    pick(obj, kind, *chosen)
    same_line(rx.axis_from_selection(), matrix[:3, 3], matrix[:3, 2])
    ops.axis_from_selection()
    same_line(rx.Axis(addon.point, addon.direction), matrix[:3, 3], matrix[:3, 2])
    said = capfd.readouterr().out
    assert words in said
    assert "poor" not in said


def test_a_cap_of_triangles_and_an_uneven_rim():
    obj, matrix = cylinder(end_fill_type="TRIFAN")
    pick(obj, "faces", *(face.index for face in obj.data.polygons if face.normal.z > 0.9))
    same_line(rx.axis_from_selection(), matrix[:3, 3], matrix[:3, 2])
    bpy.ops.object.mode_set(mode="OBJECT")
    edit(knob := add_mesh([(math.cos(a), math.sin(a), 0) for a in (0, 0.2, 0.5, 1, 3)], [range(5)]))
    pick(knob, "verts", *range(5))
    same_line(rx.axis_from_selection(), (0, 0, 0), (0, 0, 1))


def test_edges_runs_and_poor_fits(addon, capfd):
    sheet, _ = squares([(0, 0), (0, 1), (1, 0)])
    edit(sheet)
    with pytest.raises(RuntimeError, match="Select an edge"):
        ops.axis_from_selection()
    for edges, words in (([(0, 1)], "along the edge"), ([(0, 1), (1, 2)], "straight run")):
        pick_edges(sheet, *edges)
        ops.axis_from_selection()
        close(addon.direction, (0, 1, 0))
        assert words in capfd.readouterr().out
    pick(sheet, "verts", 6)
    ops.axis_from_selection()
    assert "fit is poor" in capfd.readouterr().out


def test_axes_from_objects_and_the_cursor(addon, scene):
    first, second = add("Z", location=(1, 0, 0)), add("A", **untidy())
    select(first, second)
    ops.axis_from_selection()
    same_line(rx.Axis(addon.point, addon.direction), (1, 0, 0), (0, -2, 0.5))
    ops.axis_from_object(axis="Y")
    scene.cursor.location = (7, 8, 9)
    ops.axis_through_cursor()
    close([addon.point, addon.direction], [(7, 8, 9), world(second)[:3, 1]])


def test_aim_and_touch(addon):
    tip = add_mesh([(0, 2, 0), (5, 0, -3)], [])
    ceiling, _ = squares([(4, 4)], location=(0, 0, 1))
    edit(ceiling, tip)
    addon.direction = (1, 0, 0)
    pick(tip, "verts", 0)
    pick(ceiling, "faces", 0)
    for other, expected in ((False, 30), (True, 150)):
        ops.angle_to_plane(other_solution=other)
        close(math.degrees(addon.angle), expected)
    ceiling.location.z = 3
    with pytest.raises(RuntimeError, match="misses by 1"):
        ops.angle_to_plane()
    bpy.ops.mesh.select_all(action="DESELECT")
    pick(tip, "verts", 0, 1)
    ops.angle_to_point()
    close(math.degrees(addon.angle), -90)


@pytest.mark.parametrize("opened", [0.3, 2, 3])
@pytest.mark.parametrize("facing", [1, -1])
@pytest.mark.parametrize("at_once", [False, True])
def test_flush_closes_a_lid(addon, opened, facing, at_once):
    box, _ = squares([(0, 0)], **untidy())
    lid, _ = squares([(0, 0)], **untidy(scale=(1, 1, facing)))
    shut = world(lid)
    rx.rotate_objects([lid], rx.axis_from_vertices(box, 0, 1), opened)
    edit(lid, box)
    pick(lid, "faces", 0)
    pick(box, "faces", 0)
    ops.angle_to_flush(turn_object=at_once)
    rx.rotate_objects([lid], rx.Axis(addon.point, addon.direction), addon.angle)
    close(world(lid), shut)


def test_flush_says_how_far_it_falls_short(addon, capfd):
    edit(cube := add_mesh(scale=(2, 1, 1)))
    pick(cube, "faces", 2, 5)
    addon.direction = (0, 1, 0)
    ops.angle_to_flush()
    assert "stay 1 m apart" in capfd.readouterr().out
    addon.direction = (0, 0, 1)
    with pytest.raises(RuntimeError, match="90° from parallel"):
        ops.angle_to_flush()


@pytest.mark.parametrize(
    ("spacing", "angle", "count", "expected"),
    [
        ("TOTAL", 360, 3, [90, 180, 270]),
        ("TOTAL", -360, 2, [-120, -240]),
        ("TOTAL", 90, 3, [30, 60, 90]),
        ("STEP", 20, 2, [20, 40]),
        ("STEP", 120, 3, [120, 240]),
    ],
)
def test_copies_spread_evenly(spacing, angle, count, expected):
    select(add(location=(1, 0, 0)))
    ops.copy_around(spacing=spacing, angle=math.radians(angle), count=count, **ABOUT_Z)
    matrices = [reference(Z, turn)[:3, 0] for turn in np.radians([0, *expected])]
    close([obj.location for obj in bpy.data.objects], matrices)


@pytest.mark.parametrize(
    ("system", "unit", "scale", "words"),
    [
        ("METRIC", "MILLIMETERS", 1, "radius 5 mm"),
        ("METRIC", "METERS", 1, "radius 0.005 m"),
        ("METRIC", "ADAPTIVE", 10, "radius 5 cm"),
        ("IMPERIAL", "INCHES", 25.4, "radius 5 in"),
        ("NONE", None, 1, "radius 0.005\n"),
    ],
)
def test_lengths_are_in_the_scenes_units(scene, capfd, system, unit, scale, words):
    scene.unit_settings.system, scene.unit_settings.scale_length = system, scale
    if unit:
        scene.unit_settings.length_unit = unit
    bpy.ops.mesh.primitive_circle_add(radius=0.005, enter_editmode=True)
    ops.axis_from_selection()
    assert words in capfd.readouterr().out


@pytest.mark.parametrize("tilt", [120, 60, -150])
def test_a_solid_closes_face_to_face_on_a_bed(addon, tilt):
    bpy.ops.mesh.primitive_plane_add(size=20)
    bed = bpy.context.object
    bpy.ops.mesh.primitive_cube_add(size=1, location=(0, 0, 3), rotation=(math.radians(tilt), 0, 0))
    edit(cube := bpy.context.object, bed)
    pick(cube, "faces", 4)
    pick(bed, "faces", 0)
    ops.angle_to_flush(new_axis=True, turn_object=True)
    close(world(cube)[2], (0, 0, 1, 0.5))


@pytest.mark.parametrize("applied", [(True, True), (False, True)])
@pytest.mark.parametrize("kind", ["monkey", "plane"])
def test_two_poses_with_their_transforms_applied(addon, kind, applied):
    axis, pair = rx.Axis((4, 0, -1), (1, 2, 3)), []
    for angle, is_applied in zip((0, math.radians(40)), applied, strict=True):
        getattr(bpy.ops.mesh, f"primitive_{kind}_add")(location=(7, 2, 1), rotation=(1, 2, 3))
        pair.append(bpy.context.object)
        rx.rotate_objects(pair[-1:], axis, angle)
        if is_applied:
            bpy.ops.object.transform_apply()
    pair[0].select_set(True)
    assert ops.axis_from_poses() == {"FINISHED"}
    found = rx.Axis(addon.point, addon.direction)
    close(reference(found, addon.angle), reference(axis, math.radians(40)), 2e-5)
