"""Reaching and dragging. A goal is where Blender showed the part in another pose."""

import bpy
import numpy as np
import pytest
from linkages import Bench

import rotaxis_addon as rx
from helpers import add, add_box, apply, at, close, push_down, seeds, select, world
from rotaxis_addon.core.errors import RotaxisWarning
from rotaxis_addon.scene.reaching.dragging import MachineDrag
from rotaxis_addon.scene.records.joint_channel import value_curve

pytestmark = [
    pytest.mark.usefixtures("scene"),
    pytest.mark.filterwarnings("error::rotaxis_addon.core.errors.RotaxisWarning"),
]
X, Y, Z = np.eye(3)


def add_arm(axes="zyzyzyz", limits=(-2, 2), size=1.0):
    """Straight up. A capital letter is a slider. Returns the base, the joints and the tip."""
    base = part = add("Base")
    joints = []
    for number, letter in enumerate(axes):
        mount, part = part, add(f"Link {number}", location=(0, 0, size * (number + 1)))
        axis = rx.Axis((0, 0, size * number), np.eye(3)["xyz".index(letter.lower())])
        if letter.isupper():
            joints.append(rx.add_slider([part], axis, "Slider", mount, (-size, size)))
        else:
            joints.append(rx.add_hinge([part], axis, "Hinge", mount, limits))
    return base, joints, part


def pose(joints, values):
    rx.Rig(joints[0].object).pose(dict(zip(joints, values, strict=True)))


def values_of(joints):
    return np.array([joint.value for joint in joints])


def place(obj):
    return world(obj)[:3, 3]


def add_keyed(places, name="Target"):
    target = add(name)
    for frame, location in places.items():
        target.location = location
        target.keyframe_insert("location", frame=frame)
    return target


@pytest.mark.parametrize("seed", seeds(1))
@pytest.mark.parametrize(
    ("axes", "scale", "size", "orient"),
    [
        ("zyzyzyz", (1, 1, 1), 1, True),
        ("zyyzyz", (-2, 2, 2), 1, True),
        ("zyyyz", (1, 1, 1), 1e-3, True),
        ("XzyZy", (1, -1, 1), 300, True),
        ("zyXy", (1, 2, -0.5), 1, False),
    ],
)
def test_reachable_targets_are_met_within_the_limits(axes, scale, size, orient, seed):
    base, joints, tip = add_arm(axes, size=size)
    base.scale, base.rotation_euler = scale, (0.3, 1, 2)
    target, (low, high) = add("Target"), np.transpose([joint.limits for joint in joints])
    for values in np.random.default_rng(seed).uniform(low, high, (6, len(axes))):
        pose(joints, values)
        wanted = world(tip)
        target.matrix_world = tip.matrix_world
        pose(joints, 0 * values)
        assert rx.reach(tip, target, orient=orient).gap < 1e-5 * size * len(axes)
        close(place(tip), wanted[:3, 3], 1e-5 * size * len(axes))
        assert not orient or np.allclose(world(tip)[:3, :3], wanted[:3, :3], atol=1e-4)
        assert ((low <= values_of(joints)) & (values_of(joints) <= high)).all()


def test_out_of_reach_it_comes_nearest_and_the_point_goes_before_the_rotation():
    _, joints, tip = add_arm("zyy", None)
    with pytest.warns(RotaxisWarning, match="is 2 off"):
        result = rx.reach(tip, (3, 4, 1), point=(0, 0, 4))
    assert (result.gap, len(result.warnings)) == (pytest.approx(2, abs=1e-5), 1)
    assert np.abs(values_of(joints)).max() < np.pi
    with pytest.warns(RotaxisWarning, match="cannot take the target's rotation"):
        rx.reach(tip, add(location=(1, 1, 1), rotation_euler=(1, 0, 0)), orient=True)
    close(place(tip), (1, 1, 1))


def test_what_cannot_be_done_is_refused_and_a_locked_joint_stays():
    base, joints, tip = add_arm("yyy")
    rider = add("Rider")
    rider.constraints.new("COPY_LOCATION").target = tip
    for arguments, words in (
        ((base, (1, 0, 1)), "on no joint"),
        ((tip, rider), "rides on"),
        ((tip, (1, 0, np.nan)), "finite"),
        ((tip, (1, 0, 1), None, True), "no rotation"),
    ):
        with pytest.raises(rx.RotaxisError, match=words):
            rx.reach(*arguments)
    assert not values_of(joints).any()
    joints[0].object.lock_rotation[2] = True
    assert (rx.reach(tip, (1, 0, 2.2)).gap < 1e-5, joints[0].value) == (True, 0)
    with pytest.raises(rx.RotaxisError, match=r"No free joint.*locked"):
        rx.reach(bpy.data.objects["Link 0"], (1, 0, 1))


