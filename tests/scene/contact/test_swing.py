"""`free_swing`, beside stepping with Blender's BVH trees, and on parts whose angles are known."""

import math

import bpy
import numpy as np
import pytest
from mathutils.bvhtree import BVHTree

import rotaxis_addon as rx
from helpers import SLANT, Z, add, apply, close, reference, seeds, select, world
from parts import block, rod, solid
from rotaxis_addon.scene.contact.free_swing import StuckError, limits_by_contact

pytestmark = pytest.mark.usefixtures("addon")
ops = bpy.ops


def shape(name, points, faces=(), edges=(), **properties):
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(np.asarray(points, float).tolist(), edges, [list(map(int, f)) for f in faces])
    return add(name, mesh, **properties)


def part(name, manifold, **properties):
    return shape(name, *solid(manifold), **properties)


def box(low, high):
    return block(*np.subtract(high, low)).translate(tuple(np.add(low, high) / 2))


def pin(radius, bottom, top, sides=16, phase=0):
    made = rod(radius, top - bottom, sides).rotate((0, 0, phase))
    return made.translate((0, 0, bottom - made.bounding_box()[2]))


def swing_of(obj, seed):
    """About Z, after the whole scene has been put somewhere untidy unless the seed is 0."""
    random = np.random.default_rng(seed)
    axis = Z
    if seed:
        stage = add("Stage", location=random.normal(size=3), rotation_euler=random.normal(size=3))
        for each in bpy.data.objects:
            each.parent = each.parent or (None if each == stage else stage)
        axis = rx.Axis(world(stage)[:3, 3], world(stage)[:3, 2])
    return rx.free_swing([obj], axis)


def tree(obj, matrix=None):
    mesh = obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    matrix = world(obj) if matrix is None else matrix @ world(obj)
    points = apply(matrix, np.array([vertex.co for vertex in mesh.vertices]))
    return BVHTree.FromPolygons(points.tolist(), [each.vertices[:] for each in mesh.loop_triangles])


@pytest.mark.parametrize("seed", seeds(12))
def test_beside_stepping(seed):
    random, made = np.random.default_rng(seed), []
    for turn in (0, 2, 3.9):
        kind = random.choice(["cube", "monkey", "ico_sphere", "cone", "plane"][: 5 if turn else 4])
        place = apply(reference(SLANT, turn), [SLANT.point + np.cross(SLANT.direction, (3, 0, 3))])
        getattr(ops.mesh, f"primitive_{kind}_add")(location=place[0] + random.normal(size=3) / 9)
        made.append(obj := bpy.context.object)
        obj.rotation_euler, obj.scale = (
            random.normal(size=3),
            random.uniform(0.4, 1, 3) * (-1, 1, 1),
        )
        if random.random() < 0.3:
            obj.modifiers.new("Smooth", "SUBSURF")
    swing, trees = rx.free_swing(made[:1], SLANT), {obj: tree(obj) for obj in made[1:]}

    def hit(angle):
        moved = tree(made[0], reference(SLANT, angle))
        return [obj for obj, other in trees.items() if moved.overlap(other)]

    for end, obstacle in ((swing.low, swing.low_obstacle), (swing.high, swing.high_obstacle)):
        assert hit(end + math.copysign(1e-5, end)) == [obstacle]
        assert not any(map(hit, np.linspace(0, end - math.copysign(1e-5, end), 40)))


@pytest.mark.parametrize("seed", seeds(4))
@pytest.mark.parametrize(("sides", "phase"), [(16, 0), (16, 7), (8, 11), (48, 2)])
def test_a_butt_hinge(sides, phase, seed):
    def leaf(spans, side):
        made = box((0.1, min(0, side * 0.04), 0), (1, max(0, side * 0.04), 3))
        for bottom, top in spans:
            made += pin(0.08, bottom, top, sides) + box(
                (0, min(0, side * 0.04), bottom), (0.2, max(0, side * 0.04), top)
            )
        return made - pin(0.03, -1, 4, sides)

    moving = part("Leaf", leaf([(1, 2)], 1).rotate((0, 0, 70)))
    fixed = part("Other leaf", leaf([(0, 1), (2, 3)], -1))
    part("Pin", pin(0.03, -0.1, 3.1, 12, phase) + pin(0.06, 3, 3.1))
    swing = swing_of(moving, seed)
    close(
        [swing.low, swing.high], [-math.radians(70), math.radians(290) - 2 * math.atan(0.4)], 1e-5
    )
    assert (swing.low_obstacle, swing.high_obstacle, swing.warnings) == (fixed, fixed, [])


