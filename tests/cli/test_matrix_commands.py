import json
import math
from pathlib import Path

import bpy
import numpy as np
import pytest

import rotaxis_addon as rx
from helpers import SLANT, close, reference, world

NO_BLENDER = "import sys; sys.modules['bpy'] = None"
TURN = "--points", 2, 1, 5, 4, 7, 2, "--angle", 30


def test_matrix_takes_negative_and_exponent_numbers(rotaxis):
    status, out, _ = rotaxis(
        "matrix", "--json", "--points", -4, "-1e-3", "-.5", 0, "1E2", "−2", "--angle", "-9e1"
    )
    axis = rx.Axis.from_points((-4, -1e-3, -0.5), (0, 100, -2))
    assert status == 0
    close(json.loads(out)["matrix"], reference(axis, -math.pi / 2), 1e-14)


@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_matrix_pipes_into_identify_without_blender(spawn, flags):
    text = spawn("matrix", *TURN, *flags, prelude=NO_BLENDER).stdout.decode()
    found = json.loads(
        spawn("identify", "-", "--json", prelude=NO_BLENDER, input=text.encode("utf-16")).stdout
    )
    assert found["kind"] == "rotation"
    close([found["angle_degrees"], *found["direction"]], [30, *SLANT.direction], 1e-12)
    close(np.cross(found["point"] - SLANT.point, SLANT.direction), 0, 1e-12)


def test_identify_gives_the_fields_of_each_kind(rotaxis):
    for text, expected in (
        ("[0 -1 0 3; 1 0 0 1; 0 0 1 5]", {"kind": "screw", "slide": 5}),
        (
            "[1 0 0; 0 1 0; 0 0 -1]",
            {"kind": "reflection", "plane": [0, 0, 1, 0], "orthographic": True},
        ),
        ("[1 0 0; 0 0 0; 0 0 0]", {"reason": "flattens space, so it does not keep distances"}),
    ):
        Path("m.txt").write_text(text)
        assert json.loads(rotaxis("identify", "m.txt", "--json")[1]).items() >= expected.items()
    assert rotaxis("identify", "m.txt")[1].startswith("Not a rotation")


def test_failures_and_wrong_usage(rotaxis, spawn):
    Path("m.txt").write_text("1 2 3")
    for name, words in (("m.txt", "m.txt: Found 1×3"), ("gone.txt", "No such file")):
        status, out, errors = rotaxis("identify", name, "--json")
        assert (status, words in errors, words in json.loads(out)["error"]) == (1, True, True)
    for arguments in ([], TURN[:-1], [*TURN[:-1], "nan"], ["--points", *[1] * 6, "--angle", 1]):
        assert rotaxis("matrix", *arguments)[:2] == (2, "")
    assert b"Python 3.11" in spawn("demo", prelude=NO_BLENDER).stderr


def test_the_demo_opens_its_hatch_on_play(rotaxis):
    status, out, _ = rotaxis("demo", "--output-dir", "a b")
    matrix = np.loadtxt(out.splitlines()[4:8])
    bpy.ops.wm.open_mainfile(filepath=str(Path("a b/hatch.blend").absolute()))
    hatch = bpy.data.objects["Hatch"]
    shut = world(hatch)
    bpy.context.scene.frame_set(36)
    close(world(hatch), matrix @ shut)
    picture = bpy.data.images.load(str(Path("a b/hatch.png").absolute()))
    before, after = np.hsplit(np.reshape(picture.pixels[:], (400, 960, 4)), 2)
    assert (status, np.mean(np.abs(before - after) > 0.2) > 0.01) == (0, True)
