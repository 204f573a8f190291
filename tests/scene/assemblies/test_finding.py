"""`find_axes` and `find_hinges`, on made things whose joints are known."""

import math

import bpy
import made_joints as made
import numpy as np
import pytest
from made_joints import added, box, is_on, pin, placed_z, placing, state
from manifold3d import Manifold

import rotaxis_addon as rx
from helpers import Z, add, add_mesh, edit, reference
from rotaxis_addon.cli.demo.machine import add_machine
from rotaxis_addon.scene.contact.pinning import pinned_to

pytestmark = pytest.mark.usefixtures("scene")
# A scale, how many of the thing's own lengths it is from the origin, a turn, and if it is baked.
PLACES = [(1, 0, 0, False), (1e-3, 0, 1, True), (100, 1000, 2, False), (1, 100, 3, True)]
everywhere = pytest.mark.parametrize(("scale", "far", "seed", "baked"), PLACES)
MACHINE_JOINTS = {
    "Turret": ("Base", Z),
    "Arm": ("Turret", rx.Axis((0, 0, 0.62), (0, 1, 0))),
    "Forearm": ("Arm", rx.Axis((-0.3, 0, 1.42), (0, 1, 0))),
    "Claw": ("Forearm", rx.Axis((0.62, 0, 1.68), (0, 1, 0))),
}


def names(hinges):
    return [(hinge.part.name, hinge.mount.name) for hinge in hinges]


@everywhere
@pytest.mark.parametrize(
    "parts",
    [made.door(), made.door(stop=True), made.door(opened=30), made.chest(40)],
    ids=["shut", "with a stop", "ajar", "lid"],
)
def test_a_door_or_a_lid_swings_about_an_edge_that_is_never_sure(parts, scale, far, seed, baked):
    matrix = placing(scale, far, seed)
    fixed, moving = added(parts, matrix, baked)
    found = rx.find_axes([moving], [fixed])
    assert is_on(found[0].axis, placed_z(matrix), 1e-3 * scale)
    assert found[0].axis.direction @ matrix[:3, 2] > 0  # It opens the positive way.
    assert not any(each.sure for each in found)


@pytest.mark.parametrize("hollow", [False, True])
def test_a_shut_lid_offers_its_long_edges_and_then_its_short_ones(hollow):
    chest, lid = added(made.chest(hollow=hollow))
    found = [each.axis for each in rx.find_axes([lid], [chest])]
    long_edges = Z, rx.Axis((0.6, 0, 0), (0, 0, 1))
    short_edges = [rx.Axis((0, 0, z), (1, 0, 0)) for z in (0, 1)]
    for edges, axes in ((long_edges, found[:2]), (short_edges, found[2:4])):
        assert all(any(is_on(axis, edge, 1e-4) for axis in axes) for edge in edges)


@everywhere
@pytest.mark.parametrize(
    "parts",
    [made.scissors(), made.butt_hinge(), made.butt_hinge(0), made.butt_hinge(180, sides=8)],
    ids=["scissors", "butt hinge", "shut", "flat"],
)
def test_a_pin_is_sure_and_rides_along(parts, scale, far, seed, baked):
    matrix = placing(scale, 80 * far, seed)
    fixed, moving, loose_pin = added(parts, matrix, baked)
    before = state()
    first, *others = rx.find_axes([moving], [fixed])
    assert first.sure and is_on(first.axis, placed_z(matrix), 0.02 * scale)
    assert not any(each.sure for each in others)
    (hinge,) = rx.find_hinges([loose_pin, moving, fixed], fixed)
    assert (hinge.part, hinge.mount, hinge.sure) == (moving, fixed, True)
    assert is_on(hinge.axis, placed_z(matrix), 0.02 * scale)
    assert state() == before


def test_scissors_whose_rings_line_up_are_not_sure():
    lower, upper = added(made.scissors(-2 * math.degrees(math.atan2(11, 60)), rivet=False))
    found = rx.find_axes([upper], [lower])
    assert not found[0].sure and any(is_on(each.axis, Z, 0.01) for each in found[:2])


