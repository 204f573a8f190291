"""Making and undoing relations, and what the rest of Rotaxis and Blender do with followers."""

import cmath
import math

import bpy
import numpy as np
import pytest
from linkages import Bench, trace_four_bar
from round_trips import through_fbx, through_gltf

import rotaxis_addon as rx
from helpers import SLANT, add, apply, at, close, cloud_gap, push_down, reference, select
from rotaxis_addon.scene.animation import curves_of

pytestmark = [pytest.mark.usefixtures("addon"), pytest.mark.filterwarnings("error::UserWarning")]
ops = bpy.ops.rotaxis
END, PIN = 0.6 + 0.8j, 3.5 + 2.5j


def four_bar(seed=None, **options):
    bench = Bench(seed, **options)
    bench.four_bar()
    return bench


def gears():
    bench = Bench()
    return bench, *(bench.bar(name, x + 0j, x + 1j) for x, name in enumerate("ABC"))


def shapes():
    bpy.context.view_layer.update()
    meshes = [obj for obj in bpy.data.objects if obj.type == "MESH"]
    return {
        obj.name: apply(np.array(obj.matrix_world), [each.co for each in obj.data.vertices])
        for obj in meshes
    }


def check_shapes(expected, tolerance=1e-5):
    now = shapes()
    for name, points in expected.items():
        assert cloud_gap(now[name], points) < tolerance, name


def drivers():
    animated = [obj for obj in bpy.data.objects if obj.animation_data]
    return [curve.driver for obj in animated for curve in obj.animation_data.drivers]


def test_gears_count_whole_turns_and_lead_others():
    bench, a, b, c = gears()
    a.angle, b.angle, c.angle = 1, 0.5, -2
    before = shapes()
    c.follow(b, 0.25)
    select(bench.parts["B"], bench.parts["A"])
    ops.follow_hinge(ratio=-1 / 3)
    check_shapes(before)
    assert (a.leaders, b.leaders, c.leaders) == ([], [a], [b])
    a.angle = 1 + 60
    close([b.angle, c.angle], [0.5 - 20, -2 - 5], 2e-6)
    before = shapes()
    ops.unlink_hinge(name="B Hinge")
    a.angle = 1
    check_shapes({name: before[name] for name in "BC"})
    b.angle += 4
    close(c.angle, -6)


def test_a_followers_limits_become_its_leaders_until_it_is_unlinked():
    _, a, b, _ = gears()
    b.limits = -1, 2
    with pytest.warns(UserWarning, match="those are now its limits"):
        b.follow(a, -2)
    close(a.limits, (-1, 0.5))
    b.unlink()
    assert a.limits is None


def test_linking_and_unlinking_move_nothing_in_any_pose():
    bench = four_bar(1, mounted=True)
    bench.turn("Crank", 2)
    before, pin = shapes(), bench.point("Rocker")
    bench.hinges["Rocker"].unlink()
    check_shapes(before)
    assert (drivers(), bench.hinges["Coupler"].leaders) == ([], [])
    select(bench.parts["Coupler"], bench.parts["Rocker"])
    settings = bpy.context.scene.rotaxis
    settings.point, settings.direction = bench.place(pin), bench.plane[:3, 2]
    ops.link_hinges(kind="PIN")
    check_shapes(before)
    bench.turn("Crank", 0)
    assert abs(bench.point("Rocker") - PIN) < 2e-5


@pytest.mark.parametrize("kind", ["STRUT", "SLIDE"])
@pytest.mark.parametrize("order", [1, -1])
def test_the_button_takes_the_two_in_either_order(addon, kind, order):
    bench = Bench()
    bench.bar("Crank", 0j, 1j)
    bench.bar("Rod", 1j, 3 + 0j, on="Crank")
    bench.bar("Piston", 3 + 0j, 4 + 0j, on="Rod" if kind == "SLIDE" else None)
    addon.direction = 1, 0, 0
    select(*[bench.parts["Rod"], bench.parts["Piston"]][::order])
    ops.link_hinges(kind=kind)
    bench.turn("Crank", -math.pi / 2)
    assert abs(bench.point("Rod") - 1 - math.sqrt(10)) < 1e-5


def cycle(bench):
    bench.hinges["Crank"].follow(bench.hinges["Rocker"])


def own_rider(bench):
    bench.bar("Arm", 9j, 10j).follow(bench.bar("Hand", 10j, 11j, on="Arm"))


def askew(bench):
    bench.bar("Rod", END, 5j, on="Crank")
    bench.bar("Lever", 7j, 5j).axis = rx.Axis((0, 7, 0), (0, 0.01, 1))
    bench.link("Rod", "Lever", 5j)


def too_long(bench):
    for number in range(14):
        bench.bar(f"{number}", number * 1j + number**2 / 9, 20j, on=f"{number - 1}")
    bench.bar("Far", 30 + 0j, 20j)
    bench.link("13", "Far", 20j)


