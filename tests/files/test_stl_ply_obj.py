"""STL, PLY and OBJ, read back by trimesh and plyfile."""

import io
import math
import random
import re
import warnings
from collections import Counter
from pathlib import Path

import numpy as np
import plyfile
import pytest
import trimesh
from scipy.spatial.transform import Rotation
from scipy.special import sph_harm_y

from commands import MATRIX, TRIANGLE, TURN, warnings_of
from helpers import X, apply, close, cloud_gap, reference, seeds

QUARTER = "--points", 0, 0, 0, 0, 0, 1, "--angle", 90
BOX = trimesh.creation.box((1, 2, 3))
OBJ = (
    "# caf\xe9\nmtllib none.mtl\no Lid\nv 0.00012345 2 3 0.5 0.25 1 # red\nv  1\t0 0\nv 0 1 0\n"
    "vn 1 0 0\nvt 0.5 0.5\ng left\ns 1\nf 1/1/1 2/1/1 3/1/1\ng right\nl 1 2\n"
)


def ply(name, text=False, order="<", **columns):
    kinds = [(key, np.asarray(value).dtype) for key, value in columns.items()]
    vertices = np.array(list(zip(*columns.values(), strict=True)), kinds)
    faces = np.array(
        [([0, 1, 2], 7), ([0, 1, 2, 1], 8)], [("vertex_indices", object), ("id", "u1")]
    )
    elements = [
        plyfile.PlyElement.describe(*each) for each in ((faces, "face"), (vertices, "vertex"))
    ]
    plyfile.PlyData(elements, text, order, comments=["TextureFile skin.png"]).write(name)


def columns_of(name, *keys):
    return np.column_stack([plyfile.PlyData.read(name)["vertex"][key] for key in keys])


def test_a_binary_stl_keeps_all_but_its_vectors(rotaxis):
    data = bytearray(BOX.export(file_type="stl") + b"tail")
    data[:9], data[132:134] = b"solid box", b"\x1f\x80"
    Path("a.stl").write_bytes(data)
    assert rotaxis("rotate", "a.stl", *TURN, "--in-place") == (
        0,
        "a.stl: rotated a; wrote a.stl\n",
        "",
    )
    result = Path("a.stl").read_bytes()
    assert (result[:84], result[132:134], result[-4:]) == (data[:84], b"\x1f\x80", b"tail")
    read = trimesh.exchange.stl.load_stl(io.BytesIO(result[:-4]))
    close(read["vertices"], apply(MATRIX, BOX.triangles.reshape(-1, 3)))
    close(read["face_normals"], BOX.face_normals @ MATRIX[:3, :3].T)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_a_text_stl_keeps_its_solids_and_its_form(rotaxis, encoding, ending):
    solid = BOX.export(file_type="stl_ascii").strip()
    text = f"{solid.replace('solid', 'solid vertex', 1)}\n{solid.upper()}".replace("\n", ending)
    Path("a.stl").write_bytes(text.encode(encoding))
    assert rotaxis("rotate", "a.stl", *TURN, "--output", "b.stl")[0] == 0
    result = Path("b.stl").read_bytes().decode(encoding)
    number = r"-?\d[-+\d.eE]*"
    assert re.sub(number, "", result) == re.sub(number, "", text)
    found = re.findall(rf"(?i)vertex ({number}) (\S+) (\S+)", result)
    close(np.array(found, float)[36:], apply(MATRIX, BOX.triangles.reshape(-1, 3)), 1e-14)


def test_an_obj_changes_only_in_its_numbers_and_loses_no_digit(rotaxis):
    Path("a.obj").write_bytes(OBJ.encode("cp1252"))
    assert "rotated Lid" in rotaxis("rotate", "a.obj", *QUARTER, "--output", "out/b.obj")[1]
    expected = OBJ
    for old, new in (
        ("0.00012345 2 3", "3.0 2.0 -0.00012345"),
        ("1\t0 0", "0.0\t0.0 -1.0"),
        ("v 0 1 0", "v 0.0 1.0 0.0"),
        ("vn 1 0 0", "vn 0.0 0.0 -1.0"),
    ):
        expected = expected.replace(old, new)
    assert Path("out/b.obj").read_bytes().decode("cp1252") == expected


