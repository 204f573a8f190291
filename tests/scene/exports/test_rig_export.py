"""Export Rig and Make Armature, judged by ufbx, Khronos's validator and a player of glTF."""

import json
import math
import subprocess

import bpy
import numpy as np
import pytest
from by_gltf import Gltf
from exported_rigs import played
from linkages import Bench

import rotaxis_addon as rx
from environment import gltf_validator
from helpers import (
    SLANT,
    add,
    add_box,
    add_mesh,
    at,
    channels,
    cloud_gap,
    edit,
    push_down,
    seeds,
    select,
    shown_points,
    untidy,
    world,
)

pytestmark = [pytest.mark.usefixtures("addon"), pytest.mark.filterwarnings("error::UserWarning")]
BOTH = pytest.mark.parametrize("suffix", [".glb", ".fbx"])
VALIDATE = """
require("gltf-validator").validateBytes(new Uint8Array(require("fs").readFileSync(process.argv[1])))
    .then(report => console.log(JSON.stringify(report.issues.messages.filter(m => !m.severity))))
"""


def parts():
    return [obj for obj in bpy.context.scene.objects if len(shown_points(obj))]


def watch(frames, objects=None):
    """What Blender shows at these frames, by the seconds since the first."""
    render, seen = bpy.context.scene.render, {}
    for frame in frames:
        at(frame)
        time = (frame - frames[0]) * render.fps_base / render.fps
        seen[time] = {obj.name: shown_points(obj) for obj in objects or parts()}
    return seen


def check(path, expected, tolerance=2e-6):
    found = played(path, {name: list(seen) for name, seen in expected.items()})
    assert sorted(found) == sorted(expected)
    for name, seen in expected.items():
        assert found[name]["seconds"] == pytest.approx(max(seen), abs=1e-5)
        size = np.linalg.norm(np.ptp(np.vstack(list(seen[0].values())), axis=0))
        for (time, shapes), poses in zip(seen.items(), found[name]["poses"], strict=True):
            assert sorted(poses) == sorted(shapes)
            for part, points in shapes.items():
                gap = cloud_gap(poses[part], points) / size
                assert gap < tolerance, (path.name, name, time, part, gap)


def state():
    bpy.context.view_layer.update()
    kinds = "scenes", "collections", "objects", "meshes", "armatures", "actions", "materials"
    found = [[block.name for block in getattr(bpy.data, kind)] for kind in kinds]
    for obj in bpy.data.objects:
        found.append((obj.name, repr(channels(obj)), obj.mode, obj.select_get()))
        if data := obj.animation_data:
            found += [(data.action, getattr(data, "action_slot", None), data.use_tweak_mode)]
            found += [(t.mute, t.is_solo, [s.mute for s in t.strips]) for t in data.nla_tracks]
    return found, bpy.context.scene.name, bpy.context.scene.frame_current, bpy.context.object


def door(last=9, degrees=90):
    part = add_box((0, 0, 0), (1, 0.1, 2), "Door")
    hinge = rx.add_hinge([part], rx.Axis((0, 0, 0), (0, 0, 1)), "Door Hinge")
    hinge.keyframe(1, 0)
    hinge.keyframe(last, math.radians(degrees))
    return part, hinge


def key(obj, path, values):
    for frame, value in values.items():
        setattr(obj, path, value)
        obj.keyframe_insert(path, frame=frame)


def four_bar_with_clips():
    bench = Bench(2, mounted=True)
    bench.four_bar()
    crank, expected = bench.hinges["Crank"], {}
    for name, last, angle in (("Open", 7, 2), ("Close", 10, -3)):
        crank.keyframe(1, 0)
        crank.keyframe(last, angle)
        crank.object.animation_data.action.name = name
        expected[name] = watch(range(1, last + 1))
        push_down(crank.object)
        track = crank.object.animation_data.nla_tracks[-1]
        track.name, track.mute = name, True
    return bench, expected


@pytest.mark.parametrize("suffix", [".glb", ".gltf", ".fbx"])
def test_each_nla_clip_has_its_followers_and_the_scene_stays(tmp_path, suffix):
    bench, expected = four_bar_with_clips()
    bench.hinges["Crank"].object.animation_data.nla_tracks[0].is_solo = True
    at(4)
    bench.hinges["Crank"].angle = 0.123  # Not keyed.
    edit(bench.parts["Rocker"])
    before = state()
    rx.export_rig(bench.parts["Rocker"], tmp_path / f"rig{suffix}")
    assert state() == before
    assert [path.name for path in tmp_path.iterdir()] == [f"rig{suffix}"]
    check(tmp_path / f"rig{suffix}", expected)


