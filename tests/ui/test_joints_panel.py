"""The Joints panel's fields and list, and the operators behind R, I and the arrow keys."""

import math
from types import SimpleNamespace

import bpy
import pytest

import rotaxis_addon as rx
from helpers import Z, add, add_mesh, at, close, reference, select, world
from rotaxis_addon.scene.assemblies.review_marks import mark_for_review
from rotaxis_addon.ui.rigs import overview
from rotaxis_addon.ui.rigs.joint_list import ROTAXIS_UL_hinges

ops = bpy.ops.rotaxis
UPRIGHT = rx.Axis((2, 0, 0), (0, 0, 1))


@pytest.fixture
def rig(addon):
    """On a base: an arm with a hand, a drawer, a bolt, and a gear that follows the arm."""
    base, arm, hand, drawer, bolt, gear = (
        add_mesh(name=name) for name in ("Base", "Arm", "Hand", "Drawer", "Bolt", "Gear")
    )
    joints = SimpleNamespace(
        arm=rx.add_hinge([arm], Z, "Arm Hinge", base, limits=(-1, 1)),
        hand=rx.add_hinge([hand], UPRIGHT, "Hand Hinge", arm),
        drawer=rx.add_slider([drawer], Z, "Drawer Slider", base),
        bolt=rx.add_screw([bolt], Z, 0.1, "Bolt Screw", base),
        gear=rx.add_hinge([gear], UPRIGHT, "Gear Hinge", base),
    )
    joints.gear.follow(joints.arm, -2)
    select(base)
    return joints


def choose(*names):
    select(*(bpy.data.objects[name] for name in names))


def listed(text=""):
    overview.refreshed_overview(bpy.context)
    scene, drawn = bpy.context.scene, SimpleNamespace(filter_name=text, bitflag_filter_item=1)
    flags, order = ROTAXIS_UL_hinges.filter_items(drawn, bpy.context, scene, "objects")
    assert sorted(order) == list(range(len(scene.objects)))
    rows = sorted(zip(order, flags, scene.objects.keys(), strict=True))
    return [name.split()[0] for _, is_shown, name in rows if is_shown]


def keyed():
    return {obj.name for obj in bpy.data.objects if getattr(obj.animation_data, "action", None)}


def test_the_list_folds_followers_away_and_has_unsure_joints_first(rig):
    assert listed() == ["Arm", "Hand", "Bolt", "Drawer"]
    assert listed("gea") == ["Gear"]
    mark_for_review(rig.drawer.object, is_sure=False)
    choose("Gear")
    assert listed() == ["Drawer", "Arm", "Hand", "Bolt", "Gear"]
    choose("Base")
    bpy.context.window_manager.rotaxis_show_followers = True
    assert listed() == ["Drawer", "Arm", "Hand", "Bolt", "Gear"]
    bpy.context.window_manager.rotaxis_show_followers = False


def test_a_large_scene_is_read_when_objects_come_or_changes_pause(rig, monkeypatch):
    listed()
    monkeypatch.setattr(overview, "_FEW_JOINTS", 0)
    rig.hand.follow(rig.arm)
    assert "Hand" in listed()
    assert bpy.app.timers.is_registered(overview._read_in_pause)
    assert [bool(overview._read_in_pause()) for _ in range(2)] == [True, False]
    assert "Hand" not in listed()
    rx.add_hinge([add_mesh()], Z, "New")
    assert "New" in listed()


def test_a_slider_that_was_mirrored_by_hand_has_a_fault_until_it_is_put_back(rig):
    for scale, faulty in ((-1, ["Drawer Slider"]), (1, [])):
        rig.drawer.object.scale.x = scale
        rows = overview.refreshed_overview(bpy.context).rows
        assert [name for name, row in rows.items() if row.fault] == faulty


def test_fields_set_on_parts_reach_the_joints_of_their_kind(rig):
    """As Blender sets them for Alt+Enter."""
    for name, value in (("angle", 0.5), ("lowest", -0.25), ("distance", 3), ("use_limits", True)):
        for part in (obj for obj in bpy.data.objects if obj.type == "MESH"):
            setattr(part.rotaxis, name, value)
    close([rig.arm.angle, rig.gear.angle, rig.drawer.distance], [0.5, -1, 3])
    assert (rig.arm.limits, rig.hand.limits[0], rig.gear.limits) == ((-0.25, 1), -0.25, None)
    rig.drawer.object.rotaxis.highest_distance = 2
    assert rig.drawer.distance == 2


def test_the_keys_are_ours_only_for_jointed_parts(rig):
    add("Camera", bpy.data.cameras.new("Camera"), parent=bpy.data.objects["Hand"])
    add("Knob", parent=bpy.data.objects["Hand"])
    socket = rig.hand.object.parent.name
    for names, is_ours in (
        (["Hand", "Drawer", "Gear", "Knob", "Arm Hinge"], True),
        (["Base", "Hand"], False),
        (["Camera"], False),
        ([socket, "Hand"], False),
    ):
        choose(*names)
        assert (ops.turn_parts.poll(), ops.key_parts.poll()) == (is_ours, is_ours), names
    choose("Hand")
    bpy.data.objects["Hand"].select_set(False)
    assert not ops.turn_parts.poll()


def test_r_turns_each_parts_own_hinge_within_its_limits(rig):
    choose("Bolt Screw", "Arm", "Hand")
    ops.turn_parts(angle=1.5)
    close(world(bpy.data.objects["Hand"]), reference(Z, 1) @ reference(UPRIGHT, 1.5))
    assert rig.bolt.angle == 0
    for name, words in (("Gear", 'follows "Arm Hinge"'), ("Drawer", "does not turn")):
        choose(name)
        with pytest.raises(RuntimeError, match=words):
            ops.turn_parts(angle=1)


@pytest.mark.parametrize(
    ("part", "joints"),
    [("Hand", {"Hand Hinge", "Arm Hinge"}), ("Gear", {"Arm Hinge"}), ("Bolt", {"Bolt Screw"})],
)
def test_i_keys_the_free_joints_that_move_the_part(rig, part, joints):
    choose(part)
    ops.key_parts()
    assert keyed() == joints


def test_a_rigs_keys_are_shown_and_stepped_through(rig, scene):
    choose("Gear")
    with pytest.raises(RuntimeError, match="no keys yet"):
        ops.show_rig_keys()
    rig.arm.keyframe(9, 1)
    rig.drawer.keyframe(5, 1)
    at(1)
    for forward, frame in ((True, 5), (True, 9), (False, 5)):
        ops.jump_to_key(next=forward)
        assert scene.frame_current == frame
    ops.show_rig_keys()
    assert {obj.name for obj in bpy.context.selected_objects} == {"Arm", *keyed()}
    assert bpy.context.view_layer.objects.active == rig.arm.object


def test_move_joint_sets_a_slider_within_its_limits(rig):
    rig.drawer.limits = 0, math.pi
    choose("Drawer")
    ops.turn_hinge(distance=5)
    close(world(bpy.data.objects["Drawer"])[:3, 3], (0, 0, math.pi))
