"""USD, read back by OpenUSD itself and by Blender's importer."""

import itertools
import math
import struct
from pathlib import Path

import bpy
import numpy as np
import pytest
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from commands import MATRIX, TURN, error_of, read, same_cloud, warnings_of, write
from helpers import (
    X,
    add_armature,
    add_mesh,
    apply,
    at,
    close,
    cloud_gap,
    reference,
    shown_points,
)
from rotaxis_addon.cli.rotate.editing import has_openusd

if not has_openusd():
    pytest.skip("this Blender has no OpenUSD", allow_module_level=True)

from pxr import Sdf, Usd, UsdGeom, UsdUtils

MESH = """def Mesh "M" {
    point3f[] points = [(0, 0, 0), (100, 0, 0), (0, 200, 50)]
    int[] faceVertexCounts = [3]
    int[] faceVertexIndices = [0, 1, 2]
}"""
PART = f'#usda 1.0\n(defaultPrim = "Part")\ndef Xform "Part" {{\n{MESH}\n}}\n'
STAGE = """#usda 1.0
(
    defaultPrim = "World"
    upAxis = "Y"
    metersPerUnit = 0.01
    startTimeCode = 1
    endTimeCode = 11
)
def Scope "World" {
    def Xform "Moving" (references = @./part.usda@) {
        double3 xformOp:translate.timeSamples = {1: (0, 0, 0), 11: (300, 0, 0)}
        uniform token[] xformOpOrder = ["xformOp:translate"]
    }
    def "Instance" (
        references = </Prototype>
        instanceable = true
    ) {
        double3 xformOp:translate = (0, 500, 0)
        uniform token[] xformOpOrder = ["xformOp:translate"]
    }
    def Xform "Group" {
        def "Reuse" (references = </Prototype>) {}
    }
    def Xform "Choice" (
        references = @./part.usda@
        variants = {string pose = "shifted"}
        variantSets = "pose"
    ) {
        variantSet "pose" = {
            "shifted" {
                double3 xformOp:translate = (0, 0, 700)
                uniform token[] xformOpOrder = ["xformOp:translate"]
            }
            "scaled" {
                float3 xformOp:scale = (1, 2, 3)
                uniform token[] xformOpOrder = ["xformOp:scale"]
            }
        }
    }
}
def Xform "Prototype" (references = @./part.usda@) {}
"""


def placed(name, time=1, pose="shifted"):
    stage = Usd.Stage.Open(str(name))
    stage.Reload()
    stage.SetEditTarget(stage.GetSessionLayer())
    stage.GetPrimAtPath("/World/Choice").GetVariantSet("pose").SetVariantSelection(pose)
    to_world, points = reference(X, math.pi / 2) @ np.diag([0.01, 0.01, 0.01, 1]), []
    for prim in stage.Traverse(Usd.TraverseInstanceProxies()):
        if mesh := UsdGeom.Mesh(prim):
            matrix = np.transpose(mesh.ComputeLocalToWorldTransform(time))
            points += apply(to_world @ matrix, mesh.GetPointsAttr().Get()).tolist()
    return np.array(points)


def imported(name):
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    importer = bpy.ops.wm.usd_import if ".usd" in name else bpy.ops.wm.obj_import
    importer(filepath=str(Path(name).absolute()))
    return np.vstack([at(1) or shown_points(obj) for obj in bpy.data.objects])


@pytest.fixture
def stage(rotaxis):
    Path("part.usda").write_text(PART)
    Path("a.usda").write_text(STAGE)


@pytest.mark.parametrize("target", ["far/b.usda", "far/b.usdc", "far/b.usd", "b.usdz"])
def test_samples_variants_references_and_instances_all_turn_once(rotaxis, stage, target):
    source = "a.usdz" if target.endswith("z") else "a.usda"
    if source == "a.usdz":
        UsdUtils.CreateNewUsdzPackage("a.usda", source)
    assert rotaxis("rotate", source, *TURN, "--output", target)[::2] == (0, "")
    for look in ((1, "shifted"), (7, "scaled")):
        close(placed(target, *look), apply(MATRIX, placed(source, *look)), 1e-9)
    result = Usd.Stage.Open(target)
    assert (result.GetDefaultPrim().GetName(), result.GetMetadata("upAxis")) == ("World", "Y")
    assert cloud_gap(imported(target), apply(MATRIX, imported(source))) < 1e-4


