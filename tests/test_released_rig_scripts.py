"""What a script gets from the operators that make, key, link and find hinges.

Each test is a program written against a release, in public names only. Never edit its calls to
suit a change: a button may change, but a script keeps its result.
"""

import math

import bpy
import made_joints as made
import numpy as np
import pytest
from linkages import Bench, meet

import rotaxis_addon as rx
from helpers import (
    SLANT,
    X,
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
    shown_points,
    untidy,
    world,
    world_points,
)

pytestmark = pytest.mark.usefixtures("addon")
ops = bpy.ops.rotaxis


def set_panel(axis, angle=0):
    panel = bpy.context.scene.rotaxis
    panel.point, panel.direction, panel.angle = axis.point, axis.direction, angle


def upright(x):
    return rx.Axis((x, 0, 0), (0, 0, 1))


def add_door(name="Door", x=0):
    return add_box((x, 0, 0), (x + 1, 0.04, 2), name)


def hinged_door(name="Door", x=0, **more):
    door = add_door(name, x)
    return door, rx.add_hinge([door], upright(x), f"{name} Hinge", **more)


def hinge_of(part):
    return rx.Hinge(bpy.data.objects[f"{part.name} Hinge"])


def selection():
    """The names of the selected objects, and that of the active one."""
    objects = bpy.context.view_layer.objects
    return {obj.name for obj in objects.selected}, objects.active and objects.active.name


def played(hinge, *frames):
    """Its angles, in degrees."""
    angles = []
    for frame in frames:
        at(frame)
        angles.append(math.degrees(hinge.angle))
    return pytest.approx(angles, abs=1e-3)


def is_keyed(hinge):
    """A frame change takes back a pose."""
    hinge.angle += 0.125
    posed = hinge.angle
    at(bpy.context.scene.frame_current + 1)
    return hinge.angle != posed


MAKERS = {
    "add_hinge": lambda **given: ops.add_hinge(**given),
    "pick_hinge": lambda **given: ops.pick_hinge(**given),
    "pick_and_rotate": lambda **given: ops.pick_and_rotate(hinge=True, **given),
}
each_maker = pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)


@each_maker
def test_a_new_hinge_guesses_neither_mount_nor_sense_and_joins_the_selection(make):
    _, door = made.added(made.door(stop=True))
    select(door)
    set_panel(Z.reversed())  # The way that the door cannot open.
    assert make() == {"FINISHED"}
    hinge = hinge_of(door)
    same_line(hinge.axis, (0, 0, 0), (0, 0, -1))
    assert (hinge.mount, hinge.limits, hinge.angle) == (None, None, 0)
    assert door.parent == hinge.object
    assert selection() == ({"Door", "Door Hinge"}, "Door")
    close(world(door), np.eye(4))


@each_maker
def test_a_new_hinge_carries_all_the_selection_on_its_shared_parent(make):
    base = add("Base", **untidy())
    parts = add_mesh(name="First", parent=base), add_mesh(name="Second", parent=base)
    select(*parts)
    set_panel(SLANT)
    make()
    assert hinge_of(parts[0]).mount == base
    hinge_of(parts[0]).angle = 0.7
    for part in parts:
        close(world(part), reference(SLANT, 0.7) @ world(base))


@each_maker
def test_a_new_hinge_takes_a_name_and_a_mount(make):
    door, wall = add_door(), add("Wall", **untidy())
    select(door)
    set_panel(Z)
    make(name="Pivot", mount="Wall")
    assert rx.Hinge(bpy.data.objects["Pivot"]).mount == wall
    close(world(door), np.eye(4))


@pytest.mark.parametrize(
    ("name", "angle"), [("add_hinge", 0), ("pick_hinge", 0.4), ("pick_and_rotate", 0.4)]
)
def test_only_a_picked_hinge_stands_at_the_panels_angle(name, angle):
    door = add_door()
    select(door)
    set_panel(SLANT, 0.4)
    MAKERS[name]()
    close(hinge_of(door).angle, angle)
    close(world(door), reference(SLANT, angle))


