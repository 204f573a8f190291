import itertools
import math

import bpy
import numpy as np
import pytest
from round_trips import through_gltf

import rotaxis_addon as rx
from helpers import (
    SLANT,
    X,
    Y,
    Z,
    add,
    add_armature,
    add_mesh,
    apply,
    at,
    channels,
    close,
    cloud_gap,
    push_down,
    reference,
    select,
    shown_points,
    untidy,
    world,
)
from rotaxis_addon.scene.animation import curves_of

pytestmark = pytest.mark.usefixtures("addon")
MODES = ["XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX", "QUATERNION", "AXIS_ANGLE"]


def pose(item):
    if isinstance(item, bpy.types.Object):
        return world(item)
    return world(item.id_data) @ np.array(item.matrix)


def keys(obj):
    curves = curves_of(obj.animation_data)
    return {(c.data_path, c.array_index): [k.co[:] for k in c.keyframe_points] for c in curves}


def plain():
    return add(**untidy(scale=(1, -2, 0.5), delta_location=(1, 0, 2)))


def child():
    return add(parent=add(**untidy(scale=(-2, 2, 2))), **untidy())


def constrained():
    obj = add(**untidy())
    obj.constraints.new("CHILD_OF").target = add(**untidy())
    return obj


def bone():
    return add_armature(**untidy()).pose.bones[0]


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("make", [plain, child, constrained, bone])
def test_it_is_on_the_arc_at_every_frame_and_near_it_in_between(make, mode):
    item = make()
    item.rotation_mode = mode
    start = pose(item)
    rx.key_turn([item], SLANT, -9.0, 3, 48)
    for frame in range(1, 51):
        at(frame)
        close(pose(item), reference(SLANT, -9 * np.clip((frame - 3) / 45, 0, 1)) @ start, 5e-5)
    for frame in np.arange(3.5, 48):  # A jump by 360° would show here.
        at(frame)
        close(pose(item)[:3, :3], (reference(SLANT, (3 - frame) / 5) @ start)[:3, :3], 0.4)


def test_whole_turns_count_and_ease_is_blenders_own():
    obj, peer = add(location=(1, 0, 0)), add()
    for frame, angle in ((1, 0), (7, 20)):
        peer.rotation_euler.z = angle
        peer.keyframe_insert("rotation_euler", frame=frame)
    rx.key_turn([obj], Z, 20, 1, 7, ease=True)
    for frame in range(1, 8):
        at(frame)
        close(obj.rotation_euler, peer.rotation_euler)
    rx.key_turn([obj], Z, -40, 8, 9)
    at(9)
    close(obj.rotation_euler, (0, 0, -20))


def test_other_keys_and_poses_stay_and_the_pose_holds_between_turns(scene):
    obj, other = add(**untidy()), add()
    for frame in (-5, 8, 60):
        obj.keyframe_insert("location", frame=frame)
    other.keyframe_insert("location", frame=1)
    at(17)
    other.location.x = 5
    start = world(obj)
    rx.key_turn([obj], X, 1, 5, 10)
    assert (scene.frame_current, other.location.x) == (17, 5)
    assert [key for key in keys(obj)["location", 1] if not 5 <= key[0] <= 10] == [
        (-5, -2),
        (60, -2),
    ]
    assert len(keys(obj)["location", 1]) == 8

    box = add(**untidy())
    rx.key_turn([box], X, 1, 5, 10)
    rx.key_turn([box], SLANT, 2, 20, 25)
    at(14.5)
    close(world(box), reference(X, 1) @ start)
    with pytest.warns(UserWarning, match="a later turn starts from another pose"):
        rx.key_turn([box], Y, 1, 5, 10)
    at(19)
    close(world(box), reference(Y, 1) @ start)
    rx.key_turn([box], SLANT, 2, 20, 25)
    at(30)
    close(world(box), reference(SLANT, 2) @ reference(X, 1) @ start)


