"""Each way to install, used from outside the checkout."""

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import zipfile
from pathlib import Path

import bpy
import pytest
import trimesh
from made_joints import added, butt_hinge, placing

import rotaxis_addon as rx
from build_extension import ROOT, build
from helpers import close

RELEASE_1_0 = "f775573"
RIG = "rig hinge.glb --output rigged.glb --json"
ROTATE = "rotate hinge.glb --points 1 0 0 1 0 1 --angle 90 --output turned.glb"
USE_THE_ZIP = """
import math, sys, bpy, addon_utils

def state():
    handlers = [each for name in dir(bpy.app.handlers)
                if isinstance(each := getattr(bpy.app.handlers, name), list)]
    menus = (bpy.types.VIEW3D_MT_object, bpy.types.VIEW3D_MT_edit_mesh_context_menu)
    return (
        [name for name in dir(bpy.types) if "ROTAXIS" in name.upper()],
        hasattr(bpy.types.Scene, "rotaxis"), hasattr(bpy.types.Object, "rotaxis"),
        sum(map(len, handlers)), [len(menu._dyn_ui_initialize()) for menu in menus],
    )

def keys():
    keymaps = bpy.context.window_manager.keyconfigs.addon.keymaps
    return {item.type for each in keymaps for item in each.keymap_items if "rotaxis" in item.idname}

clean = state()
bpy.ops.extensions.package_install_files(
    filepath=sys.argv[1], repo="user_default", enable_on_install=True)
name = "bl_ext.user_default.rotaxis"
for _ in range(2):
    assert state() != clean
    assert keys() >= {"R", "G", "I", "UP_ARROW", "DOWN_ARROW"}
    bpy.ops.preferences.addon_disable(module=name)
    assert state() == clean, (state(), clean)
    assert not keys()
    bpy.ops.preferences.addon_enable(module=name)

bpy.context.preferences.addons[name].preferences.tab = "Edit"
assert bpy.types.ROTAXIS_PT_hinges.bl_category == "Edit"
cube, settings = bpy.data.objects["Cube"], bpy.context.scene.rotaxis
settings.point, settings.direction, settings.angle = (1, 0, 0), (0, 0, 1), math.pi / 2
bpy.ops.rotaxis.rotate()
assert cube.location[:] == (1, -1, 0)
from bl_ext.user_default.rotaxis.ui.operators.matrix_operators import as_python
exec(as_python(settings), {})
assert cube.location[:] == (2, 0, 0)
assert "rotaxis_addon" not in sys.modules
assert not addon_utils._extensions_warnings_get()
print("All well", flush=True)
"""
INSTALL = """
import os, sys, bpy
bpy.ops.extensions.package_install_files(
    filepath=sys.argv[1], repo="user_default", enable_on_install=True)
name = "bl_ext.user_default.rotaxis"
"""
SET_PREFERENCES = """
bpy.context.preferences.addons[name].preferences.tab = "Mine"
bpy.ops.wm.save_userpref()
"""
AS_AT_START_UP = "import bpy; bpy.ops.wm.read_userpref()"
RUN_THE_COMMANDS = f"""
from bl_ext.user_default.rotaxis.cli import main
assert main({RIG.split()}) == main({ROTATE.split()}) == 0
os._exit(0)  # The 4.2 wheel crashes as it exits, without what the pip package does for that.
"""
USE_WHAT_IS_NEW = """
assert bpy.context.preferences.addons[name].preferences.use_joint_keys
rx = sys.modules[name]
rx.add_slider([bpy.data.objects["Cube"]], rx.Axis((0, 0, 0), (0, 0, 1)))
"""
SHOW_PREFERENCES = """
version = sys.modules[name].__version__
tab = bpy.context.preferences.addons[name].preferences.tab
print("Now", version, tab, bpy.types.ROTAXIS_PT_hinges.bl_category, flush=True)
os._exit(0)  # The wheel can hang as it exits after an update.
"""


