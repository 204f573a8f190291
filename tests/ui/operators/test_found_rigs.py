"""Find Joints: the rig that it builds, and the buttons that correct it."""

import itertools
import math

import bpy
import made_joints
import made_machines as made
import numpy as np
import pytest
from made_joints import added, box, pin, placing, state
from made_machines import add_made

import rotaxis_addon as rx
from helpers import apply, close, select, world
from rotaxis_addon.scene.assemblies import found_loops
from rotaxis_addon.ui.rigs.body_colors import colored_parts

pytestmark = pytest.mark.usefixtures("addon")
ops = bpy.ops.rotaxis


def rigged(machine, matrix=None):
    objects = add_made(machine, matrix)
    select(*objects[::-1])
    ops.find_joints()
    return objects


def part(body):
    return bpy.data.objects[f"{body}.0"]


def joint_of(body):
    empty = part(body).parent
    return rx.Slider(empty) if empty.name.endswith("Slider") else rx.Hinge(empty)


def free_bodies(machine):
    return [body for body in list(machine.bodies)[1:] if not joint_of(body).leaders]


def assert_joined(machine):
    """Each mesh is as it was modelled, so a joint has the same place in both its bodies."""
    for kind, one, other, point, way in machine.joints:
        relative = np.linalg.solve(world(part(one)), world(part(other)))
        close(relative[:3, :3] @ way, way, 1e-3)
        if kind == "HINGE":
            close(apply(relative, np.array([point]))[0], point, 0.05)
        else:
            close(np.cross(relative[:3, 3], way), 0, 0.1)


@pytest.mark.parametrize(
    ("machine", "leader"),
    [(made.four_bar, "Crank"), (made.engine, "Crank"), (made.boom, "Boom"), (made.flap, "Flap")],
)
def test_a_flat_loop_is_closed_with_a_sensible_leader(machine, leader):
    machine, matrix = machine(), placing(0.01, 100, seed=2)
    for obj in rigged(machine, matrix):
        close(world(obj), matrix, 1e-5)
    assert free_bodies(machine) == [leader]
    joint_of(leader).value = 0.3
    assert np.abs(world(part(leader)) - matrix).max() > 1e-3
    assert_joined(machine)


def test_the_whole_rig_goes_with_its_base():
    base, *parts = rigged(made.gantry())
    base.location.x = 5
    for obj in parts:
        close(world(obj)[:3, 3], (5, 0, 0), 1e-3)


def test_a_second_press_leaves_a_closed_loop_alone(capfd):
    machine = made.four_bar()
    objects = rigged(machine)
    select(*added({"Knob": pin(9, 0, 9, (60, -15))}), *objects[::-1])
    ops.find_joints()
    assert capfd.readouterr().out.splitlines()[-1].startswith('Info: Found 1 joint, 1 unsure. "')
    joint_of("Crank").value = 0.3
    assert_joined(machine)


def test_a_loop_that_is_not_flat_is_named_and_marked(capfd):
    rigged(made.push_rod())
    (mark,) = [obj for obj in bpy.data.objects if obj.name.startswith("Open Loop")]
    assert mark.name in capfd.readouterr().out
    ends = np.array([(0, 30, 12), (100, 12, 30)])
    assert np.linalg.norm(ends - world(mark)[:3, 3], axis=1).min() < 0.5


def test_doors_and_drawers_open_within_limits():
    rigged(made.kitchen())
    door, drawer = joint_of("Door"), joint_of("Drawer")
    assert door.limits[0] == 0
    assert drawer.limits[0] == 0 and 400 < drawer.limits[1] < 520
    door.value, drawer.value = math.pi / 2, 9999
    close(apply(world(part("Door")), np.array([(607, -2, 0)]))[0], (9, -600, 0), 3)
    close(world(part("Drawer"))[:3, 3], (0, -drawer.limits[1], 0), 0.01)


def test_a_door_that_nothing_stops_opens_a_quarter_turn():
    select(*added(made_joints.door(stop=True))[::-1])
    ops.find_joints()
    close(rx.Hinge(bpy.data.objects["Door Hinge"]).limits, (0, math.pi / 2))


def test_a_wall_stops_a_door():
    machine = made.kitchen()
    machine.bodies["Carcass"].append(box((-400, -900, 0), (-100, 560, 770)))
    rigged(machine)
    # The handle's bar, of radius 6, is 541 along the door and 53 before it, and the wall 109 away.
    touch = math.acos(-103 / math.hypot(541, 53)) - math.atan2(53, 541)
    close(joint_of("Door").limits, (0, touch), 0.01)


def test_one_undo_takes_it_all_back(whole_undo):
    select(*add_made(made.flap())[::-1])
    before = state()
    bpy.ops.ed.undo_push()
    ops.find_joints("INVOKE_DEFAULT", True)
    assert joint_of("Lower").leaders
    bpy.ops.ed.undo()
    assert state() == before


def test_an_interruption_leaves_nothing(monkeypatch):
    def link_and_stop(*arguments, link=found_loops.link, **more):
        link(*arguments, **more)
        raise KeyboardInterrupt

    monkeypatch.setattr(found_loops, "link", link_and_stop)
    select(*add_made(made.four_bar())[::-1])
    before = state()
    with pytest.raises(RuntimeError, match="KeyboardInterrupt"):
        ops.find_joints()
    assert state() == before