def test_pick_hinge_takes_its_own_axis_and_leaves_it_in_the_panel(addon):
    door = add_door()
    select(door)
    set_panel(X, 0.4)
    ops.pick_hinge(angle=-1, point=(2, 1, 5), direction=(2, 6, -3))
    close(world(door), reference(SLANT, -1))
    same_line(rx.Axis(addon.point, addon.direction), SLANT.point, SLANT.direction)


def test_hinges_made_in_a_loop_nest_as_the_last_empty_stays_selected():
    first, second = add_door("First"), add_door("Second", 3)
    for door, x in ((first, 0), (second, 3)):
        first.select_set(False)
        door.select_set(True)
        bpy.context.view_layer.objects.active = door
        set_panel(upright(x))
        ops.add_hinge()
    hinge_of(second).angle = 0.5
    for door in (first, second):
        close(world(door), reference(upright(3), 0.5))


def test_a_hinge_bone_goes_under_the_active_bone_and_carries_the_selected_objects():
    rig, door = add_armature(), add_door()
    rig.data.bones.active = rig.data.bones["Bone"]
    select(door, rig)
    set_panel(SLANT, 0.4)
    ops.add_hinge_bone()
    bone = rig.pose.bones["Hinge"]
    assert bone.parent.name == "Bone" and rig.data.bones.active.name == "Hinge"
    assert selection() == ({"Door", "Rig"}, "Rig") and rig.mode == "OBJECT"
    close(world(door), np.eye(4))
    bone.rotation_euler.y = 0.7
    close(world(door), reference(SLANT, 0.7))


@pytest.mark.parametrize("at_border", [False, True])
def test_a_hinge_bone_for_faces_is_on_the_panels_axis_unless_told(at_border):
    points = [(x, y, 0) for x in (-3, 0, 1) for y in (0, 1)]
    sheet = add_mesh(points, [(0, 2, 3, 1), (2, 4, 5, 3)])
    edit(sheet)
    pick(sheet, "faces", 1)
    set_panel(SLANT)
    ops.add_hinge_bone(name="Flap", **({"at_border": True} if at_border else {}))
    assert sheet.mode == "EDIT"
    bpy.ops.object.mode_set(mode="OBJECT")
    sheet.find_armature().pose.bones["Flap"].rotation_euler.y = 0.7
    axis = rx.Axis((0, 0, 0), (0, -1, 0)) if at_border else SLANT
    close(shown_points(sheet)[4:6], apply(reference(axis, 0.7), points[4:]))
    close(shown_points(sheet)[:2], points[:2])


def test_turn_hinge_sets_only_the_active_hinge_and_stops_at_its_limits():
    other, other_hinge = hinged_door("Other", 3)
    door, hinge = hinged_door(limits=(0, 1))
    select(other, door)
    for given, angle in (
        ({"angle": 0.3}, 0.3),
        ({"angle": 0.5}, 0.5),
        ({}, 0.5),
        ({"angle": 2}, 1),
    ):
        ops.turn_hinge(**given)
        close(world(door), reference(Z, angle))
    assert other_hinge.angle == 0 and selection() == ({"Other", "Door"}, "Door")
    hinge.angle = 0
    assert not is_keyed(hinge)


def test_rotate_about_a_parts_own_line_turns_its_hinge():
    door, hinge = hinged_door()
    select(door)
    set_panel(Z, 0.5)
    ops.rotate()
    close(hinge.angle, 0.5)
    close(world(door), reference(Z, 0.5))


def test_rotate_takes_the_panels_axis_even_for_a_hinged_part():
    door, hinge = hinged_door()
    select(door)
    set_panel(SLANT, 0.5)
    ops.rotate()
    assert hinge.angle == 0
    close(world(door), reference(SLANT, 0.5))


