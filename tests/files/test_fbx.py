"""FBX, judged by ufbx and by Blender's importer and parser."""

import itertools
import random
import re
import struct
import zlib
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from by_ufbx import survey
from commands import (
    MATRIX,
    NO_BLENDER,
    TURN,
    all_shown,
    error_of,
    read,
    same_cloud,
    warnings_of,
    write,
)
from fbx_samples import BY_HAND, by_hand, export_rigged
from helpers import X, add, add_mesh, apply, at, close, reference, seeds, shown_points, untidy
from rotaxis_addon.files.fbx import FbxScene
from rotaxis_addon.files.fbx.fbx_binary import _BinaryArray

pytestmark = pytest.mark.usefixtures("scene")


def played(name):
    meshes = [obj for obj in read(name) if obj.type == "MESH"]
    return {obj.name: np.vstack([at(f) or shown_points(obj) for f in (2, 6, 13)]) for obj in meshes}


def poses(found):
    return [found["rest"], *(pose for take in found["takes"].values() for pose in take["poses"])]


def assert_turned(source, target, moved=None, matrix=MATRIX):
    """By ufbx, at rest and in every take."""
    before, after = survey(source, target)
    assert list(after["takes"]) == list(before["takes"])
    assert before["rest"]
    for old, new in zip(poses(before), poses(after), strict=True):
        for name in old:
            is_moved = moved is None or name in moved
            close(new[name], apply(matrix if is_moved else np.eye(4), old[name]), 1e-5)
    return before, after


def records(name):
    """Every record, as the names and the values on the way to it."""

    from io_scene_fbx import parse_fbx  # It is on the path once Blender has loaded a file.

    def below(element, way):
        for child in element.elems:
            values = [bytes(each) if hasattr(each, "tobytes") else each for each in child.props]
            yield (*way, child.id, *values)
            yield from below(child, (*way, child.id, *values))

    return Counter(below(parse_fbx.parse(str(name))[0], ()))


@pytest.mark.parametrize(
    ("chosen", "moved"),
    [([], "Box Lid Flier Body"), (["Lid", "Rig"], "Lid Body"), (["Box", "Flier"], "Box Lid Flier")],
)
def test_skins_and_takes_play_turned(rotaxis, chosen, moved):
    before = played(export_rigged())
    flags = ["--objects", *chosen] if chosen else []
    assert warnings_of(rotaxis, "a.fbx", *flags, "-o", "b.fbx") == ""
    old, new = assert_turned("a.fbx", "b.fbx", moved.split())
    assert (len(new["takes"]), new["anim_curves"]) == (1, old["anim_curves"])
    for name, points in played("b.fbx").items():
        close(points, apply(MATRIX if name in moved else np.eye(4), before[name]), 1e-4)


def test_a_skinned_mesh_does_not_turn_without_its_bones(rotaxis):
    assert '"Rig"' in error_of(rotaxis, export_rigged(), "--objects", "Body", "--in-place")


def test_only_counts_and_the_links_to_the_root_change(rotaxis):
    before = records(export_rigged())
    warnings_of(rotaxis, "a.fbx", "-o", "b.fbx")
    gone = before - records("b.fbx")
    links = [record for record in gone if record[0] == b"Connections"]
    assert [record[-1] for record in links] == [0, 0, 0, 0]
    assert {record[-2] for record in gone if record not in links} == {b"Count", b"NbPoseNodes"}
    assert Path("b.fbx").read_bytes()[-140:] == Path("a.fbx").read_bytes()[-140:]


@pytest.mark.parametrize("flags", [[], ["--objects", "Lid"]])
def test_a_second_turn_uses_the_same_parent(rotaxis, flags):
    Path("b.fbx").write_bytes(export_rigged().read_bytes())
    for _ in range(2):
        warnings_of(rotaxis, "b.fbx", *flags, "--in-place")
    before, after = assert_turned("a.fbx", "b.fbx", flags[1:] or None, MATRIX @ MATRIX)
    assert len(after["nodes"]) == len(before["nodes"]) + 1


def test_it_is_blenders_world_for_all_axes_and_units(rotaxis, scene):
    add_mesh(**untidy(scale=(1, 2, 3)))
    names = []
    directions = "X", "Y", "Z", "-X", "-Y", "-Z"
    for number, (up, forward) in enumerate(itertools.product(directions, repeat=2)):
        if up[-1] != forward[-1]:
            scene.unit_settings.scale_length = (1, 0.01, 0.0254, 1000)[number % 4]
            options = {"axis_up": up, "axis_forward": forward}
            names.append(
                write(f"in/{number}.fbx", apply_scale_options="FBX_SCALE_ALL", **options).name
            )
    assert rotaxis("rotate", "in", *TURN, "--output-dir", "out")[::2] == (0, "")
    assert len(names) == 24
    for name in names:
        before = shown_points(read(f"in/{name}")["Cube"])
        after = shown_points(read(f"out/{name}")["Cube"])
        close(after, apply(MATRIX, before), 1e-5 * (1 + np.abs(before).max()))


