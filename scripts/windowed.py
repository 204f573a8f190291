"""Blender executables on a virtual screen, for the window tests and the pictures in the docs.

Run this file as root on Debian or Ubuntu to install them, each into a folder of its own.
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
    line = [*prefix, "env", "-C", str(inside), "-u", "PYTHONPATH", *variables, *command]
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
    apt = ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "install", "-qq"]
    # A mirror may serve a dated snapshot. Its signature is still checked.
    options = ["-o", "Acquire::Check-Valid-Until=false", "--no-install-recommends"]
    subprocess.run(["chroot", str(system), *apt, *options, *PACKAGES[suite].split()], check=True)
    subprocess.run(["chroot", str(system), "/usr/bin/blender", "--version"], check=True)
    (system / "ready").touch()


def main() -> None:
    install(OLDER)
    try:
        install(CURRENT)
    except subprocess.CalledProcessError as error:
        print(
            f"The current Blender could not be installed from Debian {CURRENT} ({error}). "
            "The window tests go on with Blender 4.3 alone.",
            file=sys.stderr,
        )


if __name__ == "__main__":
    main()
