"""Nothing of the user's changes unasked, and scripts of earlier releases are told what differs."""

import math

import bpy
import pytest
from round_trips import through_fbx

import rotaxis_addon as rx
from helpers import X, Z, add, add_box, at, close, push_down, reference, select, world
from rotaxis_addon.scene.animation import all_curves, curves_of

pytestmark = pytest.mark.usefixtures("addon")
ops = bpy.ops.rotaxis


def hinged(name="Door", **more):
    door = add_box((0, 0, 0), (1, 0.04, 2), name)
    return door, rx.add_hinge([door], Z, f"{name} Hinge", **more)


def degrees_at(hinge, *frames):
    return [at(frame) or math.degrees(hinge.angle) for frame in frames]


def content(action):
    keys = [(c.data_path, [key.co[:] for key in c.keyframe_points]) for c in all_curves(action)]
    return keys, [slot.identifier for slot in getattr(action, "slots", ())]


def duplicate(part, linked=False):
    select(part)
    ops.select_hinge()
    bpy.ops.object.duplicate(linked=linked)
    bpy.context.view_layer.update()


@pytest.mark.parametrize("has_our_clip", [False, True])
def test_an_action_that_the_user_made_is_never_edited(tmp_path, has_our_clip):
    (_, door), (_, other), (_, gear) = hinged(), hinged("Other"), hinged("Gear")
    if has_our_clip:
        door.keyframe(1, 0)
        push_down(door.object)
    for frame in (50, 70):
        door.object.rotation_euler.z = frame / 100
        door.object.keyframe_insert("rotation_euler", index=2, frame=frame)
    action = door.object.animation_data.action
    action.name, before = "Open", content(action)
    other.keyframe(5, 1)
    gear.follow(door, 2)
    bpy.ops.export_scene.gltf(filepath=str(tmp_path / "a.glb"))
    gear.unlink()
    other.remove()
    door.remove()
    assert (content(action), action.frame_range[:]) == (before, (50, 70))


def test_a_copy_that_is_made_single_user_stays_so():
    door, hinge = hinged()
    hinge.keyframe(1, 0)
    duplicate(door, linked=True)
    data = bpy.data.objects["Door Hinge.001"].animation_data
    data.action = own = data.action.copy()
    bpy.context.view_layer.update()
    hinge.keyframe(9, 1)
    assert data.action == own != hinge.object.animation_data.action


@pytest.mark.parametrize("linked", [False, True])
def test_a_copy_of_a_sampled_curve_plays_and_can_be_keyed(linked):
    door, hinge = hinged()
    hinge.keyframe(1, 0)
    hinge.keyframe(11, math.radians(50))
    curves_of(hinge.object.animation_data)[0].convert_to_samples(1, 11)
    duplicate(door, linked)
    twin = rx.Hinge(bpy.data.objects["Door Hinge.001"])
    close(degrees_at(twin, 3, 9), [10, 40], 1e-3)
    twin.keyframe(9, 0)
    close(degrees_at(twin, 3, 9) + degrees_at(hinge, 9), [10, 0, 40], 1e-3)


def test_copies_of_a_follower_bring_no_actions(tmp_path):
    (_, leader), (gear, follower) = hinged(), hinged("Gear")
    leader.keyframe(9, 1)
    follower.follow(leader)
    for _ in range(3):
        select(gear, follower.object)
        bpy.ops.object.duplicate()
    bpy.ops.export_scene.gltf(filepath=str(tmp_path / "a.glb"))
    assert len(bpy.data.actions) == 1


@pytest.mark.parametrize("way", ["keyframe", "animate", "remove"])
def test_keying_a_hinge_keeps_the_unkeyed_pose_of_a_box_in_the_same_action(way):
    box, (door, hinge) = add_box((2, 0, 0), (3, 1, 1)), hinged()
    rx.key_turn([box], X, 1, 1, 11)
    hinge.keyframe(1, 0)
    at(5)
    box.location.z += 3
    posed = world(box)
    select(door)
    {
        "keyframe": lambda: hinge.keyframe(9, 1),
        "animate": ops.animate_hinge,
        "remove": hinge.remove,
    }[way]()
    close(world(box), posed, 0)


