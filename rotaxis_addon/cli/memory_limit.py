"""Whether Blender fits under a limit on memory. If not, it crashes or hangs as it loads."""

import subprocess
import sys
from contextlib import suppress
from functools import cache
from importlib.util import find_spec

_PLENTY = 4 << 30  # Bytes. On two cores, Blender starts with about 1.5 GB of addresses.
_PATIENCE = 20  # Seconds.
_TRIAL = """
import os, numpy, bpy
bpy.ops.wm.read_homefile(use_empty=True)
numpy.eye(300) @ numpy.eye(300)  # Its BLAS waits for ever if it finds no room.
os._exit(0)
"""


def is_blender_still_to_load() -> bool:
    """Blender's own scripts can be found only once it has started."""
    return not find_spec("bpy_extras") and find_spec("bpy") is not None


@cache
def why_blender_does_not_fit() -> str:
    """Under a tight limit, try it in another process. Returns "" if it fits, or is not there."""
    if sys.platform == "win32" or not is_blender_still_to_load():
        return ""
    import resource

    limits = [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    tight = [limit for limit in limits if 0 <= limit < _PLENTY]
    if not tight:
        return ""
    with suppress(subprocess.TimeoutExpired):
        command = [sys.executable, "-P", "-c", _TRIAL]
        if subprocess.run(command, capture_output=True, timeout=_PATIENCE).returncode == 0:
            return ""
    return (
        f"This needs Blender, which cannot start with memory limited to {min(tight) >> 20:,} MB: "
        "raise the limit (ulimit -v or -d)"
    )
