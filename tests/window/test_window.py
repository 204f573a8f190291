"""Plays each scenario in a real window. Its screenshots are kept in build/screenshots."""

import shutil
from pathlib import Path

import pytest

import windowed

HERE = Path(__file__).parent
SCREENSHOTS = HERE.parents[1] / "build/screenshots"


@pytest.mark.parametrize("name", sorted(path.stem for path in HERE.glob("scenarios/*.py")))
def test_scenario(installed, name):
    (installed / "passed").unlink(missing_ok=True)
    script = (
        f"import sys; sys.path.append('.'); import driver, {name}; driver.play({name}.scenario)"
    )
    result = windowed.run(
        installed, "xvfb-run", "-a", "-s", "-screen 0 1280x860x24",
        "blender", "--enable-event-simulate", "--python-expr", script,
    )  # fmt: skip
    SCREENSHOTS.mkdir(parents=True, exist_ok=True)
    for picture in (*installed.glob("*.png"), *installed.glob("*.gif")):
        shutil.move(picture, SCREENSHOTS / picture.name)
    output = result.stdout + result.stderr
    assert (installed / "passed").exists(), output
    assert "Traceback" not in output, output
