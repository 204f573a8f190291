"""The command line, as a process of its own. Linux only, for its record of peak memory."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import bpy
import numpy as np
import trimesh

from rotaxis_addon.cli.output import silenced
from rotaxis_addon.cli.rotate.exporting import save

from .common import Row, clear, race

ROOT = Path(__file__).resolve().parents[2]
TURN = ["--points", "0", "0", "0", "1", "1", "1", "--angle", "30"]
SUFFIXES = (".blend", ".glb", ".obj", ".stl", ".ply", ".fbx", ".usdc")
# The command's own peak and its worker's. For the first, getrusage would count the benchmark's
# memory, which a child has until it starts.
WITH_PEAK = (
    "from rotaxis_addon.cli import main; assert main() == 0;"
    "own = int(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]);"
    "import resource; print(own + resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


WITH_TRIMESH = (
    "import sys, trimesh; model = trimesh.load(sys.argv[1], process=False);"
    "model.apply_transform(trimesh.transformations.rotation_matrix(0.5, (1, 1, 1)));"
    "model.export(sys.argv[2])"
)


# What version 0.1 did with an FBX: import it, turn it, export it and read the result back.
THROUGH_BLENDER = """
import sys
from rotaxis_addon.cli.arguments import parse
from rotaxis_addon.cli.rotate.blender_job import rotate_with_blender

options = parse(sys.argv[1:])
rotate_with_blender(options.files[0], options.output, None, options)
"""


def _python(*arguments: str, text: str = "") -> str:
    command = [sys.executable, *arguments]
    # Installed, Rotaxis is compiled once, as its peers are.
    variables = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    return subprocess.check_output(command, cwd=ROOT, input=text, text=True, env=variables)


def start_up(scale: int) -> Iterator[Row]:
    if scale == 1:
        matrix, identify = race(
            lambda: _python("-m", "rotaxis_addon", "matrix", *TURN),
            lambda: _python("-m", "rotaxis_addon", "identify", "-", text="[0 1 0; 0 0 1; 1 0 0]"),
        )
        yield Row("`rotaxis matrix`", "0.3 s", matrix, 0.3, 1)
        yield Row("`rotaxis identify`", "0.3 s", identify, 0.3, 1)


def memory(scale: int) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{n}{SUFFIXES[n % len(SUFFIXES)]}") for n in range(200 * scale)]
        with silenced():
            for path in paths[: len(SUFFIXES)]:
                clear()
                bpy.ops.mesh.primitive_uv_sphere_add()
                save(path)
        for path, like in zip(paths[len(SUFFIXES) :], paths, strict=False):
            shutil.copy(like, path)
        peaks = []
        for some in (paths, paths[: 20 * scale]):
            empty = f"{folder}/out of {len(some)}"
            arguments = "rotate", *map(str, some), *TURN, "--output-dir", empty
            peaks.append(1024 * int(_python("-c", WITH_PEAK, *arguments).split()[-1]))
    yield Row(
        f"Peak memory, {len(paths):,} files", "a tenth as many", peaks[0], peaks[1], 1.2, "bytes"
    )


def files(scale: int) -> Iterator[Row]:
    """Time whole processes. The tenfold size is timed against the usual one."""
    for suffix, target in ((".stl", 0.4), (".glb", 0.3), (".obj", 1.0)):
        with tempfile.TemporaryDirectory() as folder:
            small, large, result = (Path(folder, name + suffix) for name in "abc")
            _write_terrain(small, 1)
            work = f"{suffix} of {scale}M triangles"
            if scale == 1:
                by_trimesh = partial(_python, "-c", WITH_TRIMESH, str(small), str(result))
                ours, theirs = race(partial(_turn, small, result), by_trimesh, rounds=3)
                yield Row(work, "trimesh", ours, theirs, target)
                allowed = 100e6 + 2 * small.stat().st_size
                yield Row(
                    f"Peak memory, {work}",
                    "100 MB + 2 files",
                    _turn(small, result),
                    allowed,
                    1,
                    "bytes",
                )
            else:
                _write_terrain(large, scale)
                many, few = race(
                    partial(_turn, large, result), partial(_turn, small, result), rounds=2
                )
                yield Row(work, "a tenth as many", many, few, 12)


def fbx(scale: int) -> Iterator[Row]:
    """Time the edit of a binary FBX beside a trip through Blender, as whole processes."""
    if scale != 1:
        return
    with tempfile.TemporaryDirectory() as folder:
        terrain, source, result = (Path(folder, name) for name in ("a.ply", "a.fbx", "b.fbx"))
        _write_terrain(terrain, 1)
        with silenced():
            clear()
            bpy.ops.wm.ply_import(filepath=str(terrain))
            bpy.ops.export_scene.fbx(filepath=str(source))
            clear()
        arguments = "rotate", str(source), *TURN, "--output", str(result)
        by_blender = partial(_python, "-c", THROUGH_BLENDER, *arguments)
        ours, theirs = race(partial(_turn, source, result), by_blender, rounds=2)
        work = ".fbx of 1M triangles"
        yield Row(work, "through Blender, as in 0.1", ours, theirs, 0.1)
        allowed = 100e6 + 2 * source.stat().st_size
        peak = _turn(source, result)
        yield Row(f"Peak memory, {work}", "100 MB + 2 files", peak, allowed, 1, "bytes")


def _turn(source: Path, target: Path) -> int:
    """Run the command, and return its peak memory."""
    arguments = "rotate", str(source), *TURN, "--output", str(target)
    return 1024 * int(_python("-c", WITH_PEAK, *arguments).split()[-1])


def _write_terrain(path: Path, millions: int) -> None:
    side = round((500_000 * millions) ** 0.5) + 1
    at = np.arange(side * side).reshape(side, side)
    a, b, c, d = (each.ravel() for each in (at[:-1, :-1], at[1:, :-1], at[1:, 1:], at[:-1, 1:]))
    x, y = np.divmod(at.ravel(), side)
    points = np.column_stack([x, y, np.sin(x / 9) * np.cos(y / 7)]) / 7
    trimesh.Trimesh(
        points, np.column_stack([a, b, c, a, c, d]).reshape(-1, 3), process=False
    ).export(path)


CASES = (start_up, memory, files, fbx)
