import json
import math
import os
import re
import subprocess
import sys
import time
from pathlib import Path

import bpy
import numpy as np
import pytest
import trimesh
from scipy.spatial import KDTree

import rotaxis_addon as rx
from commands import (
    BY_HAND,
    IS_WINDOWS,
    MATRIX,
    TRIANGLE,
    TURN,
    all_shown,
    error_of,
    read,
    same_cloud,
    warnings_of,
    write,
)
from helpers import (
    SLANT,
    Z,
    add,
    add_mesh,
    apply,
    close,
    edit,
    push_down,
    reference,
    select,
    untidy,
    world,
    world_points,
)
from parts import lathe
from rotaxis_addon.cli.rotate.targets import plan_jobs

pytestmark = pytest.mark.usefixtures("scene")


def cloud():
    return np.vstack([world_points(obj) for obj in bpy.data.objects if obj.type == "MESH"])


def model():
    base = add_mesh(name="Base: 1", **untidy(scale=(2, 2, 2)))
    select(base, add_mesh(name="Lid", parent=base, **untidy(scale=(1, -2, 0.5))))
    return cloud()


def textured():
    cube = add_mesh()
    cube.data.uv_layers.new()
    image = bpy.data.images.new("Paint", 4, 4)
    image.save(filepath=str(Path("in/paint.png").absolute()))
    material = bpy.data.materials.new("Paint")
    material.use_nodes = True
    node = material.node_tree.nodes.new("ShaderNodeTexImage")
    node.image = bpy.data.images.load(str(Path("in/paint.png").absolute()))
    material.node_tree.links.new(
        node.outputs[0], material.node_tree.nodes["Principled BSDF"].inputs[0]
    )
    cube.data.materials.append(material)
    select(cube)


@pytest.mark.parametrize("suffix", BY_HAND)
def test_every_format_with_an_awkward_name(rotaxis, suffix):
    points = model()
    colon = "" if IS_WINDOWS else ":"
    source, out = write(f"in{colon} ü #1/零件 a{colon}b{suffix.upper()}"), f"out{colon} é #"
    for angle, matrix in ((0, np.eye(4)), (30, MATRIX)):
        assert rotaxis("rotate", source, *TURN[:-1], angle, "--output-dir", out)[::2] == (
            0,
            "",
        )
        read(Path(out, source.name))
        same_cloud(cloud(), apply(matrix, points))
    assert os.listdir(out) == [source.name]  # noqa: PTH208


@pytest.mark.parametrize("suffix", BY_HAND)
def test_a_blend_saved_in_edit_mode_converts_to_every_format(rotaxis, suffix):
    points = model()
    edit(*bpy.data.objects)
    ends = points[[0, 15]]
    flags = "--vertices", "Base: 1:0", "Lid:7", "--angle", 90, "--output", f"out{suffix}"
    assert rotaxis("rotate", write("a.blend"), *flags)[::2] == (0, "")
    read(f"out{suffix}")
    same_cloud(cloud(), apply(reference(rx.Axis.from_points(*ends), math.pi / 2), points))


@pytest.mark.parametrize("suffix", [".blend", ".obj", ".fbx", ".usda", ".usdz", ".gltf"])
def test_textures_resolve_from_the_new_place(rotaxis, suffix):
    Path("in").mkdir()
    textured()
    BY_HAND[suffix][1](filepath=str(Path(f"in/a{suffix}").absolute()))
    if suffix == ".blend":
        bpy.ops.file.make_paths_relative()
        bpy.ops.wm.save_mainfile()
    assert rotaxis("rotate", f"in/a{suffix}", *TURN, "--output-dir", "far/away")[::2] == (0, "")
    Path("moved").mkdir()
    for name in ("in", "far"):
        Path(name).rename(f"moved/{name}")
    read(f"moved/far/away/a{suffix}")
    assert [image.size[:] for image in bpy.data.images if image.users] == [(4, 4)]