def test_a_single_mesh_must_be_separated():
    select(*added({"Both": box((0, 0, 0), (1, 1, 1)) + box((2, 0, 0), (3, 1, 1))}))
    with pytest.raises(RuntimeError, match="Separate > By Loose Parts"):
        ops.find_joints()


def test_a_door_becomes_a_sliding_one_and_back_and_then_rigid():
    rigged(made.kitchen())
    joint_of("Door").value = 1
    ops.correct_joint_kind(name="Door.0 Hinge", kind="SLIDER")
    joint_of("Door").value = 100
    close(np.abs(world(part("Door"))[:3, 3]), (100, 0, 0), 0.01)
    ways = []
    for _ in range(3):
        ops.next_hinge_axis(name="Door.0 Slider")
        ways.append(np.abs(joint_of("Door").axis.direction).argmax())
    assert ways == [1, 2, 0]
    ops.correct_joint_kind(name="Door.0 Slider", kind="HINGE")
    close(np.abs(joint_of("Door").axis.direction), (0, 0, 1), 1e-4)
    joint_of("Door").value = 1
    ops.make_rigid(name="Door.0 Hinge")
    for number in range(4):
        obj = bpy.data.objects[f"Door.{number}"]
        assert obj.parent.name.startswith("Carcass")
        close(world(obj), np.eye(4), 1e-3)


def test_parts_go_to_another_body_as_they_lie_at_rest():
    rigged(made.kitchen())
    door, drawer = joint_of("Door"), joint_of("Drawer")
    door.value, drawer.value = 1, 200
    select(bpy.data.objects["Door.1"], part("Knob760"), part("Drawer"))
    ops.move_to_body()
    for name in ("Door.1", "Knob760.0"):
        close(world(bpy.data.objects[name]), world(part("Drawer")), 1e-3)
    assert (door.value, drawer.value) == (1, 200) and "Knob760.0 Hinge" not in bpy.data.objects

    before = state()
    select(part("Carcass"), part("Door"))
    with pytest.raises(RuntimeError, match=r'it carries "Door\.0"'):
        ops.move_to_body()
    assert state() == before


def test_the_rocker_can_lead_and_then_the_crank_again():
    machine = made.four_bar()
    rigged(machine)
    joint_of("Crank").value = 0.3
    for leader in ("Rocker", "Crank"):
        before = {body: world(part(body)) for body in machine.bodies}
        ops.lead_loop(name=f"{leader}.0 Hinge")
        assert free_bodies(machine) == [leader]
        for body, matrix in before.items():
            close(world(part(body)), matrix, 0.01)
        joint_of(leader).value += 0.03
        assert_joined(machine)
    with pytest.raises(RuntimeError, match="cannot lead"):
        ops.lead_loop(name=joint_of("Coupler").object.name)


def test_each_body_has_a_colour_until_it_is_kept():
    objects = rigged(made.gantry())
    colors = colored_parts()
    moving = [obj for obj in objects if not obj.name.startswith("Bed")]
    assert set(colors) == set(moving)
    for one, other in itertools.combinations(moving, 2):
        assert (colors[one] == colors[other]) == (one.name[:5] == other.name[:5])
    ops.keep_hinge()
    assert not colored_parts()


@pytest.mark.parametrize(("stop", "furthest"), [(None, 0.9 + 0.05), (2.2, 0.7)])
def test_a_found_carriage_stays_on_its_rail(stop, furthest):
    rail = box((0, 0, 0), (2.4, 0.2, 0.1))
    if stop:
        rail += box((stop, -0.1, -0.1), (2.4, 0.3, 0.2))
    sleeve = box((1, -0.1, -0.1), (1.5, 0.3, 0.2)) - box((0, -0.001, -0.001), (3, 0.201, 0.101))
    base, carriage = added({"Rail": rail, "Carriage": sleeve})
    select(carriage, base)
    ops.find_joints()
    close(rx.Slider(carriage.parent).limits, (-1 - 0.05, furthest), 1e-3)  # A tenth overhangs.


def test_a_found_ram_neither_comes_apart_nor_strikes_its_bottom():
    rigged(made.boom())
    boom, strokes = joint_of("Boom"), []
    for limit in boom.limits:
        boom.angle = limit
        strokes.append(np.linalg.norm(apply(world(part("Boom")), np.array([(120, 0, 0)]))[0, :2]))
    # The rod's tip starts 35 from the barrel's pin, and lies in the barrel by 35.
    close(sorted(strokes), (120 - 0.9 * 35, 120 + 0.75 * 35), 0.1)


def test_a_missed_joint_is_found_between_just_its_two_parts():
    frame, door = added(made_joints.door())
    door.parent = frame
    before = world(door)
    select(door, frame)
    ops.find_joints()
    hinge = rx.Hinge(door.parent)
    assert hinge.mount == frame and made_joints.is_on(
        hinge.axis, rx.Axis((0, 0, 1), (0, 0, 1)), 0.05
    )
    close(world(door), before)


def test_a_second_joint_outside_the_first_becomes_the_active_one():
    _, door = added(made_joints.door())
    rx.add_hinge([door], rx.Axis((0, 0, 0), (0, 0, 1)), "Inner")
    select(door)
    bpy.context.scene.rotaxis.direction = (1, 0, 0)
    ops.add_hinge(guess=True, name="Outer")
    assert bpy.context.view_layer.objects.active.name == "Outer"
