"""Plays each scenario in a real window. Its screenshots are kept in build/screenshots."""

import os
import shutil
from pathlib import Path

import pytest

import windowed

HERE = Path(__file__).parent
SCREENSHOTS = HERE.parents[1] / "build/screenshots"
# Runs in different chroots share the displays, but cannot see each other's lock files.
FIRST_DISPLAY = str(100 + os.getpid() % 50_000)


def play(folder, suite, name, backend):
    (folder / "passed").unlink(missing_ok=True)
    script = (
        f"import sys; sys.path.append('.'); import driver, {name};"
        f"driver.play({name}.scenario, {backend!r})"
    )
    result = windowed.run(
        folder, "xvfb-run", "-n", FIRST_DISPLAY, "-a", "-s", "-screen 0 1280x860x24",
        "blender", "--gpu-backend", backend, "--enable-event-simulate", "--python-expr", script,
    )  # fmt: skip
    (album := SCREENSHOTS / f"{suite}-{backend}").mkdir(parents=True, exist_ok=True)
    for picture in (*folder.glob("*.png"), *folder.glob("*.gif")):
        shutil.move(picture, album / picture.name)
    output = result.stdout + result.stderr
    assert (folder / "passed").exists(), output
    assert "Traceback" not in output, output


@pytest.mark.parametrize("name", sorted(path.stem for path in HERE.glob("scenarios/*.py")))
def test_scenario(installed, suite, name):
    play(installed, suite, name, "opengl")


@pytest.mark.parametrize("suite", [windowed.CURRENT], indirect=True)
@pytest.mark.parametrize("name", ["main_job", "pick_tool", "preview"])
def test_vulkan(installed, suite, name):
    play(installed, suite, name, "vulkan")