@pytest.mark.parametrize("suffix", [".glb", ".fbx"])
def test_a_rigged_model_keeps_its_skin_shape_keys_and_bones(rotaxis, suffix):
    bpy.ops.object.armature_add()
    rig = bpy.context.object
    body = add_mesh(name="Body", parent=rig)
    body.vertex_groups.new(name="Bone").add(range(8), 1, "REPLACE")
    body.modifiers.new("Skin", "ARMATURE").object = rig
    body.shape_key_add()
    body.shape_key_add(name="Smile").data[0].co.z = 3
    read(write(f"a{suffix}"))
    points, bones = world_points(bpy.data.objects["Body"]), len(bpy.data.armatures[0].bones)
    assert rotaxis("rotate", f"a{suffix}", *TURN, "--output", f"b{suffix}")[::2] == (0, "")
    body = read(f"b{suffix}")["Body"]
    assert "Smile" in body.data.shape_keys.key_blocks
    assert len(bpy.data.armatures[0].bones) == bones
    body.data.shape_keys.key_blocks["Smile"].value = 0
    shown = body.evaluated_get(bpy.context.evaluated_depsgraph_get())
    same_cloud(world_points(shown), apply(MATRIX, points))


def test_libraries_resolve_and_scripts_never_run(rotaxis):
    add_mesh()
    library = write("in/library.blend")
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    write("in/a.blend")
    read("in/a.blend")
    with bpy.data.libraries.load(str(library), link=True, relative=True) as (_, wanted):
        wanted.meshes = ["Cube"]
    select(add("User", wanted.meshes[0]))
    script = bpy.data.texts.new("trap.py")
    script.write(f"open({str(Path('ran').absolute())!r}, 'w')")
    script.use_module = True
    bpy.ops.wm.save_mainfile()
    bpy.context.preferences.filepaths.use_scripts_auto_execute = True
    try:
        assert rotaxis("rotate", "in/a.blend", *TURN, "--output-dir", "far/away")[0] == 0
    finally:
        bpy.context.preferences.filepaths.use_scripts_auto_execute = False
    assert not Path("ran").exists()
    assert "links to" in rotaxis("rotate", "in/a.blend", *TURN, "--output", library)[2]
    assert len(read("far/away/a.blend")["User"].data.vertices) == 8


def test_what_moves(rotaxis, scene):
    one, _, three = (add_mesh(name=name, location=(4, 0, 0)) for name in ("Door", "Hatch", "Wall"))
    scene.collection.children.link(kit := bpy.data.collections.new("Kit"))
    kit.objects.link(three)
    select(one)
    before = write("a.blend").read_bytes()
    for flags, moved in (
        ([], ["Door"]),
        (["--objects", "Hatch", "--collection", "Kit"], ["Hatch", "Wall"]),
    ):
        out = rotaxis(
            "rotate", "a.blend", *TURN, *flags, "--output-dir", "x", "--dry-run", "--json"
        )[1]
        assert json.loads(out)["files"][0]["moved"] == moved
    assert "would rotate Door" in rotaxis("rotate", "a.blend", *TURN, "--in-place", "--dry-run")[1]
    status, _, errors = rotaxis("rotate", "a.blend", *TURN, "--objects", "hach", "--in-place")
    assert (status, 'closest are "Hatch"' in errors) == (1, True)
    assert (Path("a.blend").read_bytes(), Path("x").exists()) == (before, False)
    Path("a.blend").chmod(0o640)
    mode = Path("a.blend").stat().st_mode
    assert (
        rotaxis("rotate", "a.blend", "--faces", "Wall:4", "Wall:5", "--angle", 90, "--in-place")[0]
        == 0
    )
    close(world(read("a.blend")["Door"])[:3, :3], reference(Z, math.pi / 2)[:3, :3])
    assert (Path("a.blend").stat().st_mode, len(list(Path().iterdir()))) == (mode, 1)