@pytest.mark.parametrize("seed", seeds(4))
@pytest.mark.parametrize("opened", [0, 1e-4, 1.2])
@pytest.mark.parametrize("hollow", [False, True])
def test_a_chest_whose_lid_has_its_edge_on_the_axis(hollow, opened, seed):
    body = box((0, -1, 0), (1, 0, 2))
    part("Chest", body - box((0.1, -0.9, 0.1), (0.9, 1, 1.9)) if hollow else body)
    lid = part("Lid", box((0, 0, 0), (1, 0.2, 2)), rotation_euler=(0, 0, opened))
    swing = swing_of(lid, seed)
    close([swing.low, swing.high], [-opened, math.pi - opened], 1e-5)
    assert (opened or swing.low == 0) and not swing.warnings


@pytest.mark.parametrize("seed", seeds(4))
def test_a_door_slides_over_the_floor_until_its_handle_meets_the_wall(seed):
    door = part("Door", box((0, -0.04, 0), (0.9, 0, 2)))
    part("Handle", box((0.8, 0, 1), (0.85, 0.06, 1.05)), parent=door)
    frame = box((-0.1, -0.2, 0), (1.01, 0, 2.1)) - box((0, -0.04, -1), (0.91, 1, 2))
    frame = part("Frame", frame - box((0.02, -1, -1), (0.88, 1, 1.98)))
    for x in range(-2, 2):
        part("Board", box((x / 2, -2, -0.1), (x / 2 + 0.5, 2, 0)))
    wall = part("Wall", box((-0.3, 0, 0), (-0.2, 2, 2)))
    part("Cutter", box((0.3, 0.3, 0), (1, 1, 1)), display_type="WIRE")
    part("Hidden", box((0.3, 0.3, 0), (1, 1, 1))).hide_set(True)
    swing = swing_of(door, seed)
    assert (swing.low, swing.low_obstacle, swing.high_obstacle) == (0, frame, wall)
    close(swing.high, math.acos(-0.2 / math.hypot(0.85, 0.06)) - math.atan2(0.06, 0.85), 1e-5)
    assert not swing.warnings


def test_sheets_wires_and_instances_stop_it():
    corners = [(0, 0, 0), (2, 0, 0), (2, 0, 1), (0, 0, 1)]
    flap = shape("Flap", corners, [range(4)])
    assert rx.free_swing([flap], Z).high is None
    wire = shape("Wire", [(1, 1, -1), (1, 1, 2)], edges=[(0, 1)])
    page = shape("Page", corners, [range(4)], rotation_euler=(0, 0, -1))
    swing = rx.free_swing([flap], Z)
    close([swing.low, swing.high], [-1, math.pi / 4], 1e-6)
    close(rx.free_swing([flap], Z, [wire]).low, math.pi / 4 - math.tau, 1e-6)
    (group := bpy.data.collections.new("Group")).objects.link(page)
    copy = add(instance_type="COLLECTION", instance_collection=group, rotation_euler=(0, 0, 1.5))
    swing = rx.free_swing([flap], Z)
    assert swing.high_obstacle == copy and swing.high == pytest.approx(0.5)
    table = part("Table", box((-5, -1, -5), (5, 0, 5)))
    swing = rx.free_swing([flap], Z, [table])
    assert swing.low == 0 and swing.high == pytest.approx(math.pi)


def test_a_wire_or_a_sheet_that_comes_edge_on_meets_an_edge_loop():
    ops.mesh.primitive_cube_add(location=(0, 3, 0))
    bpy.context.object.modifiers.new("Cuts", "SUBSURF").subdivision_type = "SIMPLE"
    wire = shape("Wire", [(0, 0, 0), (5, 0, 0)], edges=[(0, 1)])
    close(rx.free_swing([wire], Z).high, math.atan(2), 1e-6)
    bpy.context.object.location.z = -1  # Now it slides over the top.
    assert rx.free_swing([wire], Z).high is None