def test_key_turn_keys_a_hinged_part_itself():
    door, hinge = hinged_door(limits=(0, math.radians(30)))
    select(door)
    set_panel(Z, math.radians(120))
    ops.key_turn()
    assert played(hinge, 13) == [0]
    close(world(door), reference(Z, math.radians(120)))


def test_copy_around_copies_a_hinge_that_is_selected_with_its_part():
    door, hinge = hinged_door(x=2)
    select(hinge.object, door)
    set_panel(Z)
    ops.copy_around(count=1)
    assert selection() == ({"Door", "Door Hinge"}, "Door")
    rx.Hinge(bpy.data.objects["Door Hinge.001"]).angle = 0.5
    turned = reference(Z, math.pi) @ reference(upright(2), 0.5)
    close(world(bpy.data.objects["Door.001"]), turned)
    close(world(door), np.eye(4))


def test_key_hinge_keys_every_selected_hinge_now_and_leaves_the_selection():
    (door, hinge), (other, other_hinge) = hinged_door(), hinged_door("Other", 3)
    _, unselected = hinged_door("Unselected", 6)
    other_hinge.keyframe(11, 1)
    select(other, door)
    for frame, angle in ((1, 0), (11, 40)):
        at(frame)
        hinge.angle, other_hinge.angle = math.radians(angle), math.radians(-angle)
        ops.key_hinge()
    assert bpy.context.scene.frame_current == 11 and selection() == ({"Door", "Other"}, "Door")
    assert played(hinge, 1, 3.5, 6, 11, 20) == [0, 40 * (3 / 16 - 2 / 64), 20, 40, 40]
    assert played(other_hinge, 1, 11) == [0, -40]
    assert not is_keyed(unselected)


def test_key_hinge_with_a_name_keys_that_hinge_alone():
    (door, hinge), (_, named) = hinged_door(), hinged_door("Named", 3)
    select(door)
    ops.key_hinge(name="Named Hinge")
    assert is_keyed(named) and not is_keyed(hinge)


def test_key_hinge_on_a_follower_keys_its_leader():
    (_, leader), (gear, follower) = hinged_door(), hinged_door("Gear", 3)
    follower.follow(leader, -2)
    select(gear)
    ops.key_hinge()
    assert is_keyed(leader)


@pytest.mark.parametrize("is_selected", [True, False])
def test_key_rig_keys_the_hinges_on_the_same_base_or_else_all(is_selected):
    base = add("Base")
    door, hinge = hinged_door(mount=base)
    _, outer = hinged_door("Outer", 1, mount=door)
    _, sibling = hinged_door("Sibling", 3, mount=base)
    _, stranger = hinged_door("Stranger", 6)
    select(*[door] * is_selected)
    before = selection()
    ops.key_rig()
    assert is_keyed(hinge) and is_keyed(outer) and is_keyed(sibling)
    assert is_keyed(stranger) != is_selected and selection() == before


@pytest.mark.parametrize(
    ("posed", "limits", "panel_angle", "given", "expected"),
    [
        (0, None, 0, {}, [0, 45, 90]),
        (0, None, 50, {}, [0, 25, 50]),
        (60, None, 0, {"kind": "SWING"}, [60, 30, 0]),
        (0, (0, math.radians(120)), 0, {"kind": "SWING"}, [0, 60, 120]),
        (0, (0, math.radians(120)), 0, {"angle": math.pi}, [0, 60, 120]),
        (0, None, 50, {"angle": math.pi, "and_back": True}, [0, 180, 0]),
        (60, None, 0, {"start_angle": -math.pi, "angle": 0}, [-180, -90, 0]),
        (0, None, 50, {"kind": "SPIN"}, [0, 180, 360]),
    ],
)
def test_animate_fills_the_scenes_frames(scene, posed, limits, panel_angle, given, expected):
    scene.frame_start, scene.frame_end = 10, 30
    door, hinge = hinged_door(limits=limits)
    hinge.angle = math.radians(posed)
    select(door)
    set_panel(X, math.radians(panel_angle))
    ops.animate_hinge(**given)
    assert (scene.frame_start, scene.frame_current, scene.frame_end) == (10, 1, 30)
    assert selection() == ({"Door", "Door Hinge"}, "Door")
    assert played(hinge, 1, 10, 20, 30, 40) == [expected[0], *expected, expected[-1]]


