"""Refresh docs/images by playing the window tests in the current Blender, with anti-aliasing.

Give the names of some scenarios, such as `main_job`, to refresh only their pictures.
"""

import os
import re
import shutil
import subprocess
import sys

import windowed
from environment import ROOT

ALBUM = ROOT / "build/screenshots" / f"{windowed.CURRENT}-opengl"


def play(scenarios: list[str]) -> None:
    if not windowed.available(windowed.CURRENT):
        sys.exit(f"There is {windowed.MISSING}")
    shutil.rmtree(ALBUM, ignore_errors=True)  # Those of an ordinary run are jagged.
    test = "tests/window/test_window.py::test_scenario"
    chosen = [f"{test}[{windowed.CURRENT}-{name}]" for name in scenarios]
    command = [sys.executable, str(ROOT / "scripts/test"), "-k", windowed.CURRENT]
    variables = {**os.environ, "ROTAXIS_PICTURES": "1"}
    if subprocess.call([*command, *(chosen or [test])], env=variables):
        sys.exit("A scenario failed or does not exist, so no picture was changed")


def main(scenarios: list[str]) -> None:
    play(scenarios)
    pages = [ROOT / "README.md", *ROOT.glob("docs/*.md")]
    names = {
        name for page in pages for name in re.findall(r"images/([\w.-]+)", page.read_text("utf-8"))
    }
    if scenarios:
        names &= {picture.name for picture in ALBUM.iterdir()}
    with windowed.workspace(windowed.CURRENT) as folder:
        for name in sorted(names):
            shutil.copy(ALBUM / name, folder)
            if name.endswith(".png"):
                smaller = "-strip", "+dither", "-colors", "255"
                windowed.run(folder, "mogrify", *smaller, name).check_returncode()
            shutil.copy(folder / name, ROOT / "docs/images")


if __name__ == "__main__":
    main(sys.argv[1:])
