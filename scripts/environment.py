"""Make the Python environments that the other scripts run in. Standard library only."""

from __future__ import annotations

import ctypes
import json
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
TESTING = ("hypothesis", "manifold3d", "mpmath", "plyfile", "pytest", "scipy", "trimesh", "ufbx")
BENCHMARKING = (*TESTING, "ikpy")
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
_INTERPRETER = "Scripts/python.exe" if os.name == "nt" else "bin/python"


class SetupError(SystemExit):
    """Something cannot be installed. If nothing catches it, the script ends with its message."""


def run_with_blender(arguments: list[str], packages: tuple[str, ...] = ()) -> int:
    """Run Python with bpy, and return its exit status. The variable BLENDER chooses the version."""
    interpreter = blender_environment(_chosen_blender(), packages)
    return subprocess.call([interpreter, *arguments], env={**os.environ, "PYTHONPATH": str(ROOT)})


def blender_environment(version: str, packages: tuple[str, ...]) -> str:
    """Install one of BLENDERS with these packages, and return its Python interpreter."""
    if sys.platform == "linux":
        missing = [package for library, package in LIBRARIES.items() if not _loads(library)]
        if missing:
            install_system_packages(missing)
    python, requirement = BLENDERS[version]
    return environment(f"blender-{version}", python, (requirement, *packages))


def environment(name: str, python: str, requirements: tuple[str, ...]) -> str:
    """Return the interpreter of a cached virtual environment that meets the requirements."""
    folder = CACHE / name
    interpreter = str(folder / _INTERPRETER)
    record = folder / "installed.txt"
    if not (record.exists() and Path(interpreter).exists()):
        base = find_python(python) or _fetch_python(python)
        if not _succeeds([base, "-c", "import ensurepip"]):
            install_system_packages([f"python{python}-venv"])
        run([base, "-m", "venv", "--clear", str(folder)])
        record.write_text("")
    installed = record.read_text().splitlines()
    if not set(requirements) <= set(installed):
        print(f"Installing {', '.join(requirements)} into {folder}", file=sys.stderr)
        run([interpreter, "-m", "pip", "install", "--quiet", *requirements])
        record.write_text("\n".join({*installed, *requirements}))
    return interpreter


def gltf_validator() -> Path | None:
    """Return the folder in which Node.js finds Khronos's validator. None if there is no npm."""
    npm = shutil.which("npm")
    if npm is None:
        return None
    folder = CACHE / "gltf-validator"
    if not (folder / "node_modules/gltf-validator").exists():
        run([npm, "install", "--silent", "--prefix", str(folder), "gltf-validator"])
    return folder


def find_python(version: str) -> str | None:
    """Look for a Python such as "3.11": this one, on PATH, in pyenv, or fetched earlier."""
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    commands = [[sys.executable], [f"python{version}"], ["py", f"-{version}"]]
    for path in (
        *pyenv.glob(f"versions/{version}.*/bin/python"),
        *CACHE.glob(f"pythons/cpython-{version}.*/bin/python3"),
        *CACHE.glob(f"pythons/cpython-{version}.*/python.exe"),
    ):
        commands.append([str(path)])
    # JSON is plain ASCII, so a path with any letters gets through whatever the console's encoding.
    question = "import json, sys; print(json.dumps([sys.version, sys.executable]))"
    for command in commands:
        if not shutil.which(command[0]):
            continue
        answer = subprocess.run([*command, "-c", question], capture_output=True)
        if answer.stdout.startswith(f'["{version}.'.encode()):
            return json.loads(answer.stdout)[1]
    return None


def install_system_packages(packages: list[str]) -> None:
    """Install Debian packages, through sudo unless this is root."""
    sudo = [] if os.geteuid() == 0 else ["sudo"]
    if not all(map(shutil.which, [*sudo, "apt-get"])):
        names = " ".join(packages)
        raise SetupError(f"Install these (Debian's names for them) and run again: {names}")
    print(f"Installing system packages: {' '.join(packages)}", file=sys.stderr)
    run([*sudo, "apt-get", "update", "-qq"])
    run([*sudo, "apt-get", "install", "-qq", "--no-install-recommends", *packages])


def run(command: list[str], variables: dict[str, str] | None = None) -> None:
    """Run one step of an installation. What it prints goes to standard error."""
    if subprocess.call(command, stdout=sys.stderr, env=variables):
        raise SetupError(f"This failed: {' '.join(command)}")


def _chosen_blender() -> str:
    """Return the version that the variable BLENDER names, or the first whose Python is here."""
    version = os.environ.get("BLENDER", "").strip()  # cmd.exe's `set` keeps a space before `&&`.
    if version in BLENDERS:
        return version
    if version:
        raise SetupError(f"BLENDER must be one of {', '.join(BLENDERS)}, not {version!r}")
    for version, (python, _) in BLENDERS.items():
        if find_python(python):
            return version
    return "4.5"


def _fetch_python(version: str) -> str:
    print(f"This Blender needs Python {version}: fetching it with uv", file=sys.stderr)
    this_version = f"{sys.version_info.major}.{sys.version_info.minor}"
    fetcher = environment("uv", this_version, ("uv",))
    target = ["--no-bin", "--install-dir", str(CACHE / "pythons")]
    subprocess.call([fetcher, "-m", "uv", "python", "install", *target, version])
    python = find_python(version)
    if python is None:
        raise SetupError(f"Install Python {version} and run again")
    return python


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _succeeds(command: list[str]) -> bool:
    return subprocess.run(command, capture_output=True).returncode == 0
