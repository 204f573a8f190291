"""`find_joints`, on made machines whose bodies and joints are known."""

import bpy
import made_machines as made
import numpy as np
import pytest
from made_joints import added, box, chest, door, is_on, pin, placing, state
from made_machines import add_made

import rotaxis_addon as rx
from helpers import add_mesh, apply
from rotaxis_addon.scene.assemblies import part_reading

pytestmark = pytest.mark.usefixtures("scene")
MACHINES = [
    made.four_bar, made.truss, made.engine, made.boom, made.servo_arm, made.gantry, made.trolley,
    made.omni_wheel, made.gears, made.kitchen, made.flap, made.bookcase,
    made.horn_with_two_screws,
]  # fmt: skip
MIRRORED_IN_METRES = placing(1e-3, 300, seed=4) @ np.diag([-1, 1, 1, 1])


def body_of(obj):
    return obj.name.split(".")[0]


def check(machine, objects, matrix):
    found = rx.find_joints(objects, objects[0])
    tree = [joint for joint in found if not joint.closes_loop]
    moving = [part for joint in tree for part in joint.parts]
    assert len(moving) == len(set(moving)) and found[: len(tree)] == tree
    groups = [joint.parts for joint in tree] + [set(objects) - set(moving)]
    bodies = [sorted(part.name for part in parts if body_of(part) != "Pin") for parts in groups]
    expected = [[obj.name for obj in objects if body_of(obj) == name] for name in machine.bodies]
    assert sorted(bodies) == sorted(map(sorted, expected))

    owner = {
        part: body_of(bpy.data.objects[names[0]])
        for parts, names in zip(groups, bodies, strict=True)
        for part in parts
    }
    by_ends = {frozenset((owner[joint.parts[0]], owner[joint.mount])): joint for joint in found}
    assert len(found) == len(machine.joints)
    scale = np.linalg.norm(matrix[:3, 0])
    for kind, one, other, point, way in machine.joints:
        joint = by_ends[frozenset((one, other))]
        assert joint.kind == kind
        assert np.linalg.norm(np.cross(joint.axis.direction, matrix[:3, :3] @ way / scale)) < 1e-3
        apart = np.cross(
            joint.axis.point - apply(matrix, np.array([point]))[0], joint.axis.direction
        )
        assert kind == "SLIDER" or np.linalg.norm(apart) < (0.05 if joint.sure else 2) * scale

    placed = set(objects) - set(moving)
    for joint in tree:  # From the base outward.
        assert joint.mount in placed
        placed.update(joint.parts)


@pytest.mark.parametrize("matrix", [np.eye(4), MIRRORED_IN_METRES], ids=["upright", "turned"])
@pytest.mark.parametrize("machine", MACHINES)
def test_the_bodies_and_joints_of_a_machine(machine, matrix):
    machine = machine()
    objects = add_made(machine, matrix)
    before = state()
    check(machine, objects, matrix)
    assert state() == before


def test_fronts_that_lie_tight_on_their_carcass_still_open():
    machine = made.kitchen(gap=0)
    check(machine, add_made(machine), np.eye(4))


def test_a_piston_at_its_dead_centre_is_not_taken_for_rigid():
    machine = made.engine(crank_pin=(25, 0))
    check(machine, add_made(machine), np.eye(4))


def test_a_door_with_two_handles_opens_away_from_its_stop():
    objects = added(door(stop=True) | {"Sign": box((0.3, 0, 2.03), (0.6, 0.01, 2.08))})
    (joint,) = rx.find_joints(objects, objects[0])
    assert joint.kind == "HINGE" and is_on(joint.axis, rx.Axis((0, 0, 0), made.Z), 1e-3)
    assert joint.axis.direction[2] > 0


def test_a_clip_on_one_screw_is_fixed():
    plate, clip = box((-90, -60, -4), (90, 60, 0)), box((-5, -5, 0), (20, 5, 3))
    shapes = {"Plate": plate, "Clip": clip}
    objects = added({name: made.drilled(each, [(0, 0)]) for name, each in shapes.items()})
    objects += added(dict(zip("ABC", made.bolt((0, 0), -4, 3), strict=True)))
    assert rx.find_joints(objects, objects[0]) == []


def test_the_only_lid_needs_no_handle():
    lock = box((0.6, 0.02, 0.45), (0.61, 0.08, 0.55))
    base, lid, lock = added(chest() | {"Lock": lock})
    (joint,) = rx.find_joints([lid, lock], base)
    assert (joint.kind, joint.parts, joint.sure) == ("HINGE", [lid, lock], False)


def test_names_and_order_do_not_count():
    def result():
        found = rx.find_joints(objects, base)
        return [(joint.parts[0], set(joint.parts), joint.mount, joint.axis) for joint in found]

    objects = add_made(made.omni_wheel(4))
    base = objects[0]
    first = result()
    objects = list(np.random.default_rng(1).permutation(objects))
    for number, obj in enumerate(objects):
        obj.name = f"Part {number}"
    assert result() == first


def test_find_hinges_is_the_tree_without_sliders():
    objects = add_made(made.engine())
    found = [(each.part.name, body_of(each.mount)) for each in rx.find_hinges(objects, objects[0])]
    assert found == [("Crank.0", "Block"), ("Rod.0", "Crank"), ("Piston.0", "Rod")]
    objects = add_made(made.gantry())
    assert rx.find_hinges(objects, objects[0]) == []


@pytest.mark.parametrize(("height", "turns"), [(-8, False), (20, True)], ids=["foot", "knob"])
def test_a_round_thing_underneath_is_a_foot(height, turns):
    shapes = {"Case": box((0, 0, 0), (100, 60, 20)), "Label": box((40, 20, 20), (60, 40, 21))}
    objects = added(shapes | {"Round": pin(8, height, height + 8, (15, 15))})
    found = rx.find_joints(objects, objects[0])
    assert [(each.parts, each.sure) for each in found] == ([(objects[2:], False)] if turns else [])


def test_a_mesh_is_read_once_and_not_at_all_if_it_is_far_away(monkeypatch):
    read, body_of = [], part_reading.body_of

    def reading(members, motion):
        read.append(members[0].name)
        return body_of(members, motion)

    monkeypatch.setattr(part_reading, "body_of", reading)
    plate, screw = added({"Plate": box((-9, -9, 0), (99, 9, 4)), "Screw": pin(2, 0, 9)})
    copies = [screw.copy() for _ in range(4)]
    for number, copy in enumerate(copies, 1):
        bpy.context.scene.collection.objects.link(copy)
        copy.location.x, copy.rotation_euler.z = 20 * number, number
    far = add_mesh(location=(0, 500, 0))
    assert rx.find_joints([screw, *copies, far], plate) == []
    assert read == ["Plate", "Screw"]
