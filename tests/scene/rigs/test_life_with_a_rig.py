"""What Blender's ordinary edits, and moves past a joint, do to a rig."""

import math
from pathlib import Path

import bpy
import numpy as np
import pytest
from linkages import Bench
from round_trips import through_fbx, through_gltf

import rotaxis_addon as rx
from helpers import (
    SLANT,
    X,
    Y,
    Z,
    add,
    add_box,
    add_mesh,
    apply,
    at,
    channels,
    close,
    cloud_gap,
    reference,
    select,
    untidy,
    world,
    world_points,
)
from rotaxis_addon.scene.joints.upkeep import fault_of

pytestmark = [pytest.mark.usefixtures("addon"), pytest.mark.filterwarnings("error::UserWarning")]
ops = bpy.ops.rotaxis
each_kind = pytest.mark.parametrize("make", [rx.add_hinge, rx.add_slider])


def add_door():
    return add_box((0, 0, 0), (1, 0.04, 2), "Door")


def state():
    bpy.context.view_layer.update()
    return [(obj.name, obj.parent, channels(obj)) for obj in bpy.data.objects]


def get_rid_of(obj, how):
    if how == "join":
        select(obj, add_mesh(name="Floor"))
        bpy.ops.object.join()
    else:
        select(obj)
        bpy.ops.object.delete()


@each_kind
@pytest.mark.parametrize("how", ["delete", "join"])
@pytest.mark.parametrize("scale", [(1, 1, 1), (3, 1, 2), (-2, 2, 2)])
@pytest.mark.parametrize("is_remounted", [False, True])
def test_parts_stay_when_their_mount_goes(make, how, scale, is_remounted):
    door, wall = add_door(), add_mesh(name="Wall", **untidy(scale=scale))
    joint = make([door], SLANT, mount=add(location=(9, 9, 9)) if is_remounted else wall)
    joint.mount = wall
    poses = [setattr(joint, "value", value) or world(door) for value in (0.2, 1)]
    get_rid_of(wall, how)
    close(world(door), poses[1])
    joint.value = 0.2
    close(world(door), poses[0])
    assert joint.mount is None


def test_the_rest_of_an_arm_works_without_its_middle_link():
    links = [add_mesh(name=name, location=(3 * x, 1, 0)) for x, name in enumerate("ABCD")]
    hinges = [
        rx.add_hinge([links[n]], rx.Axis((3 * n, 0, 0), (0, 0, 1)), mount=links[n - 1])
        for n in (1, 2, 3)
    ]
    before = world(links[3])
    get_rid_of(links[1], "delete")
    close(world(links[3]), before)
    rx.Rig(links[3]).pose({hinges[1]: 1})
    close(world(links[3]), reference(rx.Axis((6, 0, 0), (0, 0, 1)), 1) @ before)


@pytest.mark.parametrize(
    ("file", "mount", "part"), [("format-2", "Cabinet", "Door"), ("format-3", "Door", "Lid")]
)
def test_parts_of_older_files_stay_when_their_mount_goes(file, mount, part):
    bpy.ops.wm.open_mainfile(filepath=str(Path(__file__).parents[1] / f"joints/{file}.blend"))
    before = world(bpy.data.objects[part])
    get_rid_of(bpy.data.objects[mount], "delete")
    close(world(bpy.data.objects[part]), before)


def scaled_machine(kind):
    bench = Bench()
    bench.base = add_mesh(name="Base")
    bench._base_before = np.eye(4)
    if kind == "PIN":
        bench.four_bar()
    else:
        bench.bar("Crank", 0j, 1j)
        bench.bar("Coupler", 1j, 3 + 0.5j, on="Crank")
        bench.bar("Rocker", 3 + 0.5j, 2 + 2j / 3, on="Coupler" if kind == "SLIDE" else None)
        bench.link("Coupler", "Rocker", slide=1 if kind == "SLIDE" else None)
    bench.base.scale = 0.1, 0.1, 0.1
    return bench


