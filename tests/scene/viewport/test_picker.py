import itertools

import bpy
import numpy as np
import pytest
from manifold3d import Manifold
from mathutils import Matrix, Vector

from helpers import (
    CUBE_POINTS,
    Y,
    add,
    add_mesh,
    apply,
    close,
    edit,
    pick,
    same_line,
)
from parts import block, rod, solid
from rotaxis_addon.core.picking.gesture import Gesture
from rotaxis_addon.core.picking.snapping import whole_feature
from rotaxis_addon.core.picking.view import View
from rotaxis_addon.scene.viewport.picker import Picker

SIZE = (800, 600)
EYE = Vector((7, -5, 4))
POSE = Matrix.LocRotScale(EYE, (-EYE).to_track_quat("-Z", "Y"), None)


@pytest.fixture(params=["PERSP", "ORTHO"])
def view(request, scene):
    camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    camera.data.type = request.param
    lens = camera.calc_matrix_camera(bpy.context.evaluated_depsgraph_get(), x=SIZE[0], y=SIZE[1])
    return View(np.array(lens, dtype=float) @ np.linalg.inv(POSE), SIZE)


def pixel(view, point):
    return (apply(view.matrix, [point])[0, :2] + 1) / 2 * SIZE


def over(view, point, offset=(0, 0), **more):
    return Picker().pick(view, pixel(view, point) + offset, **more)


def is_hit(hit, kind, *corners):
    assert hit.kind == kind
    close(sorted(hit.corners.round(4).tolist()), sorted(corners), 1e-3)


def test_vertices_edges_faces_and_the_silhouette(view):
    add_mesh()
    add_mesh([], [])
    assert over(view, (0, 0, 0)).kind == "face"
    is_hit(over(view, (1, -1, 1), (4, 3)), "vertex", (1, -1, 1))
    is_hit(over(view, (1, 0.3, 1), (0, 3)), "edge", (1, -1, 1), (1, 1, 1))
    is_hit(over(view, (1, 1, 0), (5, 0)), "edge", (1, 1, -1), (1, 1, 1))
    close((face := over(view, (1, 0.2, 0.2))).point, (1, 0.2, 0.2))
    close(face.polygon().plane.normal, (1, 0, 0))
    assert over(view, (1, 1, 0), (20, 0)) is None
    assert over(view, (1, -1, 1), (0, -3), kinds=["face"]).kind == "face"


def test_nothing_is_picked_through_a_surface(view):
    cube = add_mesh()
    assert over(view, (-1, 1, -1), kinds=["vertex"]) is None
    is_hit(over(view._replace(see_through=True), (-1, 1, -1)), "vertex", (-1, 1, -1))
    cube.display_type = "WIRE"
    is_hit(over(view, (-1, 1, -1)), "vertex", (-1, 1, -1))
    cube.hide_set(True)
    assert over(view, (1, -1, 1)) is None


def test_a_thin_sheet_hides_a_dense_mesh(view):
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=150, y_subdivisions=150, location=(0, 0, -1e-3))
    bpy.ops.mesh.primitive_plane_add(size=3)
    assert over(view, (0.1, 0.2, 0)).corners[:, 2].tolist() == [0] * 4


def test_a_huge_n_gon_hides_what_is_behind_it(view):
    angles = np.linspace(0, 2 * np.pi, 100_010, endpoint=False)
    add_mesh(np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]), [range(len(angles))])
    add_mesh([(0.1, 0.2, -0.1)], [])
    assert over(view, (0.1, 0.2, -0.1)).kind == "face"