@pytest.mark.parametrize("suffix", [".blend", ".obj", ".glb", ".fbx", ".usd"])
def test_a_child_of_an_uneven_parent_lands_exactly_or_is_refused(rotaxis, suffix):
    select(lid := add_mesh(name="Lid", parent=add(scale=(1, 2, 3))))
    expected = apply(MATRIX, world_points(lid))
    status, _, errors = rotaxis("rotate", write("a.blend"), *TURN, "--output", f"b{suffix}")
    if suffix in (".blend", ".obj"):
        read(f"b{suffix}")
        same_cloud(cloud(), expected)
    else:
        assert (status, "unevenly scaled" in errors, Path(f"b{suffix}").exists()) == (
            1,
            True,
            False,
        )


def test_overwriting_is_refused_before_any_work(rotaxis):
    model()
    first, second = write("a/x.stl"), write("b/x.stl")
    Path("link.stl").hardlink_to(first)
    for arguments, words in (
        ((first, second, "--output-dir", "out"), "both be written"),
        ((first, second, "--output", "out.stl"), "both be written"),
        ((first, "--output-dir", "a"), "overwrite the input"),
        ((first, "--output", "link.stl"), "overwrite the input"),
        ((first, "-o", "out"), "use --output-dir"),
        ((first, "--output", "out.dae"), "Unknown format"),
    ):
        status, _, errors = rotaxis("rotate", *TURN, *arguments)
        assert (status, words in errors) == (2, True)
    assert not list(Path().glob("out*"))