def test_muted_tracks_play_and_the_others_go_on_playing(tmp_path):
    bench, expected = four_bar_with_clips()
    crank = bench.hinges["Crank"]
    add()  # Blender now rebuilds its dependency graph, without the muted tracks.
    rx.export_rig(bench.base, path := tmp_path / "rig.glb")
    check(path, expected)
    fan = rx.add_hinge([add_mesh(name="Fan")], SLANT, mount=bench.base)
    fan.keyframe(20, 0)
    fan.keyframe(24, 1)
    push_down(fan.object)
    fan.object.animation_data.nla_tracks[0].name = "Blow"
    crank.object.animation_data.nla_tracks[0].mute = False
    rx.export_rig(bench.base, path)
    assert Gltf(path).span("Blow") == pytest.approx((0, 4 / 24))
    at(7)
    assert cloud_gap(shown_points(bench.parts["Rocker"]), expected["Open"][6 / 24]["Rocker"]) < 1e-5


@pytest.mark.parametrize("suffix", [".glb", ".gltf"])
def test_the_file_is_valid_and_has_one_skeleton(tmp_path, suffix):
    bench, _ = four_bar_with_clips()
    rx.export_rig(bench.base, path := tmp_path / f"rig{suffix}")
    file = Gltf(path)
    (skin,) = file.json["skins"]
    bones = {file.nodes[index]["name"] for index in skin["joints"]}
    assert bones == {"Root", "Crank Hinge", "Coupler Hinge", "Rocker Hinge"}
    assert {node["name"] for node in file.nodes} == {"Armature", *bones, *bench.parts}
    if (folder := gltf_validator()) is None:
        pytest.skip("Khronos's validator needs npm")
    assert json.loads(subprocess.check_output(["node", "-e", VALIDATE, path], cwd=folder)) == []


@BOTH
@pytest.mark.parametrize("seed", seeds(3))
def test_random_arms_with_mirrored_and_sheared_parts(tmp_path, suffix, seed):
    random = np.random.default_rng(seed)
    mount = add_box((-1, -1, -1), (1, 1, 1), "Base", **untidy(scale=(-2, 1, 0.5)))
    for number in range(6):
        part = add_mesh(name=f"Part {number}", location=random.uniform(-2, 2, 3))
        part.rotation_euler, part.scale = random.normal(size=3), random.choice((-0.5, 0.3), 3)
        add_mesh(name=f"Sheared {number}", parent=part, **untidy())
        # Axes that are nearly along, against or across each other are the hard ones for bones.
        way = random.permutation([random.choice((-1, 1)), 0, 0]) + random.normal(size=3) * 0.03 ** (
            seed % 5
        )
        hinge = rx.add_hinge([part], rx.Axis(random.uniform(-2, 2, 3), way), mount=mount)
        hinge.keyframe(1, 0)
        hinge.keyframe(9, random.choice((-math.pi, 2 * math.pi)))
        mount = part
    expected = {"Animation": watch(range(1, 10))}
    rx.export_rig([mount], path := tmp_path / f"arm{suffix}")
    check(path, expected)


@BOTH
def test_whatever_moves_a_part_is_in_it(scene, tmp_path, suffix):
    scene.render.fps, scene.render.fps_base = 30, 1.001
    part, hinge = door()
    hinge.mount = base = add_box((-1, -1, -1), (0, 0, 0), "Cart")
    key(base, "location", {1: (0, 0, 0), 12: (3, 1, 0)})
    key(base, "rotation_euler", {1: (0, 0, 0), 12: (0, 0, 3)})
    key(base, "scale", {1: (1, 1, 1), 12: (1.5, 1.5, 1.5)})
    fan = add_box((0, 1, 0), (1, 2, 1), "Fan")
    driver = rx.add_hinge([fan], SLANT, mount=part).object.driver_add("rotation_euler", 2).driver
    driver.expression = "frame / 3"
    box = add_box((0, 0, 2), (0.5, 0.5, 2.5), "Box")
    key(box.constraints.new("CHILD_OF"), "influence", {3: 0, 4: 1})
    box.constraints[0].target = part
    spring = add_mesh(name="Spring", parent=part, **untidy())
    key(spring, "scale", {1: (0, 0, 0), 12: (0.2, 0.4, 1)})
    rock = add_mesh(name="Rock", location=(4, 4, 0))
    expected = {"Animation": watch(range(1, 13))}
    add_mesh(name="Stranger").keyframe_insert("location", frame=40)
    fan.hide_set(True)
    rx.export_rig([part, box, rock], path := tmp_path / f"cart{suffix}")
    check(path, expected)


