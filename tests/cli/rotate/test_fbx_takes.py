"""A conversion to FBX has one take for each clip, as ufbx reads it."""

from pathlib import Path

import bpy
import pytest

import rotaxis_addon as rx
from by_ufbx import survey
from commands import MATRIX, all_shown, read, same_cloud, warnings_of, write
from helpers import SLANT, add, add_armature, add_mesh, apply, at, cloud_gap, shown_points

pytestmark = pytest.mark.usefixtures("scene")


def key(owner, name, axis, distance, last=11):
    """Give it a new action, in which it slides."""
    block = owner.id_data
    block.animation_data_create().action = None
    for frame, shift in ((1, 0), (last, distance)):
        owner.location[axis] += shift
        owner.keyframe_insert("location", frame=frame)
    owner.location[axis] -= distance
    block.animation_data.action.name = name
    return block.animation_data.action


def shelve(obj, track_name=None, mute=False):
    data = obj.animation_data
    track = data.nla_tracks.new()
    track.strips.new(data.action.name, 1, data.action)
    track.name, track.mute, data.action = track_name or track.name, mute, None


def pose(frame):
    at(frame)
    return {obj.name: shown_points(obj) for obj in bpy.data.objects if obj.type == "MESH"}


def assert_takes(expected, last_frame=11):
    """`expected` has the pose at the end of each take."""
    (found,) = survey("b.fbx")
    assert list(found["takes"]) == list(expected)
    for name, take in found["takes"].items():
        assert take["seconds"] == pytest.approx((last_frame - 1) / 24)
        for part, points in expected[name].items():
            assert cloud_gap(take["poses"][-1][part], apply(MATRIX, points)) < 1e-4, (name, part)


def test_six_keyed_cubes_are_one_take_and_a_still_one_has_no_keys(rotaxis):
    for number in range(6):
        key(add_mesh(name=f"C{number}", location=(0, 3 * number, 0)), "Slide", 0, number + 1)
    add_mesh(name="Floor")
    expected, middle = pose(11), all_shown(4)
    warnings_of(rotaxis, write("a.blend"), "--all", "-o", "b.fbx")
    assert_takes({"Scene": expected})
    assert read("b.fbx")["Floor"].animation_data is None
    same_cloud(all_shown(4), apply(MATRIX, middle))


@pytest.mark.parametrize("suffix", [".blend", ".glb"])
def test_tracks_of_one_name_are_one_take(rotaxis, suffix):
    cubes = add_mesh(name="Left"), add_mesh(name="Right", location=(5, 0, 0))
    expected = {}
    for axis, name in ((1, "Open"), (2, "Rise")):
        for cube, distance in zip(cubes, (2, -3), strict=True):
            key(cube, f"{name} {cube.name}", axis, distance)
        expected[name] = pose(11)
        at(1)
        for cube in cubes:
            shelve(cube, name, mute=True)
    options = {"export_animation_mode": "NLA_TRACKS"} if suffix == ".glb" else {}
    warnings_of(rotaxis, write(f"a{suffix}", **options), "--all", "-o", "b.fbx")
    assert_takes(expected)


def test_a_rigs_active_pushed_down_and_unused_actions_are_a_take_each(rotaxis):
    rig = add_armature()
    body = add_mesh(name="Body", parent=rig)
    body.vertex_groups.new(name="Bone").add(range(8), 1, "REPLACE")
    body.modifiers.new("Skin", "ARMATURE").object = rig
    expected = {}
    for name, axis in (("Spare", 0), ("Walk", 1), ("Run", 1)):
        key(rig.pose.bones[0], name, axis, len(name)).use_fake_user = True
        expected[name] = pose(11)
        at(1)
        if name == "Walk":
            shelve(rig)
    warnings_of(rotaxis, write("a.blend"), "--all", "-o", "b.fbx")
    assert_takes(dict(reversed(expected.items())))


def test_hinges_and_what_a_driver_moves_are_in_the_take(rotaxis):
    hinge = rx.add_hinge([add_mesh(name="Door")], SLANT)
    hinge.keyframe(5, 0), hinge.keyframe(11, 4)
    add_mesh(name="Driven", parent=add()).driver_add("location", 2).driver.expression = "frame / 2"
    expected = [all_shown(frame) for frame in range(1, 12)]
    at(1)
    warnings_of(rotaxis, write("a.blend"), "--all", "-o", "b.fbx")
    assert len(survey("b.fbx")[0]["takes"]) == 1
    read("b.fbx")
    for frame, points in enumerate(expected, 1):
        same_cloud(all_shown(frame), apply(MATRIX, points))


def test_the_animation_of_a_usd_is_a_take(rotaxis, scene):
    key(add_mesh(), "Slide", 0, 5)
    expected, scene.frame_end = pose(11), 11
    bpy.ops.wm.usd_export(filepath=str(Path("a.usda").absolute()), export_animation=True)
    warnings_of(rotaxis, "a.usda", "-o", "b.fbx")
    assert_takes({"Scene": expected})


def test_a_scene_without_animation_has_no_take(rotaxis):
    add_mesh()
    warnings_of(rotaxis, write("a.blend"), "--all", "-o", "b.fbx")
    assert survey("b.fbx")[0]["takes"] == {}