def test_turning_twice_in_place(rotaxis, stage):
    before = placed("a.usda")
    for _ in range(2):
        assert rotaxis("rotate", "a.usda", *TURN, "--in-place")[0] == 0
    close(placed("a.usda"), apply(MATRIX @ MATRIX, before), 1e-9)


@pytest.mark.parametrize("target", ["b.obj", "b.usdz"])
def test_a_conversion_turns_instances_once_and_keeps_up_axis_and_unit(rotaxis, stage, target):
    status, _, errors = rotaxis("rotate", "a.usda", *TURN, "--output", target)
    assert (status, "selected variants" in errors) == (0, True)
    assert KDTree(imported(target)).query(apply(MATRIX, placed("a.usda")))[0].max() < 1e-4
    if target == "b.usdz":
        result = Usd.Stage.Open(target)
        assert result.GetMetadata("upAxis") == "Y"
        close(result.GetMetadata("metersPerUnit"), 0.01, 1e-8)


@pytest.mark.parametrize("target", ["b.usdc", "b.obj"])
def test_a_unit_that_is_stored_as_a_float(rotaxis, stage, target):
    """OpenUSD writes only doubles, so the value's type is patched: 9 is a double, 8 a float."""
    Path("a.usda").write_text(STAGE.replace("0.01", "0.375"))
    Sdf.Layer.OpenAsAnonymous("a.usda").Export("double.usdc")
    data, value = Path("double.usdc").read_bytes(), struct.pack("<f", 0.375) + bytes(2)
    assert data.count(value + b"\x09") == 1
    Path("float.usdc").write_bytes(data.replace(value + b"\x09", value + b"\x08"))
    for kind in ("double", "float"):
        assert rotaxis("rotate", f"{kind}.usdc", *TURN, "--output", f"{kind}-{target}")[0] == 0
    read = imported if target == "b.obj" else placed
    assert cloud_gap(read(f"float-{target}"), read(f"double-{target}")) < 1e-3


def test_no_absolute_path_is_followed(rotaxis, stage):
    Path("a.usda").write_text(STAGE.replace("./part.usda", Path("part.usda").absolute().as_posix()))
    assert "follows no URL" in rotaxis("rotate", "a.usda", *TURN, "--in-place")[2]


def layer(name, body, metadata=""):
    Path(name).write_text(f'#usda 1.0\n(\nupAxis = "Z"\nmetersPerUnit = 1\n{metadata}\n)\n{body}\n')
    return name


def opened(name):
    stage = Usd.Stage.Open(name)
    stage.Reload()
    stage.SetEditTarget(stage.GetSessionLayer())
    return stage


def world_of(stage, path):
    return np.transpose(
        UsdGeom.Xformable(stage.GetPrimAtPath(path)).ComputeLocalToWorldTransform(0)
    )


def op(kind, values):
    return f'double3 xformOp:{kind} = {values}\nuniform token[] xformOpOrder = ["xformOp:{kind}"]\n'


PHYSICS = f"""
def Scope "World" {{
    def Cube "A" (prepend apiSchemas = ["PhysicsRigidBodyAPI"]) {{
        vector3f physics:velocity = (1, 0, 0)
        {op("translate", (1, 2, 3))}
    }}
    def Cube "B" (prepend apiSchemas = ["PhysicsRigidBodyAPI"]) {{}}
    def PhysicsFixedJoint "ToWorld" {{
        rel physics:body1 = </World/A>
        point3f physics:localPos0 = (1, 2, 3)
        quatf physics:localRot0 = (0.6, 0, 0.8, 0)
    }}
    def PhysicsRevoluteJoint "ToRoot" {{
        rel physics:body0 = </World/B>
        rel physics:body1 = </World>
    }}
    def PhysicsFixedJoint "Between" {{
        rel physics:body0 = </World/A>
        rel physics:body1 = </World/B>
        point3f physics:localPos0 = (-1, -2, -3)
    }}
    def PhysicsScene "Scene" {{
        vector3f physics:gravityDirection = (0, 0, -1)
    }}
}}"""