def test_an_objs_materials_come_along_and_overwrite_nothing(rotaxis):
    Path("out").mkdir()
    Path("a.obj").write_text(OBJ.replace("none", "my paint"))
    Path("my paint.mtl").write_text("newmtl A\nmap_Kd -s 1 1 1 a b.png\nbump /etc/hostname\n")
    Path("a b.png").touch()
    Path("out/my paint.mtl").write_text("newmtl Precious")
    rotaxis("rotate", "a.obj", *TURN, "--output-dir", "out")
    (name,) = re.findall("mtllib (.*)", Path("out/a.obj").read_text())
    assert (
        Path("out", name).read_text()
        == "newmtl A\nmap_Kd -s 1 1 1 ../a b.png\nbump /etc/hostname\n"
    )
    assert Path("out/my paint.mtl").read_text() == "newmtl Precious"


@pytest.mark.parametrize(("text", "order"), [(True, "="), (False, "<"), (False, ">")])
def test_a_ply_of_far_doubles_with_normals_and_more(rotaxis, text, order):
    points = np.random.default_rng(0).normal(size=(20_000, 3)) + np.array([500_000, 4_400_000, 0])
    normals = np.float32(points / np.linalg.norm(points, axis=1, keepdims=True))
    names = "x", "y", "z", "nx", "ny", "nz"
    columns = dict(zip(names, [*points.T, *normals.T], strict=True))
    ply("a.ply", text, order, red=np.arange(20_000).astype("u1"), **columns)
    Path("skin.png").touch()
    assert rotaxis("rotate", "a.ply", *TURN, "--output", "out/b.ply")[::2] == (0, "")
    close(columns_of("out/b.ply", "x", "y", "z"), apply(MATRIX, points), 3e-9)
    close(columns_of("out/b.ply", "nx", "ny", "nz"), normals @ MATRIX[:3, :3].T, 1e-7)
    before, after = map(plyfile.PlyData.read, ("a.ply", "out/b.ply"))
    assert after.header == before.header.replace("skin", "../skin")
    assert np.array_equal(after["vertex"]["red"], before["vertex"]["red"])
    assert after["face"]["id"].tolist() == [7, 8]


@pytest.mark.parametrize("text", [True, False])
def test_integer_coordinates_turn_only_if_they_can_hold_it(rotaxis, text):
    ply("a.ply", text, x=np.int16([1, 2, 3]), y=np.int16([0, 5, -6]), z=np.int16([7, 8, 9]))
    assert "integer" in rotaxis("rotate", "a.ply", *TURN, "--in-place")[2]
    assert rotaxis("rotate", "a.ply", *QUARTER, "--in-place")[0] == 0
    assert columns_of("a.ply", "x", "y").tolist() == [[0, 1], [-5, 2], [6, 3]]