def keyed(bench):
    bench.bar("Keyed", 9j, 10j).keyframe(1, 0)
    bench.hinges["Keyed"].follow(bench.hinges["Crank"])


REFUSALS = [
    (cycle, "cycle"),
    (own_rider, "cycle"),
    (askew, "not parallel"),
    (too_long, "too long for Blender"),
    (keyed, "has keys"),
    (lambda bench: bench.link("Coupler", "Rocker", PIN), "unlink it first"),
    (lambda bench: bench.link("Crank", "Crank"), "two different"),
    (lambda bench: bench.hinges["Crank"].follow(bench.hinges["Crank"]), "cycle"),
    (lambda bench: bench.bar("New", 9j, 8j).follow(bench.hinges["Crank"], math.nan), "finite"),
    (lambda bench: bench.hinges["Rocker"].keyframe(1, 1), 'follows "Crank Hinge"'),
    (lambda bench: setattr(bench.hinges["Rocker"], "angle", 1), 'follows "Crank Hinge"'),
]


@pytest.mark.parametrize(("attempt", "words"), REFUSALS)
def test_refusals_change_nothing(attempt, words):
    bench = four_bar()
    before, formulas = shapes(), [driver.expression for driver in drivers()]
    with pytest.raises(rx.RotaxisError, match=words):
        attempt(bench)
    check_shapes(before, 1e-9)
    assert sorted(driver.expression for driver in drivers()) == sorted(formulas)


def test_the_file_plays_in_any_order_with_no_add_on_and_scripts_off(tmp_path):
    bench = four_bar()
    bench.hinges["Crank"].keyframe(0, 0)
    bench.hinges["Crank"].keyframe(100, 10)
    assert all(driver.is_simple_expression for driver in drivers())
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    rx.unregister()
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"), use_scripts=False)
    path = trace_four_bar(END, PIN, 4, np.linspace(0, 10, 101))
    for frame in np.random.default_rng(0).permutation(101).tolist():
        at(frame)
        for name in ("Coupler", "Rocker"):
            assert abs(complex(*shapes()[name][0, :2]) - path[frame]) < 2e-5


def key_by_rotaxis(crank):
    crank.keyframe(1, 0)
    crank.keyframe(9, 7)


def key_by_blender(crank):
    for frame, angle in ((1, 0), (9, 7)):
        crank.object.rotation_euler.z = angle
        crank.object.keyframe_insert("rotation_euler", index=2, frame=frame)


def key_every_channel(crank):
    for path in ("location", "rotation_euler", "scale"):
        crank.object.keyframe_insert(path, frame=1)
    key_by_blender(crank)


def key_and_push_down(crank):
    key_by_rotaxis(crank)
    push_down(crank.object)


def play(frames):
    played = {}
    for frame in frames:
        at(frame)
        played[frame] = shapes()
    assert cloud_gap(played[frames[0]]["Rocker"], played[frames[2]]["Rocker"]) > 0.01
    at(1)
    return played


def check_play(played, tolerance):
    for frame, expected in played.items():
        at(frame)
        check_shapes(expected, tolerance)


@pytest.mark.parametrize("keys_first", [False, True])
@pytest.mark.parametrize(
    "key", [key_by_rotaxis, key_by_blender, key_every_channel, key_and_push_down]
)
def test_default_gltf_plays_it_in_one_clip(tmp_path, key, keys_first):
    bench = Bench(2, mounted=True)
    crank = bench.bar("Crank", 0j, END)
    bench.bar("Coupler", END, PIN, on="Crank")
    bench.bar("Rocker", 4 + 0j, PIN)
    if keys_first:
        key(crank)
        at(1)
    bench.link("Coupler", "Rocker", PIN)
    bench.bar("Gear", 6j, 7j).follow(bench.hinges["Rocker"], 2)
    if not keys_first:
        key(crank)
    for curve in curves_of(crank.object.animation_data):  # As in the Dope Sheet.
        for point in curve.keyframe_points:
            point.co.x = 2 * point.co.x - 1
        curve.update()
    bpy.context.view_layer.update()
    played = play(range(1, 18))
    assert through_gltf(tmp_path) == 1
    check_play(played, 1e-5)


def test_two_free_leaders_and_a_duplicate_are_one_clip_too(tmp_path):
    bench = four_bar()
    key_by_rotaxis(bench.hinges["Crank"])
    select(bench.parts["Rocker"])
    ops.select_hinge()
    bpy.ops.object.duplicate()
    rx.Hinge(bpy.data.objects["Crank Hinge.001"]).keyframe(14, 3)
    lid = bench.bar("Lid", 6j, 7j)
    bench.bar("Tube", 1 + 6j, 8j, on="Lid")
    bench.bar("Rod", 3.8 + 1j, 8j, on="Rocker")
    bench.link("Tube", "Rod")
    lid.keyframe(5, 0)
    lid.keyframe(16, 0.4)
    played = play(range(1, 17))
    assert cloud_gap(played[14]["Rocker"], played[14]["Rocker.001"]) > 0.1
    assert through_gltf(tmp_path) == 1
    check_play(played, 1e-5)