@pytest.mark.parametrize(("ending", "encoding"), [("\n", "utf-8"), ("\r\n", "cp1252")])
def test_text_stays_text_and_keeps_every_other_line(spawn, ending, encoding):
    text = BY_HAND.replace("\n", ending)
    by_hand("a.fbx", text, encoding), by_hand("b.fbx", text, encoding)
    result = spawn("rotate", "b.fbx", *TURN, "--in-place", prelude=NO_BLENDER)
    assert (result.returncode, b'"Stare": constraints whose up' in result.stderr) == (0, True)
    _, after = assert_turned("a.fbx", "b.fbx")
    assert (after["lod_groups"], after["constraints"]) == (["Levels"], ["Stare"])
    lines = Path("b.fbx").read_bytes().decode(encoding).split(ending)
    gone = Counter(text.split(ending)) - Counter(lines)
    assert sorted(line.split()[1] for line in gone) == [
        '"InterestPosition",', '"OO",1,0', '"OO",3,0', '"OO",4,0', "4", "9",
    ]  # fmt: skip
    (target,) = (line.split(",")[-3:] for line in lines if "InterestPosition" in line)
    to_world = reference(X, np.pi / 2) @ np.diag([0.0254] * 3 + [1])
    close(
        apply(to_world, [np.array(target, float)]), apply(MATRIX @ to_world, [(0, 0, -10)]), 1e-12
    )


def test_an_object_under_pivots_turns_alone_in_a_text_file(rotaxis):
    warnings_of(rotaxis, by_hand(), "--objects", "Near", "-o", "b.fbx")
    assert_turned("a.fbx", "b.fbx", ["Near"])
    assert Path("b.fbx").read_bytes().startswith(b"; FBX")


def test_a_text_file_converts_and_its_losses_are_named(rotaxis):
    assert "constraints, LOD groups" in warnings_of(rotaxis, by_hand(), "-o", "b.obj")
    (found,) = survey("a.fbx")
    read("b.obj")
    same_cloud(all_shown(), apply(MATRIX, np.vstack(list(found["rest"].values()))))


def test_the_centre_of_a_file_with_pivots_needs_no_blender(spawn):
    flags = "--axis", "y", "--through", "center", "--angle", 180, "-o", "b.fbx"
    assert spawn("rotate", by_hand(), *flags, prelude=NO_BLENDER).returncode == 0
    before, after = (np.vstack(list(each["rest"].values())) for each in survey("a.fbx", "b.fbx"))
    center = (before.min(axis=0) + before.max(axis=0)) / 2
    close(after, center + (before - center) * (-1, 1, -1), 1e-9)


def test_a_child_that_ignores_its_parents_scale_goes_through_blender(rotaxis, scene):
    """And so keeps the rate, the axes and the unit that Blender would otherwise replace."""
    scene.render.fps, scene.unit_settings.scale_length = 30, 0.0254
    add_mesh(name="Lid", parent=add_mesh(scale=(2, 2, 2)))
    path = write("a.fbx", axis_up="Z", axis_forward="-Y", apply_scale_options="FBX_SCALE_UNITS")
    data = re.sub(rb"(?s)(InheritType.{19}I)\x01", lambda m: m[1] + b"\2", path.read_bytes())
    path.write_bytes(re.sub(rb"(?s)(TimeMode.{19}I)\x06", lambda m: m[1] + b"\0", data))
    expected = apply(MATRIX, shown_points(read(path)["Lid"]))
    assert "lose nothing" in error_of(rotaxis, path, "--objects", "Lid", "--in-place")
    warnings_of(rotaxis, path, "--objects", "Lid", "-o", "b.fbx")
    same_cloud(shown_points(read("b.fbx")["Lid"]), expected)
    settings = {
        each[3]: each[-1]
        for each in records("b.fbx")
        if each[0] == b"GlobalSettings" and len(each) > 4
    }
    names = b"UpAxis", b"FrontAxis", b"FrontAxisSign", b"TimeMode", b"UnitScaleFactor"
    close([settings[name] for name in names], [2, 1, 1, 6, 2.54], 1e-4)


def binary(*sections, version=7500):
    """A file of records, each a name, the bytes of each of its values, and its children."""
    header = struct.Struct("<QQQB" if version >= 7500 else "<IIIB")

    def lay_out(records, start):
        data = b""
        for name, values, children in records:
            body = name + b"".join(values)
            if children:
                body += lay_out(children, start + len(data) + header.size + len(body))
            end = start + len(data) + header.size + len(body)
            data += header.pack(end, len(values), len(b"".join(values)), len(name)) + body
        return data + bytes(header.size)

    return b"Kaydara FBX Binary  \0\x1a\0" + struct.pack("<I", version) + lay_out(sections, 27)


