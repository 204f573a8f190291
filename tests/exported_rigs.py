"""What readers other than Blender's make of an exported rig. Results are in Blender's axes."""

import json
import os
import subprocess
import sys

import by_ufbx


def played(path, times):
    """For each clip's name: its length, and its meshes' points at each of `times[name]`."""
    if path.suffix == ".fbx":
        command = [sys.executable, __file__, str(path), json.dumps(times)]
        return json.loads(subprocess.check_output(command))
    from by_gltf import Gltf  # Not above, as SciPy would slow the start of the other process.

    file, found = Gltf(path), {}
    for name in file.names:
        assert file.span(name)[0] == 0
        poses = [file.points(name, time) for time in times.get(name, ())]
        found[name] = {"seconds": file.span(name)[1], "poses": poses}
    return found


def _by_ufbx(ufbx, path, times):
    axes = ufbx.axes_right_handed_z_up
    scene = ufbx.load_file(path, target_axes=axes, target_unit_meters=1.0, evaluate_skinning=True)
    by_ufbx._kept.append(scene)
    found = {}
    for take in by_ufbx._each(scene, "anim_stacks"):
        assert take.time_begin == 0
        found[take.name] = {"seconds": take.time_end, "poses": []}
        for time in times.get(take.name, ()):
            motion = by_ufbx._get(take, "anim")
            by_ufbx._kept.append(ufbx.evaluate_scene(scene, motion, time, evaluate_skinning=True))
            found[take.name]["poses"].append(by_ufbx._points(by_ufbx._kept[-1]))
    return found


if __name__ == "__main__":
    import ufbx

    print(json.dumps(_by_ufbx(ufbx, sys.argv[1], json.loads(sys.argv[2]))), flush=True)
    os._exit(0)