def test_loose_parts_concave_faces_and_a_floor_that_runs_behind_the_eye(view):
    notched = [(-1, -1, 0), (1, -1, 0), (1, 1, 0), (0, -0.5, 0), (-1, 1, 0)]
    add_mesh([*notched, (0, 0, 1), (0, 1, 1), (1, 0, 1.5)], [range(5)], edges=[(5, 6)])
    add_mesh([(-50, -50, -1), (50, -50, -1), (50, 50, -1), (-50, 50, -1)], [range(4)])
    add_mesh([(1.5, -50, -1), (1.5, 50, -1)], [], edges=[(0, 1)])
    is_hit(over(view, (0, 0.5, 1), (0, 4)), "edge", (0, 0, 1), (0, 1, 1))
    is_hit(over(view, (0, 1, 1), (2, 2)), "vertex", (0, 1, 1))
    is_hit(over(view, (1, 0, 1.5), (2, 2)), "vertex", (1, 0, 1.5))
    is_hit(over(view, (0.5, -0.5, 0)), "face", *notched)
    close(over(view, (0.2, 0.5, 0)).corners[:, 2], -1)
    close(over(view, (1.5, 0.3, -1)).point, (1.5, 0.3, -1), 1e-4)


def test_modifiers_and_instances(view, scene):
    cube = add_mesh(scale=(0.2, 0.2, 0.2))
    cube.modifiers.new("Array", "ARRAY").relative_offset_displace = (2, 0, 0)
    is_hit(over(view, (1, -0.2, 0.2)), "vertex", (1, -0.2, 0.2))
    (kit := bpy.data.collections.new("Kit")).objects.link(cube)
    scene.collection.objects.unlink(cube)
    add(instance_type="COLLECTION", instance_collection=kit, location=(0, 0, 1), scale=(1, -1, 1))
    assert over(view, (1, -0.2, 0.2)) is None
    is_hit(over(view, (1, -0.2, 1.2)), "vertex", (1, -0.2, 1.2))
    close(over(view, (1, 0, 1)).polygon().plane.normal, (1, 0, 0))


def test_geometry_nodes_instances_and_text(view):
    tree = bpy.data.node_groups.new("Tree", "GeometryNodeTree")
    tree.interface.new_socket("Geometry", in_out="OUTPUT", socket_type="NodeSocketGeometry")
    kinds = "GeometryNodeMeshCube", "GeometryNodeGeometryToInstance", "NodeGroupOutput"
    nodes = [tree.nodes.new(kind) for kind in kinds]
    for source, sink in itertools.pairwise(nodes):
        tree.links.new(source.outputs[0], sink.inputs[0])
    add_mesh([], []).modifiers.new("Nodes", "NODES").node_group = tree
    is_hit(over(view, (0.5, -0.5, 0.5)), "vertex", (0.5, -0.5, 0.5))
    bpy.ops.object.text_add(location=(0, 0, 1))
    close(over(view, (0.3, 0.3, 1)).point[2], 1)


def test_edit_mode_shows_edits_and_not_hidden_faces(view):
    edit(cube := add_mesh())
    bpy.ops.mesh.select_mode(type="FACE")
    pick(cube, "faces", 5)
    bpy.ops.transform.translate(value=(0, 0, 0.5))
    is_hit(over(view, (1, -1, 1.5)), "vertex", (1, -1, 1.5))
    bpy.ops.mesh.hide()
    assert over(view, (0, 0, 1.5)).point[2] < 1.4


def test_against_blenders_ray_cast(view, scene):
    bpy.ops.mesh.primitive_monkey_add()
    bpy.context.object.modifiers.new("Fine", "SUBSURF").levels = 2
    bpy.context.object.modifiers.new("Flat", "TRIANGULATE")
    bpy.ops.mesh.primitive_torus_add(rotation=(1, 0.5, 0))
    picker, depsgraph, seen = Picker(), bpy.context.evaluated_depsgraph_get(), set()

    def cast(mouse):
        ends = [(*(mouse / SIZE * 2 - 1), depth) for depth in (-1, 0.9)]
        near, far = apply(np.linalg.inv(view.matrix), ends)
        found, point, *_ = scene.ray_cast(depsgraph, near, Vector(far - near).normalized())
        return np.array(point) if found else None

    for mouse in np.random.default_rng(0).uniform((250, 150), (550, 450), (300, 2)):
        face, expected = picker.pick(view, mouse, ["face"]), cast(mouse)
        assert (face is None) == (expected is None)
        if face:
            close(face.point, expected, 1e-3)
        if hit := picker.pick(view, mouse):
            seen.add(hit.kind)
            assert np.linalg.norm(pixel(view, hit.point) - mouse) <= view.radius
            front = cast(pixel(view, hit.point))
            assert front is None or (hit.point - front) @ -EYE.normalized() < 1e-2
    assert seen == {"vertex", "edge", "face"}