def joint_end(stage, name, end):
    joint, matrix = stage.GetPrimAtPath(f"/World/{name}"), np.eye(4)
    turn = joint.GetAttribute(f"physics:localRot{end}").Get()
    matrix[:3, :3] = Rotation.from_quat([*turn.imaginary, turn.real]).as_matrix()
    matrix[:3, 3] = joint.GetAttribute(f"physics:localPos{end}").Get()
    return matrix


@pytest.mark.parametrize("flags", [[], ["--objects", "A"]])
def test_joints_to_the_world_turn_with_their_bodies(rotaxis, flags):
    said = warnings_of(rotaxis, layer("a.usda", PHYSICS), *flags, "-o", "b.usda")
    assert '"/World/A": its starting velocity' in said and '"/World/Scene": its gravity' in said
    assert ('"/World/Between": a joint to something' in said) == bool(flags)
    before, after = opened("a.usda"), opened("b.usda")
    turned = [("ToWorld", 0)] if flags else [("ToWorld", 0), ("ToRoot", 1)]
    for end in itertools.product(("ToWorld", "ToRoot", "Between"), (0, 1)):
        step = MATRIX if end in turned else np.eye(4)
        close(joint_end(after, *end), step @ joint_end(before, *end), 1e-6)


@pytest.mark.parametrize("is_referenced", [False, True])
def test_every_combination_of_variants_turns(rotaxis, is_referenced):
    body = f"""def Xform "Car" (
        variants = {{
            string pose = "low"
            string size = "big"
        }}
        prepend variantSets = ["pose", "size", "paint"]
    ) {{
        variantSet "pose" = {{
            "low" {{\n}}
            "high" {{\n{op("translate", (0, 0, 7))}}}
        }}
        variantSet "size" = {{
            "big" {{\n{op("scale", (2, 3, 4))}}}
            "tilted" {{\n{op("rotateXYZ", (20, 0, 0))}}}
            "plain" {{\n}}
        }}
        variantSet "paint" = {{
            "red" {{\n}}
            "blue" {{\n}}
        }}
    }}"""
    if is_referenced:
        layer("car.usda", body)
        body = 'def "Car" (references = @./car.usda@</Car>) {}'
    assert warnings_of(rotaxis, layer("a.usda", body), "-o", "b.usda") == ""
    stages = opened("a.usda"), opened("b.usda")
    seen = set()
    for look in itertools.product(("low", "high"), ("big", "tilted", "plain"), ("red", "blue")):
        for stage in stages:
            for name, variant in zip(("pose", "size", "paint"), look, strict=True):
                stage.GetPrimAtPath("/Car").GetVariantSet(name).SetVariantSelection(variant)
        close(world_of(stages[1], "/Car"), MATRIX @ world_of(stages[0], "/Car"), 1e-12)
        seen.add(world_of(stages[0], "/Car").tobytes())
    assert len(seen) == 4


def test_prims_that_only_another_variant_has_turn(rotaxis):
    body = """def Scope "Set" (
        variants = {string kind = "a"}
        prepend variantSets = "kind"
    ) {
        variantSet "kind" = {
            "a" {\ndef Cube "Box" {}\n}
            "b" {\ndef Sphere "Ball" {}\n}
        }
    }"""
    warnings_of(rotaxis, layer("a.usda", body), "--in-place")
    stage = opened("a.usda")
    assert [prim.GetName() for prim in stage.Traverse()] == ["Set", "Box"]
    stage.GetPrimAtPath("/Set").GetVariantSet("kind").SetVariantSelection("b")
    close(world_of(stage, "/Set/Ball"), MATRIX, 1e-12)