@pytest.mark.parametrize("turn", [(0, 0, 0), (0, 0, 2), (0.3, 1, 2)])
@pytest.mark.parametrize("kind", ["PIN", "STRUT", "SLIDE"])
def test_apply_scale_on_a_whole_machine_is_no_fault(kind, turn):
    bench = scaled_machine(kind)
    bench.base.rotation_euler = turn
    crank = bench.hinges["Crank"]
    crank.angle = 1
    expected = [world_points(part) for part in bench.parts.values()]
    crank.angle = 0
    select(*bpy.data.objects)
    bpy.ops.object.transform_apply(location=False, rotation=False)
    crank.angle = 1  # This would warn of a link that needs repair.
    select(bench.parts["Rocker"])
    ops.repair_hinge()
    close([world_points(part) for part in bench.parts.values()], expected, 2e-6)


@pytest.mark.parametrize("is_keyed", [False, True])
@pytest.mark.parametrize("way", ["pose", "repair"])
def test_a_posed_and_turned_arm_outlasts_apply_transform(is_keyed, way):
    base, *parts = (add_mesh(location=(x, 0, 0)) for x in range(5))
    joints = [rx.add_hinge(parts[:1], Z, mount=base), rx.add_slider(parts[1:2], X, mount=parts[0])]
    joints.append(rx.add_hinge(parts[2:3], SLANT, mount=parts[1]))
    joints.append(rx.add_screw(parts[3:], Y, 0.5, mount=parts[2]))
    base.scale, base.rotation_euler.z = (0.5, 0.5, 0.5), 1
    rig = rx.Rig(base)
    rig.pose(dict.fromkeys(joints, -1))
    expected = world_points(parts[-1])
    rig.pose(dict.fromkeys(joints, 0.7))
    if is_keyed:
        rig.keyframe(1)
    select(*bpy.data.objects)
    bpy.ops.object.transform_apply(location=False, rotation=False)
    at(2)
    assert "shifted its angle" in fault_of(joints[0].object)
    if way == "repair":
        select(parts[0])
        ops.repair_hinge()
        close([joint.value for joint in joints], 0.7)
    rig.pose(dict.fromkeys(joints, -1))
    close(world_points(parts[-1]), expected)


def test_a_pivot_that_is_moved_after_apply_scale_is_repaired_in_the_new_unit():
    bench = scaled_machine("PIN")
    select(*bpy.data.objects)
    bpy.ops.object.transform_apply(location=False, rotation=False)
    bench.hinges["Rocker"].object.location.x += 0.02
    select(bench.parts["Rocker"])
    ops.repair_hinge()
    close(*(world_points(bench.parts[name])[0] for name in ("Coupler", "Rocker")), 2e-6)


@each_kind
@pytest.mark.parametrize("trip", [through_gltf, through_fbx])
@pytest.mark.parametrize("edit", ["rotate", "mirror", "copy"])
def test_a_joint_moved_on_an_uneven_mount_exports_exactly(tmp_path, make, trip, edit):
    door = add_door()
    make([door], Z, mount=add_mesh(name="Wall", scale=(3, 1, 2))).value = 0.5
    before = world_points(door)
    select(door)
    ops.select_hinge()
    turn = {"point": (1, 2, 0), "direction": (0, 1, 1), "angle": 0.5}
    motion = reference(rx.Axis((1, 2, 0), (0, 1, 1)), 0.5)
    if edit == "rotate":
        ops.rotate(**turn)
    elif edit == "copy":
        ops.copy_around(count=1, **turn)
    else:
        ops.transform_by_plane(kind="MIRROR", plane_point=(0, 0, 0), plane_normal=(1, -1, 0))
        motion = np.eye(4)[[1, 0, 2, 3]]
    trip(tmp_path)
    seen = world_points(bpy.data.objects["Door.001" if edit == "copy" else "Door"])
    assert cloud_gap(seen, apply(motion, before)) < 2e-5


@each_kind
def test_key_turn_names_the_joint_that_a_part_leaves(make):
    door = add_door()
    make([door], Z, "Swing")
    with pytest.warns(UserWarning, match='"Swing"'):
        assert '"Swing"' in rx.key_turn([door], X, 1, 1, 5).warnings[0]