def run(*command, cwd, **variables):
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    result = subprocess.run(
        list(map(str, command)),
        cwd=cwd,
        env=environment | variables,
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result


@pytest.fixture
def hinge_file(scene, tmp_path):
    """Bare meshes with a pin along Z, for `RIG` and `ROTATE`."""
    added(butt_hinge(), placing(0.01))
    bpy.ops.export_scene.gltf(filepath=str(tmp_path / "hinge.glb"))
    return tmp_path / "hinge.glb"


def check_rigged_and_turned(hinge_file, printed):
    (report,) = re.findall(r'\{"input".*', printed)
    (joint,) = json.loads(report)["joints"]
    close([*joint["point"][:2], *joint["direction"][:2]], [0, 0, 0, 0], 1e-4)
    assert b'"skins"' in hinge_file.with_name("rigged.glb").read_bytes()
    x, up, z = trimesh.load(hinge_file).bounds.T  # Blender's Y is glTF's −Z.
    turned = trimesh.load(hinge_file.with_name("turned.glb"))
    close(turned.bounds.T, [1 + z, up, 1 - x[::-1]])


def test_the_zip_installs_works_and_leaves_nothing_behind(tmp_path, hinge_file):
    (profile := tmp_path / "profile").mkdir()
    command = sys.executable, "-c", USE_THE_ZIP, build(tmp_path)
    result = run(*command, cwd=tmp_path, BLENDER_USER_RESOURCES=str(profile))
    assert "All well" in result.stdout
    assert "Traceback" not in result.stderr
    command = sys.executable, "-c", INSTALL + RUN_THE_COMMANDS, command[-1]
    result = run(*command, cwd=tmp_path, BLENDER_USER_RESOURCES=str(profile))
    check_rigged_and_turned(hinge_file, result.stdout)


@pytest.mark.skipif(bpy.app.version < (4, 3), reason="this wheel crashes as it reads preferences")
def test_an_update_keeps_the_preferences(tmp_path):
    """The earlier version is this one under another number, with a module that has since gone."""
    new, old = build(tmp_path), tmp_path / "old.zip"
    with zipfile.ZipFile(new) as source, zipfile.ZipFile(old, "w") as sink:
        for name in source.namelist():
            sink.writestr(
                name, re.sub(rb'(?m)^(_*version_* = )".*"', rb'\1"0.1.0"', source.read(name))
            )
        sink.writestr("files/fbx.py", "raise ImportError")
    (profile := tmp_path / "profile").mkdir()
    for archive, steps, version in (
        (old, [INSTALL, SET_PREFERENCES], "0.1.0"),
        (new, [AS_AT_START_UP, INSTALL], rx.__version__),
    ):
        command = sys.executable, "-c", "\n".join([*steps, SHOW_PREFERENCES]), archive
        result = run(*command, cwd=tmp_path, BLENDER_USER_RESOURCES=str(profile))
        assert f"Now {version} Mine Mine" in result.stdout
    assert not list(profile.rglob("fbx.py"))


@pytest.mark.skipif(bpy.app.version < (4, 3), reason="this wheel crashes as it reads preferences")
def test_an_update_from_1_0_keeps_the_preferences(tmp_path):
    released = tmp_path / "released.zip"
    archiving = ["git", "archive", "--output", released, RELEASE_1_0]
    if not shutil.which("git") or subprocess.run(archiving, cwd=ROOT).returncode:
        pytest.skip("this needs git, and the project's history")
    shutil.unpack_archive(released, tmp_path)
    run(sys.executable, "scripts/build_extension.py", cwd=tmp_path)
    shutil.rmtree(tmp_path / "rotaxis_addon")
    (profile := tmp_path / "profile").mkdir()
    for archive, steps, version in (
        (tmp_path / "dist/rotaxis-1.0.0.zip", [INSTALL, SET_PREFERENCES], "1.0.0"),
        (build(tmp_path), [AS_AT_START_UP, INSTALL, USE_WHAT_IS_NEW], rx.__version__),
    ):
        command = sys.executable, "-c", "\n".join([*steps, SHOW_PREFERENCES]), archive
        result = run(*command, cwd=tmp_path, BLENDER_USER_RESOURCES=str(profile))
        assert f"Now {version} Mine Mine" in result.stdout
        assert "Traceback" not in result.stderr


def test_the_zip_has_nothing_that_the_extensions_platform_rejects(tmp_path):
    with zipfile.ZipFile(build(tmp_path)) as archive:
        texts = {name: archive.read(name).decode() for name in archive.namelist()}
    banned = r"__main__|sys\.(modules|path)|\b(eval|exec)\(|threading"
    assert [name for name, text in texts.items() if re.search(banned, name + text)] == []
    assert tomllib.loads(texts["blender_manifest.toml"])["copyright"]


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_pip_install_runs_the_demo(tmp_path, hinge_file, source):
    pytest.importorskip("pip", reason="this Python has no pip")
    if source == "git" and not shutil.which("git"):
        pytest.skip("git is not installed")
    copy, target = tmp_path / "source", tmp_path / "installed"
    shutil.copytree(ROOT / "rotaxis_addon", copy / "rotaxis_addon")
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, copy)
    if source == "wheel":
        run(sys.executable, "-m", "pip", "wheel", "--no-deps", copy, cwd=tmp_path)
        (package,) = tmp_path.glob("*.whl")
    else:
        author = "-c", "user.name=Test", "-c", "user.email=test@example.org"
        for command in (["init"], ["add", "."], [*author, "commit", "-m", "Test"]):
            run("git", *command, cwd=copy)
        package = f"git+{copy.as_uri()}"
    # A new environment that borrows this one's gigabyte of bpy, if the requirements accept it.
    run(sys.executable, "-m", "venv", "--without-pip", target, cwd=tmp_path)
    folders = sysconfig.get_paths("venv", {"base": target, "platbase": target})
    Path(folders["purelib"], "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    run(Path(folders["scripts"], "python"), "-m", "pip", "install", package, cwd=tmp_path)
    assert not Path(folders["purelib"], "bpy").exists()
    result = run(Path(folders["scripts"], "rotaxis"), "demo", cwd=tmp_path)
    assert "Axis from two faces" in result.stdout
    assert {path.name for path in tmp_path.glob("rotaxis-demo/*")} == {
        "hatch.blend",
        "hatch.png",
        "machine.blend",
        "machine.png",
    }
    rigging = run(Path(folders["scripts"], "rotaxis"), *RIG.split(), cwd=tmp_path)
    run(Path(folders["scripts"], "rotaxis"), *ROTATE.split(), cwd=tmp_path)
    check_rigged_and_turned(hinge_file, rigging.stdout)


def test_the_mathematics_imports_without_blender():
    check = "import sys; from rotaxis_addon import *; assert 'bpy' not in sys.modules; print(Axis)"
    assert "Axis" in run(sys.executable, "-c", check, cwd=ROOT).stdout


def test_the_versions_agree():
    manifest = tomllib.loads((ROOT / "blender_manifest.toml").read_text())
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert manifest["version"] == project["version"] == rx.__version__
