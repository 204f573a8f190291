"""glTF, judged by Blender's importer and Khronos's validator."""

import json
import math
import subprocess
from pathlib import Path

import bpy
import numpy as np
import pytest

from commands import MATRIX, TURN, all_shown, read, same_cloud, warnings_of, write
from environment import gltf_validator
from helpers import (
    X,
    add,
    add_armature,
    add_mesh,
    apply,
    at,
    close,
    reference,
    shown_points,
    untidy,
)

pytestmark = pytest.mark.usefixtures("scene")
VALIDATE = """
require("gltf-validator").validateBytes(new Uint8Array(require("fs").readFileSync(process.argv[1])))
    .then(report => console.log(JSON.stringify(report.issues.messages.filter(m => !m.severity))))
"""


def export(name):
    """A keyed lid on a box, and a skinned mesh with a keyed bone."""
    lid = add_mesh(name="Lid", parent=add_mesh(name="Box", **untidy(scale=(2, 2, 2))))
    flier, rig = add_mesh(name="Flier"), add_armature(location=(5, 0, 0))
    body = add_mesh(name="Body", parent=rig)
    body.vertex_groups.new(name="Bone").add(range(8), 1, "REPLACE")
    body.modifiers.new("Skin", "ARMATURE").object = rig
    for frame in (0, 12):
        for owner in (lid, flier, rig.pose.bones[0]):
            owner.location.x = frame / 4
            owner.keyframe_insert("location", frame=frame)
    at(0)
    form = "GLB" if name.endswith("glb") else "GLTF_SEPARATE"
    bpy.ops.export_scene.gltf(
        filepath=str(Path(name).absolute()),
        export_format=form,
        export_animation_mode="ACTIVE_ACTIONS",
    )


def played(name):
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.ops.import_scene.gltf(filepath=str(Path(name).absolute()), disable_bone_shape=True)
    meshes = [obj for obj in bpy.data.objects if obj.type == "MESH"]
    return {obj.name: np.vstack([at(f) or shown_points(obj) for f in (0, 5, 12)]) for obj in meshes}


@pytest.mark.parametrize(
    ("source", "target"),
    [("a.glb", "b.glb"), ("a.gltf", "b.gltf"), ("a.glb", "b.gltf"), ("a.gltf", "b.glb")],
)
@pytest.mark.parametrize(
    ("chosen", "moved"), [([], "Box Lid Flier Body"), (["Lid", "Rig"], "Lid Body")]
)
def test_every_clip_plays_turned_and_stays_valid(rotaxis, source, target, chosen, moved):
    export(source)
    before = played(source)
    flags = ["--objects", *chosen] if chosen else []
    assert rotaxis("rotate", source, *TURN, *flags, "--output", f"out/{target}")[::2] == (0, "")
    Path(source).with_suffix(".bin").unlink(missing_ok=True)
    for name, points in played(f"out/{target}").items():
        close(points, apply(MATRIX if name in moved else np.eye(4), before[name]), 1e-4)
    if (folder := gltf_validator()) is None:
        pytest.skip("Khronos's validator needs npm")
    command = ["node", "-e", VALIDATE, str(Path("out", target).absolute())]
    assert json.loads(subprocess.check_output(command, cwd=folder)) == []


def test_only_transforms_change_and_no_foreign_file_is_read(rotaxis):
    Path("secret.png").write_bytes(b"\x89PNG secret")
    pointer = {
        "path": "pointer",
        "extensions": {"KHR_animation_pointer": {"pointer": "/nodes/1/rotation"}},
    }
    document = {
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0, 1]}],
        "nodes": [{"matrix": np.eye(4).ravel().tolist(), "extras": {"é": 1e-300}}, {"name": "B"}],
        "animations": [{"channels": [{"sampler": 0, "target": pointer}]}],
        "images": [
            {"uri": str(Path("secret.png").absolute())},
            {"uri": "https://example.org/a.png"},
        ],
        "extensions": {"VENDOR_thing": {"node": 1}},
    }
    Path("a.gltf").write_text(json.dumps(document), encoding="utf-8-sig")
    status, _, errors = rotaxis("rotate", "a.gltf", *TURN, "--output", "b.gltf")
    assert (status, errors.count("is not followed")) == (0, 2)
    result = json.loads(Path("b.gltf").read_text())
    y_up = reference(X, math.pi / 2)
    close(np.reshape(result["nodes"][0]["matrix"], (4, 4)).T, y_up.T @ MATRIX @ y_up, 1e-12)
    assert (result["scenes"], result["nodes"].pop()["children"]) == ([{"nodes": [0, 2]}], [1])
    result["nodes"][0]["matrix"], result["scenes"] = (
        document["nodes"][0]["matrix"],
        document["scenes"],
    )
    assert result == document
    assert "follows no URL" in rotaxis("rotate", "a.gltf", *TURN, "--output", "b.stl")[2]