def test_a_path_that_is_an_expression_follows_or_is_named(rotaxis):
    Path("part.usda").write_text(PART)
    variables = 'expressionVariables = {string NAME = "part"}'
    layer("a.usda", 'def "P" (references = @`"./${NAME}.usda"`@) {}', variables)
    said = warnings_of(rotaxis, "a.usda", "--output-dir", "out")
    is_kept = "${NAME}" in Path("out/a.usda").read_text()
    assert said == "" if is_kept else "now plain ones" in said
    close(world_of(opened("out/a.usda"), "/P/M"), MATRIX, 1e-12)
    layer("b.usda", 'def "P" (references = @`if(True, "./part.usda", "")`@) {}')
    words = "could not be adjusted" if is_kept else "now plain ones"
    assert words in warnings_of(rotaxis, "b.usda", "--output-dir", "out")


def test_the_box_of_a_scope_is_measured_again(rotaxis):
    body = """def Scope "Kit" (kind = "component") {
        float3[] extentsHint = [(-1, -1, -1), (1, 1, 1)]
        def Cube "Box" {}
    }"""
    warnings_of(rotaxis, layer("a.usda", body), "--in-place")
    corners = apply(MATRIX, list(itertools.product((-1, 1), repeat=3)))
    stage = opened("a.usda")
    hint = stage.GetPrimAtPath("/Kit").GetAttribute("extentsHint").Get()
    close(hint, [corners.min(axis=0), corners.max(axis=0)], 1e-6)


def test_a_bare_instance_turns_and_what_cannot_is_named(rotaxis):
    body = """class Scope "Kit" {\ndef Cube "Box" {}\n}
    def "Copy" (\nreferences = </Kit>\ninstanceable = true\n) {}
    def Cube "Off" (active = false) {}
    def "Lost" (references = @./gone.usda@) {}"""
    said = warnings_of(rotaxis, layer("a.usda", body), "--in-place")
    assert '"/Off": inactive' in said and '"/Lost": not turned, as ./gone.usda' in said
    stage = opened("a.usda")
    assert stage.GetPrimAtPath("/Copy").IsInstance()
    close(world_of(stage, "/Copy/Box"), MATRIX, 1e-12)


def test_a_scene_and_its_part_are_not_both_turned_in_place(rotaxis, stage):
    for arguments in ((".", "--in-place"), ("a.usda", "-o", "part.usda")):
        status, _, errors = rotaxis("rotate", *arguments, *TURN)
        assert (status, "turn twice" in errors) == (2, True)
    assert (Path("a.usda").read_text(), Path("part.usda").read_text()) == (STAGE, PART)
    for _ in range(2):
        assert rotaxis("rotate", ".", *TURN, "--output-dir", "out")[0] == 0
    close(placed("out/a.usda"), apply(MATRIX, placed("a.usda")), 1e-9)


def test_a_skinned_mesh_turns_only_with_its_skeleton(rotaxis, scene):
    rig = add_armature()
    body = add_mesh(name="Body", parent=rig)
    body.vertex_groups.new(name="Bone").add(range(8), 1, "REPLACE")
    body.modifiers.new("Skin", "ARMATURE").object = rig
    add_mesh(name="Floor")
    objects = read(write("a.usda"))
    (body,) = (obj for obj in objects if obj.modifiers)
    name, expected = body.name, apply(MATRIX, shown_points(body))
    error = error_of(rotaxis, "a.usda", "--objects", name, "--in-place")
    assert "by its bones alone" in error
    advised = error.split('"')[-2]
    warnings_of(rotaxis, "a.usda", "--objects", advised, "--in-place")
    same_cloud(shown_points(read("a.usda")[name]), expected)


def test_a_constraint_target_above_what_turns_is_named(rotaxis):
    identity = "((1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 1, 0), (0, 0, 0, 1))"
    meshes = MESH + "\n" + MESH.replace('"M"', '"N"')
    body = f'def Xform "Model" {{\nmatrix4d constraintTargets:grip = {identity}\n{meshes}\n}}'
    said = warnings_of(rotaxis, layer("a.usda", body), "--objects", "M", "-o", "b.usda")
    assert '"/Model": its constraint targets' in said
