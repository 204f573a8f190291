import contextlib
import json
import math
import os
import pty
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import bpy
import numpy as np
import pytest
from scipy.spatial import KDTree

import rotaxis_addon as rx
from helpers import (
    SLANT,
    Z,
    add,
    add_mesh,
    apply,
    close,
    edit,
    reference,
    select,
    untidy,
    world,
    world_points,
)

pytestmark = pytest.mark.usefixtures("scene")
TURN = "--points", 2, 1, 5, 4, 7, 2, "--angle", 30
TRIANGLE = "v 0.5 0 0\nv 0 1 0\nv 0 0 1\nf 1 2 3\n"
MATRIX = reference(SLANT, math.radians(30))


def export_usd(filepath):
    with contextlib.chdir(Path.cwd()):
        bpy.ops.wm.usd_export(filepath=filepath)


USD = bpy.ops.wm.usd_import, export_usd
BY_HAND = {
    ".blend": (bpy.ops.wm.open_mainfile, bpy.ops.wm.save_as_mainfile),
    ".glb": (bpy.ops.import_scene.gltf, bpy.ops.export_scene.gltf),
    ".gltf": (
        bpy.ops.import_scene.gltf,
        lambda **path: bpy.ops.export_scene.gltf(export_format="GLTF_SEPARATE", **path),
    ),
    ".obj": (bpy.ops.wm.obj_import, bpy.ops.wm.obj_export),
    ".stl": (bpy.ops.wm.stl_import, bpy.ops.wm.stl_export),
    ".ply": (bpy.ops.wm.ply_import, bpy.ops.wm.ply_export),
    ".fbx": (bpy.ops.import_scene.fbx, bpy.ops.export_scene.fbx),
    **dict.fromkeys((".usd", ".usda", ".usdc", ".usdz"), USD),
}


def write(name):
    path = Path(name).absolute()
    path.parent.mkdir(exist_ok=True)
    plain = path.with_name(f"plain{path.suffix.lower()}")
    BY_HAND[plain.suffix][1](filepath=str(plain))
    return plain.rename(path)


def read(name):
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    path = Path(name).absolute()
    if path.suffix == ".USDZ":
        path = shutil.copy(path, Path("lower.usdz").absolute())
    BY_HAND[path.suffix.lower()][0](filepath=str(path))
    return bpy.data.objects


def cloud():
    return np.vstack([world_points(obj) for obj in bpy.data.objects if obj.type == "MESH"])


def same_cloud(one, other):
    assert max(KDTree(one).query(other)[0].max(), KDTree(other).query(one)[0].max()) < 1e-4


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
    source = write(f"in: ü #1/零件 a:b{suffix.upper()}")
    for angle, matrix in ((0, np.eye(4)), (30, MATRIX)):
        assert rotaxis("rotate", source, *TURN[:-1], angle, "--output-dir", "out: é #")[::2] == (
            0,
            "",
        )
        read(Path("out: é #", source.name))
        same_cloud(cloud(), apply(matrix, points))
    assert os.listdir("out: é #") == [source.name]  # noqa: PTH208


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
    assert (
        rotaxis("rotate", "a.blend", "--faces", "Wall:4", "Wall:5", "--angle", 90, "--in-place")[0]
        == 0
    )
    close(world(read("a.blend")["Door"])[:3, :3], reference(Z, math.pi / 2)[:3, :3])
    assert (Path("a.blend").stat().st_mode & 0o777, len(list(Path().iterdir()))) == (0o640, 1)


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
    Path("link.stl").symlink_to(first)
    for arguments, words in (
        ((first, second, "--output-dir", "out"), "both be written"),
        ((first, second, "--output", "out.stl"), "both be written"),
        ((first, "--output-dir", "a"), "overwrite the input"),
        ((first, "--output", "link.stl"), "overwrite the input"),
        ((first, "--in-place"), ".blend alone"),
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
    bpy.data.objects["Base: 1"].keyframe_insert("location")
    bad.append(write("keyed.blend").name)
    result = spawn("rotate", *bad, "whole.glb", *TURN, "--output-dir", "out", "--json")
    assert result.returncode == 1, result.stderr
    assert [each["input"] for each in json.loads(result.stdout)["files"] if each["error"]] == bad
    assert [line.split(": ")[1] for line in result.stderr.decode().splitlines()] == bad
    assert [path.name for path in Path("out").iterdir()] == ["whole.glb"]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (TRIANGLE.encode("utf-16"), "UTF-16"),
        (TRIANGLE.encode("utf-8-sig"), "byte order mark"),
        (TRIANGLE.replace("\n", "\r").encode(), "carriage return"),
        (TRIANGLE.replace(".", ",").encode(), "decimal commas"),
        (f"# Made by hand\r\n{TRIANGLE.strip()}".encode("utf-8-sig"), "rotated"),
    ],
)
def test_text_that_blender_would_misread_is_named(rotaxis, content, words):
    Path("a.obj").write_bytes(content)
    assert words in "".join(rotaxis("rotate", "a.obj", *TURN, "--output", "b.obj")[1:])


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
    assert process.returncode == -signal.SIGKILL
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