def test_a_square_shaft_grips_and_an_overlap_is_named():
    shaft = part("Shaft", box((-1, -1, 0), (1, 1, 3)))
    part("Socket", box((-2, -2, 1), (2, 2, 2)) - box((-1, -1, 0), (1, 1, 3)))
    part("Nail", box((0.5, -3, 2.5), (0.6, 3, 2.6)))
    with pytest.warns(UserWarning, match='"Nail": already overlapping "Shaft"'):
        swing = rx.free_swing([shaft], Z)
    assert (swing.low, swing.high, swing.high_obstacle.name) == (0, 0, "Socket")
    with pytest.raises(rx.RotaxisError, match="no faces or edges"):
        rx.free_swing([add()], Z)
    shaft.data.vertices[0].co.x = math.nan
    with pytest.raises(rx.RotaxisError, match="no finite position"):
        rx.free_swing([shaft], Z)


def test_the_operators(addon):
    lid = part("Lid", box((0, 0, 0), (1, 0.2, 2)), rotation_euler=(0, 0, 1))
    select(lid)
    addon.direction = (0, 0, 1)
    with pytest.raises(RuntimeError, match="Nothing visible is in the way"):
        ops.rotaxis.angle_to_contact()
    part("Chest", box((0, -1, 0), (1, 0, 2)))
    ops.rotaxis.angle_to_contact(other_solution=True)
    close([addon.angle, lid.rotation_euler.z], [math.pi - 1, 1])
    for shut_then_open in (0, math.pi):
        ops.rotaxis.angle_to_contact(turn_objects=True)
        close(lid.rotation_euler.z, shut_then_open)
    hinge = rx.add_hinge([lid], Z)
    hinge.angle = -0.5
    ops.rotaxis.limit_hinge()
    close([*hinge.limits, hinge.angle], [-math.pi, 0, -0.5])


@pytest.mark.parametrize("seed", seeds(3))
def test_a_door_sunk_into_its_frame_names_the_overlap_and_meets_the_jamb(seed):
    door = part("Door", box((0, -0.02, -0.001), (1, 0.02, 2)))
    frame = box((-0.3, -1.2, -0.1), (1.2, 1.2, 0)) + box((-0.3, -1.2, -0.1), (-0.2, 1.2, 2.1))
    frame = part("Frame", frame)
    with pytest.warns(UserWarning, match='"Frame": already overlapping "Door"'):
        swing = swing_of(door, seed)
    close(np.degrees([swing.low, swing.high]), [-100.39, 100.39], 0.005)
    assert swing.high_obstacle == frame


@pytest.mark.parametrize("mirrored", [False, True])
def test_a_sheet_on_a_table_is_blocked_by_the_table_s_front(mirrored):
    flap = shape("Flap", [(0, 0, 0), (2, 0, 0), (2, 0, 1), (0, 0, 1)], [range(4)])
    # One face, which looks along +Y also when it is mirrored, as Blender shades it.
    table = shape("Table", [(-5, 0, -5), (-5, 0, 5), (5, 0, 5), (5, 0, -5)], [range(4)])
    table.scale.x = -1 if mirrored else 1
    swing = rx.free_swing([flap], Z)
    close([swing.low, swing.high], [0, math.pi])


def test_a_swing_of_nothing_is_refused_as_limits():
    shaft = part("Shaft", box((-1, -1, 0), (1, 1, 3)), location=(5, 0, 0))
    socket = box((-2, -2, 1), (2, 2, 2)) - box((-1, -1, 0), (1, 1, 3))
    part("Socket", socket, location=(5, 0, 0))
    with pytest.raises(StuckError, match=r'stuck on "Socket" at \(') as caught:
        limits_by_contact([shaft], rx.Axis((5, 0, 0), (0, 0, 1)))
    spot = caught.value.spot - (5, 0, 0)
    assert np.abs(spot[:2]).max() == pytest.approx(1, abs=1e-3) and 1 <= spot[2] <= 2