def test_an_unkeyed_follow_adds_no_take_to_an_fbx(tmp_path):
    hinged("Gear")[1].follow(hinged()[1])
    mover = add("Mover")
    for frame in (1, 11):
        mover.location.x = frame
        mover.keyframe_insert("location", frame=frame)
    through_fbx(tmp_path)
    at(11)
    close(world(bpy.data.objects["Mover"])[0, 3], 11, 1e-3)


@pytest.mark.parametrize("way", ["key_hinge", "auto", "rig"])
def test_a_key_takes_the_default_interpolation(scene, monkeypatch, way):
    edit = bpy.context.preferences.edit
    monkeypatch.setattr(edit, "keyframe_new_interpolation_type", "CONSTANT")
    monkeypatch.setattr(edit, "use_keyframe_insert_available", False)
    scene.tool_settings.use_keyframe_insert_auto = way == "auto"
    door, hinge = hinged()
    select(door)
    for frame, degrees in ((1, 10), (11, 90)):
        at(frame)
        ops.turn_hinge(angle=math.radians(degrees))
        if way == "key_hinge":
            ops.key_hinge()
        elif way == "rig":
            rx.Rig(door).keyframe(frame)
    close(degrees_at(hinge, 10, 11), [10, 90], 1e-4)


@pytest.mark.parametrize(
    ("posed", "limits", "given", "keyed", "unsettled"),
    [
        (90, None, {"angle": math.pi / 2}, [0, 90], ""),
        (0, None, {}, [0, 90], ""),
        (0, None, {"kind": "SPIN"}, [0, 360], ""),
        (60, None, {}, [60, 0], "start_angle and angle"),
        (60, None, {"start_angle": 0}, [0, 60], ""),
        (60, None, {"angle": math.pi}, [60, 180], "start_angle"),
        (0, (0, math.radians(120)), {}, [0, 120], "angle"),
        (0, (0, math.radians(120)), {"angle": math.pi / 2}, [0, 90], ""),
        (0, (0, math.radians(45)), {}, [0, 45], ""),
    ],
)
def test_animate_warns_a_script_only_where_the_releases_differ(
    capfd, posed, limits, given, keyed, unsettled
):
    door, hinge = hinged(limits=limits)
    hinge.angle = math.radians(posed)
    select(door)
    ops.animate_hinge(frame_start=1, frame_end=11, **given)
    said = capfd.readouterr().out
    assert f"pass {unsettled} to settle" in said if unsettled else "Warning" not in said
    close(degrees_at(hinge, 1, 11), keyed, 1e-3)


@pytest.mark.parametrize("operator", ["key_hinge", "animate_hinge"])
@pytest.mark.parametrize("given", [{}, {"only_active": True}, {"only_active": False}])
@pytest.mark.parametrize("has_keys", [False, True])
def test_a_script_is_warned_of_replaced_keys_unless_it_says_which(capfd, operator, given, has_keys):
    (door, _), (other, other_hinge) = hinged(), hinged("Other")
    other_hinge.keyframe(1 if has_keys else -9, 0.25)
    other_hinge.angle = 1
    select(other, door)
    getattr(ops, operator)(**given, **({"start_angle": 1} if operator != "key_hinge" else {}))
    assert ('"Other Hinge" are replaced' in capfd.readouterr().out) == (has_keys and not given)
    close(degrees_at(other_hinge, 1), [math.degrees(0.25 if given.get("only_active") else 1)], 1e-4)


@pytest.mark.parametrize("given", [{}, {"nest": True}, {"nest": False}])
def test_a_script_is_warned_of_a_hinge_that_is_still_selected(addon, capfd, given):
    first, second = add_box((0, 0, 0), (1, 1, 1), "First"), add_box((2, 0, 0), (3, 1, 1), "Second")
    addon.direction = 0, 0, 1
    for part in (first, second):
        first.select_set(False)
        part.select_set(True)
        bpy.context.view_layer.objects.active = part
        ops.add_hinge(**given)
    assert ("pass nest" in capfd.readouterr().out) == (not given)
    rx.Hinge(bpy.data.objects["Second Hinge"]).angle = 1
    close(world(first), reference(Z, 1 if given.get("nest", True) else 0))
