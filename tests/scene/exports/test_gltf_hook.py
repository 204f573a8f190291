"""Blender's own glTF export, with default settings, has every follower in every clip."""

import math
import shutil
from pathlib import Path

import bpy
import numpy as np
import pytest
from by_gltf import Gltf
from linkages import Bench

import rotaxis_addon as rx
from helpers import SLANT, add_mesh, at, cloud_gap, push_down, select, world_points
from rotaxis_addon.scene.animation import all_curves

FPS = 24


@pytest.fixture
def export(tmp_path, capfd):
    def run(warns=False, **settings):
        bpy.ops.export_scene.gltf(filepath=str(tmp_path / "out.glb"), **settings)
        printed = "".join(capfd.readouterr())
        assert "fails on" not in printed  # The exporter swallows a hook's errors.
        assert ("use Export Rig" in printed) == warns
        return Gltf(tmp_path / "out.glb")

    return run


def gears(seed=3):
    bench = Bench(seed, mounted=True)
    crank, gear = bench.bar("Crank", 0j, 1j), bench.bar("Gear", 2 + 0j, 2 + 1j)
    gear.follow(crank, -0.5)
    return bench, crank, gear


def key(hinge, name=None, first=1, last=9, degrees=90):
    hinge.keyframe(first, 0)
    hinge.keyframe(last, math.radians(degrees))
    if name:
        hinge.object.animation_data.action.name = name


def shapes():
    return {obj.name: world_points(obj) for obj in bpy.context.scene.objects if obj.type == "MESH"}


def play(frames):
    played = {}
    for frame in frames:
        at(frame)
        played[frame] = shapes()
    return played


def check(file, clip, played, zero=0):
    for frame, expected in played.items():
        for name, points in file.points(clip, (frame - zero) / FPS).items():
            assert cloud_gap(points, expected[name]) < 2e-5, (name, frame)


def stored():
    at(1)
    actions = {a.name_full: (a.frame_range[:], len(all_curves(a))) for a in bpy.data.actions}
    return actions | {
        obj.name_full: (obj.location[:], obj.rotation_euler[:]) for obj in bpy.data.objects
    }


@pytest.mark.parametrize("seed", [3, 4])
def test_each_named_clip_has_the_follower(addon, export, seed):
    _, crank, gear = gears(seed)
    ends = {}
    for name, degrees in (("Open", 90), ("Close", -160)):
        crank.angle = math.radians(degrees)
        assert gear.angle == pytest.approx(math.radians(-degrees / 2))
        ends[name] = {9: shapes()}
    for name, degrees in (("Open", 90), ("Close", -160)):
        key(crank, name, degrees=degrees)
        push_down(crank.object)
        crank.object.animation_data.nla_tracks[-1].name = name
    before = stored()
    file = export()
    assert sorted(file.names) == ["Close", "Open"]
    for name, played in ends.items():
        check(file, name, played)
    assert stored() == before


def test_the_follower_is_in_the_action_that_was_chosen_again(addon, export):
    _, crank, _ = gears()
    key(crank, "First")
    data = crank.object.animation_data
    first = data.action
    data.action = first.copy()
    bpy.context.view_layer.update()
    data.action = first
    file = export()
    assert file.names == ["First"]
    check(file, "First", play(range(1, 10)))


@pytest.mark.parametrize(
    ("settings", "zero"),
    [
        ({}, -6),
        ({"export_negative_frame": "CROP"}, 0),
        ({"export_force_sampling": False}, -6),
        ({"export_animation_mode": "ACTIVE_ACTIONS"}, -6),
    ],
)
def test_duplicates_with_other_frames_are_one_clip(addon, export, settings, zero):
    bench, crank, _ = gears()
    key(crank, first=2)
    select(*bpy.data.objects)
    bpy.ops.object.duplicate()
    rx.Hinge(bpy.data.objects["Crank Hinge.001"]).keyframe(-6, 1)
    key(bench.bar("Door", 5j, 6j), first=-2, last=14)
    file = export(**settings)
    assert len(file.names) == 1
    check(file, file.names[0], play(range(15)), zero)