@pytest.mark.parametrize("seed", range(3))
def test_the_machine_in_any_pose(seed):
    parts = add_machine()
    random = np.random.default_rng(seed)
    matrix = placing(random.uniform(0.01, 9), 5, seed) @ np.diag([(-1) ** seed, 1, 1, 1])
    parts[0].matrix_world = matrix.T.tolist()
    truth = []
    for part, (_, axis) in zip(parts[1:], MACHINE_JOINTS.values(), strict=True):
        truth.append(rx.Axis((matrix @ [*axis.point, 1])[:3], matrix[:3, :3] @ axis.direction))
        matrix = matrix @ reference(axis, random.uniform(-0.8, 0.8))
        part.matrix_world = matrix.T.tolist()
    found = rx.find_hinges(parts[::-1], parts[0])
    assert names(found) == [(part, mount) for part, (mount, _) in MACHINE_JOINTS.items()]
    for hinge, axis in zip(found, truth, strict=True):
        assert hinge.sure and is_on(hinge.axis, axis, 1e-4 * np.abs(matrix[:3, :3]).max())


def test_what_is_parented_together_is_one_body_but_an_import_s_root_is_not():
    base, turret, arm, forearm, claw = parts = add_machine()
    root = add("Scene Root")
    for part in parts:
        part.parent = root
    forearm.parent = arm
    expected = [("Turret", "Base"), ("Arm", "Turret"), ("Claw", "Arm")]
    assert names(rx.find_hinges([root, *parts], base)) == expected
    assert names(rx.find_hinges([turret, arm, claw], base)) == expected


def test_hinges_that_exist_are_left_out():
    base, turret, arm, *_ = parts = add_machine()
    rx.add_hinge([arm], MACHINE_JOINTS["Arm"][1], mount=turret).angle = 0.0
    expected = [("Turret", "Base"), ("Forearm", "Arm"), ("Claw", "Forearm")]
    assert names(rx.find_hinges(parts, base)) == expected


def test_a_door_on_three_loose_hinges_gets_one():
    door = made.door(handle=False)
    parts = {name: shape.translate((0, -0.007, 0)) for name, shape in door.items()}
    for z in (0.2, 1, 1.7):
        parts[f"Fixed {z}"] = pin(0.006, z, z + 0.05) + box(
            (-0.04, -0.007, z), (-0.003, -0.004, z + 0.05)
        )
        z += 0.05
        parts[f"Leaf {z}"] = pin(0.006, z, z + 0.05) + box(
            (0.003, -0.007, z), (0.04, -0.004, z + 0.05)
        )
    objects = added(parts)
    (hinge,) = rx.find_hinges(objects, objects[0])
    assert hinge.sure and is_on(hinge.axis, Z, 1e-5)


def test_wheels_on_one_line_keep_a_hinge_each():
    cart = box((-1, -0.4, -1), (1, 0.4, 1)) - pin(0.11, -2, 2)
    wheel = pin(0.6, 1.02, 1.2) + pin(0.1, 0.7, 1.02)
    objects = added({"Cart": cart, "Left": wheel, "Right": wheel.mirror((0, 0, 1))})
    assert sorted(names(rx.find_hinges(objects, objects[0]))) == [
        ("Left", "Cart"),
        ("Right", "Cart"),
    ]


@pytest.mark.parametrize("is_ball", [True, False])
def test_a_ball_foot_rides_on_its_leg_but_a_roller_turns(is_ball):
    hip = box((-1, -1, -1), (1, 1, 0)) - pin(0.31, -2, 2)
    leg = pin(0.3, -0.8, 0.1) + box((-0.4, -0.4, 0.1), (3, 0.4, 0.3))
    leg += Manifold.sphere(0.45, 20).rotate((20, 30, 0)).translate((3, 0, 0.2))
    end = Manifold.sphere(0.5, 24) if is_ball else pin(0.5, -0.45, 0.45)
    objects = added({"Hip": hip, "Leg": leg, "End": end.translate((3, 0, 0.2))})
    assert not rx.find_axes([objects[2]], [objects[1]])[0].sure
    expected = [("Leg", "Hip")] if is_ball else [("Leg", "Hip"), ("End", "Leg")]
    assert names(rx.find_hinges(objects, objects[0])) == expected