@pytest.mark.parametrize(("kind", "share"), [("SWING", 3 / 16 - 2 / 64), ("SPIN", 1 / 4)])
def test_animate_replaces_the_keys_in_its_range_on_every_selected_hinge(kind, share):
    (door, hinge), (other, other_hinge) = hinged_door(), hinged_door("Other", 3)
    _, unselected = hinged_door("Unselected", 6)
    for frame, angle in ((1, 0), (6, -70), (50, 10)):
        other_hinge.keyframe(frame, math.radians(angle))
    select(other, door)
    ops.animate_hinge(kind=kind, angle=math.radians(80), frame_start=1, frame_end=21)
    assert played(hinge, 1, 6, 21, 50) == [0, 80 * share, 80, 80]
    assert played(other_hinge, 1, 6, 21, 50) == [0, 80 * share, 80, 10]
    assert not is_keyed(unselected)


@pytest.mark.parametrize(("given", "period"), [({}, 24), ({"frame_end": 11}, 10)])
def test_an_endless_spin_loops_with_the_scene_unless_given_its_end(scene, given, period):
    scene.frame_end = 24
    door, hinge = hinged_door()
    select(door)
    ops.animate_hinge(kind="SPIN", endless=True, **given)
    assert played(hinge, 1, 1 + period / 2, 1 + 2 * period) == [0, 180, 720]


def test_the_active_hinge_gets_a_new_mount_and_axis_and_gives_its_axis(addon):
    (other, other_hinge), (door, hinge) = hinged_door("Other", 3), hinged_door(limits=(0, 2))
    wall = add("Wall", **untidy())
    hinge.keyframe(1, 0.5)
    select(other, door)
    ops.mount_hinge(mount="Wall")
    assert hinge.mount == wall and other_hinge.mount is None
    close(world(door), reference(Z, 0.5))
    ops.mount_hinge()
    assert hinge.mount is None
    set_panel(SLANT)
    ops.set_hinge_axis()
    at(2)
    close(world(door), reference(SLANT, 0.5))
    close(hinge.limits, (0, 2))
    same_line(other_hinge.axis, (3, 0, 0), (0, 0, 1))
    assert selection() == ({"Other", "Door"}, "Door")
    select(other)
    ops.axis_from_hinge()
    same_line(rx.Axis(addon.point, addon.direction), (3, 0, 0), (0, 0, 1))


def test_limit_hinge_sets_the_limits_to_where_the_part_touches():
    bar = add_box((0, -0.1, 0), (2, 0, 1), "Bar")
    add_box((1, 1, -1), (3, 3, 2), "Wall")
    hinge = rx.add_hinge([bar], Z)
    hinge.angle = 0.2
    select(bar)
    ops.limit_hinge()
    back = math.acos(1 / math.hypot(2, 0.1)) + math.atan(0.05) - math.tau
    close([*hinge.limits, hinge.angle], (back, math.radians(30), 0.2), 1e-3)


def test_select_hinge_takes_what_it_carries_and_its_followers_but_not_its_mount():
    door, hinge = hinged_door(mount=add("Wall"))
    add("Knob", parent=door)
    hinged_door("Gear", 3)[1].follow(hinge)
    stranger, _ = hinged_door("Stranger", 6)
    select(stranger, door)
    ops.select_hinge()
    left_out = {"Wall", "Stranger", "Stranger Hinge"}
    assert selection() == (set(bpy.data.objects.keys()) - left_out, "Door Hinge")


