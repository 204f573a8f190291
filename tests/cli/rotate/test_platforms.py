"""What differs on Windows and macOS. scripts/wine.py runs these on Windows Python."""

import io
import os
import shutil
import struct
import sys
import tempfile
from pathlib import Path

import bpy
import numpy as np
import pytest
import trimesh

from commands import (
    IS_WINDOWS,
    MATRIX,
    TRIANGLE,
    TURN,
    all_shown,
    error_of,
    link,
    read,
    same_cloud,
    warnings_of,
    write,
)
from helpers import add_mesh, apply, close
from rotaxis_addon.cli.rotate.editing import has_openusd
from rotaxis_addon.files import stl
from rotaxis_addon.files.ply.ply_batches import binary_batches
from rotaxis_addon.files.ply.ply_header import read_header

pytestmark = pytest.mark.usefixtures("scene")


@pytest.fixture
def other_drive():
    if "ROTAXIS_OTHER_DRIVE" not in os.environ:
        pytest.skip("ROTAXIS_OTHER_DRIVE does not name a second drive on Windows")
    with tempfile.TemporaryDirectory(dir=os.environ["ROTAXIS_OTHER_DRIVE"]) as folder:
        yield Path(folder)


def painted_obj(folder):
    folder.mkdir(exist_ok=True)
    bpy.data.images.new("Paint", 4, 4).save(filepath=str(folder.absolute() / "paint.png"))
    (folder / "a.mtl").write_text("newmtl Red\nKd 1 0 0\nnewmtl Paint\nmap_Kd paint.png\n")
    faces = "vt 0 0\nusemtl Paint\nf 3/1 2/1 1/1\n"
    (folder / "a.obj").write_text(
        f"mtllib a.mtl\nusemtl Red\n{TRIANGLE}v 1 1 1\n{faces}".replace("3/1", "4/1")
    )
    return folder / "a.obj"


def assert_painted(name):
    materials = [each.visual.material for each in trimesh.load(name).geometry.values()]
    by_name = {material.name: material for material in materials}
    assert by_name["Red"].baseColorFactor.tolist() == [255, 0, 0, 255]
    assert b"\x89PNG" in Path(name).read_bytes()


def test_offsets_past_2_gib_of_a_ply_do_not_wrap():
    """The file is a stand-in that has only its last records."""

    class Far(io.BytesIO):
        start = 5 << 30

        def tell(self):
            return self.start + super().tell()

        def seek(self, offset):
            return super().seek(offset - self.start)

    properties = "".join(f"property float {name}\n" for name in ("x", "y", "z", "heat"))
    text = f"ply\nformat binary_little_endian 1.0\nelement vertex 99999\n{properties}end_header\n"
    (vertices,) = read_header(io.StringIO(text), 6 << 30).elements
    rows = np.arange(4 * 99999, dtype="<f4").reshape(-1, 4)
    written = b""
    for batch in binary_batches(Far(rows.tobytes()), vertices):
        assert len(batch.content()) < 1 << 24  # So no offset within a batch can pass 32 bits.
        batch.set("y", -batch.get("y"))
        written += batch.content()
    close(np.frombuffer(written, "<f4").reshape(-1, 4), rows * (1, -1, 1, 1), 0)


def test_materials_are_kept_when_the_temporary_folder_is_behind_a_link(rotaxis, monkeypatch):
    Path("private/var/tmp").mkdir(parents=True)
    link("tmp", "private/var/tmp")
    monkeypatch.setattr(tempfile, "tempdir", str(Path("tmp").absolute()))
    warnings_of(rotaxis, painted_obj(Path("in")), "-o", "b.glb")
    assert_painted("b.glb")


def test_an_obj_on_another_drive_keeps_its_materials(rotaxis, other_drive):
    source = painted_obj(other_drive)
    warnings_of(rotaxis, source, "-o", "b.glb")
    assert_painted("b.glb")
    assert "another drive" in warnings_of(rotaxis, source, "-o", "b.obj")
    assert (other_drive / "paint.png").as_posix() in Path("a.mtl").read_text()


def test_a_layered_usd_on_another_drive_gets_a_warning(rotaxis, other_drive):
    if not has_openusd():
        pytest.skip("this Blender has no OpenUSD")
    add_mesh()
    write("part.usda")
    Path("a.usda").write_text('#usda 1.0\ndef Xform "A" (references = @./part.usda@) {}\n')
    assert "another drive" in warnings_of(rotaxis, "a.usda", "--output-dir", other_drive)