def test_bad_files_are_named_and_the_rest_go_on(spawn):
    model()
    bad = ["missing.obj", "notes.txt", "folder.fbx"]
    Path("notes.txt").write_text("hello")
    Path("folder.fbx").mkdir()
    bpy.ops.wm.ply_export(filepath=str(Path("text.ply").absolute()), ascii_format=True)
    bpy.ops.wm.stl_export(filepath=str(Path("text.stl").absolute()), ascii_format=True)
    for whole in [
        Path("text.ply"),
        Path("text.stl"),
        *(write(f"whole{suffix}") for suffix in BY_HAND),
    ]:
        data = whole.read_bytes()
        damage = {"empty": b"", "junk": bytes(range(256))}
        damage |= {
            f"cut{share}": data[: len(data) * share // 100].rstrip()[:-1] for share in (5, 50, 85)
        }
        for name, content in damage.items():
            bad.append(f"{name}-{whole.name}")
            Path(bad[-1]).write_bytes(content)
    bpy.data.objects["Base: 1"].lock_location = (True,) * 3
    bad.append(write("locked.blend").name)
    result = spawn("rotate", *bad, "whole.glb", *TURN, "--output-dir", "out", "--json")
    assert result.returncode == 1, result.stderr
    assert b"A fault in Rotaxis" not in result.stderr
    assert [each["input"] for each in json.loads(result.stdout)["files"] if each["error"]] == bad
    assert [line.split(": ")[1] for line in result.stderr.decode().splitlines()] == bad
    assert [path.name for path in Path("out").iterdir()] == ["whole.glb"]


@pytest.mark.parametrize("target", ["b.obj", "b.stl"])
@pytest.mark.parametrize(
    "content",
    [
        TRIANGLE.encode("utf-16"),
        TRIANGLE.encode("utf-8-sig"),
        TRIANGLE.replace("\n", "\r").encode(),
        TRIANGLE.upper().strip().encode(),
        TRIANGLE.replace(" 0 ", " \\\r\n 0 ").encode(),
    ],
    ids=["UTF-16", "BOM", "CR", "upper", "continued"],
)
def test_text_as_people_save_it_on_either_route(rotaxis, content, target):
    Path("a.obj").write_bytes(content)
    flags = "--vertices", "a:0", "a:1", "--angle", 90
    assert rotaxis("rotate", "a.obj", *flags, "--output", target)[::2] == (0, "")
    assert rotaxis("rotate", target, *TURN, "--output", "c.ply")[::2] == (0, "")
    turn = MATRIX @ reference(rx.Axis.from_points((0.5, 0, 0), (0, 0, 1)), math.pi / 2)
    same_cloud(trimesh.load("c.ply").vertices, apply(turn, [(0.5, 0, 0), (0, 0, 1), (0, -1, 0)]))


def test_a_blend_with_a_missing_library_keeps_the_link(rotaxis):
    add_mesh()
    library = write("library.blend")
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    with bpy.data.libraries.load(str(library), link=True) as (_, wanted):
        wanted.meshes = ["Cube"]
    select(add("User", wanted.meshes[0]))
    write("a.blend")
    library.rename("away")
    assert rotaxis("rotate", "a.blend", *TURN, "--in-place")[::2] == (0, "")
    Path("away").rename(library)
    assert len(read("a.blend")["User"].data.vertices) == 8


def test_a_newer_blend_needs_insisting(rotaxis):
    model()
    bpy.ops.wm.save_as_mainfile(filepath=str(Path("a.blend").absolute()), compress=False)
    data, (major, minor, _) = Path("a.blend").read_bytes(), bpy.app.version
    Path("a.blend").write_bytes(
        data.replace(b"%d%02d" % (major, minor), b"%d%02d" % (major, minor + 1), 1)
    )
    status, _, errors = rotaxis("rotate", "a.blend", *TURN, "--in-place")
    assert (status, "--allow-newer" in errors) == (1, True)
    assert rotaxis("rotate", "a.blend", *TURN, "--in-place", "--allow-newer")[0] == 0


@pytest.mark.skipif(IS_WINDOWS, reason="Windows has no limit on a file's size to stand in for it")
@pytest.mark.parametrize("suffix", BY_HAND)
def test_a_full_disk_leaves_the_old_file_whole(spawn, suffix):
    bpy.ops.mesh.primitive_uv_sphere_add(segments=64, ring_count=64)
    source, target = write("in/a.stl"), Path(f"a{suffix}")
    target.write_text("old")
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))"
    result = spawn("rotate", source, *TURN, "--output", target, prelude=full)
    assert (result.returncode, b"a.stl" in result.stderr, b"Traceback" in result.stderr) == (
        1,
        True,
        False,
    )
    assert target.read_text() == "old"
    assert {path.name for path in Path().iterdir()} == {"in", target.name}


def test_a_kill_while_writing_leaves_the_old_file_whole(spawn):
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=700, y_subdivisions=700)
    bpy.ops.wm.save_as_mainfile(filepath=str(Path("a.blend").absolute()), compress=True)
    before = Path("a.blend").read_bytes()
    command = [
        sys.executable,
        "-m",
        "rotaxis_addon",
        "rotate",
        "a.blend",
        *map(str, TURN),
        "--in-place",
    ]
    with subprocess.Popen(command) as process:
        while process.poll() is None and not list(Path().glob(".rotaxis-*@")):
            time.sleep(0.001)
        process.kill()
    assert process.returncode != 0
    assert Path("a.blend").read_bytes() == before


def test_an_obj_never_overwrites_another_files_materials(rotaxis):
    Path("in").mkdir()
    textured()
    bpy.ops.wm.obj_export(filepath=str(Path("in/a.obj").absolute()))
    Path("b.mtl").write_text("newmtl Precious")
    assert rotaxis("rotate", "in/a.obj", *TURN, "--output", "b.obj")[0] == 0
    assert Path("b.mtl").read_text() == "newmtl Precious"
    read("b.obj")
    assert [image.size[0] for image in bpy.data.images] == [4]


