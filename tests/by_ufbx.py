"""What ufbx, an FBX reader that owes nothing to Rotaxis or Blender, finds in some files.

It runs in a process of its own. Its Python binding crashes once any of its objects is freed, so
all are kept, and the process ends without tidying up.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np

SHARES = (0, 0.3, 1)  # Of each take's length.
_kept = []


def survey(*paths):
    """For each file: its takes, its elements, and its meshes' points in each take and at rest."""
    command = [sys.executable, __file__, *map(str, paths)]
    return json.loads(subprocess.check_output(command))


def _get(owner, *names):
    for name in names:
        owner = getattr(owner, name)
        _kept.append(owner)
    return owner


def _each(owner, *names):
    items = list(_get(owner, *names))
    _kept.append(items)
    return items


def _points(scene):
    found = {}
    for node in _each(scene, "nodes"):
        mesh = _get(node, "mesh")
        if mesh is not None:
            points = np.array(_each(mesh, "skinned_position", "values"))
            if mesh.skinned_is_local:
                *columns, shift = np.array(node.geometry_to_world)
                points = points @ columns + shift
            found[node.name] = points.tolist()
    return found


def _bind_matrices(scene):
    found = {}
    for pose in _each(scene, "poses"):
        for entry in _each(pose, "bone_poses"):
            rows = np.transpose(entry.bone_to_world)
            found[_get(entry, "bone_node").name] = [*rows.tolist(), [0, 0, 0, 1]]
    return found


def _cameras(scene, has_template):
    """In the file's own axes and unit, as ufbx does not convert properties."""
    found = {}
    for camera in _each(scene, "cameras"):
        tables = [_get(camera, "props")]
        if has_template:  # The binding crashes if it is asked for one that is not there.
            tables.insert(0, _get(camera, "props", "defaults"))
        props = [prop for table in tables for prop in _each(table, "props")]
        found[camera.name] = {prop.name: list(prop.value_vec4)[:3] for prop in props}
    return found


def _survey(ufbx, path):
    axes = ufbx.axes_right_handed_z_up
    scene = ufbx.load_file(path, target_axes=axes, target_unit_meters=1.0, evaluate_skinning=True)
    _kept.append(scene)
    takes = {}
    for take in _each(scene, "anim_stacks"):
        takes[take.name] = {"seconds": take.time_end - take.time_begin, "poses": []}
        for share in SHARES:
            time = take.time_begin + share * takes[take.name]["seconds"]
            _kept.append(
                ufbx.evaluate_scene(scene, _get(take, "anim"), time, evaluate_skinning=True)
            )
            takes[take.name]["poses"].append(_points(_kept[-1]))
    kinds = "nodes", "constraints", "lod_groups", "nurbs_curves", "anim_layers", "anim_curves"
    return {
        "takes": takes,
        "rest": _points(scene),
        "bound": _bind_matrices(scene),
        "hidden": [node.name for node in _each(scene, "nodes") if not node.visible],
        "cameras": _cameras(scene, b"FbxCamera" in Path(path).read_bytes()),
        **{kind: [each.name for each in _each(scene, kind)] for kind in kinds},
    }


if __name__ == "__main__":
    import ufbx

    print(json.dumps([_survey(ufbx, path) for path in sys.argv[1:]]), flush=True)
    os._exit(0)