def test_loose_screws_ride_and_the_advice_to_group_them_works(recwarn):
    base, plate = box((-40, -30, -6), (40, 30, 0)), box((-36, -26, 0), (36, 26, 3))
    loose = {}
    for at in [(x, y) for x in (-30, 30) for y in (-20, 20)]:
        base, plate = base - pin(1.5, -9, 9, at), plate - pin(1.6, -9, 9, at)
        loose[f"Screw {at}"] = pin(1.5, -9, 4, at) + pin(2.7, 3.5, 6, at)
        loose[f"Nut {at}"] = pin(3, -8.4, -6, at, 6) - pin(1.5, -20, 0, at)
        loose[f"Washer {at}"] = pin(3.4, 3, 3.5, at) - pin(1.6, 0, 9, at)
    plate += pin(8, 3, 12) + pin(4, 12, 20)
    arm = pin(8, 12.2, 18) + box((0, -4, 12.2), (70, 4, 18)) - pin(4.05, 0, 30)
    objects = added({"Base": base, "Arm": arm, "Plate": plate, **loose})
    with pytest.warns(UserWarning, match="many loose parts.*Ctrl\\+P"):
        assert names(rx.find_hinges(objects, objects[0])) == [("Arm", "Plate")]
    for obj in objects[2:]:
        obj.parent = objects[0]
    assert names(rx.find_hinges(objects, objects[0])) == [("Arm", "Base")]
    assert not recwarn


def test_modifiers_instances_and_hidden_parts_count():
    fixed, leaf = added(made.butt_hinge(loose_pin=False))
    plain = add_mesh(name="Plain", location=(0, 0, -500))
    (cutter,) = added({"Cutter": box((-99, -99, -99), (99, 99, 99))})
    cutter.display_type, cutter.parent = "WIRE", fixed
    group = bpy.data.collections.new("Group")
    group.objects.link(leaf)
    bpy.context.scene.collection.objects.unlink(leaf)
    copy = add("Copy", instance_type="COLLECTION", instance_collection=group)
    fixed.modifiers.new("Bevel", "BEVEL").width = 0.05
    fixed.hide_viewport = True
    first = rx.find_axes([copy], [fixed])[0]
    assert first.sure and is_on(first.axis, Z, 0.02)
    assert rx.find_axes([plain], [fixed]) == []


def test_a_part_in_edit_mode_counts_as_it_is_shown():
    lower, upper = added(made.scissors(rivet=False))
    edit(lower, upper)
    bpy.ops.mesh.select_all(action="SELECT")
    for part in (lower, upper):
        rx.rotate_geometry(part, rx.Axis((5, 0, 0), (0, 0, 1)), math.pi)
    assert is_on(rx.find_axes([upper], [lower])[0].axis, rx.Axis((10, 0, 0), (0, 0, 1)), 0.01)
    assert bpy.context.mode == "EDIT_MESH"


@pytest.mark.parametrize(
    "points",
    [[(0, 0, 0)] * 3, [(0, 0, 0), (1, 0, 0), (2, 0, 0)], [(0, 0, 0), (1, 0, 0), (0, 1, 0)]],
    ids=["a point", "a line", "a triangle"],
)
def test_next_to_no_surface_is_never_sure(points):
    one, other = (add_mesh(points, [(0, 1, 2)]) for _ in range(2))
    cube = add_mesh(location=(0, 0, -1))
    for moving, fixed in ((one, other), (one, cube), (cube, one)):
        assert not any(each.sure for each in rx.find_axes([moving], [fixed]))
    assert not any(each.sure for each in rx.find_hinges([one, other], cube))


def test_bad_input():
    frame, door = added(made.door())
    for objects, fixed, words in (
        ([], [frame], "two sides"),
        ([door], [door, frame], "both moving and fixed"),
        ([door], [add()], "no faces"),
        (["Door"], [frame], "Blender objects"),
    ):
        with pytest.raises(rx.RotaxisError, match=words):
            rx.find_axes(objects, fixed)
    with pytest.raises(rx.RotaxisError, match="no surface"):
        rx.find_hinges([frame, door], add())
    assert rx.find_hinges([], frame) == []
    door.data.vertices[0].co.x = math.nan
    with pytest.raises(rx.RotaxisError, match='"Door" have no finite position'):
        rx.find_hinges([door], frame)


def test_a_part_is_pinned_to_what_holds_it_on_the_axis():
    parts = add_machine()
    for name, (mount, axis) in MACHINE_JOINTS.items():
        assert pinned_to([bpy.data.objects[name]], axis, parts).name == mount
    assert pinned_to(parts[-1:], rx.Axis((0.9, 0, 1.1), (0, 1, 0)), parts) is None


def test_a_leaf_is_pinned_to_the_other_leaf_and_a_door_to_its_frame():
    _, leaf, _ = parts = added(made.butt_hinge())
    assert pinned_to([leaf], Z, parts).name == "Fixed Leaf"
    _, door, _ = parts = added({**made.door(), "Floor": box((-9, -9, -1), (9, 9, 0))})
    assert pinned_to([door], Z, parts).name == "Frame"