@pytest.mark.parametrize("target", ["b.obj", "b.glb"])
def test_a_name_that_is_no_utf8_keeps_its_bytes(rotaxis, target):
    Path("a.obj").write_bytes(b"mtllib T\xfcr.mtl\no T\xfcr\n" + TRIANGLE.encode())
    Path("T\xfcr.mtl").write_bytes(b"newmtl Gr\xfcn\n")
    assert "rotated T\xfcr;" in rotaxis("rotate", "a.obj", *TURN, "-o", f"out/{target}")[1]
    if target == "b.obj":
        assert Path("out/b.obj").read_bytes().startswith(b"mtllib T\xfcr.mtl\no T\xfcr\n")
        assert Path("out/T\xfcr.mtl").read_bytes() == b"newmtl Gr\xfcn\n"


@pytest.mark.parametrize("target", ["b.usdc", "b.stl"])
def test_binary_usd_under_a_path_that_is_not_ascii(rotaxis, target):
    add_mesh()
    expected = apply(MATRIX, all_shown())
    warnings_of(rotaxis, write("J\xfcrgen/a.usdc"), "-o", f"J\xfcrgen/{target}")
    read(shutil.copy(f"J\xfcrgen/{target}", "."))
    same_cloud(all_shown(), expected)


@pytest.mark.parametrize(("mode", "words"), [(0o444, "read-only"), (0o644, "open in another")])
def test_a_target_that_cannot_be_replaced_is_named_and_nothing_stays(
    rotaxis, monkeypatch, mode, words
):
    """With Windows's rules, which neither Linux nor Wine has for read-only files."""
    unlink = Path.unlink

    def refuse(path, target):
        raise PermissionError(13, "Access is denied", str(path), 5, str(target))

    def unlink_if_writable(path):
        (unlink if path.stat().st_mode & 0o200 else lambda path: refuse(path, path))(path)

    Path("a.obj").write_text(TRIANGLE)
    Path("a.obj").chmod(mode)
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", refuse), patch.setattr(Path, "unlink", unlink_if_writable)
        error = error_of(rotaxis, "a.obj", "--in-place")
    assert "a.obj: it is " in error and words in error
    assert [path.read_text() for path in Path().iterdir()] == [TRIANGLE]


@pytest.mark.skipif(not IS_WINDOWS, reason="only Windows locks an open file")
def test_an_open_file_is_named_and_the_rest_go_on(rotaxis):
    for name in ("a.obj", "b.obj"):
        Path(name).write_text(TRIANGLE)
    with Path("a.obj").open():
        status, out, errors = rotaxis("rotate", "*.obj", *TURN, "--in-place")
    assert (status, "open in another program" in errors, "wrote b.obj" in out) == (1, True, True)
    assert (Path("a.obj").read_text(), len(list(Path().iterdir()))) == (TRIANGLE, 2)


def test_an_unforeseen_fault_in_one_file_does_not_end_the_batch(rotaxis, monkeypatch):
    monkeypatch.setattr(stl, "turn", lambda edit: struct.unpack("I", b""))
    Path("a.stl").write_text("solid"), Path("b.obj").write_text(TRIANGLE)
    status, out, errors = rotaxis("rotate", ".", *TURN, "--in-place")
    assert (status, "a.stl: A fault in Rotaxis" in errors, "wrote b.obj" in out) == (1, True, True)


CRASH_ON_SAVING_B = """
import os, pathlib
replace = pathlib.Path.replace
pathlib.Path.replace = lambda path, to: os._exit(139) if to.stem == "b" else replace(path, to)
"""


def test_a_file_that_crashes_blender_does_not_end_the_batch(rotaxis, monkeypatch):
    """Each Python that starts reads sitecustomize.py, and the batch's Blender is one."""
    Path("sitecustomize.py").write_text(CRASH_ON_SAVING_B)
    monkeypatch.setenv("PYTHONPATH", str(Path.cwd()))
    add_mesh()
    expected = apply(MATRIX, all_shown())
    for name in "abc":
        write(f"in/{name}.blend")
    status, _, errors = rotaxis("rotate", "in", *TURN, "--all", "--output-dir", "out")
    assert (status, errors.count("\n"), "b.blend: Blender crashed" in errors) == (1, 1, True)
    assert sorted(path.name for path in Path("out").iterdir()) == ["a.blend", "c.blend"]
    read("out/c.blend")
    same_cloud(all_shown(), expected)


def test_the_batch_runs_where_no_second_process_can_start(rotaxis, monkeypatch):
    add_mesh()
    write("a.blend"), write("b.blend")
    monkeypatch.setattr(sys, "executable", "no such program")
    assert rotaxis("rotate", ".", *TURN, "--all", "--in-place")[1].count("rotated Cube") == 2
