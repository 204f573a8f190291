"""Symbolic links, and a Blender that does not fit in the memory or crashes."""

import json
import os
import sys
from pathlib import Path

import bpy
import pytest
import trimesh
from test_platforms import assert_painted, painted_obj
from test_shell_habits import listing, put

from commands import MATRIX, TURN, all_shown, link, read, same_cloud, warnings_of, write
from helpers import add_mesh, apply, select
from rotaxis_addon.cli.rotate.editing import has_openusd

pytestmark = pytest.mark.usefixtures("scene")
LIMIT = "import resource; resource.setrlimit(resource.RLIMIT_AS, ({0} << 20, {0} << 20))"
ON_LINUX = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")


def into_blobs(folder, keeps_suffix=False):
    """Make each file a link into a folder of nameless ones, as a cache of downloads does."""
    Path("blobs").mkdir()
    for number, path in enumerate(sorted(Path(folder).iterdir())):
        blob = path.rename(f"blobs/{number}{path.suffix if keeps_suffix else ''}")
        link(path, Path("..", blob))


def painted(suffix):
    """Write a model to in/, whose texture and other parts are files beside it."""
    read(painted_obj(Path("in")))
    expected = apply(MATRIX, all_shown())
    options = {".gltf": {"export_keep_originals": True}, ".fbx": {"path_mode": "STRIP"}}
    if suffix == ".blend":
        select(*bpy.data.objects)
        bpy.ops.wm.save_as_mainfile(filepath=str(Path("in/a.blend").absolute()))
        bpy.ops.file.make_paths_relative()
        bpy.ops.wm.save_mainfile()
    elif suffix != ".obj":
        path = write(f"in/a{suffix}", **options[suffix])
        if suffix == ".gltf":
            path.write_text(path.read_text().replace("in/paint", "paint"))
    return expected


@pytest.mark.parametrize(
    ("suffix", "layout"),
    [
        *((suffix, "blobs") for suffix in (".obj", ".gltf", ".fbx", ".blend")),
        *((suffix, layout) for suffix in (".obj", ".gltf") for layout in ("suffixed", "alone")),
    ],
)
def test_a_linked_model_keeps_its_companions(rotaxis, suffix, layout):
    expected, source = painted(suffix), f"in/a{suffix}"
    if layout == "alone":
        link(f"latest{suffix}", source)
        source = f"latest{suffix}"
    else:
        into_blobs("in", keeps_suffix=layout == "suffixed")
    warnings_of(rotaxis, source, "-o", "b.glb")
    assert_painted("b.glb")
    assert warnings_of(rotaxis, source, "-o", f"out/deep/b{suffix}") == ""
    read(f"out/deep/b{suffix}")
    same_cloud(all_shown(), expected)
    assert bpy.data.images[0].size[:] == (4, 4)


@pytest.mark.parametrize("suffix", [".obj", ".gltf", ".fbx", ".blend"])
def test_in_place_writes_through_a_link_and_keeps_the_references(rotaxis, suffix):
    expected = painted(suffix)
    into_blobs("in")
    files = listing(".")
    assert warnings_of(rotaxis, f"in/a{suffix}", "--in-place") == ""
    assert (Path(f"in/a{suffix}").is_symlink(), listing(".")) == (True, files)
    read(f"in/a{suffix}")
    same_cloud(all_shown(), expected)
    assert bpy.data.images[0].size[:] == (4, 4)


@pytest.mark.parametrize("suffix", [".glb", ".usda", ".usdc", ".usdz", ".stl", ".ply"])
def test_a_blob_has_the_format_of_its_link(rotaxis, suffix):
    add_mesh()
    expected = apply(MATRIX @ MATRIX, all_shown())
    source = write(f"in/a{suffix}")
    into_blobs("in")
    if has_openusd() or not suffix.startswith(".usd"):
        warnings_of(rotaxis, source, "--in-place")
    else:
        expected = apply(MATRIX, all_shown())
    warnings_of(rotaxis, source, "-o", "b.obj")
    read("b.obj")
    same_cloud(all_shown(), expected)


def test_a_linked_usd_keeps_its_layers(rotaxis):
    add_mesh()
    expected = apply(MATRIX, all_shown())
    write("in/part.usda")
    Path("in/a.usda").write_text(
        '#usda 1.0\n(\nmetersPerUnit = 1\nupAxis = "Z"\nsubLayers = [@./part.usda@]\n)\n'
    )
    into_blobs("in")
    warnings_of(rotaxis, "in/a.usda", "-o", "out/b.usda")
    read("out/b.usda")
    same_cloud(all_shown(), expected)


@pytest.mark.parametrize("pattern", ["parts/**/*.stl", "parts/**", "parts/*", "**/parts/**/?.stl"])
def test_a_wildcard_does_not_follow_links_that_lead_back(rotaxis, pattern):
    put("parts/a.stl", "parts/deep/b.stl")
    link("parts/again", "."), link("parts/deep/up", "..")
    status, out, _ = rotaxis("rotate", pattern, *TURN, "--dry-run", "--json")
    inputs = [Path(each["input"]).as_posix() for each in json.loads(out)["files"]]
    assert (status, inputs) == (0, ["parts/a.stl", "parts/deep/b.stl"])


@ON_LINUX
def test_too_little_memory_for_blender_is_said_and_the_rest_go_on(spawn, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")  # Each thread would count against the limit.
    add_mesh()
    write("in/a.usda"), write("out/a.usda"), put("in/b.stl")
    small = LIMIT.format(879)
    result = spawn("rotate", "in", *TURN, "--output-dir", "out", "--json", prelude=small)
    first, second = json.loads(result.stdout)["files"]
    assert (result.returncode, "879 MB" in first["error"], second["error"]) == (1, True, None)
    result = spawn("demo", prelude=small)
    assert (result.returncode, b"879 MB" in result.stderr) == (1, True)


@pytest.mark.parametrize(
    "crash",
    [
        "import os, pathlib; pathlib.Path.replace = lambda *_: os._exit(139)",
        "import os, sys; sys.addaudithook(lambda event, about: "
        "event == 'import' and about[0] == 'bpy' and os._exit(139))",
    ],
    ids=["at work", "as it starts"],
)
def test_a_crash_on_a_single_file_is_reported(spawn, monkeypatch, crash):
    """Each Python that starts reads sitecustomize.py."""
    trimesh.creation.box().export("a.stl")
    Path("sitecustomize.py").write_text(crash)
    monkeypatch.setenv("PYTHONPATH", str(Path.cwd()), prepend=os.pathsep)
    result = spawn("rotate", "a.stl", *TURN, "-o", "out/a.ply")
    assert (result.returncode, b"Blender crashed" in result.stderr, listing("out")) == (1, True, [])