@pytest.mark.parametrize("mode", ["ACTIONS", "SCENE"])
def test_a_leader_with_two_clips_plays_in_scene_mode(scene, tmp_path, mode):
    crank = four_bar(2).hinges["Crank"]
    key_and_push_down(crank)
    crank.keyframe(10, 7)
    crank.keyframe(17, 3)
    push_down(crank.object)
    strip = crank.object.animation_data.nla_tracks[-1].strips[0]
    strip.action_frame_start, strip.frame_start_ui, strip.extrapolation = 10, 10, "HOLD_FORWARD"
    scene.frame_end = 17
    played = play(range(1, 18))
    clips = through_gltf(tmp_path, export_animation_mode=mode, export_anim_scene_split_object=False)
    assert clips >= 1
    if mode == "SCENE":
        check_play(played, 1e-5)


def test_fbx_plays_it_with_the_settings_in_the_manual(tmp_path):
    key_by_rotaxis(four_bar(2, mounted=True).hinges["Crank"])
    bpy.context.scene.frame_end = 9
    played = play(range(1, 10))
    through_fbx(
        tmp_path,
        bake_anim_simplify_factor=0,
        bake_anim_use_nla_strips=False,
        bake_anim_use_all_actions=False,
    )
    check_play({frame + 1: expected for frame, expected in played.items()}, 2e-5)


def test_the_turning_tools_do_not_pretend(capfd):
    bench = four_bar()
    before = shapes()
    select(bench.parts["Rocker"])
    with pytest.raises(RuntimeError, match='follows "Crank Hinge"'):
        ops.rotate(point=(4, 0, 0), direction=(0, 0, 1), angle=1)
    with pytest.raises(RuntimeError, match='follows "Crank Hinge"'):
        ops.turn_hinge(angle=1)
    check_shapes(before, 1e-9)
    ops.key_hinge()
    assert 'Keyed "Crank Hinge"' in capfd.readouterr().out
    select(*bench.parts.values())
    ops.rotate(point=(0, 0, 0), direction=(0, 0, 1), angle=1)
    assert (bench.angle("Crank"), bench.gap() < 1e-5) == (1, True)
    assert "driver" not in capfd.readouterr().out


@pytest.mark.parametrize("how", ["Shift+D", "Alt+D", "linked", "unlinked"])
def test_copies_are_a_mechanism_of_their_own(how):
    bench = four_bar()
    before = shapes()
    turn = np.eye(4)
    if "+" in how:
        select(bench.parts["Coupler"])
        ops.select_hinge()
        bpy.ops.object.duplicate(linked=how == "Alt+D")
    else:
        rx.copy_around([bench.hinges["Crank"].object], SLANT, 1, 1, linked=how == "linked")
        turn = reference(SLANT, 1)
    crank = rx.Hinge(bpy.data.objects["Crank Hinge.001"])
    crank.keyframe(1, 2)
    check_shapes(before)
    pin = bench.place(trace_four_bar(END, PIN, 4, np.linspace(0, 2, 30))[-1])
    for name in ("Coupler.001", "Rocker.001"):
        close(shapes()[name][0], apply(turn, [pin])[0])


def test_a_mirrored_or_turned_mechanism_still_works():
    bench = four_bar(3)
    bench.turn("Crank", 2)
    expected = shapes()
    bench.turn("Crank", 0.5)
    select(bench.parts["Crank"])
    ops.select_hinge()
    ops.transform_by_plane(kind="MIRROR", plane_point=(0, 0, 0), plane_normal=(1, 0, 0))
    rx.rotate_objects(bpy.context.selected_objects, SLANT, 1)
    bench.hinges["Crank"].angle = 2 * bench.senses["Crank"]
    motion = reference(SLANT, 1) @ np.diag([-1, 1, 1, 1])
    check_shapes({name: apply(motion, points) for name, points in expected.items()}, 2e-5)


@pytest.mark.parametrize("across", range(3))
def test_after_blenders_own_mirror_repair_gives_the_mirror_image(across):
    bench = four_bar()
    bench.turn("Crank", 0.7)
    bench.bar("Gear", 6j, 7j).follow(bench.hinges["Rocker"], 2)
    bench.bar("Leaf", 1 + 0j, 2j, on="Crank").follow(bench.hinges["Crank"], -2)
    bench.turn("Crank", 2)
    expected, mirror = shapes(), np.eye(4)
    mirror[across, across] = -1
    select(bench.parts["Crank"])
    ops.select_hinge()
    axes = [index == across for index in range(3)]
    bpy.ops.transform.mirror(constraint_axis=axes, center_override=(0, 0, 0))
    if across < 2:
        with pytest.warns(UserWarning, match="Mirror has reversed"):
            bench.hinges["Crank"].angle = bench.hinges["Crank"].angle
    ops.repair_hinge()
    check_shapes({name: apply(mirror, points) for name, points in expected.items()}, 2e-5)
    bench.hinges["Crank"].angle = 4
    assert bench.gap() < 2e-5