def test_progress_shows_on_a_terminal(spawn):
    pty = pytest.importorskip("pty", reason="Windows has no pseudo-terminals", exc_type=ImportError)
    model()
    ours, theirs = pty.openpty()
    spawn(
        "rotate",
        write("a.stl"),
        write("b.stl"),
        *TURN,
        "--output-dir",
        "out",
        capture_output=False,
        stderr=theirs,
    )
    assert b"[2/2]" in os.read(ours, 4096)


@pytest.mark.parametrize("suffix", [".glb", ".fbx", ".usdc", ".usdz"])
def test_some_objects_go_by_blenders_names(rotaxis, suffix):
    model()
    read(source := write(f"a{suffix}"))
    base, lid = sorted((obj for obj in bpy.data.objects if obj.data), key=lambda obj: obj.name)
    expected = np.vstack([world_points(base), apply(MATRIX, world_points(lid))])
    warnings_of(rotaxis, source, "--objects", lid.name, "--output", f"b{suffix}")
    read(f"b{suffix}")
    same_cloud(cloud(), expected)


def test_some_objects_of_an_obj_go_through_blender_and_never_in_place(rotaxis):
    points = model()
    before = write("a.obj").read_bytes()
    assert rotaxis("rotate", "a.obj", *TURN, "--objects", "Lid", "--in-place")[0] == 1
    assert Path("a.obj").read_bytes() == before
    warnings_of(rotaxis, "a.obj", "--objects", "Lid", "--output", "b.obj")
    read("b.obj")
    same_cloud(cloud(), np.vstack([points[:8], apply(MATRIX, points[8:])]))


def test_the_axis_of_a_surface(rotaxis):
    points, faces = lathe([(2, 0), (2, 1)], arc=180, triangles=True)
    trimesh.Trimesh(points + np.array([5, 0, 0]), faces).export("pin.stl")
    assert rotaxis("rotate", "pin.stl", "--surface", "pin:3", "--angle", 90, "--in-place")[0] == 0
    close(trimesh.load("pin.stl").bounds, [(3, -2, 0), (5, 2, 1)])


@pytest.mark.parametrize(
    ("suffix", "clip"), [(".blend", "action"), (".blend", "muted"), (".fbx", "action")]
)
def test_a_keyed_object_goes_under_an_empty(rotaxis, scene, suffix, clip):
    cube = add_mesh(parent=add(**untidy()))
    for frame in (1, 11):
        cube.location.x = frame
        cube.keyframe_insert("location", frame=frame)
    expected = apply(MATRIX, all_shown(11))
    if clip == "muted":
        push_down(cube)
        cube.animation_data.nla_tracks[0].mute = True
    select(cube)
    assert "under a new Empty" in warnings_of(rotaxis, write("a.blend"), "--output", f"b{suffix}")
    for track in read(f"b{suffix}")["Cube"].animation_data.nla_tracks:
        track.mute = False
    same_cloud(all_shown(12), expected)


@pytest.mark.parametrize("is_shown", [False, True])
@pytest.mark.parametrize("suffix", [".blend", ".glb", ".stl"])
def test_all_turns_no_prototype_twice(rotaxis, scene, suffix, is_shown):
    scene.collection.children.link(kit := bpy.data.collections.new("Kit"))
    kit.objects.link(prototype := add_mesh(location=(1, 0, 1)))
    scene.collection.objects.unlink(prototype)
    bpy.context.view_layer.layer_collection.children[0].exclude = not is_shown
    kit.instance_offset = (0, 2, 0)
    add(instance_type="COLLECTION", instance_collection=kit, **untidy())
    expected = apply(MATRIX, all_shown())
    assert "--all" in rotaxis("rotate", write("a.blend"), *TURN, "--output", f"b{suffix}")[2]
    assert warnings_of(rotaxis, "a.blend", "--all", "--output", f"b{suffix}") == ""
    read(f"b{suffix}")
    assert KDTree(all_shown()).query(expected)[0].max() < 1e-4


