"""`blender --command rotaxis`, with the real executable."""

import json
import math
import re

import trimesh
from made_joints import butt_hinge

import windowed
from helpers import SLANT, apply, close, reference
from parts import solid

TURN = "--points", "2", "1", "5", "4", "7", "2", "--angle", "-3e1"
NOTE_EACH_LOAD = """
from bpy.app import handlers
handlers.load_factory_startup_post.append(handlers.persistent(lambda *_: open("first", "w")))
"""


def rotaxis(folder, *arguments):
    result = windowed.run(folder, "blender", "--command", "rotaxis", *arguments)
    # Blender 5 prints this as it starts on a system with no /proc, as the tests' own is.
    result.stdout = re.sub(r".*system\.path +\| WARNING.*\n", "", result.stdout)
    return result


def test_it_is_the_same_program(installed):
    expected = reference(SLANT, math.radians(-30))
    close(json.loads(rotaxis(installed, "matrix", *TURN, "--json").stdout)["matrix"], expected)
    assert rotaxis(installed, "matrix").returncode == 2

    (box := trimesh.creation.box((1, 2, 3))).export(installed / "box.ply")
    result = rotaxis(
        installed, "rotate", "gone.ply", "box.ply", *TURN, "--output-dir", "out", "--json"
    )
    assert result.returncode == 1
    assert [each["moved"] for each in json.loads(result.stdout)["files"]] == [[], ["box"]]
    corners = apply(expected, box.vertices)
    close(
        trimesh.load(installed / "out/box.ply").bounds, [corners.min(axis=0), corners.max(axis=0)]
    )
    for source, target in (("box.ply", "a.blend"), ("a.blend", "a.glb"), ("a.glb", "a.fbx")):
        result = rotaxis(installed, "rotate", source, *TURN, "--output", target)
        assert result.returncode == 0, result.stderr


def test_it_rigs(installed):
    parts = {name: trimesh.Trimesh(*solid(shape)) for name, shape in butt_hinge().items()}
    trimesh.Scene(parts).export(installed / "hinge.glb")
    result = rotaxis(installed, "rig", "hinge.glb", "--output", "rigged.glb", "--json")
    assert [joint["kind"] for joint in json.loads(result.stdout)["joints"]] == ["HINGE"]
    assert b'"skins"' in (installed / "rigged.glb").read_bytes()


def test_the_demo(installed):
    result = rotaxis(installed, "demo")
    assert (result.returncode, (installed / "rotaxis-demo/hatch.png").exists()) == (0, True)


def test_a_batch_runs_in_a_second_blender(installed):
    """The first would take the job itself if that did not start, so look at who loads."""
    (installed / "parts").mkdir()
    for name in "ab":
        trimesh.creation.box().export(installed / f"parts/{name}.glb")
    flags = "rotate", "parts", *TURN, "--objects", "geometry_0", "--output-dir", "turned"
    result = windowed.run(
        installed, "blender", "--python-expr", NOTE_EACH_LOAD, "--command", "rotaxis", *flags
    )
    assert (result.returncode, result.stdout.count("rotated geometry_0")) == (0, 2), result.stderr
    assert not (installed / "first").exists()