def test_a_move_of_half_a_link_says_that_it_is_open():
    bench = Bench()
    bench.four_bar()
    (words,) = rx.rotate_objects([bench.hinges["Crank"].object], Y, 1).warnings
    assert 'without "Rocker Hinge"' in words
    assert rx.rotate_objects(bpy.data.objects, Y, 1).warnings == []


@pytest.mark.parametrize(
    ("chosen", "is_named"), [(["--objects", "Door"], True), (["--objects", "Wall"], False)]
)
@pytest.mark.parametrize("is_keyed", [False, True])
def test_the_batch_command_names_the_joint_that_a_part_leaves(rotaxis, chosen, is_named, is_keyed):
    door = add_door()
    rx.add_hinge([door], Z, "Swing", add_mesh(name="Wall"))
    if is_keyed:
        door.keyframe_insert("location")
    bpy.ops.wm.save_as_mainfile(filepath=str(Path("a.blend").absolute()))
    axis = "--axis", "x", "--angle", 30
    status, _, errors = rotaxis("rotate", "a.blend", "-o", "b.blend", *axis, *chosen)
    assert (status, '"Swing"' in errors) == (0, is_named)


@pytest.mark.parametrize("is_mounted", [False, True])
@pytest.mark.parametrize("given", [{"guess": True}, {"guess": True, "outside": False}, {}])
def test_a_click_puts_steering_outside_the_rolling(is_mounted, given):
    wheel, car = add_mesh(name="Wheel"), add(**untidy()) if is_mounted else None
    rolling = rx.add_hinge([wheel], X, mount=car)
    select(wheel)
    ops.pick_hinge(point=(0, 0, 0), direction=(0, 0, 1), name="Steering", **given)
    steering = rx.Hinge(bpy.data.objects["Steering"])
    rolling.angle, steering.angle = 1, 0.5
    is_outside = given == {"guess": True}
    turns = [reference(Z, 0.5), reference(X, 1)]
    close(world(wheel), np.matmul(*turns[:: 1 if is_outside else -1]))
    assert (steering if is_outside else rolling).mount == car
    steering.remove()
    assert (rolling.mount, fault_of(rolling.object)) == (car, "")


@pytest.mark.parametrize(
    ("name", "given"),
    [
        ("pick_hinge", {"angle": math.nan, "direction": (0, 0, 1)}),
        ("pick_hinge", {"point": (math.inf, 0, 0), "direction": (0, 0, 1)}),
        ("pick_hinge", {"kind": "SCREW", "pitch": 0, "direction": (0, 0, 1)}),
        ("key_turn", {"frame_start": 2**31 - 1, "direction": (0, 0, 1)}),
        ("make_rigid", {"name": "Swing"}),
    ],
)
def test_bad_input_gets_a_clear_error_and_changes_nothing(name, given):
    door, wall = add_door(), add_mesh()
    rx.add_hinge([door], Z, "Swing", wall)
    wall.scale.x = 0
    select(add_mesh())
    before = state()
    with pytest.raises(RuntimeError) as caught:
        getattr(ops, name)(**given)
    assert "Traceback" not in str(caught.value) and state() == before


@each_kind
def test_repair_puts_a_joint_whose_value_is_not_a_number_at_rest(make):
    door = add_door()
    empty = make([door], SLANT).object
    getattr(empty, "location" if make is rx.add_slider else "rotation_euler").z = math.nan
    select(door)
    ops.repair_hinge()
    close(world(door), np.eye(4))


@pytest.mark.parametrize("selected", ["Coupler", "Rocker"])
def test_a_repair_that_fails_changes_nothing_and_its_advice_works(selected):
    bench = Bench()
    bench.four_bar()
    get_rid_of(bench.parts["Crank"], "delete")
    select(bench.parts[selected])
    before = state()
    with pytest.raises(RuntimeError, match="mount one of them on the part that drives it"):
        ops.repair_hinge()
    assert state() == before
    bench.hinges["Coupler"].mount = bench.hinges["Crank"].object
    bench.hinges["Crank"].angle = 1  # This would warn of a link that needs repair.
    assert bench.gap() < 1e-5
