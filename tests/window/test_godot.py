"""A real game engine plays what Export Rig writes. It is installed beside the current Blender."""

import json
import shutil
from pathlib import Path

import pytest
from linkages import Bench

import rotaxis_addon as rx
import windowed
from helpers import SLANT, add_mesh, at, cloud_gap, shown_points, untidy

CLIPS = {"Open": (1, 7), "Close": (7, 16)}


def play_in_godot(folder, name):
    shutil.copy(Path(__file__).with_name("play_in_godot.gd"), folder)
    result = windowed.run(
        folder, "godot", "--headless", "--quit-after", "200", "--script", "play_in_godot.gd",
        "--", name, "24",
    )  # fmt: skip
    assert "PLAYED " in result.stdout, result.stdout + result.stderr
    return json.loads(result.stdout.partition("PLAYED ")[2].splitlines()[0])


@pytest.mark.skipif(not windowed.has_godot(), reason="No Godot: scripts/windowed.py installs it")
@pytest.mark.parametrize("name", ["rig.glb", "rig.gltf", "rig.fbx"])
def test_godot_plays_every_clip(scene, name):
    bench = Bench(2, mounted=True)
    bench.four_bar()
    crank = bench.hinges["Crank"]
    rack = add_mesh(name="Rack", **untidy(scale=(-1, 0.5, 0.2)))
    rx.add_slider([rack], SLANT, mount=bench.parts["Rocker"]).follow(crank, 0.3)
    for frame, angle in ((1, 0), (7, 2), (16, -5)):
        crank.keyframe(frame, angle)
    with windowed.workspace(windowed.CURRENT) as folder:
        rx.export_rig(rack, folder / name, CLIPS)
        played = play_in_godot(folder, name)
    assert played["skeletons"] == 1
    assert sorted(played["clips"]) == sorted(CLIPS)
    for clip, (first, last) in CLIPS.items():
        for frame, shapes in zip(range(first, last + 1), played["clips"][clip], strict=True):
            at(frame)
            for part in (rack, *bench.parts.values()):
                assert cloud_gap(shapes[part.name], shown_points(part)) < 1e-5, (clip, frame)