@BOTH
def test_sliders_and_screws_have_bones_too(tmp_path, suffix):
    part, hinge = door()
    rx.add_slider([add_mesh(name="Rack")], SLANT, mount=part).follow(hinge, 0.7)
    screw = rx.add_screw([add_mesh(name="Nut", **untidy())], SLANT, -0.4, mount=part)
    screw.keyframe(1, 0)
    screw.keyframe(9, 12)
    rx.export_rig(part, path := tmp_path / f"vice{suffix}")
    check(path, {"Animation": watch(range(1, 10))})


@BOTH
def test_an_endless_spin_loops_with_no_held_frame(tmp_path, suffix):
    rx.add_hinge([part := add_mesh()], SLANT)
    select(part)
    bpy.ops.rotaxis.animate_hinge(kind="SPIN", endless=True, frame_start=1, frame_end=24)
    rx.export_rig(part, path := tmp_path / f"fan{suffix}")
    seen = watch(range(1, 25))
    assert np.allclose(seen[0]["Cube"], seen[23 / 24]["Cube"], atol=1e-5)
    check(path, {"Animation": seen})


@BOTH
def test_markers_name_the_clips_unless_the_caller_does(scene, tmp_path, suffix):
    part, _ = door(last=12)
    scene.timeline_markers.new("Swing", frame=5)
    scene.timeline_markers.new("Start", frame=-2)
    rx.export_rig(part, path := tmp_path / f"door{suffix}")
    check(path, {"Start": watch(range(-2, 6)), "Swing": watch(range(5, 13))})
    rx.export_rig(part, path, {"Tür": (3, 7)})
    check(path, {"Tür": watch(range(3, 8))})


def test_joints_with_an_action_each_share_a_clip_by_its_name(tmp_path):
    part, first = door()
    second = rx.add_hinge([add_mesh(name="Knob")], SLANT, mount=part)
    key(second.object, "rotation_euler", {3: second.object.rotation_euler[:], 12: (1, 1, 1)})
    expected = {"Open": watch(range(1, 13))}
    for hinge in (first, second):
        hinge.object.animation_data.action.name = "Open"
        push_down(hinge.object)
    rx.export_rig(part, path := tmp_path / "door.glb")
    check(path, expected)
    first.keyframe(1, 2)
    with pytest.warns(UserWarning, match='"Door Hinge" is in no clip'):
        rx.export_rig(part, path)
    check(path, expected)


@BOTH
def test_a_fast_spin_is_right_between_the_frames(tmp_path, suffix):
    part, hinge = door(last=4, degrees=600)
    rx.export_rig(part, path := tmp_path / f"fan{suffix}")
    check(path, {"Animation": watch(np.arange(1, 4.1, 0.25))})
    hinge.keyframe(4, 1000)
    with pytest.warns(UserWarning, match='"Door Hinge": too fast'):
        rx.export_rig(part, path)


@pytest.mark.parametrize("has_custom_normals", [False, True])
def test_materials_uvs_and_normals_survive_a_mirror_and_a_shear(tmp_path, has_custom_normals):
    part, _ = door()
    bpy.ops.mesh.primitive_uv_sphere_add(segments=8, ring_count=5, rotation=(0.4, 0.5, 0.6))
    ball = bpy.context.object
    ball.data.shade_smooth()
    if has_custom_normals:
        leaning = [(each.normal + each.normal.yzx / 3).normalized() for each in ball.data.vertices]
        ball.data.normals_split_custom_set_from_vertices(leaning)
    ball.data.materials.append(None)
    ball.material_slots[0].link = "OBJECT"
    ball.material_slots[0].material = bpy.data.materials.new("Brass")
    ball.parent = add(parent=part, scale=(-1, 2, 0.5))
    rx.export_rig(part, tmp_path / "ball.glb")
    at(1)
    normals = np.array([each.vector for each in ball.data.corner_normals])
    normals = normals @ np.linalg.inv(world(ball)[:3, :3])
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    points = shown_points(ball)[[loop.vertex_index for loop in ball.data.loops]]
    uvs = [(each.uv.x, 1 - each.uv.y) for each in ball.data.uv_layers[0].data]
    file = Gltf(tmp_path / "ball.glb")
    (mesh,) = (each for node, each, _ in file.primitives(None, 0) if node["name"] == ball.name)
    assert file.json["materials"][mesh["material"]]["name"] == "Brass"
    place, way, uv = (
        file.read(mesh["attributes"][n]) for n in ("POSITION", "NORMAL", "TEXCOORD_0")
    )
    z_up = np.array([[1, 0, 0], [0, 0, 1], [0, -1, 0]])
    found = np.hstack([place @ z_up, way @ z_up, uv])
    assert cloud_gap(found, np.hstack([points, normals, uvs])) < 2e-3
    a, b, c = place[file.read(mesh["indices"]).reshape(-1, 3).T]
    assert np.sum(a * np.cross(b, c)) > 0  # Its faces look outward.


