"""`rotaxis rig`."""

import json
from pathlib import Path

import bpy
import made_machines as made
import pytest
from made_joints import added, box, placing
from made_machines import add_made

import rotaxis_addon as rx
from helpers import world

pytestmark = pytest.mark.usefixtures("scene")


@pytest.fixture
def engine(rotaxis):
    add_made(made.engine(), placing(0.01))
    added({"Foot": box((-0.4, -0.4, -0.3), (-0.3, -0.3, -0.24))})
    bpy.ops.export_scene.gltf(filepath="engine.glb")


def test_it_writes_a_rig_that_moves_and_says_which_base_it_took(rotaxis, engine):
    status, out, errors = rotaxis("rig", "engine.glb", "-o", "out/engine.blend")
    assert (status, errors) == (0, "")
    assert "the base is Block.0, the largest" in out
    assert "Rod.0 Hinge on Crank.0, follows Crank.0 Hinge" in out
    bpy.ops.wm.open_mainfile(filepath=str(Path("out/engine.blend").resolve()))
    rx.Hinge(bpy.data.objects["Crank.0 Hinge"]).angle = 1
    x, y, _ = world(bpy.data.objects["Piston.0"])[:3, 3]
    assert x < -0.1 and abs(y) < 1e-3


@pytest.mark.parametrize("suffix", [".glb", ".fbx"])
def test_other_formats_get_one_skeleton(rotaxis, engine, suffix):
    target = Path(f"rigged{suffix}")
    status, out, _ = rotaxis("rig", "engine.glb", "-o", target, "--base", "Block.0", "--json")
    report = json.loads(out)
    assert (status, report["base"], report["error"]) == (0, "Block.0", None)
    assert [len(joint["follows"]) for joint in report["joints"]] == [0, 1, 1]
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    importer = bpy.ops.import_scene.gltf if suffix == ".glb" else bpy.ops.import_scene.fbx
    importer(filepath=str(target))
    (armature,) = bpy.data.armatures
    assert len(armature.bones) == 4


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["engine.glb", "-o", "./engine.glb"], 2, "would overwrite the input"),
        (["engine.glb", "-o", "old.stl"], 2, "cannot hold a rig"),
        (["engine.glb", "-o", "old.blend", "--base", "block"], 1, 'closest are "Block.0"'),
        (["missing.glb", "-o", "old.blend"], 1, "missing.glb"),
        (["one.stl", "-o", "old.blend"], 1, "By Loose Parts"),
    ],
)
def test_a_refusal_leaves_the_files_alone(rotaxis, engine, arguments, status, words):
    bpy.ops.wm.stl_export(filepath="one.stl")
    Path("old.blend").write_text("earlier work")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    result, _, errors = rotaxis("rig", *arguments)
    assert result == status and words in errors
    assert {path: path.read_bytes() for path in Path().iterdir()} == before