@pytest.mark.parametrize("chosen", [["Gear", "Gear Hinge"], ["Gear", "Gear Hinge", "Crank Hinge"]])
def test_selected_objects_play_without_their_leader(addon, export, chosen):
    key(gears()[1])
    select(*(bpy.data.objects[name] for name in chosen))
    file = export(use_selection=True)
    assert len(file.names) == 1
    check(file, file.names[0], play(range(1, 10)))


def test_a_rack_and_a_screw_play(addon, export):
    bench, crank, _ = gears()
    rack = rx.add_slider([add_mesh(name="Rack")], SLANT, mount=bench.parts["Gear"])
    rack.follow(crank, 0.7)
    key(crank)
    key(rx.add_screw([add_mesh(name="Nut")], SLANT, 0.4), degrees=500)
    before = stored()
    file = export()
    assert len(file.names) == 1
    check(file, file.names[0], play(range(1, 10)))
    assert stored() == before


def test_what_it_cannot_hold_points_to_export_rig(addon, export):
    bench, crank, _ = gears()
    key(crank)
    export(export_animation_mode="SCENE")
    export(export_animation_mode="NLA_TRACKS", warns=True)
    fan = bench.bar("Fan", 5j, 6j).object
    fan.driver_add("rotation_euler", 2).driver.expression = "frame"
    export(warns=True)


def linked(folder):
    """Save the scene as a library, and link all of it into an empty file."""
    collection = bpy.data.collections.new("Machine")
    for obj in bpy.data.objects:
        collection.objects.link(obj)
    bpy.data.libraries.write(str(folder / "library.blend"), {collection})
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    with bpy.data.libraries.load(str(folder / "library.blend"), link=True) as (_, wanted):
        wanted.collections = ["Machine"]
    bpy.context.scene.collection.children.link(wanted.collections[0])
    return wanted.collections[0]


def test_overridden_gears_turn(addon, export, tmp_path):
    gears()
    context = bpy.context
    machine = linked(tmp_path)
    machine.override_hierarchy_create(context.scene, context.view_layer, do_fully_editable=True)
    context.scene.collection.children.unlink(machine)
    parts = [obj for obj in context.scene.objects if obj.type == "MESH"]
    crank, gear = sorted(parts, key=lambda obj: obj.name)
    key(rx.Hinge(crank.parent))
    played = play(range(1, 10))
    assert cloud_gap(played[1][gear.name], played[9][gear.name]) > 0.1
    file = export()
    assert len(file.names) == 1
    check(file, file.names[0], played)


def test_a_linked_action_may_have_the_name_of_a_local_one(addon, export, tmp_path):
    key(gears()[1])
    linked(tmp_path)
    key(Bench().bar("Door", 5j, 6j), last=12)
    assert len({action.name for action in bpy.data.actions}) < len(bpy.data.actions)
    file = export()
    assert len(file.names) == 1
    check(file, file.names[0], play(range(1, 13)))


def test_doors_with_an_action_each_are_one_clip(addon, export):
    """As Blender 4.2 keys them."""
    bench = Bench()
    for number in range(3):
        door = bench.bar(f"Door {number}", number + 0j, number + 1j).object
        for frame in (1 - 2 * number, 5 + number):
            door.rotation_euler.z = frame / 5
            door.keyframe_insert("rotation_euler", index=2, frame=frame)
        door.animation_data.action.name = "(Hinges)"
    file = export()
    assert len(file.names) == 1
    check(file, file.names[0], play(range(-3, 8)), zero=-3)


def test_what_an_older_release_gave_its_followers_does_no_harm(addon, export, tmp_path):
    path = shutil.copy(Path(__file__).parents[1] / "joints/format-3.blend", tmp_path)
    bpy.ops.wm.open_mainfile(filepath=path)
    file = export()
    assert len(file.names) == 1
    check(file, file.names[0], play(range(1, 10)))


def test_the_hook_outlives_factory_settings_but_not_unregister(addon, export):
    bpy.ops.wm.read_factory_settings(use_empty=True)
    assert rx.__name__ in bpy.context.preferences.addons
    rx.unregister()
    bpy.ops.wm.read_factory_settings(use_empty=True)
    assert rx.__name__ not in bpy.context.preferences.addons


def test_a_script_need_not_register(scene, export):
    key(gears()[1])
    file = export()
    played = play([1, 9])
    assert not np.allclose(played[1]["Gear"], played[9]["Gear"])
    check(file, file.names[0], played)