def test_round_features_take_the_place_of_their_faces_edges_and_vertices(view):
    corners = [rod(0.5, 0.6, 32).translate((x, y, 0)) for x in (1, -1) for y in (1, -1)]
    add_mesh(*solid(Manifold.batch_hull(corners) - rod(0.6, 9, 24)))
    gesture = Gesture()

    def meant(point, **more):
        return gesture.meant(over(view, point, **more))

    for point, name, center in (
        ((-0.59, 0.1, 0.1), "Hole, Ø 1.2", (0, 0, 0)),
        ((-0.6, 0, 0.1), "Hole, Ø 1.2", (0, 0, 0)),
        ((0.6, 0, 0.3), "Rim, Ø 1.2", (0, 0, 0.3)),
        ((0.59, 0.078, 0.3), "Rim, Ø 1.2", (0, 0, 0.3)),
        ((1.35, -1.35, 0), "Fillet, Ø 1", (1, -1, 0)),
        ((1.35, -1.35, 0.3), "Arc, Ø 1", (1, -1, 0.3)),
    ):
        feature = meant(point).feature
        assert str(feature) == name
        close([feature.center, feature.direction], [center, (0, 0, 1)])
    assert [meant(each).kind for each in ((1.5, 0, 0.3), (1.5, -1, 0.3))] == ["edge", "vertex"]

    gesture.press("P")
    assert meant((0.6, 0, 0.3)).kind == "vertex"
    gesture.press("P")
    gesture.ctrl = True
    gesture.pick(meant((0.6, 0, 0.3)))
    gesture.pick(meant((1.5, 0.4, 0.3), kinds=gesture.wanted))
    same_line(gesture.axis, (0, 0, 0.3), (1, 0, 0))
    (gesture := Gesture()).pick_normal(over(view, (1.5, 0.3, 0), kinds=["face"]))
    same_line(gesture.axis, (1.5, 0, 0), (1, 0, 0))


def test_a_diagonal_of_a_flat_side_is_offered_only_to_plain_picks(view):
    add_mesh().modifiers.new("Triangles", "TRIANGULATE")
    gesture = Gesture()
    assert over(view, (1, 0, 0), kinds=gesture.wanted).kind == "face"
    assert str(over(view, (1, 0.3, 1), kinds=gesture.wanted)) == "Edge, 2 long"
    gesture.press("P")
    assert str(over(view, (1, 0, 0), kinds=gesture.wanted)) == "Edge, 2.828 long"


@pytest.mark.parametrize("has_floor", [False, True])
def test_the_open_middle_of_a_hole_is_that_hole(view, has_floor):
    facing = EYE.to_track_quat("Z", "Y").to_euler()
    add_mesh(*solid(block(4, 4, 0.3) - rod(0.9, 9, 32)), rotation_euler=facing)
    if has_floor:
        add_mesh(*solid(block(3, 3, 0.1).translate((0, 0, -1))), rotation_euler=facing)
    gesture = Gesture()
    for offset in ((0, 0), (30, -20)):
        hit = gesture.meant(over(view, (0, 0, 0), offset, kinds=gesture.wanted))
        assert str(hit) == "Hole, Ø 1.8"
        same_line(hit.axis(), (0, 0, 0), EYE)
    beside = facing.to_matrix() @ Vector((1.4, 0.2, 0.15))
    assert gesture.meant(over(view, beside, kinds=gesture.wanted)).kind == "face"


