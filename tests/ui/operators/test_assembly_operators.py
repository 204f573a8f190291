"""Find Hinges, the review of what it found, and limits that would be of no use."""

import math

import bpy
import made_joints as made
import numpy as np
import pytest
from made_joints import added, box, is_on, state

import rotaxis_addon as rx
from helpers import Z, add, add_mesh, at, close, reference, select, world
from rotaxis_addon.cli.demo.machine import add_machine
from rotaxis_addon.scene.assemblies.review_marks import awaits_review, is_unsure
from rotaxis_addon.ui.overlay.stuck_spot import shown_spots

pytestmark = pytest.mark.usefixtures("addon")
ops = bpy.ops.rotaxis
ELBOW = rx.Axis((-0.3, 0, 1.42), (0, 1, 0))


def hinge(part):
    return rx.Hinge(bpy.data.objects[f"{part} Hinge"])


def to_review():
    return {obj.name: is_unsure(obj) for obj in bpy.data.objects if awaits_review(obj)}


def test_one_press_rigs_the_machine_and_nothing_moves(whole_undo, tmp_path):
    parts = add_machine()
    badge = add_mesh(name="Badge", location=(0.16, 0, 1.64), scale=(0.02, 0.02, 0.02))
    select(add("Lamp", bpy.data.lights.new("Lamp", "POINT")), badge, *parts[::-1])
    before = state()
    bpy.ops.ed.undo_push()
    ops.find_hinges("EXEC_DEFAULT", True)
    for name, (_, matrix) in before.items():
        close(world(bpy.data.objects[name]), matrix, 1e-6)
    assert [hinge(part.name).mount for part in parts[1:]] == parts[:-1]
    assert to_review() == {f"{part.name} Hinge": False for part in parts[1:]}
    assert badge.parent.name == "Forearm"

    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "rig.blend"), copy=True)
    bpy.ops.ed.undo()
    assert state() == before

    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "rig.blend"))
    assert len(to_review()) == 4
    hinge("Forearm").angle = 0.5 * hinge("Forearm").axis.direction[1]
    for name, angle in (("Arm", 0), ("Forearm", 0.5), ("Claw", 0.5), ("Badge", 0.5)):
        close(world(bpy.data.objects[name]), reference(ELBOW, angle) @ before[name][1])


def test_a_second_press_adds_only_what_is_new(capfd):
    parts = add_machine()
    select(*parts[2::-1])
    ops.find_hinges()
    assert "Found 2 hinges" in capfd.readouterr().out
    with pytest.raises(RuntimeError, match="hinged to each other already"):
        ops.find_hinges()
    select(*parts[::-1])
    ops.find_hinges()
    assert [hinge(part.name).mount for part in parts[1:]] == parts[:-1]
    assert len(to_review()) == 4


def test_a_door_is_unsure_and_goes_through_its_axes_while_it_stands_open():
    frame, door = added(made.door())
    shut = world(door)
    axes = [each.axis for each in rx.find_axes([door], [frame])]
    select(door, frame)
    ops.find_hinges()
    assert to_review() == {"Door Hinge": True} and is_on(hinge("Door").axis, Z, 1e-5)
    hinge("Door").angle = 1
    for axis in [*axes[1:], axes[0]]:
        ops.next_hinge_axis(name="Door Hinge")
        assert is_on(hinge("Door").axis, axis, 1e-4)
        close(world(door), reference(axis, 1) @ shut, 1e-4)
    ops.keep_hinge(name="Door Hinge")
    assert not to_review()


def test_a_hinge_made_rigid_still_carries_the_rest():
    _, turret, arm, _, claw = add_machine()
    rest = world(claw)
    ops.find_hinges()
    hinge("Arm").keyframe(1, 0.7)
    ops.make_rigid(name="Arm Hinge")
    assert arm.parent == turret and "Arm Hinge" not in bpy.data.objects
    assert hinge("Forearm").mount == arm
    hinge("Turret").angle = 1
    at(1)
    close(world(claw), reference(Z, 1) @ rest)
    ops.keep_hinge()
    assert not to_review()


def test_refusals_change_nothing():
    frame, door = added(made.door())
    select(door)
    assert not ops.find_hinges.poll()
    far = add_mesh(location=(9, 9, 9))
    select(far, frame)
    before = state()
    with pytest.raises(RuntimeError, match="No hinge was found"):
        ops.find_hinges()
    with pytest.raises(RuntimeError, match='no hinge "Nothing"'):
        ops.make_rigid(name="Nothing")
    with pytest.raises(RuntimeError, match="is not a hinge"):
        ops.next_hinge_axis(name="Door")
    assert state() == before