@pytest.mark.parametrize(("given", "angle"), [({}, 0), ({"pose": "CURRENT"}, 0.5)])
def test_remove_hinge_removes_the_active_one_and_gives_back_the_parent(given, angle):
    door, wall = add_door(), add("Wall")
    door.parent = wall
    rx.add_hinge([door], Z).angle = 0.5
    other, _ = hinged_door("Other", 3)
    select(other, door)
    ops.remove_hinge(**given)
    assert door.parent == wall
    assert set(bpy.data.objects.keys()) == {"Door", "Wall", "Other", "Other Hinge"}
    close(world(door), reference(Z, angle))


def test_repair_puts_the_axis_back_after_apply_transform():
    door = add_door()
    before = world_points(door)
    hinge = rx.add_hinge([door], SLANT)
    select(hinge.object)
    bpy.ops.object.transform_apply()
    ops.repair_hinge()
    hinge.angle = 0.5
    close(world_points(door), apply(reference(SLANT, 0.5), before))


def test_repair_can_keep_the_axis_of_a_tilted_empty():
    door, hinge = hinged_door()
    hinge.object.rotation_euler.x = 0.3
    tilted, direction = world(door), world(hinge.object)[:3, 2]
    select(door)
    ops.repair_hinge(axis="CURRENT")
    hinge.angle = 0.5
    close(world(door), reference(rx.Axis((0, 0, 0), direction), 0.5) @ tilted)


@pytest.mark.parametrize(("given", "ratio"), [({}, 1), ({"ratio": -12 / 36}, -1 / 3)])
def test_the_selected_hinges_follow_the_active_one_by_the_ratio_or_by_one(given, ratio):
    wheels = {"Big": made.pin(3, 0, 1, (4, 0)), "Far": made.pin(1, 0, 1, (9, 0))}
    big, far, small = made.added({**wheels, "Small": made.pin(1, 0, 1)})
    for wheel, x in ((big, 4), (far, 9), (small, 0)):
        rx.add_hinge([wheel], upright(x), f"{wheel.name} Hinge")
    select(big, far, small)
    ops.follow_hinge(**given)
    assert selection() == ({"Big", "Far", "Small"}, "Small")
    hinge_of(small).angle = 9
    close(world(big), reference(upright(4), 9 * ratio))
    close(world(far), reference(upright(9), 9 * ratio))


def test_a_second_follow_takes_the_place_of_the_first():
    (first, _), (second, _), (gear, follower) = map(hinged_door, "ABC", (0, 3, 6))
    for leader in (first, second):
        select(gear, leader)
        ops.follow_hinge(ratio=-1)
    hinge_of(first).angle, hinge_of(second).angle = 0.2, 0.5
    close(follower.angle, -0.5)


@pytest.mark.parametrize(("given", "angles"), [({}, (0.5, 1)), ({"name": "C Hinge"}, (1, 0.5))])
def test_unlink_frees_the_selected_or_named_hinge_where_it_stands(given, angles):
    (_, leader), (part, selected), (_, named) = map(hinged_door, "ABC", (0, 3, 6))
    selected.follow(leader)
    named.follow(leader)
    leader.angle = 0.5
    select(part)
    ops.unlink_hinge(**given)
    leader.angle = 1
    close([selected.angle, named.angle], angles)


def test_link_joins_two_parts_at_the_panels_axis_by_default():
    bench, crank_end, pin = Bench(), 0.6 + 0.8j, 3.5 + 2.5j
    bench.bar("Crank", 0j, crank_end)
    # Their corners meet elsewhere too, where a guess might put the pin.
    bench.bar("Coupler", crank_end, pin, 3 + 3j, on="Crank")
    bench.bar("Rocker", 4 + 0j, pin, 3 + 3j)
    select(bench.parts["Coupler"], bench.parts["Rocker"])
    set_panel(bench.axis(pin))
    ops.link_hinges()
    assert selection() == ({"Coupler", "Rocker"}, "Rocker")
    bench.turn("Crank", 0.7)
    expected = meet(crank_end * np.exp(0.7j), abs(pin - crank_end), 4, abs(pin - 4), pin)
    for name in ("Coupler", "Rocker"):
        assert bench.point(name) == pytest.approx(expected, abs=1e-4)


