#!/usr/bin/env python3
"""Run pytest on Windows Python with Blender's Windows wheel, under Wine. Standard library only.

It installs Wine with apt, Windows Python with micromamba, and the wheels with pip. Where one of
them cannot be had, it says so and exits with the status UNAVAILABLE.
"""

import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

from environment import BLENDERS, CACHE, ROOT, TESTING, SetupError, install_system_packages, run

UNAVAILABLE = 77  # What test harnesses use for "skipped".
PYTHON_VERSION, BLENDER = BLENDERS["4.5"]
PYTHON = CACHE / "wine/python"
PREFIX = CACHE / "wine/prefix"
# The NumPy that Blender 4.5 ships has 32-bit default integers on Windows. pip judges conditions
# by the system that it runs on, so it would leave out colorama, which pytest needs on Windows.
PACKAGES = (BLENDER, "numpy==1.26.4", "colorama", *TESTING)
# Wine's own C runtime lacks functions that Blender calls, and a mix of the two crashes OpenUSD.
MICROSOFT_RUNTIME = (
    "ucrtbase,msvcp140,msvcp140_1,msvcp140_2,vcruntime140,vcruntime140_1,concrt140,vcomp140"
)


def install() -> None:
    """Install whatever is missing. Raises SetupError for what cannot be had."""
    if sys.platform != "linux" or platform.machine() != "x86_64":
        raise SetupError("This needs Linux on x86-64")
    if not (PYTHON / "python.exe").exists():
        _install_python()
    if not shutil.which("wine"):
        install_system_packages(["wine", "wine64"])
    _install_packages()
    if not (PREFIX / "dosdevices/d:").exists():
        _make_prefix()


def run_python(arguments: list[str]) -> int:
    """Run Windows Python in the project's folder, and return its exit status."""
    # Python does not start under Wine with a plain file as a standard stream, so all are pipes.
    with subprocess.Popen(
        ["wine", str(PYTHON / "python.exe"), *arguments],
        cwd=ROOT,
        env=_variables(),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    ) as process:
        assert process.stdin and process.stdout
        process.stdin.close()
        for line in process.stdout:
            print(line.decode("cp1252", "replace").rstrip(), flush=True)
    return process.returncode


def _install_python() -> None:
    if not shutil.which("micromamba"):
        raise SetupError("Windows Python comes from conda-forge: put micromamba on PATH")
    print(f"Installing Windows Python into {PYTHON}", file=sys.stderr)
    shutil.rmtree(PYTHON, ignore_errors=True)
    source = ["--platform", "win-64", "--override-channels", "--channel", "conda-forge"]
    create = ["micromamba", "create", "--yes", "--quiet", "--prefix", str(PYTHON)]
    run([*create, *source, f"python={PYTHON_VERSION}"])
    shutil.rmtree(PYTHON / "lib", ignore_errors=True)  # Windows would confuse it with "Lib".


def _install_packages() -> None:
    record = PYTHON / "installed.txt"
    if record.exists() and set(PACKAGES) <= set(record.read_text().splitlines()):
        return
    print(f"Installing {', '.join(PACKAGES)} for Windows", file=sys.stderr)
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--upgrade", "--no-compile"]
    wheels = ["--platform", "win_amd64", "--python-version", PYTHON_VERSION, "--only-binary=:all:"]
    run([*pip, *wheels, "--target", str(PYTHON / "Lib/site-packages"), *PACKAGES])
    record.write_text("\n".join(PACKAGES))


def _make_prefix() -> None:
    """Set up Wine's own folder as Windows 10, with an empty second drive, D:."""
    run(["wine", "winecfg", "-v", "win10"], _variables())
    (PREFIX / "drive_d").mkdir(exist_ok=True)
    (PREFIX / "dosdevices/d:").symlink_to("../drive_d")


def _variables() -> dict[str, str]:
    variables = dict(os.environ)
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "PYTHONHOME"):
        variables.pop(name, None)
    return variables | {
        "LC_ALL": "C.UTF-8",
        "PYTHONPATH": _windows_path(ROOT),
        "ROTAXIS_OTHER_DRIVE": "D:\\",
        "WINEDEBUG": "-all",
        # The empty entries keep Wine from offering to download .NET and a browser.
        "WINEDLLOVERRIDES": f"mscoree=;mshtml=;winedbg.exe=;{MICROSOFT_RUNTIME}=n,b",
        "WINEPATH": f"{_windows_path(PYTHON)};{_windows_path(PYTHON / 'Library/bin')}",
        "WINEPREFIX": str(PREFIX),
    }


def _windows_path(path: Path) -> str:
    return "Z:" + str(path).replace("/", "\\")


def main() -> int:
    try:
        install()
    except SetupError as error:
        print(f"The tests cannot run under Wine here. {error}", file=sys.stderr)
        return UNAVAILABLE
    return run_python(["-m", "pytest", "--ignore", "tests/window", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
