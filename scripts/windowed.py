"""Blender executables on a virtual screen, for the window tests and the pictures in the docs.

Run this file as root on Debian or Ubuntu to install them, each into a folder of its own.
The current one gets Godot beside it, a real engine that plays what is exported.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from environment import CACHE, install_system_packages

# Debian's suites: 13 has Blender 4.3, and the unstable one moves on with Blender's releases.
OLDER, CURRENT = "trixie", "sid"
_COMMON = (
    "blender python3-numpy python3-requests xvfb xauth "
    "libgl1-mesa-dri libglx-mesa0 libegl1 libgl1 imagemagick"
)
PACKAGES = {OLDER: _COMMON, CURRENT: f"{_COMMON} python3-cattr mesa-vulkan-drivers libvulkan1"}
MISSING = "no Blender with a window; `python3 scripts/windowed.py`, as root, installs it"


def is_installed(suite: str) -> bool:
    return (CACHE / suite / "ready").exists() and os.geteuid() == 0


def has_godot() -> bool:
    return is_installed(CURRENT) and (CACHE / CURRENT / "usr/bin/godot").exists()


def available(suite: str) -> bool:
    """A Blender 4.2 or later on PATH, with xvfb-run and ImageMagick, stands in for the older."""
    if is_installed(suite):
        return True
    if suite != OLDER or not all(map(shutil.which, ("blender", "xvfb-run", "import"))):
        return False
    banner = subprocess.run(["blender", "--version"], capture_output=True, text=True).stdout
    version = re.search(r"Blender (\d+)\.(\d+)", banner)
    return version is not None and tuple(map(int, version.groups())) >= (4, 2)


@contextmanager
def workspace(suite: str) -> Iterator[Path]:
    """A folder that the suite's executable can reach, holding its empty user profile."""
    place = CACHE / suite / "tmp" if is_installed(suite) else None
    with tempfile.TemporaryDirectory(dir=place) as folder:
        (Path(folder) / "profile").mkdir()
        yield Path(folder)


def run(folder: Path, *command: str) -> "subprocess.CompletedProcess[str]":
    """Run a command in a workspace. Paths in it must be relative."""
    prefix, inside, system = [], folder, folder.parent.parent
    if system.parent == CACHE:
        prefix, inside = ["chroot", str(system)], "/" / folder.relative_to(system)
    variables = [f"BLENDER_USER_RESOURCES={inside}/profile", f"TMPDIR={inside}", "LC_ALL=C.UTF-8"]
    if prefix:
        variables.append("PATH=/usr/bin")
    unset = "-u", "PYTHONPATH", "-u", "OCIO"  # Importing bpy 5 points OCIO at its own files.
    line = [*prefix, "env", "-C", str(inside), *unset, *variables, *command]
    return subprocess.run(line, capture_output=True, text=True, timeout=900)


def install(suite: str) -> None:
    if is_installed(suite):
        return
    if not shutil.which("debootstrap"):
        install_system_packages(["debootstrap"])
    system = CACHE / suite
    shutil.rmtree(system, ignore_errors=True)
    system.mkdir(parents=True)
    subprocess.run(["debootstrap", "--variant=minbase", suite, str(system)], check=True)
    _apt(suite, "install", *PACKAGES[suite].split())
    subprocess.run(["chroot", str(system), "/usr/bin/blender", "--version"], check=True)
    (system / "ready").touch()


def install_godot() -> None:
    if not has_godot():
        _apt(CURRENT, "update")  # Its Blender may have been installed long ago.
        _apt(CURRENT, "install", "godot")


def _apt(suite: str, *arguments: str) -> None:
    apt = ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq", "--no-install-recommends"]
    # A mirror may serve a dated snapshot. Its signature is still checked.
    options = ["-o", "Acquire::Check-Valid-Until=false"]
    subprocess.run(["chroot", str(CACHE / suite), *apt, *options, *arguments], check=True)


def main() -> None:
    install(OLDER)
    try:
        install(CURRENT)
        install_godot()
    except subprocess.CalledProcessError as error:
        lacking = "Godot" if is_installed(CURRENT) else "The current Blender and Godot"
        print(
            f"{lacking} could not be installed from Debian {CURRENT} ({error}). "
            "The tests go on without.",
            file=sys.stderr,
        )


if __name__ == "__main__":
    main()
