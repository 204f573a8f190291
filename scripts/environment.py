"""Make the Python environments that the other scripts run in. Standard library only."""

from __future__ import annotations

import ctypes
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "rotaxis"
# Blender version → the Python that its wheel is built for, and the requirement.
BLENDERS = {
    "4.5": ("3.11", "bpy==4.5.*"),
    "4.2": ("3.11", "bpy==4.2.*"),
    "5": ("3.13", "bpy>=5.1,<6"),
}
TESTING = ("hypothesis", "manifold3d", "mpmath", "plyfile", "pytest", "scipy", "trimesh")
# What the bpy wheel links on Linux → its Debian package.
LIBRARIES = {
    "libX11.so.6": "libx11-6",
    "libXrender.so.1": "libxrender1",
    "libXfixes.so.3": "libxfixes3",
    "libXi.so.6": "libxi6",
    "libXxf86vm.so.1": "libxxf86vm1",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libSM.so.6": "libsm6",
    "libICE.so.6": "libice6",
    "libGL.so.1": "libgl1",
}


def run_with_blender(arguments: list[str], packages: tuple[str, ...] = ()) -> int:
    """Run Python with bpy. The variable BLENDER chooses the version."""
    usable = (name for name, (python, _) in BLENDERS.items() if find_python(python))
    version = os.environ.get("BLENDER") or next(usable, "4.5")
    if version not in BLENDERS:
        sys.exit(f"BLENDER must be one of {', '.join(BLENDERS)}, not {version!r}")
    if sys.platform == "linux" and (missing := [name for name in LIBRARIES if not _loads(name)]):
        install_system_packages([LIBRARIES[name] for name in missing])
    python, requirement = BLENDERS[version]
    interpreter = environment(f"blender-{version}", python, (requirement, *packages))
    return subprocess.call([interpreter, *arguments], env={**os.environ, "PYTHONPATH": str(ROOT)})


def environment(name: str, python: str, requirements: tuple[str, ...]) -> str:
    """The interpreter of a cached virtual environment that meets the requirements."""
    folder = CACHE / name
    interpreter = str(folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
    record = folder / "installed.txt"
    if not (record.exists() and Path(interpreter).exists()):
        base = find_python(python) or _fetch_python(python)
        if not _succeeds([base, "-c", "import ensurepip"]):
            install_system_packages([f"python{python}-venv"])
        _run([base, "-m", "venv", "--clear", str(folder)])
        record.write_text("")
    installed = record.read_text().splitlines()
    if not set(requirements) <= set(installed):
        print(f"Installing {', '.join(requirements)} into {folder}", file=sys.stderr)
        _run([interpreter, "-m", "pip", "install", "--quiet", *requirements])
        record.write_text("\n".join({*installed, *requirements}))
    return interpreter


def gltf_validator() -> Path | None:
    """The folder in which Node.js finds Khronos's validator. None if there is no npm."""
    folder = CACHE / "gltf-validator"
    if not (folder / "node_modules/gltf-validator").exists():
        if not (npm := shutil.which("npm")):
            return None
        _run([npm, "install", "--silent", "--prefix", str(folder), "gltf-validator"])
    return folder


def find_python(version: str) -> str | None:
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    candidates = [
        sys.executable,
        f"python{version}",
        *map(str, pyenv.glob(f"versions/{version}.*/bin/python")),
        *map(str, CACHE.glob(f"pythons/cpython-{version}.*/bin/python3")),
        *map(str, CACHE.glob(f"pythons/cpython-{version}.*/python.exe")),
    ]
    check = f"import sys; sys.exit(not sys.version.startswith('{version}.'))"
    found = filter(None, map(shutil.which, candidates))
    return next((path for path in found if _succeeds([path, "-c", check])), None)


def install_system_packages(packages: list[str]) -> None:
    sudo = [] if os.geteuid() == 0 else ["sudo"]
    if not all(map(shutil.which, [*sudo, "apt-get"])):
        sys.exit(f"Install these (Debian's names for them) and run again: {' '.join(packages)}")
    print(f"Installing system packages: {' '.join(packages)}", file=sys.stderr)
    _run([*sudo, "apt-get", "update", "-qq"])
    _run([*sudo, "apt-get", "install", "-qq", "--no-install-recommends", *packages])


def _fetch_python(version: str) -> str:
    print(f"This Blender needs Python {version}: fetching it with uv", file=sys.stderr)
    fetcher = environment("uv", "{}.{}".format(*sys.version_info), ("uv",))
    target = ["--no-bin", "--install-dir", str(CACHE / "pythons")]
    subprocess.call([fetcher, "-m", "uv", "python", "install", *target, version])
    return find_python(version) or sys.exit(f"Install Python {version} and run again")


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _succeeds(command: list[str]) -> bool:
    return subprocess.run(command, capture_output=True).returncode == 0


def _run(command: list[str]) -> None:
    if subprocess.call(command, stdout=sys.stderr):
        sys.exit(f"This failed: {' '.join(command)}")