def changed(name, **more):
    document = json.loads(Path(name).read_text())
    Path(name).write_text(json.dumps(document | more))
    return document


def test_a_glb_holds_buffers_and_images_in_its_binary_chunk(rotaxis):
    export("a.gltf")
    picture = b"\x89PNG" + bytes(range(99))
    Path("a b.png").write_bytes(picture)
    inline = {"byteLength": 3, "uri": "data:application/octet-stream;base64,AQID"}
    document = changed("a.gltf")
    views = [*document["bufferViews"], {"buffer": 1, "byteOffset": 1, "byteLength": 2}]
    buffers = [*document["buffers"], inline]
    changed("a.gltf", images=[{"uri": "a%20b.png"}], buffers=buffers, bufferViews=views)
    warnings_of(rotaxis, "a.gltf", "-o", "b.glb")
    data = Path("b.glb").read_bytes()
    end = 20 + int.from_bytes(data[12:16], "little")
    assert (b'"uri"' in data[:end], data[end + 4 : end + 8]) == (False, b"BIN\0")
    held = [
        data[end + 8 + view["byteOffset"] :][: view["byteLength"]]
        for view in json.loads(data[20:end])["bufferViews"][-2:]
    ]
    assert held == [b"\2\3", picture]


def test_some_objects_turn_beside_animated_materials(rotaxis):
    export("a.gltf")
    before = played("a.gltf")
    pointer = {"pointer": "/materials/0/emissiveFactor"}
    target = {"path": "pointer", "extensions": {"KHR_animation_pointer": pointer}}
    animations = changed("a.gltf")["animations"]
    animations[0]["channels"].append({"sampler": 0, "target": target})
    used = ["KHR_animation_pointer"]
    changed("a.gltf", animations=animations, materials=[{}], extensionsUsed=used)
    warnings_of(rotaxis, "a.gltf", "--objects", "Box", "--in-place")
    animations = changed("a.gltf")["animations"]
    assert animations[0]["channels"].pop()["target"] == target
    changed("a.gltf", animations=animations)
    close(played("a.gltf")["Box"], apply(MATRIX, before["Box"]), 1e-4)


def test_links_of_extensions_follow_and_what_stays_in_the_world_is_named(rotaxis):
    Path("lamp 1.ies").touch(), Path("schema.json").touch()
    extensions = {
        "EXT_lights_ies": {"lights": [{"uri": "lamp%201.ies"}]},
        "EXT_structural_metadata": {"schemaUri": "schema.json"},
        "EXT_lights_image_based": {"lights": []},
    }
    nodes = [{"extensions": {"MSFT_lod": {"ids": [1]}}}, {}]
    Path("a.gltf").write_text('{"asset": {"version": "2.0"}}')
    changed("a.gltf", nodes=nodes, scenes=[{"nodes": [0]}], extensions=extensions)
    assert "environment lighting" in warnings_of(rotaxis, "a.gltf", "--output-dir", "out")
    result = changed("out/a.gltf")
    assert result["extensions"]["EXT_lights_ies"]["lights"] == [{"uri": "../lamp%201.ies"}]
    assert result["extensions"]["EXT_structural_metadata"] == {"schemaUri": "../schema.json"}
    assert result["nodes"][0]["translation"] == result["nodes"][1]["translation"] != [0, 0, 0]


@pytest.mark.parametrize("target", ["b.glb", "b.stl"])
def test_integers_may_be_written_with_a_point(rotaxis, target):
    add_mesh(parent=add(**untidy()))
    expected = apply(MATRIX, all_shown())
    path = write("a.gltf")
    path.write_text(json.dumps(json.loads(path.read_text(), parse_int=float)))
    assert warnings_of(rotaxis, path, "-o", target) == ""
    read(target)
    same_cloud(all_shown(), expected)