def test_a_part_that_cannot_ride_leaves_no_half_built_rig():
    parts = add_machine()
    badge = add_mesh(name="Badge", location=(0.16, 0, 1.64), scale=(0.02, 0.02, 0.02))
    parts[-1].constraints.new("CHILD_OF").target = add()
    select(badge, *parts[::-1])
    before = state()
    with pytest.raises(RuntimeError, match='"Claw": a constraint acts as its parent'):
        ops.find_hinges()
    assert state() == before


def test_the_advice_for_a_parented_door_works():
    frame, door = added(made.door())
    door.parent = frame
    select(door, frame)
    with pytest.raises(RuntimeError, match="clear its parent first"):
        ops.find_hinges()
    bpy.ops.object.parent_clear(type="CLEAR_KEEP_TRANSFORM")
    ops.find_hinges()
    assert bpy.context.view_layer.objects.active == hinge("Door").object
    assert hinge("Door").mount == frame


def test_a_hinge_that_is_stuck_gets_no_limits_and_the_spot_is_marked():
    shaft = box((-1, -1, 0), (1, 1, 3))
    socket, shaft = added({"Socket": box((-2, -2, 1), (2, 2, 2)) - shaft, "Shaft": shaft})
    stuck = rx.add_hinge([shaft], Z)
    select(shaft)
    with pytest.raises(RuntimeError, match='cannot turn either way: it is stuck on "Socket"'):
        ops.limit_hinge()
    assert stuck.limits is None
    world(shaft)
    ((x, y, z),) = shown_spots()
    assert max(abs(x), abs(y)) == pytest.approx(1, abs=1e-3) and 1 <= z <= 2
    socket.location.z = 9
    world(socket)
    assert not shown_spots()


def test_the_demo_sets_its_machine_going(rotaxis, tmp_path):
    status, out, _ = rotaxis("demo")
    assert status == 0 and "Claw Hinge on Forearm" in out
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "rotaxis-demo/machine.blend"))
    forearm, claw = bpy.data.objects["Forearm"], bpy.data.objects["Claw"]
    at(36)
    wrist = rx.Axis((0.62, 0, 1.68), (0, 1, 0))
    close(np.linalg.inv(world(forearm)) @ world(claw), reference(wrist, math.radians(-55)))
    assert np.abs(world(forearm) - np.eye(4)).max() > 0.3
    at(71)
    close(world(claw), np.eye(4))


def test_the_demo_exports_a_machine_with_a_slider_and_a_loop(rotaxis, tmp_path):
    status, out, _ = rotaxis("demo", "--glb")
    assert status == 0 and "Base Slider on Rail" in out and "follows Arm Hinge" in out
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.import_scene.gltf(filepath=str(tmp_path / "rotaxis-demo/machine.glb"))
    assert sorted(action.name.split("_")[0] for action in bpy.data.actions) == ["Reach", "Return"]
    assert [len(each.bones) > 7 for each in bpy.data.armatures] == [True]


def test_find_hinges_still_guesses_for_doors_that_have_no_handle():
    frame = box((-0.1, -0.15, 0), (2, 0, 2.1))
    leaves = {}
    for name, left in (("Left", 0), ("Right", 1)):
        frame -= box((left - 0.003, -1, -1), (left + 0.903, 1, 2.003))
        leaves[name] = box((left, -0.04, 0.005), (left + 0.9, 0, 2))
    base, *doors = added({"Frame": frame, **leaves})
    assert not rx.find_joints(doors, base)
    select(*doors, base)
    ops.find_hinges()
    assert to_review() == {"Left Hinge": True, "Right Hinge": True}
    for door in doors:
        assert hinge(door.name).mount == base
        close(np.abs(hinge(door.name).axis.direction), (0, 0, 1), 1e-6)


def test_find_hinges_warns_where_the_parts_only_slide():
    rod, sleeve = box((0, 0, 0), (3, 0.2, 0.1)), box((1, -0.1, -0.1), (1.5, 0.3, 0.2))
    sleeve -= box((0, -0.001, -0.001), (3, 0.201, 0.101))
    base, carriage = added({"Rail": rod, "Carriage": sleeve})
    with pytest.warns(UserWarning, match="use Find Joints"):
        assert not rx.find_hinges([carriage], base)
    select(carriage, base)
    assert ops.find_hinges() == {"FINISHED"}