@pytest.mark.parametrize("degree", [0, 1, 3])
def test_a_splat_looks_the_same_from_the_turned_direction(rotaxis, degree):
    def colours(name, direction):
        polar, azimuth = math.acos(direction[2]), math.atan2(direction[1], direction[0])
        values = [
            (m, sph_harm_y(n, abs(m), polar, azimuth))
            for n in range(1, degree + 1)
            for m in range(-n, n + 1)
        ]
        basis = [y.real if m == 0 else 2**0.5 * (y.imag if m < 0 else y.real) for m, y in values]
        return columns_of(name, *rest).reshape(3, 3, -1) @ basis

    rest = [f"f_rest_{n}" for n in range(3 * ((degree + 1) ** 2 - 1))]
    orientation = [f"rot_{n}" for n in range(4)]
    random = np.random.default_rng(0)
    ply(
        "a.ply",
        **{name: random.normal(size=3) for name in ("x", "y", "z", "scale_0", *rest, *orientation)},
    )
    assert rotaxis("rotate", "a.ply", *TURN, "--output", "b.ply")[0] == 0
    before, after = (
        Rotation.from_quat(columns_of(n, *orientation), scalar_first=True)
        for n in ("a.ply", "b.ply")
    )
    close(after.as_matrix(), MATRIX[:3, :3] @ before.as_matrix(), 1e-12)
    for direction in Rotation.random(5, rng=0).apply((0, 0, 1)) if degree else ():
        close(colours("b.ply", MATRIX[:3, :3] @ direction), colours("a.ply", direction), 1e-12)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.obj", b"v 0,5 0 0\n", "decimal commas"),
        ("a.obj", b"v 0 0 0\nv 1 1", "truncated"),
        ("a.stl", bytes(80) + b"\xff\xff\xff\xff" + bytes(50), "truncated"),
        ("a.stl", BOX.export(file_type="stl_ascii")[:-200].encode(), "truncated"),
        (
            "a.ply",
            BOX.export(file_type="ply").replace(b"vertex 8", b"vertex 99999999999"),
            "claims more",
        ),
        ("a.ply", BOX.export(file_type="ply")[:-3], "truncated"),
    ],
    ids=range(6),
)
def test_damage_is_named(rotaxis, name, content, words):
    Path(name).write_bytes(content)
    status, _, errors = rotaxis("rotate", name, *TURN, "--in-place")
    assert (status, words in errors, Path(name).read_bytes()) == (1, True, content)


SAMPLES = {
    "binary.stl": BOX.export(file_type="stl"),
    "text.stl": BOX.export(file_type="stl_ascii").encode(),
    "binary.ply": BOX.export(file_type="ply"),
    "text.ply": BOX.export(file_type="ply", encoding="ascii"),
    "text.obj": BOX.export(file_type="obj", include_normals=True).encode(),
    "binary.glb": BOX.export(file_type="glb"),
    "text.gltf": BOX.scene().export(file_type="gltf", embed_buffers=True)["model.gltf"],
}


def test_none_of_them_needs_blender(spawn):
    for name, content in SAMPLES.items():
        Path(name).write_bytes(content)
    result = spawn(
        "rotate", *SAMPLES, *TURN, "--in-place", prelude="import sys; sys.modules['bpy'] = None"
    )
    assert (result.returncode, result.stderr) == (0, b"")


@pytest.mark.parametrize("name", SAMPLES)
def test_mutated_files_give_a_clear_error_or_the_turned_mesh(rotaxis, name):
    chance, outcomes = random.Random(0), Counter()
    y_up = reference(X, math.pi / 2) if name.endswith(("obj", "glb", "gltf")) else np.eye(4)
    for _ in seeds(150):
        data = bytearray(SAMPLES[name])
        for _ in range(chance.randint(1, 2)):
            place, junk = (
                chance.randrange(len(data)),
                bytes([chance.choice(b'0129-.,e \n"[]{x\0\xff')]),
            )
            data[place : place + chance.choice([0, 1, 1, 1, 4, 9999])] = junk
        Path(name).write_bytes(data)
        status, _, errors = rotaxis("rotate", name, *TURN, "--output", f"out/{name}")
        outcomes[status] += 1
        assert "A fault in Rotaxis" not in errors, data
        assert status == 0 or errors.startswith(f"rotaxis: {name}: ")
        if status == 0 and (before := points_by_trimesh(name)) is not None:
            expected = apply(np.linalg.inv(y_up) @ MATRIX @ y_up, before)
            after = points_by_trimesh(f"out/{name}")
            assert cloud_gap(after, expected) < 1e-5 * (1 + np.abs(before).max()), data
            outcomes["compared"] += 1
    assert len(outcomes) == 3