def test_link_as_a_strut_needs_no_axis():
    bench = Bench()
    bench.bar("Boom", 0j, 3 + 0j)
    bench.bar("Barrel", -4j, 1.5 - 2j)
    bench.bar("Rod", 3 + 0j, 1.5 - 2j, on="Boom")
    select(bench.parts["Barrel"], bench.parts["Rod"])
    ops.link_hinges(kind="STRUT")
    bench.turn("Boom", math.pi / 2)
    assert bench.point("Barrel") == pytest.approx(-1.5j, abs=1e-4)
    assert bench.point("Rod") == pytest.approx(0.5j, abs=1e-4)


@pytest.mark.parametrize("order", [("Rod", "Piston"), ("Piston", "Rod")])
def test_link_as_a_piston_runs_along_the_panels_axis(order):
    bench = Bench()
    bench.bar("Crank", 0j, 0.4 + 0j)
    bench.bar("Rod", 0.4 + 0j, 1.9 + 0j, on="Crank")
    bench.bar("Piston", 1.9 + 0j, 2.4 + 0j, on="Rod")
    select(*map(bench.parts.get, order))
    set_panel(X)
    ops.link_hinges(kind="SLIDE")
    bench.turn("Crank", math.pi / 2)
    assert bench.point("Piston") == pytest.approx(math.sqrt(1.5**2 - 0.4**2) + 0.5, abs=1e-4)


def add_chain():
    """Three bars, joined by upright pins at x = 0 and x = 5."""
    first = made.box((-5, -1, 0), (1, 1, 1)) + made.pin(0.4, 0, 2)
    second = made.box((-1, -1, 1.02), (6, 1, 2)) - made.pin(0.41, 0, 3)
    second += made.pin(0.4, 1.5, 3, (5, 0))
    third = made.box((4, -1, 2.02), (9, 1, 3)) - made.pin(0.41, 0, 4, (5, 0))
    return made.added({"First": first, "Second": second, "Third": third})


def test_find_hinges_rigs_the_selection_from_the_active_part_and_adds_the_empties_to_it():
    first, second, third = add_chain()
    select(third, second, first)
    ops.find_hinges()
    assert selection() == ({"First", "Second", "Third", "Second Hinge", "Third Hinge"}, "First")
    assert first.parent is None
    for part, mount, x in ((second, first, 0), (third, second, 5)):
        hinge = hinge_of(part)
        assert (hinge.mount, hinge.limits, hinge.angle) == (mount, None, 0)
        assert made.is_on(hinge.axis, upright(x), 1e-4) and not hinge.leaders
        close(world(part), np.eye(4))


def test_one_found_hinge_becomes_active_and_what_is_not_selected_is_left():
    first, second, third = add_chain()
    select(first, second)
    ops.find_hinges()
    assert selection() == ({"First", "Second", "First Hinge"}, "First Hinge")
    assert hinge_of(first).mount == second and third.parent is None


def test_found_hinges_are_kept_or_made_rigid():
    first, second, third = add_chain()
    select(third, second, first)
    ops.find_hinges()
    hinge_of(second).angle = 0.5
    ops.make_rigid(name="Second Hinge")
    assert second.parent == first and "Second Hinge" not in bpy.data.objects
    assert ops.keep_hinge(name="Third Hinge") == ops.keep_hinge() == {"FINISHED"}
    assert hinge_of(third).mount == second
    close(world(third), np.eye(4))


def test_next_axis_goes_through_those_of_find_axes():
    frame, door = made.added(made.door())
    axes = [found.axis for found in rx.find_axes([door], [frame])]
    select(door, frame)
    ops.find_hinges()
    assert made.is_on(hinge_of(door).axis, Z, 1e-5)
    select(frame)
    ops.next_hinge_axis(name="Door Hinge")
    assert made.is_on(hinge_of(door).axis, axes[1], 1e-4)
    assert selection() == ({"Frame", "Door Hinge"}, "Door Hinge")
    close(world(door), np.eye(4))
