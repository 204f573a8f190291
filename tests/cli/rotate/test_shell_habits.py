"""Plain axes, matrices, folders and wildcards."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
import trimesh

import rotaxis_addon as rx
from commands import MATRIX, NO_BLENDER, TRIANGLE, TURN, all_shown, link, read, same_cloud, write
from helpers import add, add_mesh, apply, close, reference, select, shown_points, untidy

pytestmark = pytest.mark.usefixtures("scene")
BOX = trimesh.creation.box(bounds=[(1, 2, 3), (2, 5, 9)])
QUARTER = "--axis", "x", "--angle", 90


def put(*names):
    for name in names:
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(BOX.export(file_type="stl"))


def listing(folder):
    paths = (path for path in Path(folder).rglob("*") if path.is_file())
    return sorted(path.relative_to(folder).as_posix() for path in paths)


def center_of(points):
    return (points.min(axis=0) + points.max(axis=0)) / 2


@pytest.mark.parametrize(
    ("axis", "image"), [("x", (1, -3, 2)), ("Y", (3, 2, -1)), ("z", (-2, 1, 3))]
)
def test_a_plain_axis_passes_through_the_origin(rotaxis, axis, image):
    put("a.stl")
    assert rotaxis("rotate", "a.stl", "--axis", axis, "--angle", 90, "-o", "b.stl")[0] == 0
    assert list(image) in trimesh.load("b.stl").vertices.tolist()


@pytest.mark.parametrize("suffix", [".stl", ".ply", ".obj", ".glb", ".fbx", ".usdc", ".blend"])
def test_through_the_centre_is_file_by_file(rotaxis, suffix):
    expected = {}
    for name in ("a", "b"):
        add_mesh([(0, 0, 0), (4, 0, 0), (0, 1, 7)], [(0, 1, 2)], parent=add(**untidy()))
        add_mesh(location=(9, 0, ord(name) - 90))
        points = all_shown()
        expected[name] = apply(reference(rx.Axis(center_of(points), (0, 1, 0)), 1), points)
        write(f"in/{name}{suffix}")
    flags = "--axis", "y", "--through", "center", "--angle", math.degrees(1), "--all"
    assert rotaxis("rotate", "in", *flags, "--output-dir", "out")[::2] == (0, "")
    for name, points in expected.items():
        read(f"out/{name}{suffix}")
        same_cloud(all_shown(), points)


@pytest.mark.parametrize("suffix", [".blend", ".glb"])
def test_the_centre_is_that_of_what_turns(rotaxis, suffix):
    arm = add_mesh(name="Arm", **untidy())
    hand = add_mesh(name="Hand", parent=arm, location=(0, 6, 0))
    floor = shown_points(add_mesh(location=(50, 0, 0)))
    points = np.vstack([shown_points(arm), shown_points(hand)])
    flags = "--through", "centre", "--objects", "Arm", "--in-place"
    assert rotaxis("rotate", write(f"a{suffix}"), *QUARTER, *flags)[0] == 0
    read(f"a{suffix}")
    turn = reference(rx.Axis(center_of(points), (1, 0, 0)), math.pi / 2)
    same_cloud(all_shown(), np.vstack([apply(turn, points), floor]))


@pytest.mark.parametrize("suffix", [".obj", ".blend"])
@pytest.mark.parametrize("linear", [np.eye(3), MATRIX[:3, :3]], ids=["shift", "screw"])
def test_a_matrix_moves_rigidly_whatever_its_digits(rotaxis, suffix, linear):
    matrix = np.eye(4)
    matrix[:3] = np.column_stack([linear, (1.5, -2, 4)])
    np.savetxt("m.txt", matrix, "%.3f", ",")
    select(cube := add_mesh(**untidy()))
    before = shown_points(cube)
    assert rotaxis("rotate", write(f"a{suffix}"), "--matrix", "m.txt", "--in-place")[::2] == (0, "")
    after = shown_points(read(f"a{suffix}")["Cube"])
    close(after, apply(matrix, before), 4e-3)
    close(
        np.linalg.norm(after - after[0], axis=1), np.linalg.norm(before - before[0], axis=1), 1e-5
    )


def test_a_matrix_comes_through_a_pipe_without_blender(spawn):
    put("a.stl")
    text = spawn("matrix", *TURN, "--json").stdout
    result = spawn("rotate", "a.stl", "--matrix", "-", "--in-place", input=text, prelude=NO_BLENDER)
    assert result.returncode == 0
    same_cloud(trimesh.load("a.stl").vertices, apply(MATRIX, BOX.vertices))


@pytest.mark.parametrize(
    "matrix", [np.diag([1, 1, -1, 1]), np.diag([1.001] * 3 + [1]) @ MATRIX, MATRIX.T]
)
def test_a_matrix_that_is_not_rigid_is_refused_in_the_words_of_identify(rotaxis, matrix):
    put("a.stl")
    np.savetxt("m.txt", matrix, "%.6f")
    status, out, errors = rotaxis("rotate", "a.stl", "--matrix", "m.txt", "-o", "b.stl", "--json")
    assert (status, Path("b.stl").exists(), list(json.loads(out))) == (1, False, ["error"])
    assert rotaxis("identify", "m.txt")[1].strip() in errors


def test_a_folder_keeps_its_tree_and_results_are_not_turned_again(rotaxis):
    models = ["a.STL", "left/a.stl", "left/deep.stl/b.stl"]
    put(*(f"parts/{name}" for name in [*models, "notes.txt", "._a.stl", ".git/c.stl"]))
    for _ in range(2):
        assert rotaxis("rotate", "parts", *QUARTER, "--output-dir", "parts/turned")[::2] == (0, "")
        assert listing("parts/turned") == models
    close(trimesh.load("parts/turned/left/a.stl").bounds, [(1, -9, 2), (2, -3, 5)])


def test_a_link_that_leads_back_is_not_followed(rotaxis):
    put("parts/a.stl", "more/b.stl")
    link("parts/again", "."), link("parts/more", "../more")
    assert rotaxis("rotate", "parts", *QUARTER, "--output-dir", "out")[0] == 0
    assert listing("out") == ["a.stl", "more/b.stl"]


@pytest.mark.parametrize(
    ("pattern", "found"),
    [
        ("v [2]/*.stl", ["a.stl", "b [1].stl"]),
        ("v [2]/*", ["a.stl", "b [1].stl", "left/a.stl"]),
        ("v [2]/**/a.???", ["a.stl", "left/a.stl"]),
        ("v [2]/**", ["a.stl", "b [1].stl", "left/a.stl"]),
        ("v [2]/b [1].stl", ["b [1].stl"]),
        ("v [2]/[ac].stl", ["a.stl"]),
    ],
)
def test_wildcards_that_the_shell_left_alone(rotaxis, pattern, found):
    put("v [2]/a.stl", "v [2]/b [1].stl", "v [2]/left/a.stl", "v [2]/notes.txt")
    assert rotaxis("rotate", Path(pattern).absolute(), *QUARTER, "--output-dir", "out")[0] == 0
    assert listing("out") == found


def test_what_finds_no_file_is_named_and_the_rest_go_on(rotaxis):
    put("a.stl", "papers/notes.txt")
    status, out, errors = rotaxis("rotate", "*.glb", "papers", "*.stl", *QUARTER, "--dry-run")
    assert (status, out) == (1, "a.stl: would rotate a\n")
    assert "*.glb: No model file matches" in errors and "papers: There is no model" in errors


def test_a_dry_run_needs_no_output_and_writes_nothing(rotaxis):
    select(add_mesh())
    before = write("a.blend").read_bytes()
    Path("b.obj").write_text(TRIANGLE)
    status, out, _ = rotaxis("rotate", ".", *QUARTER, "--dry-run", "--json")
    reports = [(each["output"], each["moved"]) for each in json.loads(out)["files"]]
    assert (status, reports) == (0, [(None, ["Cube"]), (None, ["b"])])
    assert (Path("a.blend").read_bytes(), Path("b.obj").read_text()) == (before, TRIANGLE)
    assert listing(".") == ["a.blend", "b.obj"]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (QUARTER, "Say where the results go"),
        (("--axis", "x", "--in-place"), "--angle DEGREES"),
        (("--matrix", "m.txt", "--angle", 1, "--in-place"), "drop --angle"),
        ((*TURN, "--through", "center", "--in-place"), "goes with --axis"),
        ((*TURN, "--axis", "x", "--in-place"), "not allowed with"),
    ],
)
def test_wrong_usage(rotaxis, flags, words):
    status, _, errors = rotaxis("rotate", "a.stl", *flags)
    assert (status, words in errors) == (2, True)


@pytest.mark.parametrize("command", [[], ["rotate"]])
def test_the_version_and_the_help(rotaxis, command):
    assert rotaxis(*command, "--version")[:2] == (0, f"rotaxis {rx.__version__}\n")
    start = "\n".join(rotaxis(*command, "--help")[1].splitlines()[:10])
    assert "rotaxis rotate parts --axis x --angle 90 --output-dir turned" in start
    assert "Z is up in every format" in start