def test_modifiers_curves_and_instances_are_in_it(tmp_path):
    part, _ = door()
    part.modifiers.new("Bevel", "BEVEL").width = 0.02
    label = add("Label", bpy.data.curves.new("Label", "FONT"), parent=part)
    label.data.body = "L"
    bolts = bpy.data.collections.new("Bolts")
    bolts.objects.link(bpy.data.objects.new("Bolt", add_mesh(name="Spare").data))
    bolt = add("Bolts", parent=part, instance_type="COLLECTION", **untidy())
    bolt.instance_collection = bolts
    add_mesh(name="Cutter", parent=part, hide_render=True)
    rx.export_rig(part, path := tmp_path / "door.glb")
    check(path, {"Animation": watch(range(1, 10), [part, label, bolt])})


def bend_by_shape_key(part):
    part.shape_key_add(), part.shape_key_add()


def bend_by_armature(part):
    part.modifiers.new("Skin", "ARMATURE").object = add("Bones", bpy.data.armatures.new("Bones"))


def bend_by_hook(part):
    hook = part.modifiers.new("Hook", "HOOK")
    hook.object = add()
    hook.vertex_indices_set([5])


@pytest.mark.parametrize("bend", [bend_by_shape_key, bend_by_armature, bend_by_hook])
def test_a_part_that_bends_is_named(tmp_path, bend):
    part, _ = door()
    bend(part)
    with pytest.warns(UserWarning, match='"Door": it bends'):
        rx.export_rig(part, tmp_path / "door.glb")
    assert "targets" not in Gltf(tmp_path / "door.glb").json["meshes"][0]["primitives"][0]


def test_a_joint_that_shears_as_it_turns_is_named(tmp_path):
    part, hinge = door()
    hinge.mount = add("Wall")
    hinge.mount.scale = 3, 1, 2
    with pytest.warns(UserWarning, match='"Door Hinge": it shears'):
        rx.export_rig(part, tmp_path / "door.glb")


@pytest.mark.parametrize(
    ("name", "clips", "message"),
    [
        ("old.glb", {"Open": (1, 5), "Shut": (5, 5)}, '"Shut" has no frames'),
        ("old.glb", {"Open": (1, math.inf)}, "Open"),
        ("old.glb", [(1, 5)], "names and frames"),
        ("old.glb/new.glb", None, "Cannot write"),
        ("missing/new.fbx", None, "Cannot write"),
        ("new.obj", None, "ends in .glb"),
    ],
)
def test_bad_input_changes_nothing(tmp_path, name, clips, message):
    part, _ = door()
    (tmp_path / "old.glb").write_text("old")
    before = state()
    with pytest.raises(rx.RotaxisError, match=message):
        rx.export_rig(part, tmp_path / name, clips)
    assert state() == before
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_failing_exporter_changes_nothing(tmp_path, monkeypatch):
    def fail(*_):
        raise OSError("No space left on device")

    bench, _ = four_bar_with_clips()
    (tmp_path / "old.glb").write_text("old")
    monkeypatch.setattr(rx, "glTF2_post_export_callback", fail, raising=False)
    before = state()
    with pytest.raises(rx.RotaxisError, match="No space left"):
        rx.export_rig(bench.base, tmp_path / "old.glb")
    assert state() == before
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_rig_without_keys_has_its_pose_and_no_clip(tmp_path):
    select(part := add_mesh())
    with pytest.raises(RuntimeError, match="no joint"):
        bpy.ops.rotaxis.export_rig(filepath=str(tmp_path / "still"))
    rx.add_hinge([part], SLANT, limits=(0, 2)).angle = 1
    bpy.ops.rotaxis.export_rig(filepath=str(tmp_path / "still"))
    file = Gltf(tmp_path / "still.glb")
    assert file.names == []
    assert cloud_gap(file.points(None, 0)["Cube"], shown_points(part)) < 1e-5


def test_make_armature_plays_beside_the_untouched_rig(scene):
    bench, expected = four_bar_with_clips()
    originals = {obj: (obj.name, repr(channels(obj))) for obj in scene.objects}
    select(bench.parts["Crank"])
    bpy.ops.rotaxis.make_armature()
    armature = bpy.context.object
    assert originals == {obj: (obj.name, repr(channels(obj))) for obj in originals}
    data = armature.animation_data
    assert [track.name for track in data.nla_tracks] == ["Open", "Close"]
    for track in data.nla_tracks:  # The first plays already.
        if track.name == "Close":
            data.action = track.strips[0].action
        seen = expected[track.name].values()
        for shapes, copies in zip(
            seen, watch(range(len(seen)), armature.children).values(), strict=True
        ):
            for name, points in shapes.items():
                assert cloud_gap(copies[f"{name}.001"], points) < 1e-5