@pytest.mark.parametrize("point", [(0, 0, 0), (0.5, 0, 0)])
def test_a_screw_takes_many_turns(point):
    nut = add_box((-1, -1, -1), (1, 1, 1))
    screw = rx.add_screw([nut], rx.Axis((0, 0, 0), Z), 0.05)
    rx.reach(nut, (0, point[0], 0.05 * 30.25), point)
    close(screw.angle, 30.25 * 2 * np.pi, 1e-3)


def test_slow_gears_and_long_rails():
    motor, wheel, cart = add("Motor"), add("Wheel", location=(3, 0, 0)), add("Cart")
    worm = rx.add_hinge([motor], rx.Axis((0, 0, 0), X))
    rx.add_hinge([wheel], rx.Axis((2, 0, 0), Z)).follow(worm, 1 / 200)
    rx.reach(wheel, (2, 1, 0))
    close(worm.angle, 100 * np.pi, 1e-3)
    rail = rx.add_slider([cart], rx.Axis((0, 0, 0), X))
    rx.reach(cart, (5000, 0, 0))
    close(rail.distance, 5000, 1e-2)


def test_a_piston_at_its_dead_point_is_dragged_by_its_crank():
    bench = Bench()
    crank = bench.bar("Crank", 0j, 1 + 0j)
    bench.bar("Rod", 1 + 0j, 4 + 0j, on="Crank")
    bench.bar("Piston", 4 + 0j, 5 + 0j, on="Rod")
    bench.link("Rod", "Piston", slide=1 + 0j)
    drag = MachineDrag(bench.parts["Piston"], 5 * X)
    for x in np.linspace(5, 3.2, 40):
        drag.follow(x * X, Z)
        assert abs(bench.point("Piston") - x) < 1e-3
    close(np.cos(crank.angle) + np.sqrt(9 - np.sin(crank.angle) ** 2), 2.2, 1e-3)


def test_a_rocker_stops_where_its_loop_would_come_apart():
    bench = Bench(seed=2)
    with pytest.warns(RotaxisWarning, match="cannot reach"):
        bench.four_bar(crank_end=2j, pin=2 + 2j, ground=2.5)
        bench.hinges["Crank"].limits = None
        rx.reach(bench.parts["Crank"], bench.place(-2 + 0.1j), bench.place(2j))
    close(abs(bench.point("Crank") - 2.5), 2 + abs(-0.5 + 2j), 1e-4)
    assert bench.gap() < 1e-4


def test_a_loop_with_two_leaders_is_not_pulled_apart():
    bench = Bench()
    bench.bar("Left", 0j, 2j)
    bench.bar("Right", 2 + 0j, 2 + 2j)
    bench.bar("Coupler", 2j, 1 + 3j, on="Left")
    bench.bar("Rocker", 2 + 2j, 1 + 3j, on="Right")
    bench.link("Coupler", "Rocker", 1 + 3j)
    bench.hinges["Right"].object.lock_rotation[2] = True
    with pytest.warns(RotaxisWarning, match="cannot reach"):
        rx.reach(bench.parts["Left"], (-2, 0.5, 0), point=(0, 2, 0))
    assert bench.gap() < 1e-4
    close(abs(bench.point("Left") - (2 + 2j)), np.sqrt(8), 1e-3)
    bench.hinges["Right"].object.lock_rotation[2] = False
    pin = bench.place(bench.point("Coupler"))
    assert rx.reach(bench.parts["Coupler"], (1.5, 2.8, 0), pin).gap < 1e-5
    assert bench.gap() < 1e-4