def points_by_trimesh(name):
    """None if it cannot read them."""
    try:
        with warnings.catch_warnings(action="ignore"):
            points = np.array(trimesh.load_scene(name, process=False).to_mesh().vertices)
    except Exception:  # noqa: BLE001  # It raises every kind.
        return None
    return (
        points if points.shape[1:] == (3,) and len(points) and np.isfinite(points).all() else None
    )


@pytest.mark.parametrize("last", ["f 1// 2// 3//", "usemtl red", "vt 0 0", "v 0.10 0.20 0.3"])
@pytest.mark.parametrize("ending", ["", "\n"])
def test_an_obj_may_end_in_any_whole_line(rotaxis, last, ending):
    Path("a.obj").write_text(TRIANGLE + last + ending)
    assert warnings_of(rotaxis, "a.obj", "--in-place") == ""


def test_an_obj_that_brings_in_another_file_says_so(rotaxis):
    Path("a.obj").write_text(f"{TRIANGLE}call Wheel.obj\n")
    assert "brings in Wheel.obj" in warnings_of(rotaxis, "a.obj", "--in-place")


@pytest.mark.parametrize("count", [0, 2])
@pytest.mark.parametrize("target", ["b.stl", "b.ply"])
def test_a_binary_stl_that_counts_too_few_triangles_turns_whole(rotaxis, count, target):
    data = bytearray(BOX.export(file_type="stl"))
    data[80] = count
    Path("a.stl").write_bytes(data)
    assert f"counts {count} of its 12" in warnings_of(rotaxis, "a.stl", "-o", target)
    data = bytearray(Path(target).read_bytes())
    if target == "b.stl":
        data[80] = 12
    mesh = trimesh.load(io.BytesIO(data), target[2:])
    assert len(mesh.faces) == 12
    assert cloud_gap(mesh.vertices, apply(MATRIX, BOX.vertices)) < 1e-5


@pytest.mark.parametrize("text", [True, False])
def test_a_plys_camera_turns_and_unknown_vectors_are_named(rotaxis, text):
    def element(name, prefixes, values):
        kinds = [(prefix + letter, "f8") for prefix in prefixes for letter in "xyz"]
        return plyfile.PlyElement.describe(np.array([tuple(values)], kinds), name)

    axes = ["x_axis", "y_axis", "z_axis"]
    camera = element("camera", ["view_p", *axes], [1, 2, 3, *np.eye(3).ravel()])
    plyfile.PlyData([element("vertex", ["", "v"], range(6)), camera], text).write("a.ply")
    assert "vx vy vz of each vertex" in warnings_of(rotaxis, "a.ply", "-o", "b.ply")
    place, *turned = np.reshape(plyfile.PlyData.read("b.ply")["camera"][0].tolist(), (4, 3))
    close([place], apply(MATRIX, [(1, 2, 3)]), 1e-12)
    close(turned, MATRIX[:3, :3].T, 1e-12)
    close(columns_of("b.ply", "vx", "vy", "vz"), [(3, 4, 5)], 0)


def test_what_blender_does_not_read_of_a_ply_is_named(rotaxis):
    Path("a.ply").write_text(
        "ply\nformat ascii 1.0\ncomment TextureFile skin.png\nelement vertex 3\n"
        "property float x\nproperty float y\nproperty float z\nelement face 1\n"
        "property list uchar int vertex_indices\nproperty list uchar float texcoord\n"
        "property uchar red\nend_header\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2 6 0 0 1 0 0 1 255\n"
    )
    assert "texture skin.png, UVs, faces' red" in warnings_of(rotaxis, "a.ply", "-o", "b.glb")


def test_a_plys_property_may_have_any_letters(rotaxis):
    text = BOX.export(file_type="ply").replace(b"vertex_indices", "où_à_Å".encode())
    Path("a.ply").write_bytes(text)
    assert warnings_of(rotaxis, "a.ply", "--in-place") == ""
