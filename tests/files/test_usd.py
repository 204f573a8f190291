"""USD, read back by OpenUSD itself and by Blender's importer."""

import math
import struct
from pathlib import Path

import bpy
import numpy as np
import pytest
from scipy.spatial import KDTree

from helpers import SLANT, X, apply, at, close, cloud_gap, reference, shown_points
from rotaxis_addon.cli.rotate.editing import has_openusd

if not has_openusd():
    pytest.skip("this Blender has no OpenUSD", allow_module_level=True)

from pxr import Sdf, Usd, UsdGeom, UsdUtils

TURN = "--points", 2, 1, 5, 4, 7, 2, "--angle", 30
MATRIX = reference(SLANT, math.radians(30))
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
    Path("a.usda").write_text(STAGE.replace("./part.usda", str(Path("part.usda").absolute())))
    assert "follows no URL" in rotaxis("rotate", "a.usda", *TURN, "--in-place")[2]
