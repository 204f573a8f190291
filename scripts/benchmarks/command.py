"""The command line, as a process of its own. Linux only, for its record of peak memory."""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import bpy

from rotaxis_addon.cli.output import silenced
from rotaxis_addon.cli.rotate import blender_io

from .common import Row, clear, race

ROOT = Path(__file__).resolve().parents[2]
TURN = ["--points", "0", "0", "0", "1", "1", "1", "--angle", "30"]
SUFFIXES = (".blend", ".glb", ".obj", ".stl", ".ply", ".fbx", ".usdc")
# getrusage would count the benchmark's own memory, which the child has until it starts.
WITH_PEAK = (
    "from rotaxis_addon.cli import main; assert main() == 0;"
    "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
)


def _python(*arguments: str, text: str = "") -> str:
    command = [sys.executable, *arguments]
    return subprocess.check_output(command, cwd=ROOT, input=text, text=True)


def start_up(scale: int) -> Iterator[Row]:
    if scale == 1:
        matrix, identify = race(
            lambda: _python("-m", "rotaxis_addon", "matrix", *TURN),
            lambda: _python("-m", "rotaxis_addon", "identify", "-", text="[0 1 0; 0 0 1; 1 0 0]"),
        )
        yield Row("`rotaxis matrix`", "0.3 s", matrix, 0.3, 1)
        yield Row("`rotaxis identify`", "0.3 s", identify, 0.3, 1)


def memory(scale: int) -> Iterator[Row]:
    clear()
    bpy.ops.mesh.primitive_uv_sphere_add()
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{n}{SUFFIXES[n % len(SUFFIXES)]}") for n in range(200 * scale)]
        with silenced():
            for path in paths[: len(SUFFIXES)]:
                blender_io.save(path)
        for path, like in zip(paths[len(SUFFIXES) :], paths, strict=False):
            shutil.copy(like, path)
        peaks = []
        for some in (paths, paths[: 20 * scale]):
            arguments = "rotate", *map(str, some), *TURN, "--output-dir", f"{folder}/out"
            peaks.append(1024 * int(_python("-c", WITH_PEAK, *arguments).split()[-1]))
    yield Row(
        f"Peak memory, {len(paths):,} files", "a tenth as many", peaks[0], peaks[1], 1.2, "bytes"
    )


CASES = (start_up, memory)