@pytest.mark.parametrize("name", ["Crank", "Coupler", "Rocker"])
def test_removing_a_hinge_leaves_the_others_where_they_stand(name):
    bench = four_bar()
    bench.turn("Crank", 2)
    before = shapes()
    with pytest.warns(UserWarning, match="no longer linked"):
        bench.hinges[name].remove(keep_pose=True)
    at(5)
    check_shapes(before)
    assert drivers() == []


def test_a_deleted_leader_is_noticed_and_repair_frees_the_follower():
    bench, a, b, _ = gears()
    b.follow(a)
    bpy.data.objects.remove(a.object)
    select(bench.parts["B"])
    ops.repair_hinge()
    b.angle = 1
    assert (b.leaders, b.angle) == ([], 1)


@pytest.mark.parametrize("name", ["Crank", "Coupler", "Rocker"])
def test_a_moved_pivot_is_noticed_and_repair_mends_the_link(name):
    bench = four_bar()
    bench.hinges[name].object.location.x += 0.2
    with pytest.warns(UserWarning, match="a pivot of its link was moved; press Repair"):
        bench.hinges["Crank"].angle = 1
    assert bench.gap() > 0.1
    select(bench.parts["Crank"])
    ops.repair_hinge()
    for angle in range(7):
        bench.hinges["Crank"].angle = angle
        assert bench.gap() < 2e-5


@pytest.mark.parametrize("name", ["Crank", "Coupler", "Rocker"])
def test_a_new_axis_or_mount_keeps_the_link(name):
    bench = four_bar()
    hinge = bench.hinges[name]
    hinge.axis = rx.Axis(np.add(hinge.axis.point, (0.1, -0.2, 3)), (0, 0, -1))
    bench.hinges["Rocker"].mount = add(location=(1, 2, 3), rotation_euler=(1, 1, 1))
    assert abs(bench.point("Rocker") - PIN) < 2e-5
    for angle in range(7):
        bench.hinges["Crank"].angle = angle
        assert bench.gap() < 2e-5


def test_a_geared_five_bar_goes_round_until_its_gear_is_freed():
    bench = Bench()
    left, right = bench.bar("Left", 0j, 1j), bench.bar("Right", 3 + 0j, 3 + 1j)
    right.follow(left, -0.5)
    bench.bar("Coupler", 1j, 1.5 + 4j, on="Left")
    bench.bar("Rocker", 3 + 1j, 1.5 + 4j, on="Right")
    assert bench.link("Coupler", "Rocker", 1.5 + 4j) == ""
    for angle in np.linspace(-12, 12, 25):
        left.angle = angle
        assert abs(bench.point("Right") - 3 - cmath.rect(1, (math.pi - angle) / 2)) < 1e-5
        assert bench.gap() < 2e-5
    right.unlink()
    right.angle = 1
    assert bench.gap() < 2e-5


def test_contact_says_that_it_does_not_move_followers():
    bench = four_bar()
    with pytest.warns(UserWarning) as caught:
        rx.free_swing([bench.parts["Crank"]], bench.hinges["Crank"].axis)
    assert any("does not move followers" in str(each.message) for each in caught)


@pytest.mark.parametrize("angle", [-1.1, -1, 0.5, 0.6])
def test_keys_past_the_limits_that_a_follower_gives_are_named(angle):
    _, a, b, _ = gears()
    a.keyframe(1, 0)
    a.keyframe(9, angle)
    b.limits = -1, 2
    with pytest.warns(UserWarning) as warned:
        b.follow(a, -2)
    is_named = any("go past those limits" in str(each.message) for each in warned)
    assert is_named == (not -1 <= angle <= 0.5)


def test_the_advice_for_a_keyed_follower_works_and_spares_the_leaders_keys():
    _, a, b, _ = gears()
    a.keyframe(1, 0)
    ops.key_rig()
    a.keyframe(9, 1)
    with pytest.raises(rx.RotaxisError, match="Clear Keyframes"):
        b.follow(a, 2)
    select(b.object)
    view = next(area for area in bpy.context.screen.areas if area.type == "VIEW_3D")
    with bpy.context.temp_override(area=view):
        bpy.ops.anim.keyframe_clear_v3d()
    b.follow(a, 2)
    at(9)
    close(b.angle, 2)
