"""What the tests of `rotaxis rotate` share."""

import contextlib
import json
import math
import os
import shutil
from pathlib import Path

import bpy
import numpy as np
import pytest

from helpers import SLANT, at, cloud_gap, reference, shown_points

TURN = "--points", 2, 1, 5, 4, 7, 2, "--angle", 30
MATRIX = reference(SLANT, math.radians(30))
NO_BLENDER = "import sys; sys.modules['bpy'] = None"
TRIANGLE = "v 0.5 0 0\nv 0 1 0\nv 0 0 1\nf 1 2 3\n"
IS_WINDOWS = os.name == "nt"


def export_usd(filepath):
    with contextlib.chdir(Path.cwd()):
        bpy.ops.wm.usd_export(filepath=filepath)


USD = bpy.ops.wm.usd_import, export_usd
BY_HAND = {
    ".blend": (bpy.ops.wm.open_mainfile, bpy.ops.wm.save_as_mainfile),
    ".glb": (bpy.ops.import_scene.gltf, bpy.ops.export_scene.gltf),
    ".gltf": (
        bpy.ops.import_scene.gltf,
        lambda **path: bpy.ops.export_scene.gltf(export_format="GLTF_SEPARATE", **path),
    ),
    ".obj": (bpy.ops.wm.obj_import, bpy.ops.wm.obj_export),
    ".stl": (bpy.ops.wm.stl_import, bpy.ops.wm.stl_export),
    ".ply": (bpy.ops.wm.ply_import, bpy.ops.wm.ply_export),
    ".fbx": (bpy.ops.import_scene.fbx, bpy.ops.export_scene.fbx),
    **dict.fromkeys((".usd", ".usda", ".usdc", ".usdz"), USD),
}


def write(name, **options):
    """Export the scene with Blender's own exporter."""
    path = Path(name).absolute()
    path.parent.mkdir(parents=True, exist_ok=True)
    plain = Path(f"plain{path.suffix.lower()}").absolute()
    BY_HAND[plain.suffix][1](filepath=str(plain), **options)
    for companion in (plain.with_suffix(".bin"), plain.with_suffix(".mtl")):
        if companion.exists():
            companion.replace(path.with_name(companion.name))
    return plain.replace(path)


def read(name):
    """Import a file with Blender's own importer."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    path = Path(name).absolute()
    if path.suffix == ".USDZ" or (".USD" in path.suffix and IS_WINDOWS):
        path = shutil.copy(path, Path(f"lower{path.suffix.lower()}").absolute())
    BY_HAND[path.suffix.lower()][0](filepath=str(path))
    return bpy.data.objects


def all_shown(frame=1):
    at(frame)
    return np.vstack([shown_points(obj) for obj in bpy.data.objects])


def same_cloud(one, other):
    assert cloud_gap(one, other) < 1e-4


def warnings_of(rotaxis, *arguments):
    """Turn one file, which must work."""
    status, out, errors = rotaxis("rotate", *arguments, *TURN, "--json")
    (report,) = json.loads(out)["files"]
    assert status == 0 and all(each in errors for each in report["warnings"]), errors
    return " ".join(report["warnings"])


def error_of(rotaxis, *arguments):
    """Try to turn one file, which must fail."""
    status, out, errors = rotaxis("rotate", *arguments, *TURN, "--json")
    (report,) = json.loads(out)["files"]
    assert status == 1 and "A fault in Rotaxis" not in errors, errors
    return report["error"]


def link(name, target):
    with contextlib.suppress(OSError):
        Path(name).symlink_to(target, Path(name).parent.joinpath(target).is_dir())
    if not Path(name).is_symlink():
        pytest.skip("this system makes no symbolic links")