def test_a_drag_stays_on_the_ray_never_leaps_and_can_be_taken_back():
    _, joints, tip = add_arm()
    drag, before = MachineDrag(tip, 7 * Z), values_of(joints)
    for bearing in np.linspace(0, 2 * np.pi, 300):
        goal = np.array([2 * np.sin(bearing), 0, 5.5 + 1.5 * np.cos(bearing)])
        drag.follow(goal, Y)
        assert np.abs(values_of(joints) - before).max() < 0.2
        before = values_of(joints)
        if np.linalg.norm(goal - Z) < 5.95:
            close(place(tip)[::2], goal[::2], 5e-3)
    drag.begin(2, keeps_attitude=False)
    drag.catch_up(np.array([1, 0, 5]), Y)
    assert (values_of(joints)[:5].any(), values_of(joints)[5] > 1) == (False, True)
    drag.begin(7, keeps_attitude=True)
    drag.catch_up(np.array([2, 0, 5]))
    close(world(tip)[:3], np.column_stack([np.eye(3), (2, 0, 5)]), 1e-3)
    drag.put_back()
    assert not values_of(joints).any()


def test_keys_follow_from_a_moving_base_and_replace_only_their_range():
    base, joints, tip = add_arm("zyy")
    for frame, x in ((1, 0), (30, 0.5)):
        base.location.x = x
        base.keyframe_insert("location", frame=frame)
    for frame in (-5, 7.5, 50):
        joints[1].keyframe(frame, 0.25)
    target = add_keyed({1: (1.5, 0, 2), 30: (0.5, 1.5, 1.5)})
    at(12)
    base.location.y = 9  # Not keyed, so not played, and not lost.
    point = apply(world(tip), [(0, 0, 0.3)])[0]
    assert rx.key_reach(tip, target, 1, 30, point).gap < 1e-5
    assert (bpy.context.scene.frame_current, base.location.y) == (12, 9)
    keyed = [key.co.x for key in value_curve(joints[1].object).keyframe_points]
    assert keyed == [-5, *range(1, 31), 50]
    for frame in range(1, 31):
        at(frame)
        close(apply(world(tip), [(0, 0, 0.3)])[0], place(target))


def test_keys_that_are_added_to_a_strip_play_the_same():
    _, joints, tip = add_arm("zyy")
    for frame in (1, 9):
        joints[1].keyframe(frame, 0.1 * frame)
    push_down(joints[1].object)
    joints[1].object.animation_data.action_blend_type = "ADD"
    assert rx.key_reach(tip, add_keyed({1: (1.5, 0, 2), 20: (1, 1, 2)}), 1, 20).gap < 1e-5


def test_a_way_of_reaching_that_ends_at_a_limit_is_foreseen():
    _, joints, tip = add_arm("zyy", (-2.5, 2.5))
    pose(joints, (1, 0.5, 1))
    bearings = np.linspace(1, 4.5, 40)  # Past the turret's limit, unless the arm leans backward.
    places = np.column_stack([1.5 * np.cos(bearings), 1.5 * np.sin(bearings), np.full(40, 2)])
    target = add_keyed(dict(enumerate(places, 1)))
    assert rx.key_reach(tip, target, 1, 40).gap < 1e-5
    turret = [key.co.y for key in value_curve(joints[0].object).keyframe_points]
    close(turret, bearings - np.pi, 1e-4)


def test_misses_and_jumps_are_told_by_frame():
    _, _, tip = add_arm("z", None)
    places = {1: X, 4: X, 5: Y, 6: Y, 7: 3 * Y, 9: 3 * Y, 10: Y}
    target = add_keyed({frame: each + Z for frame, each in places.items()})
    with pytest.warns(RotaxisWarning):
        result = rx.key_reach(tip, target, 1, 12, point=X + Z)
    assert result.gap == pytest.approx(2)
    assert result.warnings == [
        '"Link 0" cannot reach the target, and is up to 2 off at frames 7 to 9',
        '"Hinge" jumps at frame 5',
    ]


def test_the_buttons(addon):
    _, joints, tip = add_arm("zyy")
    scene = bpy.context.scene
    scene.cursor.location = (1, 1, 2)
    scene.tool_settings.use_keyframe_insert_auto = True
    joints[0].keyframe(-3, 0)
    select(tip)
    bpy.ops.rotaxis.reach()
    close(place(tip), (1, 1, 2))
    assert len(value_curve(joints[0].object).keyframe_points) == 2
    target = add_keyed({1: (1, 1, 2), 10: (1.5, 0.5, 2)})
    select(tip, target)  # Either may be the active one.
    bpy.ops.rotaxis.key_reach(frame_end=10)
    at(6)
    close(place(tip), place(target))