def test_an_object_of_another_scene_is_an_error(rotaxis):
    add_mesh()
    bpy.data.scenes.new("Other").collection.objects.link(
        bpy.data.objects.new("B", bpy.data.meshes[0])
    )
    status, _, errors = rotaxis(
        "rotate", write("a.blend"), *TURN, "--objects", "B", "--output", "b.obj"
    )
    assert (status, '"B": not in the current scene' in errors, Path("b.obj").exists()) == (
        1,
        True,
        False,
    )


@pytest.mark.parametrize("suffix", [".glb", ".usda", ".fbx"])
def test_private_properties_are_not_exported(rotaxis, suffix):
    hinge = rx.add_hinge([cube := add_mesh(parent=add())], SLANT)
    hinge.keyframe(5, 1)
    cube["mine"] = 3
    warnings_of(rotaxis, write("a.blend"), "--all", "--output", f"b{suffix}")
    data = Path(f"b{suffix}").read_bytes()
    assert (b"mine" in data, re.findall(rb"rotaxis_\w+", data)) == (True, [])


def test_losses_are_warnings_and_lost_geometry_is_an_error(rotaxis):
    cube, cutter = add_mesh(), add_mesh(name="Cutter", location=(1, 1, 1))
    cube.modifiers.new("Cut", "BOOLEAN").object = cutter
    cube.data.uv_layers.new()
    add_mesh([(7, 7, 7)], [], name="Dot")
    select(cube)
    said = warnings_of(rotaxis, write("a.blend"), "--output", "b.stl")
    assert all(words in said for words in ('depends on "Cutter"', "UVs", 'edges of "Dot"'))


def test_what_reads_back_wrong_is_not_written(rotaxis):
    select(add_mesh())
    add_mesh(name="Sheared").parent = add()
    bpy.data.objects["Sheared"].matrix_parent_inverse[0][1] = 1
    status, _, errors = rotaxis("rotate", write("a.blend"), *TURN, "--output", "b.fbx")
    assert (status, '"Sheared" came out missing or misplaced' in errors) == (1, True)
    trimesh.PointCloud([(1, 2, 3)]).export("dot.ply")
    assert rotaxis("rotate", "dot.ply", *TURN, "--output", "b.stl")[0] == 1
    assert not list(Path().glob("b.*"))


def test_files_that_all_have_inode_0_are_told_apart(monkeypatch):
    stat = Path.stat
    monkeypatch.setattr(
        Path, "stat", lambda p, **k: os.stat_result((*stat(p)[:1], 0, *stat(p)[2:]))
    )
    here = Path(__file__)
    assert plan_jobs([here], here.parents[2] / "ui/operators/format-1.blend", None, False)


def test_a_usd_with_only_materials_has_nothing_to_turn(rotaxis):
    Path("a.usda").write_text('#usda 1.0\ndef Scope "Looks" {\ndef Material "Red" {}\n}\n')
    for target in ("b.usda", "b.glb"):
        assert error_of(rotaxis, "a.usda", "-o", target).startswith("Nothing to turn")


def test_physics_that_blender_drops_is_named(rotaxis):
    add_mesh()
    text = write("a.usda").read_text()
    assert "physics" not in warnings_of(rotaxis, "a.usda", "-o", "b.glb")
    Path("a.usda").write_text(text + 'def PhysicsScene "Gravity" {}\n')
    assert "physics is lost" in warnings_of(rotaxis, "a.usda", "-o", "b.glb")


def test_a_library_that_turns_in_the_same_batch_is_named(rotaxis):
    select(add_mesh())
    library = write("library.blend")
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    with bpy.data.libraries.load(str(library), link=True) as (_, wanted):
        wanted.objects = ["Cube"]
    bpy.context.scene.collection.objects.link(wanted.objects[0])
    select(add())
    write("a.blend")
    assert "links objects from library.blend" in rotaxis("rotate", ".", *TURN, "--in-place")[2]
