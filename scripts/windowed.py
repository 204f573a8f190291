"""A Blender executable on a virtual screen, for the window tests and the pictures in the docs.

Run this file as root on Debian or Ubuntu to install Debian 13's Blender into a folder of its own.
"""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from environment import CACHE, install_system_packages

SYSTEM = CACHE / "trixie"
READY = SYSTEM / "ready"
PACKAGES = (
    "blender python3-numpy python3-requests xvfb xauth "
    "libgl1-mesa-dri libglx-mesa0 libegl1 libgl1 imagemagick"
)
MISSING = (
    "no Blender 4.2+ with xvfb-run and ImageMagick on PATH; "
    "`python3 scripts/windowed.py`, as root, installs them"
)


def in_own_system() -> bool:
    return READY.exists() and os.geteuid() == 0


def available() -> bool:
    if in_own_system():
        return True
    if not all(map(shutil.which, ("blender", "xvfb-run", "import"))):
        return False
    banner = subprocess.run(["blender", "--version"], capture_output=True, text=True).stdout
    version = re.search(r"Blender (\d+)\.(\d+)", banner)
    return version is not None and tuple(map(int, version.groups())) >= (4, 2)


@contextmanager
def workspace() -> Iterator[Path]:
    """A folder that the executable can reach, holding its empty user profile."""
    with tempfile.TemporaryDirectory(dir=SYSTEM / "tmp" if in_own_system() else None) as folder:
        (Path(folder) / "profile").mkdir()
        yield Path(folder)


def run(folder: Path, *command: str) -> "subprocess.CompletedProcess[str]":
    """Run a command in a workspace. Paths in it must be relative."""
    prefix, inside = [], folder
    if in_own_system():
        prefix, inside = ["chroot", str(SYSTEM)], "/" / folder.relative_to(SYSTEM)
    variables = [f"BLENDER_USER_RESOURCES={inside}/profile", f"TMPDIR={inside}", "LC_ALL=C.UTF-8"]
    if prefix:
        variables.append("PATH=/usr/bin")
    line = [*prefix, "env", "-C", str(inside), "-u", "PYTHONPATH", *variables, *command]
    return subprocess.run(line, capture_output=True, text=True, timeout=900)


def install() -> None:
    if READY.exists():
        return
    if not shutil.which("debootstrap"):
        install_system_packages(["debootstrap"])
    shutil.rmtree(SYSTEM, ignore_errors=True)
    SYSTEM.mkdir(parents=True)
    subprocess.run(["debootstrap", "--variant=minbase", "trixie", str(SYSTEM)], check=True)
    apt = ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "install", "-qq"]
    command = ["chroot", str(SYSTEM), *apt, "--no-install-recommends", *PACKAGES.split()]
    subprocess.run(command, check=True)
    READY.touch()


if __name__ == "__main__":
    install()