def with_array(array, version=7500):
    def text(word):
        return b"S" + struct.pack("<I", len(word)) + word

    one, zero = (b"L" + struct.pack("<q", number) for number in (1, 0))
    node = b"Model", [one, text(b"Part\0\1Model"), text(b"Null")], [(b"Numbers", [array], [])]
    link = b"C", [text(b"OO"), one, zero], []
    return binary((b"Objects", [], [node]), (b"Connections", [], [link]), version=version)


@pytest.mark.parametrize("version", [7100, 7500, 7700])
def test_arrays_pass_through_unopened(rotaxis, monkeypatch, version):
    packed = zlib.compress(bytes(8_000_000))
    array = b"d" + struct.pack("<III", 1_000_000, 1, len(packed)) + packed
    Path("a.fbx").write_bytes(with_array(array, version))
    with monkeypatch.context() as patch:
        patch.delattr(zlib, "decompressobj"), patch.delattr(zlib, "decompress")
        warnings_of(rotaxis, "a.fbx", "--in-place")
    assert array in Path("a.fbx").read_bytes()
    assert sum(record[1:2] == (b"Model",) and len(record) == 5 for record in records("a.fbx")) == 2


def nested(depth):
    return [(b"A", [], nested(depth - 1))] if depth else []


REFUSALS = {
    "FBX 6.1": binary(version=6100),
    "FBX 6.0": b"; FBX 6.0.0 project file\nObjects: {\n}",
    "more than 64 deep": binary(*nested(70)),
    "nested more than 64": b"A: {" * 100_000,
    "more data than there is": binary((b"A", [], []))[:27] + struct.pack("<QQQB", 1 << 60, 0, 0, 0),
    "longer than its record": with_array(b"S\xff\xff\xff\xff"),
    "more numbers than it holds": with_array(b"d" + struct.pack("<III", 1 << 31, 1, 4) + bytes(4)),
    "after line 46": BY_HAND[: BY_HAND.index("\t\t}\n\t}\n\tNodeAttribute: 11")].encode(),
    "Nothing to turn": b"Objects: {\n}\nConnections: {\n}\n",
}


@pytest.mark.parametrize("words", REFUSALS)
def test_refusals(rotaxis, words):
    Path("a.fbx").write_bytes(REFUSALS[words])
    assert words in error_of(rotaxis, "a.fbx", "--in-place")
    assert Path("a.fbx").read_bytes() == REFUSALS[words]


@pytest.mark.parametrize("form", ["binary", "text"])
def test_mutated_files_give_a_clear_error_or_a_file_with_all_its_nodes(rotaxis, form):
    add_mesh(parent=add())
    whole = write("a.fbx").read_bytes() if form == "binary" else BY_HAND.encode()
    chance, outcomes = random.Random(0), Counter()
    for _ in seeds(200):
        data = bytearray(whole)
        for _ in range(chance.randint(1, 3)):
            place = chance.randrange(len(data))
            junk = bytes([chance.choice(b'0129-.,e*: \n"{};SLDd\0\1\x7f\xff')])
            data[place : place + chance.choice([1] * 8 + [0, 4, 9999])] = junk
        Path("a.fbx").write_bytes(data)
        flags = "--axis", "x", "--through", "center", "--angle", 30
        is_measured = form == "text" and chance.random() < 0.3
        status, _, errors = rotaxis(
            "rotate", "a.fbx", *(flags if is_measured else TURN), "-o", "b/a.fbx"
        )
        assert "A fault in Rotaxis" not in errors, data
        outcomes[status] += 1
        if status == 0:
            assert len(FbxScene(Path("b/a.fbx")).nodes) == len(FbxScene(Path("a.fbx")).nodes) + 1
    assert min(outcomes[0], outcomes[1]) > 20


def test_an_array_that_claims_to_be_empty_is_not_inflated():
    """To zlib, a limit of no bytes is no limit."""
    assert not len(_BinaryArray(np.dtype("f8"), 0, True, memoryview(b"not even zlib")).unpack())


def test_loose_bones_turn_and_are_reported_as_the_armature_that_blender_makes(rotaxis):
    by_hand(text=BY_HAND.replace('"Model::Eye", "Camera"', '"Model::Hip", "LimbNode"'))
    _, out, _ = rotaxis("rotate", "a.fbx", *TURN, "-o", "b.fbx")
    assert "rotated Armature, " in out and "Hip" not in out
    assert_turned("a.fbx", "b.fbx")