def test_a_rubiks_cube_is_right_at_every_frame_and_through_gltf(addon, tmp_path):
    places = list(itertools.product((-1, 0, 1), repeat=3))
    corner = [(0.1, 0.1, 0.1), (0.4, 0.1, 0.1), (0.1, 0.3, 0.1), (0.1, 0.1, 0.2)]
    pieces = [add_mesh(corner, [(0, 1, 2), (0, 1, 3)], location=place) for place in places]
    add_mesh(name="Table")
    now = {piece.name: world(piece) for piece in pieces}
    expected = {}
    for number, (index, side) in enumerate([(0, 1), (1, 1), (2, -1), (1, -1), (0, 1), (2, 1)]):
        axis, first = (X, Y, Z)[index], 1 + 6 * number
        at(first)
        layer = [piece for piece in pieces if round(world(piece)[index, 3]) == side]
        select(*layer)
        turn = {"direction": axis.direction, "angle": side * math.pi / 2}
        bpy.ops.rotaxis.key_turn(frame_end=first + 4, **turn)
        starts = dict(now)
        for step in range(6):
            for piece in layer:
                matrix = reference(axis, turn["angle"] * min(step / 4, 1))
                now[piece.name] = matrix @ starts[piece.name]
            expected[first + step] = {name: apply(now[name], corner) for name in now}

    def check():
        for frame, shapes in expected.items():
            at(frame)
            for name, points in shapes.items():
                obj = bpy.data.objects[name]
                shown = apply(np.array(obj.matrix_world), [v.co for v in obj.data.vertices])
                assert cloud_gap(shown, points) < 1e-5, (frame, name)

    check()
    select(*pieces)
    assert through_gltf(tmp_path, use_selection=True) == 1
    check()


def lock(obj):
    obj.lock_location[0] = True


def limit(obj):
    constraint = obj.constraints.new("LIMIT_LOCATION")
    constraint.use_min_x = True  # Only the middle of the turn is beyond it.


def shear(obj):
    obj.parent = add(scale=(1, 2, 3))


def cycle(obj):
    obj.keyframe_insert("location")
    curves_of(obj.animation_data)[0].modifiers.new("CYCLES")


def clip(obj):
    obj.keyframe_insert("location")
    push_down(obj)


def drive(obj):
    obj.driver_add("location", 0).driver.expression = "1"


@pytest.mark.parametrize(
    ("hinder", "word"),
    [
        (lock, "locked"),
        (limit, "Limit Location"),
        (shear, "unevenly"),
        (cycle, "modifier"),
        (clip, "NLA"),
        (drive, "driver"),
    ],
)
def test_what_cannot_turn_is_named_and_untouched(hinder, word):
    free, obj = add("Free", location=(2, 0, 0)), add("Stuck", location=(1, 0, 0))
    hinder(obj)
    world(obj)
    before = channels(obj), keys(obj)
    with pytest.raises(rx.RotaxisError, match=f'"Stuck".*{word}'):
        rx.key_turn([free, obj], Z, math.tau, 1, 9)
    assert free.animation_data is None
    outcome = rx.key_turn([free, obj], Z, math.tau, 1, 9, skip_blocked=True)
    assert (outcome.moved, list(outcome.blocked)) == ([free], ["Stuck"])
    assert (channels(obj), keys(obj)) == before


def test_children_ride_twins_stay_and_a_moving_parent_is_named():
    carrier = add("Carrier")
    obj = add("Box", parent=carrier, location=(1, 0, 0))
    lid = add_mesh(parent=obj)
    obj.keyframe_insert("location", frame=1)
    twin = obj.copy()
    before, start = keys(twin), shown_points(lid)
    assert rx.key_turn([lid, obj], Z, 1, 1, 5).warnings == []
    assert (lid.animation_data, keys(twin)) == (None, before)
    at(5)
    close(shown_points(lid), apply(reference(Z, 1), start))
    rx.key_turn([carrier], X, 1, 6, 9)
    with pytest.warns(UserWarning, match='"Box": other animation'):
        rx.key_turn([obj], Z, 1, 6, 9)


@pytest.mark.parametrize(
    "bad",
    [
        {"frame_end": 1},
        {"frame_end": 2.5},
        {"frame_end": 1e9},
        {"angle": math.nan},
        {"axis": (0, 0, 1)},
        {"objects": ["Cube"]},
        {"objects": None},
    ],
)
def test_bad_input(bad):
    obj = add()
    good = {"objects": [obj], "axis": Z, "angle": 1, "frame_start": 1, "frame_end": 5}
    with pytest.raises(rx.RotaxisError):
        rx.key_turn(**good | bad)
    assert obj.animation_data is None


@pytest.mark.parametrize("angle", [0, 1])
def test_keying_a_turn_of_nothing_says_so(addon, capfd, angle):
    select(add_mesh())
    bpy.ops.rotaxis.key_turn(direction=(0, 0, 1), angle=angle)
    assert ("The angle is 0" in capfd.readouterr().out) == (angle == 0)