@pytest.mark.parametrize(
    ("part", "name"),
    [
        (rod(1, 1, 32), "Pin, Ø 2"),
        (rod(1, 1, 32) - rod(0.1, 9, 16).translate((0, -0.7, 0)), "Pin, Ø 2"),
        (rod(1.2, 1, 32, top=1), "Rim, Ø 2"),
        (block(2, 2, 1) - rod(0.1, 9, 64).translate((0, -0.7, 0)), "Face"),
        (rod(1, 1, 32).scale((1, 1.3, 1)), "Face"),
    ],
)
def test_the_flat_round_end_of_a_pin_is_the_pin(view, part, name):
    add_mesh(*solid(part), rotation_euler=EYE.to_track_quat("Z", "Y").to_euler())
    gesture = Gesture()
    face = over(view, (0, 0, 0), (25, 18), kinds=gesture.wanted)
    assert (face.kind, str(gesture.meant(face))) == ("face", name)
    assert whole_feature(face).kind == "flat"  # For Align, it has a front.
    gesture.pick(gesture.meant(face))
    if name != "Face":
        same_line(gesture.axis, (0, 0, 0), EYE)
    (gesture := Gesture()).press("P")
    assert gesture.meant(face).kind == "face"


@pytest.mark.parametrize(("height", "misses"), [(2, False), (3**0.5, False), (1.5, True)])
def test_turning_to_a_face_says_when_the_point_passes_beside_it(view, height, misses):
    add_mesh(*solid(block(1, 2, height).translate((0.5, 0, height / 2))))
    add_mesh([(0, 0, 2)], [])
    gesture = Gesture()
    gesture.turn_about(Y, np.zeros(3))
    gesture.press("T")
    gesture.pick(over(view._replace(see_through=True), (0, 0, 2))._replace(point=np.eye(3)[2] * 2))
    gesture.pick(over(view, (1, 0.3, 0.2), kinds=["face"]))
    close(gesture.angle, np.radians(30))
    assert ("passes beside" in gesture.shortfall) == misses
    gesture.press("F")
    assert bool(gesture.shortfall) == misses
    gesture.press("TAB")
    assert gesture.shortfall


def soften(obj, width, segments):
    bevel = obj.modifiers.new("Bevel", "BEVEL")
    bevel.width, bevel.segments = width, segments
    obj.modifiers.new("Smooth", "SUBSURF").levels = 2


def hovers(view, points):
    """What a click would take at each point, each time with nothing remembered."""
    gesture = Gesture()
    return [gesture.meant(over(view, point, kinds=gesture.wanted)) for point in points]


@pytest.mark.parametrize("sides", [6, 8, 12])
def test_a_pin_under_bevel_and_subdivision(view, sides):
    bpy.ops.mesh.primitive_cylinder_add(vertices=sides, depth=3, location=(0.2, 0.1, 0))
    soften(bpy.context.object, 0.05, 2)
    for hit in hovers(view, [(0.2, y, z) for y, z in ((0, 0), (0.6, -0.5), (-0.5, 0.2))]):
        assert hit.feature.name == "Pin"
        same_line(hit.axis(), (0.2, 0.1, 0), (0, 0, 1), 1e-3)


def test_the_rounded_edge_of_a_door(view):
    door = add_mesh(np.multiply(CUBE_POINTS, (1, 0.1, 1.5)))
    soften(door, 0.03, 3)
    for hit in hovers(view, [(0.99, -0.09, z) for z in (-1.1, -0.4, 0, 0.9)]):
        assert str(hit) == "Rounded edge"
        close(hit.axis().direction, (0, 0, 1), 2e-4)
        close(hit.axis().point[:2], (1, -0.1), 0.003)


def test_a_mesh_that_is_too_dense_at_any_radius_is_still_picked(view, monkeypatch):
    monkeypatch.setattr("rotaxis_addon.core.picking.under_mouse._CHUNK_BUDGET", 0)
    add_mesh()
    close(over(view, (1, 0.2, 0.2)).point, (1, 0.2, 0.2))
